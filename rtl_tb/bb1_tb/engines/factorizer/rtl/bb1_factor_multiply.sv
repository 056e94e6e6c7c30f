// An unsigned product, one bit of b in each cycle, for those that a channel needs only once.
// done_o follows start_i by B_BITS + 1 cycles. a_i must hold until then, and the product holds from then on.
module bb1_factor_multiply #(
    parameter int A_BITS = 4,
    parameter int B_BITS = 4,
    parameter int BITS   = A_BITS + B_BITS  // which must hold the product
) (
    input  logic              clk_i,
    input  logic              rst_ni,
    input  logic              start_i,
    input  logic [A_BITS-1:0] a_i,
    input  logic [B_BITS-1:0] b_i,
    output logic              done_o,
    output logic [  BITS-1:0] product_o
);
  logic [A_BITS-1:0] high_q;
  logic [B_BITS-1:0] low_q;  // the product moves in from above, as b moves out below
  logic [A_BITS:0] sum;
  logic [$clog2(B_BITS+1)-1:0] unused_index;
  logic busy, last;

  bb1_factor_count #(.COUNT(B_BITS), .BITS($clog2(B_BITS + 1))) u_bits (
      .clk_i,
      .rst_ni,
      .start_i,
      .valid_o(busy),
      .index_o(unused_index),
      .last_o(last)
  );

  assign sum = {1'b0, high_q} + (low_q[0] ? {1'b0, a_i} : '0);
  assign product_o = BITS'({high_q, low_q});

  always_ff @(posedge clk_i) begin
    if (busy) {high_q, low_q} <= (A_BITS + B_BITS)'({sum, low_q} >> 1);
    if (start_i) {high_q, low_q} <= {{A_BITS{1'b0}}, b_i};
    done_o <= rst_ni && last;
  end
endmodule
