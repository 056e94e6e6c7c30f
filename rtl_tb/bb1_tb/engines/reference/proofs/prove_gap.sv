// The eigenbound's gap, at every level.
module prove_gap
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic signed [CENTRE_BITS-1:0] centre_i,
    input logic        [ LEVEL_BITS-1:0] level_i
);
  value_t one, margin, gap;
  logic [2*GAP_BITS-1:0] square;

  assign one = power_of_two(T_FRAC);
  assign margin = ANTENNAS - value_t'(level_i) + 1;
  assign gap = value_t'(u_block.gap);

  bb1_gap u_block (
      .open_i(1'b1),
      .centre_i(centre_i),
      .inner_i(CENTRE_BITS'(one - margin)),
      .outer_i(CENTRE_BITS'(-one - margin)),
      .square_o(square)
  );

  always_comb begin
    level_is_legal : assume (int'(level_i) < ANTENNAS);
    gap_is_right : assert (gap == gap_of(value_t'(centre_i), margin));
    square_is_right : assert (value_t'(square) == gap * gap);
    gap_saturates : cover (u_block.gap == '1);
  end
endmodule
