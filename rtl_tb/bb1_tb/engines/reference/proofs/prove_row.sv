// One term of a row. bb1_row is a chain of them.
module prove_row
  import bb1_pkg::*;
(
    input logic signed [R_BITS-1:0] re_i,
    input logic signed [R_BITS-1:0] im_i,
    input logic [1:0] code_i,
    input logic [1:0][INNER_ROW_BITS-1:0] before_i
);
  localparam int PART_BITS = R_BITS + 1;

  logic [1:0][INNER_ROW_BITS-1:0] sum;

  bb1_term #(.PART_BITS(PART_BITS), .SUM_BITS(INNER_ROW_BITS)) u_block (
      .word_i({PART_BITS'(re_i) + PART_BITS'(im_i), PART_BITS'(re_i) - PART_BITS'(im_i)}),
      .code_i,
      .re_i(before_i[0]),
      .im_i(before_i[1]),
      .re_o(sum[0]),
      .im_o(sum[1])
  );
  bb1_row_rules u_rules (.check_i(1'b1), .before_i, .words_i({im_i, re_i}), .codes_i(code_i), .sum_i(sum));
endmodule
