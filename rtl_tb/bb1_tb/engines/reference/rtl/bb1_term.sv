// Adds word * symbol to a complex sum, with one adder for each part.
//
// The word is stored as {plus, minus} = {Re + Im, Re - Im}, so that each part of the product is one of them:
//   code 0: minus + j plus    code 1: -plus + j minus    code 2: plus - j minus    code 3: -minus - j plus
module bb1_term #(
    parameter int PART_BITS = 4,
    parameter int SUM_BITS  = 5
) (
    input  logic [2*PART_BITS-1:0] word_i,
    input  logic [            1:0] code_i,
    input  logic [   SUM_BITS-1:0] re_i,
    input  logic [   SUM_BITS-1:0] im_i,
    output logic [   SUM_BITS-1:0] re_o,
    output logic [   SUM_BITS-1:0] im_o
);
  logic signed [PART_BITS-1:0] plus, minus, re_term, im_term;
  logic negate_re, negate_im, unused_re, unused_im;

  // -part = ~part + 1. The 1 is the carry out of an extra low bit, which keeps it in the same carry chain.
  always @* begin
    {plus, minus} = word_i;
    {negate_im, negate_re} = code_i;
    re_term = negate_re == negate_im ? minus : plus;
    im_term = negate_re == negate_im ? plus : minus;
    if (negate_re) re_term = ~re_term;
    if (negate_im) im_term = ~im_term;
    {re_o, unused_re} = {re_i, 1'b1} + {SUM_BITS'(re_term), negate_re};
    {im_o, unused_im} = {im_i, 1'b1} + {SUM_BITS'(im_term), negate_im};
  end
endmodule
