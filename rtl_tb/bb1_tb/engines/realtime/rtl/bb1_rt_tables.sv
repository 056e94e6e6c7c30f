// The rows of R and M of one stage's levels. The stage needs M, the pairs and the diagonal at three times,
// so each has its own address, {bank, pass}. The words follow their address by one cycle.
module bb1_rt_tables
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int STAGE      = 0,
    parameter int CYCLES     = 1,
    parameter int PAIRS      = 1,
    parameter int STAGE_BITS = 1,
    parameter int PASS_BITS  = 1,
    parameter int WRITE_BITS = 3 + STAGE_BITS + PASS_BITS + COLUMN_BITS + DATA_BITS
) (
    input logic                  clk_i,
    input logic [WRITE_BITS-1:0] write_i,  // to any stage. It can be read two cycles later

    input  logic [          PASS_BITS:0] m_address_i,
    output logic [INPUTS*MRT_M_BITS-1:0] m_o,
    output logic [   MRT_SHIFT_BITS-1:0] shift_o,
    input  logic [          PASS_BITS:0] pairs_address_i,
    output logic [  PAIRS*PAIR_BITS-1:0] pairs_o,
    input  logic [          PASS_BITS:0] diagonal_address_i,
    output logic [           R_BITS-2:0] diagonal_o           // it is positive
);
  logic [1:0] target;
  logic [STAGE_BITS-1:0] stage;
  logic [PASS_BITS-1:0] pass;
  logic [PASS_BITS:0] address_q;
  logic [COLUMN_BITS-1:0] column;
  logic [DATA_BITS-1:0] data, data_q;
  logic bank, mine, write_diagonal_q, write_shift_q;

  assign {target, bank, stage, pass, column, data} = write_i;
  assign mine = stage == STAGE_BITS'(STAGE);

  always_ff @(posedge clk_i) begin
    address_q <= {bank, pass};
    data_q <= data;
    write_diagonal_q <= mine && (target == DIAGONAL_TABLE);
    write_shift_q <= mine && (target == M_TABLE);
  end

  bb1_rt_column #(.BITS(R_BITS - 1), .CYCLES(CYCLES), .PASS_BITS(PASS_BITS)) u_diagonal (
      .clk_i,
      .write_i(write_diagonal_q),
      .write_address_i(address_q),
      .word_i(data_q[R_BITS-2:0]),
      .read_address_i(diagonal_address_i),
      .used_i(1'b1),
      .word_o(diagonal_o)
  );

  for (genvar k = 0; k < PAIRS; k++) begin : g_pair
    // A row has one word right of the diagonal for each level above it.
    localparam int FIRST_PASS = (2 * k) + 1 - (STAGE * CYCLES);

    logic write_q, used;

    always_ff @(posedge clk_i) write_q <= mine && (target == PAIR_TABLE) && (column == COLUMN_BITS'(k));

    if (FIRST_PASS <= 0) begin : g_always
      assign used = 1'b1;
    end else if (FIRST_PASS >= CYCLES) begin : g_never
      assign used = 1'b0;
    end else begin : g_later
      assign used = pairs_address_i[PASS_BITS-1:0] >= PASS_BITS'(FIRST_PASS);
    end

    bb1_rt_column #(.BITS(PAIR_BITS), .CYCLES(CYCLES), .PASS_BITS(PASS_BITS)) u_pair (
        .clk_i,
        .write_i(write_q),
        .write_address_i(address_q),
        .word_i(data_q[PAIR_BITS-1:0]),
        .read_address_i(pairs_address_i),
        .used_i(used),
        .word_o(pairs_o[k*PAIR_BITS+:PAIR_BITS])
    );
  end

  for (genvar k = 0; k < INPUTS; k++) begin : g_m
    logic write_q;

    always_ff @(posedge clk_i) write_q <= mine && (target == M_TABLE) && (column == COLUMN_BITS'(k));

    bb1_rt_column #(.BITS(MRT_M_BITS), .CYCLES(CYCLES), .PASS_BITS(PASS_BITS)) u_m (
        .clk_i,
        .write_i(write_q),
        .write_address_i(address_q),
        .word_i(data_q[MRT_M_BITS-1:0]),
        .read_address_i(m_address_i),
        .used_i(1'b1),
        .word_o(m_o[k*MRT_M_BITS+:MRT_M_BITS])
    );
  end

  bb1_rt_column #(.BITS(MRT_SHIFT_BITS), .CYCLES(CYCLES), .PASS_BITS(PASS_BITS)) u_shift (
      .clk_i,
      .write_i(write_shift_q),
      .write_address_i(address_q),
      .word_i(data_q[MRT_M_BITS+:MRT_SHIFT_BITS]),
      .read_address_i(m_address_i),
      .used_i(1'b1),
      .word_o(shift_o)
  );
endmodule
