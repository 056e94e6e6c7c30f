// v = fit(round(M s / 2^shift)), from one word of M in each cycle.
module bb1_pipe_mrt
  import bb1_pkg::*;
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
  localparam int WIDE_BITS = BITS > V_BITS ? BITS : V_BITS;

  logic signed [MRT_M_BITS-1:0] m_q;
  logic signed [MRT_S_BITS-1:0] s_q;
  logic signed [BITS-1:0] product_q, sum_q, floor_q;
  logic [BITS-1:0] dropped_q, below_half_q;  // masks
  logic [WIDE_BITS-1:0] rounded_q;
  logic [4:0] last_q;
  logic [2:0] adding_q;  // to the sum so far
  logic half_q, more_q, negative, fits;

  assign negative = rounded_q[WIDE_BITS-1];
  assign fits = rounded_q[WIDE_BITS-1:V_BITS-1] == {WIDE_BITS - V_BITS + 1{negative}};

  always_ff @(posedge clk_i) begin
    {valid_o, last_q} <= rst_ni ? {last_q, valid_i && last_i} : '0;
    adding_q <= {adding_q[1:0], valid_i && !last_i};
    dropped_q <= ~({BITS{1'b1}} << shift_i);
    below_half_q <= dropped_q >> 1;

    {m_q, s_q} <= {m_i, s_i};
    product_q <= BITS'(m_q) * BITS'(s_q);
    sum_q <= adding_q[2] ? sum_q + product_q : product_q;

    floor_q <= sum_q >>> shift_i;
    half_q <= (sum_q & dropped_q & ~below_half_q) != '0;
    more_q <= (sum_q & below_half_q) != '0;

    rounded_q <= WIDE_BITS'(floor_q)
        + $signed(WIDE_BITS'(rounds_up(MRT_V_ROUNDING, floor_q[BITS-1], floor_q[0], half_q, more_q)));
    v_o <= fits || MRT_V_WRAPS != 0 ? rounded_q[V_BITS-1:0] : {negative, {V_BITS - 1{!negative}}};
  end
endmodule
