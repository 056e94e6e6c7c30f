// For symbols of two bits, where each input gives the adder tree one term.
module prove_mrt
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
(
    input logic                         clk_i,
    input logic [INPUTS*MRT_M_BITS-1:0] m_i,
    input logic [      VECTOR_BITS-1:0] s_i,
    input logic [   MRT_SHIFT_BITS-1:0] shift_i
);
  localparam int LAYERS = $clog2(MRT_TERMS);
  localparam int LATENCY = MRT_CYCLES_BESIDE_TREE + LAYERS;
  localparam int BITS = MRT_PRODUCT_BITS;

  logic [INPUTS*MRT_M_BITS-1:0] m;
  logic [VECTOR_BITS-1:0] s;
  logic [MRT_SHIFT_BITS-1:0] shift;
  logic [V_BITS-1:0] v;
  logic filled;

  bb1_rt_mrt u_block (.*, .v_o(v));

  bb1_past #(.BITS(1 + $bits({m, s, shift})), .CYCLES(LATENCY)) u_past (
      .clk_i,
      .now_i ({1'b1, m_i, s_i, shift_i}),
      .past_o({filled, m, s, shift})
  );
  bb1_mrt_rules #(.FAN_IN(2)) u_rules (.check_i(filled), .m_i(m), .s_i(s), .shift_i(shift), .v_i(v));

  logic [INPUTS-1:0][BITS-1:0] terms;
  logic [LAYERS:0][INPUTS-1:0][BITS-1:0] sums;

  for (genvar k = 0; k < INPUTS; k++) begin : g_term
    logic signed [MRT_M_BITS-1:0] word;
    logic signed [MRT_S_BITS-1:0] symbol;

    assign word = m_i[k*MRT_M_BITS+:MRT_M_BITS];
    assign symbol = s_i[k*MRT_S_BITS+:MRT_S_BITS];
    assign terms[k] = BITS'(word) * BITS'(symbol);
  end

  for (genvar layer = 0; layer <= LAYERS; layer++) begin : g_layer
    for (genvar k = 0; (k << layer) < INPUTS; k++) begin : g_sum
      assign sums[layer][k] = BITS'(u_block.u_tree.g_layer[layer].g_sum[k].sum)
          + BITS'($signed({1'b0, u_block.u_tree.g_layer[layer].g_sum[k].carry}));
    end
  end

  tree_steps #(.TERMS(INPUTS), .BITS(BITS)) u_steps (.clk_i, .terms_i(terms), .sums_i(sums));
endmodule
