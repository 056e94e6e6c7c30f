// A table M, which is R or one row of T, and the sum over j > L of M[L][j] * x[j] at the children's level L.
//
// Only the nearest column, j = L + 1, depends on the node's own code. The far columns were summed when
// its parent was expanded, so the long chain of adders is not on the path to the children's keys.
module bb1_row
  import bb1_pkg::*;
#(
    parameter int PART_BITS    = 4,
    parameter int SUM_BITS     = 5,
    parameter int LOWEST_LEVEL = 0   // M has no words below this level
) (
    input  logic                   clk_i,
    input  logic                   clear_i,         // word_i is 0: write it to every column
    input  logic                   write_i,
    input  logic [ LEVEL_BITS-1:0] write_level_i,
    input  logic [ LEVEL_BITS-1:0] write_column_i,
    input  logic [2*PART_BITS-1:0] word_i,          // {Re + Im, Re - Im}
    input  logic                   expand_i,
    input  logic [ LEVEL_BITS-1:0] level_i,         // 0 stands for the root
    input  logic [ LEVEL_BITS-1:0] child_level_i,
    input  logic [            1:0] code_i,
    input  logic [     X_BITS-1:0] x_i,
    output logic [   SUM_BITS-1:0] re_o,
    output logic [   SUM_BITS-1:0] im_o
);
  localparam int FIRST_FAR = LOWEST_LEVEL + 2;

  logic write_own, write_near, write_far;
  logic [2*PART_BITS-1:0] near_word;
  logic [2*SUM_BITS-1:0] next_far, stored_far;
  logic [SUM_BITS-1:0] far_re, far_im;
  logic unused;

  assign write_own  = write_column_i == write_level_i;
  assign write_near = write_i && !write_own && write_column_i == write_level_i + LEVEL_BITS'(1);
  assign write_far  = write_i && !write_own && !write_near;

  // The far sum for the grandchildren. A column that is not far at their level reads as 0.
  for (genvar j = FIRST_FAR; j < ANTENNAS; j++) begin : g_column
    logic [2*PART_BITS-1:0] word;
    logic [SUM_BITS-1:0] re_before, im_before, re, im;

    if (j == FIRST_FAR) begin : g_first
      assign {re_before, im_before} = '0;
    end else begin : g_later
      assign re_before = g_column[j-1].re;
      assign im_before = g_column[j-1].im;
    end

    bb1_ram #(.BITS(2 * PART_BITS)) u_words (
        .clk_i,
        .write_i(clear_i || (write_far && write_column_i == LEVEL_BITS'(j))),
        .write_address_i(write_level_i),
        .word_i,
        .read_address_i(child_level_i - LEVEL_BITS'(1)),
        .word_o(word)
    );
    bb1_term #(.PART_BITS(PART_BITS), .SUM_BITS(SUM_BITS)) u_term (
        .word_i(word),
        .code_i(x_i[2*j+:2]),
        .re_i  (re_before),
        .im_i  (im_before),
        .re_o  (re),
        .im_o  (im)
    );
  end

  if (FIRST_FAR < ANTENNAS) begin : g_far
    assign next_far = {g_column[ANTENNAS-1].re, g_column[ANTENNAS-1].im};
  end else begin : g_no_far
    assign next_far = '0;
  end

  bb1_ram #(.BITS(2 * SUM_BITS)) u_far (
      .clk_i,
      .write_i(expand_i),
      .write_address_i(child_level_i),
      .word_i(next_far),
      .read_address_i(level_i),
      .word_o(stored_far)
  );
  bb1_ram #(.BITS(2 * PART_BITS)) u_near (
      .clk_i,
      .write_i(clear_i || write_near),
      .write_address_i(write_level_i),
      .word_i,
      .read_address_i(child_level_i),
      .word_o(near_word)
  );

  always @* {far_re, far_im} = level_i == '0 ? '0 : stored_far;

  bb1_term #(.PART_BITS(PART_BITS), .SUM_BITS(SUM_BITS)) u_near_term (
      .word_i(near_word),
      .code_i,
      .re_i(far_re),
      .im_i(far_im),
      .re_o,
      .im_o
  );

  assign unused = ^{x_i, write_far};
endmodule
