// The dot product of two signed vectors, in DOT_CYCLES. It takes new ones in every cycle.
module bb1_factor_dot
  import bb1_factor_pkg::*;
(
    input  logic                       clk_i,
    input  logic [ ROWS*LEFT_BITS-1:0] left_i,
    input  logic [ROWS*RIGHT_BITS-1:0] right_i,
    output logic [       DOT_BITS-1:0] dot_o
);
  localparam int LAYERS = $clog2(ROWS);

  // Layer 0 has the products, and each later one has the sums of pairs.
  for (genvar layer = 0; layer <= LAYERS; layer++) begin : g_layer
    localparam int BITS = LEFT_BITS + RIGHT_BITS + layer;

    for (genvar k = 0; (k << layer) < ROWS; k++) begin : g_term
      logic signed [BITS-1:0] term_q;

      if (layer == 0) begin : g_product
        logic signed [LEFT_BITS-1:0] left_q;
        logic signed [RIGHT_BITS-1:0] right_q;

        always_ff @(posedge clk_i) begin
          left_q  <= left_i[k*LEFT_BITS+:LEFT_BITS];
          right_q <= right_i[k*RIGHT_BITS+:RIGHT_BITS];
          term_q  <= left_q * right_q;
        end
      end else if ((((2 * k) + 1) << layer) < (2 * ROWS)) begin : g_pair
        always_ff @(posedge clk_i) begin
          term_q <= BITS'(g_layer[layer-1].g_term[2*k].term_q) + BITS'(g_layer[layer-1].g_term[2*k+1].term_q);
        end
      end else begin : g_single
        always_ff @(posedge clk_i) term_q <= BITS'(g_layer[layer-1].g_term[2*k].term_q);
      end
    end
  end

  logic unused;

  assign dot_o  = DOT_BITS'(g_layer[LAYERS].g_term[0].term_q);
  assign unused = ^g_layer[LAYERS].g_term[0].term_q;
endmodule
