// A node's bound: num = max(n, 1) and den = a^2 + rest * num.
module bb1_pipe_bound
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic                 clk_i,
    input  logic [NODE_BITS-1:0] node_i,  // AT_CHILD
    input  logic [REST_BITS-1:0] rest_i,  // AT_FACTORS
    output logic [ NUM_BITS-1:0] num_o,   // AT_BOUND
    output logic [ DEN_BITS-1:0] den_o    // AT_BOUND
);
  logic [N_BITS-1:0] n;
  logic negative;
  logic [ABS_BITS-1:0] a, abs_q;
  logic [NUM_BITS-1:0] num_q;
  logic [DEN_BITS-1:0] square, open_rows;

  assign {n, negative, a} = node_i;

  always_ff @(posedge clk_i) begin
    num_q <= at_least_one(n);
    abs_q <= (a ^ {ABS_BITS{negative}}) + ABS_BITS'(negative);  // -a = ~a + 1, in one adder
    den_o <= square + open_rows;
  end

  bb1_pipe_multiply #(
      .LEFT_BITS(ABS_BITS),
      .RIGHT_BITS(ABS_BITS),
      .BITS(DEN_BITS),
      .CYCLES(DEN_PRODUCT_CYCLES)
  ) u_square (
      .clk_i,
      .left_i(abs_q),
      .right_i(abs_q),
      .product_o(square)
  );
  bb1_pipe_multiply #(
      .LEFT_BITS(REST_BITS),
      .RIGHT_BITS(NUM_BITS),
      .BITS(DEN_BITS),
      .CYCLES(DEN_PRODUCT_CYCLES)
  ) u_open_rows (
      .clk_i,
      .left_i(rest_i),
      .right_i(num_q),
      .product_o(open_rows)
  );
  bb1_delay #(
      .BITS  (NUM_BITS),
      .CYCLES(AT_BOUND - AT_FACTORS)
  ) u_num (
      .clk_i,
      .word_i(num_q),
      .word_o(num_o)
  );
endmodule
