// One child's y, n and a, from its row's sum and its parent.
module bb1_pipe_child
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input  logic                        clk_i,
    input  logic signed [ ROW_BITS-1:0] sum_i,       // AT_ROW
    input  logic                        descend_i,   // AT_Y - 1. If not, y is 0 and the child is the node
    input  logic signed [   V_BITS-1:0] v_i,         // AT_Y
    input  logic        [NODE_BITS-1:0] node_i,      // AT_NODE
    output logic        [NODE_BITS-1:0] child_o,     // AT_CHILD
    output logic                        saturated_o  // AT_CHILD
);
  logic [ROUNDED_BITS-1:0] rounded_q;
  logic [Y_BITS-1:0] y;
  logic signed [Y_BITS-1:0] y_q;
  /* verilator lint_off UNUSEDSIGNAL */  // where y never fills its word, a sum is narrower than its term
  logic [N_TERM_BITS-1:0] square_q;
  logic signed [A_TERM_BITS-1:0] term_q;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [N_BITS-1:0] parent_n, n;
  logic signed [A_BITS-1:0] parent_a, a;
  logic [WHOLE_N_BITS-1:0] whole_n_q;
  logic [WHOLE_A_BITS-1:0] whole_a_q;
  logic saturated, unused;

  assign {parent_n, parent_a} = node_i;

  bb1_saturate #(
      .WHOLE_BITS(ROUNDED_BITS),
      .BITS(Y_BITS),
      .ENABLED(SATURATES_Y)
  ) u_y (
      .value_i(rounded_q),
      .value_o(y),
      .saturated_o(unused)  // a saturated y sets no flag
  );
  bb1_narrow_sums u_sums (
      .n_i(whole_n_q),
      .a_i(whole_a_q),
      .n_o(n),
      .a_o(a),
      .saturated_o(saturated)
  );

  always_ff @(posedge clk_i) begin
    rounded_q <= rounded_row(sum_i);
    y_q <= descend_i ? y : '0;
    square_q <= N_TERM_BITS'(y_q) * N_TERM_BITS'(y_q);
    term_q <= A_TERM_BITS'(v_i) * A_TERM_BITS'(y_q);
    whole_n_q <= WHOLE_N_BITS'(parent_n) + WHOLE_N_BITS'(square_q);
    whole_a_q <= WHOLE_A_BITS'(parent_a) + WHOLE_A_BITS'(term_q);
    child_o <= {n, a};
    saturated_o <= saturated;
  end
endmodule
