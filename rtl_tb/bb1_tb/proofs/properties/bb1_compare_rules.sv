// compare: whether cost a is less than cost b, which is a.num * b.den < b.num * a.den.
//
// Each of the four is mantissa * 2^exponent, so that the products are those of a design that keeps its keys
// in floating point. For keys that are integers, tie the exponents to 0.
module bb1_compare_rules #(
    parameter int NUM_BITS      = bb1_pkg::NUM_BITS + 1,  // of a mantissa
    parameter int DEN_BITS      = bb1_pkg::DEN_BITS + 1,
    parameter int EXPONENT_BITS = 1
) (
    input logic                     check_i,
    input logic [     NUM_BITS-1:0] a_num_i,
    input logic [EXPONENT_BITS-1:0] a_num_exponent_i,
    input logic [     DEN_BITS-1:0] a_den_i,
    input logic [EXPONENT_BITS-1:0] a_den_exponent_i,
    input logic [     NUM_BITS-1:0] b_num_i,
    input logic [EXPONENT_BITS-1:0] b_num_exponent_i,
    input logic [     DEN_BITS-1:0] b_den_i,
    input logic [EXPONENT_BITS-1:0] b_den_exponent_i,
    input logic                     less_i
);
  localparam int PRODUCT_BITS = NUM_BITS + DEN_BITS;

  logic [2*PRODUCT_BITS-1:0] left, right;
  int excess;

  always_comb begin
    left = (2 * PRODUCT_BITS)'(a_num_i) * (2 * PRODUCT_BITS)'(b_den_i);
    right = (2 * PRODUCT_BITS)'(b_num_i) * (2 * PRODUCT_BITS)'(a_den_i);
    excess = int'(a_num_exponent_i) - int'(a_den_exponent_i);
    excess -= int'(b_num_exponent_i) - int'(b_den_exponent_i);
    // Both sides are divided by the lesser power of two. A longer shift than a whole product changes nothing.
    if (excess > 0) left <<= (excess < PRODUCT_BITS) ? excess : PRODUCT_BITS;
    else right <<= (-excess < PRODUCT_BITS) ? -excess : PRODUCT_BITS;

    if (check_i) begin
      less_is_right : assert (less_i == (left < right));
      a_is_less : cover (less_i && (b_den_i != '0));
      a_is_not_less : cover (!less_i && (a_den_i != '0));
    end
  end
endmodule
