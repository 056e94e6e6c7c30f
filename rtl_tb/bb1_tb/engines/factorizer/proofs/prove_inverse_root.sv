// The index, the table and the root of any value, against the inequalities that define them.
module prove_inverse_root
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i
);
  localparam logic FLOORS = FACTOR_ROOT_ROUNDING == 0;

  logic [RADICAND_BITS-1:0] value_i;  // it never changes, and the solver chooses it
  logic [FACTOR_HALF_BITS-1:0] rise_o;
  logic [FACTOR_INVERSE_BITS-1:0] inverse_o;
  logic [FACTOR_ROOT_BITS-1:0] root_o;
  logic filled;

  always @(posedge clk_i) value_i <= value_i;

  bb1_factor_inverse_root u_block (.*);
  bb1_past #(.CYCLES(ROOT_CYCLES)) u_past (.clk_i, .now_i(1'b1), .past_o(filled));

  // The table rounds x = 2^root_frac / sqrt(radicand), so 2x lies in [least, beyond).
  logic [FACTOR_INDEX_BITS+1:0] twice_radicand;
  logic [FACTOR_INVERSE_BITS+1:0] least, beyond;
  value_t index, eight_ones_squared;

  assign index = (value_t'(value_i) << (-2 * LEAST_HALF)) >> (2 * rise_o);
  assign twice_radicand = u_block.twice_radicand_q;
  assign least = {1'b0, inverse_o, 1'b0} - (FLOORS ? 1'b0 : 1'b1);
  assign beyond = least + 2'd2;
  assign eight_ones_squared = 8 * power_of_two(2 * FACTOR_ROOT_FRAC);

  always_comb begin
    the_value_is_at_least_1 : assume (value_i != '0);
    if (filled) begin
      the_index_fills_all_but_a_bit : assert ((index >> (FACTOR_INDEX_BITS - 2)) inside {1, 2, 3});
      the_radicand_is_right : assert (value_t'(twice_radicand) == (2 * index) + (FLOORS ? 2 : 1));
      the_inverse_is_not_too_large :
      assert (value_t'(least) * value_t'(least) * value_t'(twice_radicand) <= eight_ones_squared);
      the_inverse_is_not_too_small :
      assert (value_t'(beyond) * value_t'(beyond) * value_t'(twice_radicand) > eight_ones_squared);
      the_root_is_right : assert (value_t'(root_o) == value_t'(twice_radicand) * value_t'(inverse_o));
      the_value_moves_left : cover (value_i == 1);
    end
  end
endmodule
