// A pipelined adder tree. LAYERS cycles later, sum_o + carry_o is the sum of all terms and all carries.
//
// A term is negated by inverting its bits and setting its carry. Each adder takes in one carry, so one is
// left over for whatever adds to the sum next.
module bb1_rt_tree #(
    parameter int TERMS     = 2,
    parameter int TERM_BITS = 8,
    parameter int SUM_BITS  = 9,             // at least TERM_BITS
    parameter int LAYERS    = $clog2(TERMS)  // or more, to wait
) (
    input  logic                       clk_i,
    input  logic [TERMS*TERM_BITS-1:0] terms_i,    // signed
    input  logic [          TERMS-1:0] carries_i,
    output logic [       SUM_BITS-1:0] sum_o,
    output logic                       carry_o
);
  for (genvar layer = 0; layer <= LAYERS; layer++) begin : g_layer
    localparam int BITS = ((TERM_BITS + layer) < SUM_BITS) ? (TERM_BITS + layer) : SUM_BITS;

    // Sum k of a layer covers the terms from k * 2^layer on.
    for (genvar k = 0; (k << layer) < TERMS; k++) begin : g_sum
      logic signed [BITS-1:0] sum;
      logic carry;

      if (layer == 0) begin : g_term
        assign sum   = terms_i[k*TERM_BITS+:TERM_BITS];
        assign carry = carries_i[k];
      end else begin : g_register
        logic signed [BITS-1:0] left, right;
        logic right_carry;

        assign left = BITS'(g_layer[layer-1].g_sum[2*k].sum);
        if ((((2 * k) + 1) << (layer - 1)) < TERMS) begin : g_two
          assign right = BITS'(g_layer[layer-1].g_sum[(2*k)+1].sum);
          assign right_carry = g_layer[layer-1].g_sum[(2*k)+1].carry;
        end else begin : g_one
          assign right = '0;
          assign right_carry = 1'b0;
        end

        always_ff @(posedge clk_i) begin
          sum   <= left + right + BITS'(right_carry);
          carry <= g_layer[layer-1].g_sum[2*k].carry;
        end
      end
    end
  end

  assign sum_o   = SUM_BITS'(g_layer[LAYERS].g_sum[0].sum);
  assign carry_o = g_layer[LAYERS].g_sum[0].carry;

  if (LAYERS == 0) begin : g_no_clock
    logic unused;
    assign unused = clk_i;
  end
endmodule
