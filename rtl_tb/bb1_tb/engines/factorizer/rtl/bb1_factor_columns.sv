// The block `columns`: it keeps H, and gives any column of A = [Re H, -Im H; Im H, Re H] in COLUMN_CYCLES.
module bb1_factor_columns
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,

    input logic                          h_valid_i,
    input logic [FACTOR_COLUMN_BITS-1:0] antenna_i,
    input logic [ROWS*FACTOR_H_BITS-1:0] h_i,

    input  logic [FACTOR_COLUMN_BITS-1:0] column_i,
    output logic [ROWS*FACTOR_A_BITS-1:0] a_o
);
  localparam int USERS = ROWS / 2;
  localparam logic [FACTOR_COLUMN_BITS-1:0] FIRST_RIGHT = FACTOR_COLUMN_BITS'(ANTENNAS);

  logic [FACTOR_COLUMN_BITS-1:0] antenna_q;
  logic [ROWS*FACTOR_H_BITS-1:0] h;
  logic asks_right, right;

  assign asks_right = column_i >= FIRST_RIGHT;
  always_ff @(posedge clk_i) antenna_q <= asks_right ? (column_i - FIRST_RIGHT) : column_i;

  bb1_delay #(.CYCLES(1 + RAM_CYCLES)) u_right (.clk_i, .word_i(asks_right), .word_o(right));
  bb1_ram #(.BITS(ROWS * FACTOR_H_BITS), .CYCLES(RAM_CYCLES)) u_h (
      .clk_i,
      .write_i(h_valid_i),
      .write_address_i(antenna_i),
      .word_i(h_i),
      .read_address_i(antenna_q),
      .word_o(h)
  );

  for (genvar user = 0; user < USERS; user++) begin : g_user
    logic signed [FACTOR_A_BITS-1:0] re, im;

    assign re = FACTOR_A_BITS'($signed(h[user*FACTOR_H_BITS+:FACTOR_H_BITS]));
    assign im = FACTOR_A_BITS'($signed(h[(USERS+user)*FACTOR_H_BITS+:FACTOR_H_BITS]));

    always_ff @(posedge clk_i) begin
      a_o[user*FACTOR_A_BITS+:FACTOR_A_BITS] <= right ? -im : re;
      a_o[(USERS+user)*FACTOR_A_BITS+:FACTOR_A_BITS] <= right ? re : im;
    end
  end
endmodule
