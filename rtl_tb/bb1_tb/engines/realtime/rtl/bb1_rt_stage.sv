// One stage of the chain. A vector passes through it CYCLES times, once for each of its levels, and the
// passes of different vectors interleave. The stage never stalls, and does not know which slots are empty.
//
// There are two loops of PASS_CYCLES each. The symbols go round LEAD cycles ahead of their survivors, so
// that v is ready when the rows' sums are.
module bb1_rt_stage
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int STAGE       = 0,   // 0 is next to the root
    parameter int CYCLES      = 1,
    parameter int PASS_CYCLES = 14,
    parameter int ROW_LAYERS  = 4,
    parameter int MRT_LAYERS  = 3,
    parameter int LEAD        = 5,
    parameter int STAGE_BITS  = 1,
    parameter int PASS_BITS   = 1,
    parameter int WRITE_BITS  = 3 + STAGE_BITS + PASS_BITS + COLUMN_BITS + DATA_BITS
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [WRITE_BITS-1:0] write_i,
    input logic [ PASS_BITS-1:0] pass_i,   // which pass begins now. At 0, a vector enters

    input  logic [VECTOR_BITS-1:0] s_i,
    input  logic                   bank_i,
    output logic [VECTOR_BITS-1:0] s_o,     // PASS_CYCLES after each pass began
    output logic                   bank_o,

    // All of these are LEAD cycles later.
    input  logic [SURVIVORS*X_BITS-1:0] paths_i,
    input  logic [SURVIVORS*N_BITS-1:0] n_i,
    input  logic                        saturated_i,
    output logic [SURVIVORS*X_BITS-1:0] paths_o,
    output logic [SURVIVORS*N_BITS-1:0] n_o,
    output logic                        saturated_o
);
  // A level's depth is the number of levels above it.
  localparam int FIRST_DEPTH = STAGE * CYCLES;
  localparam int LAST_DEPTH = (((FIRST_DEPTH + CYCLES) < LEVELS) ? (FIRST_DEPTH + CYCLES) : LEVELS) - 1;
  localparam int PATH_BITS = (LAST_DEPTH > 0) ? LAST_DEPTH : 1;
  localparam int PAIRS = (PATH_BITS + 1) / 2;

  // The symbols' loop

  logic [VECTOR_BITS-1:0] s_q, mrt_s_q;
  logic [PASS_BITS-1:0] pass, pass_q;
  logic bank_q;

  assign pass = (CYCLES == 1) ? '0 : pass_i;

  always_ff @(posedge clk_i) begin
    {s_q, bank_q} <= (pass == '0) ? {s_i, bank_i} : {s_o, bank_o};
    pass_q <= pass;
    mrt_s_q <= s_q;
  end

  bb1_rt_delay #(.BITS(VECTOR_BITS + 1), .CYCLES(PASS_CYCLES - 1)) u_symbols (
      .clk_i,
      .rst_ni,
      .word_i({s_q, bank_q}),
      .word_o({s_o, bank_o})
  );

  // The tables, and what both children of every survivor add to their rows

  logic [PASS_BITS:0] pairs_address, diagonal_address;
  logic [INPUTS*MRT_M_BITS-1:0] m;
  logic [MRT_SHIFT_BITS-1:0] shift;
  logic [PAIRS*PAIR_BITS-1:0] pairs;
  logic [R_BITS-2:0] diagonal;
  logic signed [V_BITS-1:0] v;
  logic [2*ROW_BITS-1:0] offsets_q;

  bb1_delay #(.BITS(PASS_BITS + 1), .CYCLES(LEAD)) u_pairs_address (
      .clk_i,
      .word_i({(pass == '0) ? bank_i : bank_o, pass}),
      .word_o(pairs_address)
  );
  bb1_delay #(.BITS(PASS_BITS + 1), .CYCLES(LEAD + ROW_LAYERS - 1)) u_diagonal_address (
      .clk_i,
      .word_i({bank_q, pass_q}),
      .word_o(diagonal_address)
  );

  bb1_rt_tables #(
      .STAGE(STAGE),
      .CYCLES(CYCLES),
      .PAIRS(PAIRS),
      .STAGE_BITS(STAGE_BITS),
      .PASS_BITS(PASS_BITS)
  ) u_tables (
      .clk_i,
      .write_i,
      .m_address_i({bank_q, pass_q}),
      .m_o(m),
      .shift_o(shift),
      .pairs_address_i(pairs_address),
      .pairs_o(pairs),
      .diagonal_address_i(diagonal_address),
      .diagonal_o(diagonal)
  );

  bb1_rt_mrt #(.LAYERS(MRT_LAYERS)) u_mrt (.clk_i, .m_i(m), .s_i(mrt_s_q), .shift_i(shift), .v_o(v));

  always_ff @(posedge clk_i) begin
    offsets_q[0+:ROW_BITS] <= ROW_BITS'(diagonal) - ROW_BITS'(v);
    offsets_q[ROW_BITS+:ROW_BITS] <= -(ROW_BITS'(diagonal)) - ROW_BITS'(v);
  end

  // The survivors' loop

  logic [SURVIVORS*PATH_BITS-1:0] paths_q;
  logic [SURVIVORS*N_BITS-1:0] n_q;
  logic [SURVIVORS-1:0] present_q;
  logic saturated_q, enters, unused;

  bb1_delay #(.BITS(1), .CYCLES(LEAD)) u_enters (.clk_i, .word_i(pass == '0), .word_o(enters));

  always_ff @(posedge clk_i) {n_q, saturated_q} <= enters ? {n_i, saturated_i} : {n_o, saturated_o};

  for (genvar k = 0; k < SURVIVORS; k++) begin : g_survivor
    // A level has 2^depth parents, until there are K.
    localparam int FIRST_PASS = $clog2(k + 1) - FIRST_DEPTH;

    always_ff @(posedge clk_i) begin
      paths_q[k*PATH_BITS+:PATH_BITS] <= enters ? paths_i[k*X_BITS+:PATH_BITS] : paths_o[k*X_BITS+:PATH_BITS];
      present_q[k] <= (FIRST_PASS <= 0) || ($signed(32'(pairs_address[PASS_BITS-1:0])) >= FIRST_PASS);
    end
  end

  bb1_rt_level #(.PATH_BITS(PATH_BITS), .LAYERS(ROW_LAYERS)) u_level (
      .clk_i,
      .rst_ni,
      .paths_i(paths_q),
      .n_i(n_q),
      .present_i(present_q),
      .saturated_i(saturated_q),
      .pairs_i(pairs),
      .offsets_i(offsets_q),
      .paths_o,
      .n_o,
      .saturated_o
  );

  assign unused = ^paths_i;  // their upper bits are still 0
endmodule
