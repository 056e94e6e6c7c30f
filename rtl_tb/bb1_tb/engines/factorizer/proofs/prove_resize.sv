// Each rounding with its saturation, from a row of P a to q: moved left, not at all, by a bit, and as q is.
module prove_resize
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic                       clk_i,
    input logic [FACTOR_P_A_BITS-1:0] value_i
);
  localparam int DROPS[4] = '{-2, 0, 1, P_FRAC - Q_FRAC};

  logic signed [FACTOR_P_A_BITS-1:0] value;
  logic [HALF_EVEN:FLOOR][3:0] word_is_right, flag_is_right, saturates;
  logic filled;

  bb1_past #(.BITS(1 + FACTOR_P_A_BITS), .CYCLES(RESIZE_CYCLES)) u_past (
      .clk_i,
      .now_i ({1'b1, value_i}),
      .past_o({filled, value})
  );

  for (genvar rounding = FLOOR; rounding <= HALF_EVEN; rounding++) begin : g_rounding
    for (genvar k = 0; k < 4; k++) begin : g_drop
      localparam int DROP = DROPS[k];

      logic signed [FACTOR_Q_BITS-1:0] q;
      value_t whole;

      bb1_factor_resize #(
          .VALUE_BITS(FACTOR_P_A_BITS),
          .BITS(FACTOR_Q_BITS),
          .DROP(DROP),
          .ROUNDING(rounding)
      ) u_block (
          .clk_i,
          .value_i,
          .value_o(q),
          .saturated_o(saturates[rounding][k])
      );

      assign whole = shifted(value_t'(value) << larger(-DROP, 0), larger(DROP, 0), rounding);
      assign word_is_right[rounding][k] = value_t'(q) == saturated(whole, FACTOR_Q_BITS);
      assign flag_is_right[rounding][k] = saturates[rounding][k] == (value_t'(q) != whole);
    end
  end

  always_comb begin
    if (filled) begin
      every_word_is_right : assert (word_is_right == '1);
      every_flag_is_right : assert (flag_is_right == '1);
      all_saturate : cover (saturates == '1);
    end
  end
endmodule
