// v = sat(round(M s / 2^shift)), from one word of M in each cycle.
module bb1_pipe_mrt
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic [MRT_SHIFT_BITS-1:0] shift_i,
    input logic                      valid_i,  // for a whole row of M without a gap
    input logic                      last_i,   // of a row
    input logic [    MRT_M_BITS-1:0] m_i,
    input logic [    MRT_S_BITS-1:0] s_i,

    output logic              valid_o,
    output logic [V_BITS-1:0] v_o
);
  localparam int BITS = MRT_PRODUCT_BITS;

  logic signed [MRT_M_BITS-1:0] m_q;
  logic signed [MRT_S_BITS-1:0] s_q;
  logic signed [BITS-1:0] product_q, sum_q, floor_q;
  logic [BITS-1:0] dropped_mask_q, sticky_mask_q, rounded_q;
  logic [V_BITS-1:0] v;
  logic [4:0] last_q;
  logic [2:0] adding_q;  // to the sum so far
  logic guard_q, sticky_q, up, unused;

  assign up = rounds_up(MRT_V_ROUNDING, floor_q[BITS-1], floor_q[0], guard_q, sticky_q);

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

  always_ff @(posedge clk_i) begin
    {valid_o, last_q} <= rst_ni ? {last_q, valid_i && last_i} : '0;
    adding_q <= {adding_q[1:0], valid_i && !last_i};
    dropped_mask_q <= ~({BITS{1'b1}} << shift_i);
    sticky_mask_q <= dropped_mask_q >> 1;

    {m_q, s_q} <= {m_i, s_i};
    product_q <= BITS'(m_q) * BITS'(s_q);
    sum_q <= adding_q[2] ? (sum_q + product_q) : product_q;

    floor_q <= sum_q >>> shift_i;
    guard_q <= (sum_q & dropped_mask_q & ~sticky_mask_q) != '0;
    sticky_q <= (sum_q & sticky_mask_q) != '0;

    rounded_q <= floor_q + BITS'(up);
    v_o <= v;
  end
endmodule
