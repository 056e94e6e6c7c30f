// Steps for a proof about a bb1_rt_tree, which a solver cannot take in one: each of its sums, with its carry,
// equals a plain sum of the specification's terms. Like any assertion, these are proved before they are used.
module tree_steps #(
    parameter int TERMS  = 2,
    parameter int BITS   = 8,
    parameter int LAYERS = $clog2(TERMS)
) (
    input logic                                 clk_i,
    input logic [TERMS-1:0][BITS-1:0]           terms_i,  // a cycle before the tree has its own
    input logic [LAYERS:0][TERMS-1:0][BITS-1:0] sums_i
);
  logic [LAYERS:0] filled_q = '0;

  always @(posedge clk_i) filled_q <= (LAYERS + 1)'({filled_q, 1'b1});

  for (genvar layer = 0; layer <= LAYERS; layer++) begin : g_layer
    for (genvar k = 0; (k << layer) < TERMS; k++) begin : g_sum
      logic [BITS-1:0] sum_q;

      if (layer == 0) begin : g_term
        always @(posedge clk_i) sum_q <= terms_i[k];
      end else if ((((2 * k) + 1) << (layer - 1)) < TERMS) begin : g_two
        always @(posedge clk_i) begin
          sum_q <= g_layer[layer-1].g_sum[2*k].sum_q + g_layer[layer-1].g_sum[(2*k)+1].sum_q;
        end
      end else begin : g_one
        always @(posedge clk_i) sum_q <= g_layer[layer-1].g_sum[2*k].sum_q;
      end

      always_comb if (filled_q[layer]) step_is_right : assert (sums_i[layer][k] == sum_q);
    end
  end
endmodule
