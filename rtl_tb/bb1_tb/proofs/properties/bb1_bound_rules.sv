// bound: the least that a leaf below a node can cost, as num / den.
//
// `squared_i` is the word that the design squares, with either sign: a for the projection bound, and
// otherwise |a| + rest. The rules check it, and then square the same word, which saves the solver a multiplier.
module bb1_bound_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic                        check_i,
    input logic        [   N_BITS-1:0] n_i,
    input logic signed [   A_BITS-1:0] a_i,
    input logic        [REST_BITS-1:0] rest_i,
    input logic        [ NUM_BITS-1:0] future_i,   // 0 but for the eigenbound
    input value_t                      squared_i,
    input logic        [ NUM_BITS-1:0] num_i,
    input logic        [ DEN_BITS-1:0] den_i
);
  value_t n, rest, reach, den;

  always_comb begin
    n = (n_i == '0) ? 1 : value_t'(n_i);
    rest = value_t'(rest_i);
    reach = magnitude(value_t'(a_i));
    den = squared_i * squared_i;
    if (BOUND == BOUND_PROJECTION) den += rest * value_t'(num_i);  // this bound's num is n
    else reach += rest;

    if (check_i) begin
      only_a_rounded_y_leaves_n_at_0 : assume ((n_i != '0) || (INNER_Y_DROP > 0));
      a_is_not_the_most_negative_word : assume (value_t'(a_i) != -power_of_two(A_BITS - 1));
      the_square_fits_den : assume (reach < power_of_two((DEN_BITS + 1) / 2));
      squared_is_right : assert (magnitude(squared_i) == reach);
      num_is_right : assert (num_i == NUM_BITS'(n + value_t'(future_i)));
      den_is_right : assert (den_i == DEN_BITS'(den));
      a_is_negative : cover ((a_i < 0) && (rest_i != '0));
    end
  end
endmodule
