// The serial multiplier, at widths that a solver can finish. Its product is right at done_o, and then holds.
module prove_multiply #(
    parameter int A_BITS = 6,
    parameter int B_BITS = 5
) (
    input logic              clk_i,
    input logic [B_BITS-1:0] b_i
);
  logic [A_BITS-1:0] a_i;  // it never changes, and the solver chooses it
  logic [B_BITS-1:0] b_q;
  logic [A_BITS+B_BITS-1:0] product_o;
  logic [B_BITS+3:0] after_q = '0;  // bit k is set from cycle k + 1 on
  logic rst_ni, start_i, done_o;

  assign rst_ni  = after_q[0];
  assign start_i = after_q[1:0] == 2'b01;

  always @(posedge clk_i) begin
    after_q <= {after_q[B_BITS+2:0], 1'b1};
    a_i <= a_i;
    if (start_i) b_q <= b_i;
  end

  bb1_factor_multiply #(.A_BITS(A_BITS), .B_BITS(B_BITS)) u_block (.*);

  always_comb begin
    if (rst_ni) it_is_done_on_time : assert (done_o == (after_q[B_BITS+1+:2] == 2'b01));
    if (after_q[B_BITS+1]) begin
      it_rests : assert (!u_block.busy);
      the_product_is_right : assert (product_o == a_i * b_q);
      the_largest_product : cover (product_o[A_BITS+B_BITS-1]);
    end
  end
endmodule
