// A shift and then a rounding of its two extra bits is each rounding of an entry of R, by any drop.
module prove_shift
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
  import bb1_factor_pkg::*;
#(
    parameter int BITS = FACTOR_R_PEAK_BITS + 1
) (
    input logic                          clk_i,
    input logic [              BITS-1:0] value_i,
    input logic [FACTOR_R_DROP_BITS-1:0] drop_i
);
  logic signed [BITS-1:0] value;
  logic [FACTOR_R_DROP_BITS-1:0] drop;
  logic [BITS+1:0] fine;
  logic [HALF_EVEN:FLOOR] is_right;
  logic filled;

  bb1_factor_shift #(.BITS(BITS), .DROP_BITS(FACTOR_R_DROP_BITS)) u_block (.*, .value_o(fine));
  bb1_past #(.BITS(1 + BITS + FACTOR_R_DROP_BITS), .CYCLES(SHIFT_CYCLES + ROUND_CYCLES)) u_past (
      .clk_i,
      .now_i ({1'b1, value_i, drop_i}),
      .past_o({filled, value, drop})
  );

  for (genvar rounding = FLOOR; rounding <= HALF_EVEN; rounding++) begin : g_rounding
    logic signed [BITS-1:0] word;

    bb1_factor_round #(.VALUE_BITS(BITS + 2), .BITS(BITS), .DROP(2), .ROUNDING(rounding)) u_round (
        .clk_i,
        .value_i(fine),
        .value_o(word)
    );

    assign is_right[rounding] = value_t'(word) == shifted(value_t'(value), int'(drop), rounding);
  end

  always_comb begin
    the_rules_can_hold_the_drop : assume (drop_i < ($bits(value_t) - 2));
    if (filled) begin
      every_rounding_is_right : assert (is_right == '1);
      more_is_dropped_than_there_is : cover ((value < 0) && (drop > BITS));
    end
  end
endmodule
