// A plain multiplier, which takes one cycle. prove_multiply covers the real one.
module bb1_factor_multiply #(
    parameter int A_BITS = 4,
    parameter int B_BITS = 4,
    parameter int BITS   = A_BITS + B_BITS
) (
    input  logic              clk_i,
    input  logic              rst_ni,
    input  logic              start_i,
    input  logic [A_BITS-1:0] a_i,
    input  logic [B_BITS-1:0] b_i,
    output logic              done_o,
    output logic [  BITS-1:0] product_o
);
  always_ff @(posedge clk_i) begin
    if (rst_ni && start_i) product_o <= BITS'(a_i) * BITS'(b_i);
    done_o <= rst_ni && start_i;
  end
endmodule
