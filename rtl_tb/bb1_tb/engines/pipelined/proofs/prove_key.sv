module prove_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic                clk_i,
    input logic [NUM_BITS-1:0] num_i,
    input logic [DEN_BITS-1:0] den_i,
    input logic                upper_i
);
  logic [NUM_BITS-1:0] num;
  logic [DEN_BITS-1:0] den;
  logic [KEY_BITS-1:0] key;
  logic filled, upper;

  bb1_pipe_key u_block (.*, .key_o(key));

  bb1_past #(.BITS(1 + NUM_BITS + DEN_BITS), .CYCLES(AT_KEY - AT_BOUND)) u_cost (
      .clk_i,
      .now_i ({1'b1, num_i, den_i}),
      .past_o({filled, num, den})
  );
  bb1_past #(.BITS(1), .CYCLES(1)) u_upper (
      .clk_i,
      .now_i (upper_i),
      .past_o(upper)
  );
  key_format_rules u_rules (.check_i(filled), .num_i(num), .den_i(den), .limit_i(upper), .key_i(key));
endmodule
