// A behavioural engine for the real tree with mrt = "engine", such as the profile `stream`:
//
//   loader -> job queue -> CONTEXTS searches -> result queue
//        \---> two channel banks ---^
//
// A job takes the lowest idle context, so the last one works only when all the others are taken. Results leave as
// they are found, with their IDs.
module banked_engine
  import bb1_pkg::*;
  import banked_pkg::*;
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

  // The loader and the job queue.
  logic [1:0] bank_free;
  logic write, latest_bank, job_push, job_pop;
  int address, jobs;
  job_t new_job, next_job;

  banked_loader u_loader (
      .clk_i, .rst_ni,
      .word_i(s_axis_tdata[STIMULUS_BITS-1:0]), .id_i(s_axis_tid), .valid_i(s_axis_tvalid), .ready_o(s_axis_tready),
      .bank_free_i(bank_free), .write_o(write), .address_o(address), .bank_o(latest_bank),
      .job_room_i(jobs < JOB_DEPTH), .job_valid_o(job_push), .job_o(new_job)
  );

  banked_queue #(.WIDTH(JOB_BITS), .DEPTH(JOB_DEPTH)) u_jobs (
      .clk_i, .rst_ni, .push_i(job_push), .data_i(new_job), .pop_i(job_pop), .data_o(next_job), .count_o(jobs)
  );

  // The banks. Row k of bank b is at index 2k + b.
  logic [R_ROW_BITS-1:0] r_rows[2*TREE_LEVELS];
  logic [M_ROW_BITS-1:0] m_rows[2*TREE_LEVELS];
  logic [MRT_SHIFT_BITS-1:0] shifts[2];
  int r_level, r_column, m_level, m_column, spare;

  assign spare = latest_bank ? 0 : 1;
  assign m_level = (address - MRT_M_ADDRESS) / MRT_INPUTS;
  assign m_column = (address - MRT_M_ADDRESS) % MRT_INPUTS;

  always @(posedge clk_i) begin
    if (write && (address == MRT_SHIFT_ADDRESS)) begin
      shifts[spare] <= s_axis_tdata[MRT_SHIFT_BITS-1:0];
      r_level <= 0;
      r_column <= 0;
    end else if (write && (address < MRT_M_ADDRESS)) begin
      r_rows[(2*r_level)+spare][r_column*R_BITS+:R_BITS] <= s_axis_tdata[R_BITS-1:0];
      r_column <= (r_column == TREE_LEVELS - 1) ? (r_level + 1) : (r_column + 1);
      if (r_column == TREE_LEVELS - 1) r_level <= r_level + 1;
    end else if (write) begin
      m_rows[(2*m_level)+spare][m_column*MRT_M_BITS+:MRT_M_BITS] <= s_axis_tdata[MRT_M_BITS-1:0];
    end
  end

  // The contexts. For a vector b, b & -b is its lowest set bit.
  logic [CONTEXTS-1:0] idle, start, done, retire, releases, banks;
  logic [CONTEXTS*ANSWER_BITS-1:0] answers;
  int results;

  assign start = (jobs != 0) ? (idle & -idle) : '0;
  assign job_pop = (start != 0);
  assign retire = (results < RESULT_DEPTH) ? (done & -done) : '0;

  for (genvar k = 0; k < CONTEXTS; k++) begin : g_context
    job_t job;
    int level, row;
    logic [RESULT_BITS-1:0] result;

    assign banks[k] = job.bank;
    assign row = (2 * level) + (banks[k] ? 1 : 0);
    assign answers[k*ANSWER_BITS+:ANSWER_BITS] = {job.id, result};

    banked_context u_context (
        .clk_i, .rst_ni,
        .idle_o(idle[k]), .start_i(start[k]), .job_i(next_job), .job_o(job),
        .level_o(level), .r_row_i(r_rows[row]), .m_row_i(m_rows[row]), .shift_i(shifts[banks[k]]),
        .release_o(releases[k]), .done_o(done[k]), .result_o(result), .retire_i(retire[k])
    );
  end

  // A bank's use count: the jobs, queued or running, that need it.
  for (genvar b = 0; b < 2; b++) begin : g_bank
    int uses;
    logic claimed;
    logic [CONTEXTS-1:0] released;

    assign claimed = job_push && new_job.has_channel && (new_job.bank == b[0]);
    assign released = releases & ((b == 1) ? banks : ~banks);
    assign bank_free[b] = (uses == 0);

    always @(posedge clk_i) begin
      uses <= uses + int'(claimed) - $countones(released);
      if (!rst_ni) uses <= 0;
    end
  end

  // The result queue.
  logic [ANSWER_BITS-1:0] new_answer, next_answer;

  assign new_answer = answers[$clog2(retire)*ANSWER_BITS+:ANSWER_BITS];

  banked_queue #(.WIDTH(ANSWER_BITS), .DEPTH(RESULT_DEPTH)) u_results (
      .clk_i, .rst_ni, .push_i(retire != 0), .data_i(new_answer), .pop_i(m_axis_tvalid && m_axis_tready),
      .data_o(next_answer), .count_o(results)
  );

  assign m_axis_tvalid = (results != 0);
  assign m_axis_tid = next_answer[RESULT_BITS+:ID_BITS];
  assign m_axis_tdata = (8 * ((RESULT_BITS + 7) / 8))'(next_answer[RESULT_BITS-1:0]);
endmodule
