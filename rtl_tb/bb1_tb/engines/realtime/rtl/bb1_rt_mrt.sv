// One level's v = saturate(round(M s / 2^shift)), without a multiplier. It takes new inputs in every cycle,
// and v_o follows them by MRT_CYCLES_BESIDE_TREE + LAYERS cycles.
module bb1_rt_mrt
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int LAYERS = $clog2(MRT_TERMS)  // of the adder tree. More only wait
) (
    input  logic                         clk_i,
    input  logic [INPUTS*MRT_M_BITS-1:0] m_i,      // a row of M, column 0 in the lowest bits
    input  logic [      VECTOR_BITS-1:0] s_i,
    input  logic [   MRT_SHIFT_BITS-1:0] shift_i,
    output logic [           V_BITS-1:0] v_o
);
  localparam int BITS = MRT_PRODUCT_BITS;
  localparam int TERM_BITS = MRT_M_BITS + MRT_S_BITS - 1;
  localparam int TOP_DIGIT = MRT_S_BITS - 2;

  logic [MRT_TERMS*TERM_BITS-1:0] terms_q;
  logic [MRT_TERMS-1:0] negated_q;

  // The two top bits of a symbol are one digit, worth 0, 1, -2 or -1. Each lower bit is a digit of its own.
  for (genvar column = 0; column < INPUTS; column++) begin : g_column
    logic signed [MRT_M_BITS-1:0] m;
    logic [MRT_S_BITS-1:0] s;

    assign m = m_i[column*MRT_M_BITS+:MRT_M_BITS];
    assign s = s_i[column*MRT_S_BITS+:MRT_S_BITS];

    for (genvar digit = 0; digit <= TOP_DIGIT; digit++) begin : g_digit
      localparam int TERM = (digit * INPUTS) + column;

      logic [TERM_BITS-1:0] once, magnitude;
      logic negative;

      assign once = TERM_BITS'(m) << digit;
      assign negative = (digit == TOP_DIGIT) && s[MRT_S_BITS-1];
      assign magnitude = s[digit] ? once : (negative ? (once << 1) : '0);

      always_ff @(posedge clk_i) begin
        terms_q[TERM*TERM_BITS+:TERM_BITS] <= negative ? ~magnitude : magnitude;
        negated_q[TERM] <= negative;
      end
    end
  end

  logic [BITS-1:0] sum, rounded_q;
  logic signed [BITS-1:0] floor_q;
  logic signed [BITS:0] product_q;  // with a zero below it, which is the guard bit if the shift is 0
  logic [MRT_SHIFT_BITS-1:0] shift;
  logic [V_BITS-1:0] v;
  logic carry, guard_q, sticky_q, up, unused;

  bb1_rt_tree #(
      .TERMS(MRT_TERMS),
      .TERM_BITS(TERM_BITS),
      .SUM_BITS(BITS),
      .LAYERS(LAYERS)
  ) u_tree (
      .clk_i,
      .terms_i(terms_q),
      .carries_i(negated_q),
      .sum_o(sum),
      .carry_o(carry)
  );
  bb1_delay #(.BITS(MRT_SHIFT_BITS), .CYCLES(LAYERS + 2)) u_shift (.clk_i, .word_i(shift_i), .word_o(shift));

  assign up = rounds_up(MRT_V_ROUNDING, floor_q[BITS-1], floor_q[0], guard_q, sticky_q);

  always_ff @(posedge clk_i) begin
    product_q <= {sum + BITS'(carry), 1'b0};
    {floor_q, guard_q} <= product_q >>> shift;
    sticky_q <= (product_q & ~({BITS + 1{1'b1}} << shift)) != '0;
    rounded_q <= floor_q + BITS'(up);
    v_o <= v;
  end

  bb1_saturate #(
      .WHOLE_BITS(BITS),
      .BITS(V_BITS),
      .SYMMETRIC(1'b0),
      .ENABLED(SATURATES_V)
  ) u_v (
      .value_i(rounded_q),
      .value_o(v),
      .saturated_o(unused)
  );
endmodule
