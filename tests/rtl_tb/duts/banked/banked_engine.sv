// A behavioural engine for the real tree with mrt = "engine", such as the profile `stream`:
//
//   loader -> job queue -> CONTEXTS searches -> result queue
//        \---> two channel banks ---^
//
// A job takes the lowest idle context, so the last one works only when all the others are taken. Results leave as
// they are found, with their IDs.
//
// +fault=N plants one of the faults of faults.toml. Registers have power-up values, as in an FPGA, so that one which
// a reset misses is still right at first.
module banked_engine
  import bb1_pkg::*;
  import banked_pkg::*;
  import banked_faults_pkg::*;
#(
    parameter int CONTEXTS = 4,
    parameter int JOB_DEPTH = 8,
    parameter int RESULT_DEPTH = 4
) (
    input  logic                               clk_i,
    input  logic                               rst_ni,
    input  logic [8*((STIMULUS_BITS+7)/8)-1:0] s_axis_tdata,
    input  logic [                ID_BITS-1:0] s_axis_tid,
    input  logic                               s_axis_tvalid,
    output logic                               s_axis_tready,
    output logic [  8*((RESULT_BITS+7)/8)-1:0] m_axis_tdata,
    output logic [                ID_BITS-1:0] m_axis_tid,
    output logic                               m_axis_tvalid,
    input  logic                               m_axis_tready
);
  localparam int ANSWER_BITS = ID_BITS + RESULT_BITS;

  int fault;
  initial begin
    if (!$value$plusargs("fault=%d", fault)) fault = CORRECT;
    if ((fault < 0) || (fault > FAULTS)) $fatal(1, "+fault must be from 0 to %0d", FAULTS);
  end

  logic [CONTEXTS-1:0] idle, start, done, retire, releases, banks;  // a bit for each context
  logic [1:0] bank_free;
  logic channel_offered, write, swap, latest_bank;
  logic job_offered, job_push, job_pop, job_room, result_push, result_pop, result_room;
  int address, jobs, results;
  job_t new_job, first_job, next_job;

  // The loader and the job queue.
  int job_waited = 0;

  assign job_room = (jobs < JOB_DEPTH + int'(fault == JOBS_OVERFLOW))
      || ((fault == JOBS_OVERFLOW_ON_RESULT) && result_pop);
  assign job_pop = (start != 0) || ((fault == JOBS_8192) && (job_waited == 8192));

  always @(posedge clk_i) job_waited <= (rst_ni && (jobs != 0) && !job_pop) ? (job_waited + 1) : 0;

  banked_loader u_loader (
      .clk_i, .rst_ni, .fault_i(fault), .empty_i((jobs == 0) && (&idle) && (results == 0)),
      .word_i(s_axis_tdata[STIMULUS_BITS-1:0]), .id_i(s_axis_tid), .valid_i(s_axis_tvalid), .ready_o(s_axis_tready),
      .bank_free_i(bank_free), .channel_offered_o(channel_offered), .write_o(write), .address_o(address),
      .swap_o(swap), .bank_o(latest_bank),
      .job_room_i(job_room), .job_offered_o(job_offered), .job_valid_o(job_push), .job_o(new_job)
  );

  banked_queue #(
      .WIDTH(JOB_BITS), .DEPTH(JOB_DEPTH), .MISCOUNT(JOBS_MISCOUNT),
      .RESET_MISSES_FULL(RESET_MISSES_JOBS_FULL), .RESET_MISSES_HEAD(RESET_MISSES_JOBS_HEAD)
  ) u_jobs (
      .clk_i, .rst_ni, .fault_i(fault),
      .push_i(job_push), .data_i(new_job), .pop_i(job_pop), .data_o(first_job), .count_o(jobs)
  );

  logic late_channel, next_has_channel, next_bank;

  assign late_channel = (fault == CHANNEL_AT_START) && !first_job.has_channel;
  assign next_has_channel = late_channel ? new_job.has_channel : first_job.has_channel;
  assign next_bank = (late_channel || (fault == BANK_AT_START)) ? latest_bank : first_job.bank;
  assign next_job = {first_job.id, next_has_channel, next_bank, first_job.tag, first_job.symbols};

  // The banks. Row k of bank b is at index 2k + b.
  logic [R_ROW_BITS-1:0] r_rows[2*TREE_LEVELS];
  logic [M_ROW_BITS-1:0] m_rows[2*TREE_LEVELS];
  logic [MRT_SHIFT_BITS-1:0] shifts[2];
  int r_level, r_column, m_level, m_column, spare, m_spare;
  logic shift_write;

  assign spare = latest_bank ? 0 : 1;
  assign m_spare = (fault == M_SHARED) ? 0 : spare;
  assign shift_write = (address == MRT_SHIFT_ADDRESS) && ((fault == SHIFT_WITHOUT_READY) ? channel_offered : write);
  assign m_level = (address - MRT_M_ADDRESS) / MRT_INPUTS;
  assign m_column = (address - MRT_M_ADDRESS) % MRT_INPUTS;

  always @(posedge clk_i) begin
    if (shift_write) begin
      shifts[(fault == SHIFT_SHARED) ? 0 : spare] <= s_axis_tdata[MRT_SHIFT_BITS-1:0];
      r_level <= 0;
      r_column <= 0;
    end else if (write && (address < MRT_M_ADDRESS)) begin
      r_rows[(2*r_level)+spare][r_column*R_BITS+:R_BITS] <= s_axis_tdata[R_BITS-1:0];
      r_column <= (r_column == TREE_LEVELS - 1) ? (r_level + 1) : (r_column + 1);
      if (r_column == TREE_LEVELS - 1) r_level <= r_level + 1;
    end else if (write) begin
      m_rows[(2*m_level)+m_spare][m_column*MRT_M_BITS+:MRT_M_BITS] <= s_axis_tdata[MRT_M_BITS-1:0];
    end
  end

  // The contexts. For a vector b, b & -b is its lowest set bit.
  logic [CONTEXTS*JOB_BITS-1:0] context_jobs;
  logic [CONTEXTS*RESULT_BITS-1:0] context_results;

  assign start = (jobs != 0) ? (idle & -idle) : '0;
  assign retire = result_room ? (done & -done) : '0;

  for (genvar k = 0; k < CONTEXTS; k++) begin : g_context
    localparam bit LAST = (k == CONTEXTS - 1);
    job_t job;
    int level, bank, m_bank, shift_bank;
    logic dropped;

    assign banks[k] = job.bank;
    assign context_jobs[k*JOB_BITS+:JOB_BITS] = job;
    assign bank = (LAST && (fault == LAST_SHARES_BANK)) ? int'(banks[0]) : int'(banks[k]);
    assign m_bank = (fault == M_SHARED) ? 0 : bank;
    assign shift_bank = (fault == SHIFT_SHARED) ? 0 : bank;
    assign dropped = ((fault == RETIRE_ALL) && result_push)
        || ((fault == LOAD_DROPS_FINISHED) && write && job.has_channel && (bank == spare));

    banked_context #(.LAST(LAST)) u_context (
        .clk_i, .rst_ni, .fault_i(fault),
        .idle_o(idle[k]), .start_i(start[k]), .job_i(next_job), .job_o(job), .level_o(level),
        .r_row_i(r_rows[(2*level)+bank]), .m_row_i(m_rows[(2*level)+m_bank]), .shift_i(shifts[shift_bank]),
        .release_o(releases[k]), .done_o(done[k]), .result_o(context_results[k*RESULT_BITS+:RESULT_BITS]),
        .retire_i(retire[k] || dropped)
    );
  end

  for (genvar b = 0; b < 2; b++) begin : g_bank
    localparam bit BANK = (b == 1);
    logic [CONTEXTS-1:0] users;
    assign users = BANK ? banks : ~banks;

    banked_uses #(.CONTEXTS(CONTEXTS)) u_uses (
        .clk_i, .rst_ni, .fault_i(fault),
        .is_latest_i(latest_bank == BANK), .has_channel_i(new_job.has_channel),
        .job_offered_i(job_offered), .job_push_i(job_push),
        .running_i(users & ~idle & ~done), .releases_i(users & releases), .free_o(bank_free[b])
    );
  end

  // The result queue.
  job_t retired_job;
  logic [RESULT_BITS-1:0] new_result;
  logic [ANSWER_BITS-1:0] first_answer;
  int retired, result_waited = 0, delivered = 0;
  logic swapped = 0, expired, carry;

  assign retired = $clog2(retire);
  assign retired_job = context_jobs[retired*JOB_BITS+:JOB_BITS];
  assign result_room = (results < RESULT_DEPTH) || ((fault == RESULTS_OVERFLOW_ON_SWAP) && swap);
  assign result_push = (retire != 0);
  assign expired = ((fault == RESULT_200) && (result_waited == 200))
      || ((fault == RESULT_16384) && (result_waited == 16384));
  assign result_pop = m_axis_tvalid && (m_axis_tready || expired);

  always @(posedge clk_i) begin
    result_waited <= (rst_ni && m_axis_tvalid && !result_pop) ? (result_waited + 1) : 0;
    delivered <= rst_ni ? (delivered + int'(result_pop)) : 0;
    swapped <= swap;
  end

  banked_cache u_cache (
      .clk_i, .rst_ni, .fault_i(fault), .latest_tag_i(new_job.tag), .retire_i(result_push), .job_i(retired_job),
      .result_i(context_results[retired*RESULT_BITS+:RESULT_BITS]), .result_o(new_result)
  );

  banked_queue #(
      .WIDTH(ANSWER_BITS), .DEPTH(RESULT_DEPTH), .MISCOUNT(RESULTS_MISCOUNT),
      .RESET_MISSES_FULL(RESET_MISSES_RESULTS_FULL), .RESET_MISSES_HEAD(RESET_MISSES_RESULTS_HEAD)
  ) u_results (
      .clk_i, .rst_ni, .fault_i(fault), .push_i(result_push), .data_i({retired_job.id, new_result}),
      .pop_i(result_pop), .data_o(first_answer), .count_o(results)
  );

  assign carry = (fault == RESULT_COUNT_2048) && ((delivered % 2048) == 2047);
  assign m_axis_tvalid = (results != 0) && !((fault == VALID_FALLS_ON_SWAP) && swapped);
  assign m_axis_tid = first_answer[RESULT_BITS+:ID_BITS] ^ ID_BITS'(carry);
  assign m_axis_tdata = (8 * ((RESULT_BITS + 7) / 8))'(first_answer[RESULT_BITS-1:0]);
endmodule
