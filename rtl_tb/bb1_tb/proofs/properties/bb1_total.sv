// The sum of some terms, added FAN_IN at a time, layer by layer. With FAN_IN = TERMS they are added in turn.
// The order changes no sum, but a solver cannot reorder a long one: choose that of the design's adders.
module bb1_total #(
    parameter int TERMS  = 1,
    parameter int BITS   = 1,
    parameter int FAN_IN = TERMS
) (
    input  logic [TERMS-1:0][BITS-1:0] terms_i,
    output logic [ BITS-1:0]           total_o
);
  localparam int GROUP = (FAN_IN > 1) ? FAN_IN : 2;

  logic [BITS-1:0] sums[TERMS];

  always_comb begin
    for (int k = 0; k < TERMS; k++) sums[k] = terms_i[k];
    for (int stride = 1; stride < TERMS; stride *= GROUP) begin
      for (int k = stride; k < TERMS; k += stride) begin
        if ((k % (GROUP * stride)) != 0) sums[k-(k%(GROUP*stride))] += sums[k];
      end
    end
    total_o = sums[0];
  end
endmodule
