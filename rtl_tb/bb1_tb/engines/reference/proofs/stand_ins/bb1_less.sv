// Keys that compare as integers. Any order of fractions, ties included, is also the order of some integers.
module bb1_less
  import bb1_base_pkg::*;
(
    input  logic [KEY_BITS-1:0] a_i,
    input  logic [KEY_BITS-1:0] b_i,
    output logic                less_o
);
  assign less_o = a_i < b_i;
endmodule
