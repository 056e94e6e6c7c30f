// One child's y, n and a, from its row's sum and its parent.
module bb1_pipe_child
  import bb1_pkg::*;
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
  localparam int ROUNDED_BITS = ROW_BITS - INNER_Y_DROP + 1;
  localparam int SQUARE_BITS = 2 * Y_BITS - 1;
  localparam int TERM_BITS = V_BITS + Y_BITS;
  localparam int N_SUM_BITS = (N_BITS > SQUARE_BITS ? N_BITS : SQUARE_BITS) + 1;
  localparam int A_SUM_BITS = (A_BITS > TERM_BITS ? A_BITS : TERM_BITS) + 1;

  logic [ROW_BITS+1:0] fraction;  // with two more bits, so that it has a half and more below the point
  logic up, y_limited, n_limited, a_limited, unused;
  logic [ROUNDED_BITS-1:0] rounded_q;
  logic [Y_BITS-1:0] y;
  logic signed [Y_BITS-1:0] y_q;
  logic [SQUARE_BITS-1:0] square_q;
  logic signed [TERM_BITS-1:0] term_q;
  logic signed [A_BITS-1:0] parent_a;
  logic [N_SUM_BITS-1:0] n_sum_q;
  logic [A_SUM_BITS-1:0] a_sum_q;
  logic [A_BITS-1:0] a;

  assign fraction = {sum_i, 2'b00};
  assign up = rounds_up(
      INNER_Y_ROUNDING, sum_i[ROW_BITS-1], sum_i[INNER_Y_DROP], fraction[INNER_Y_DROP+1], |fraction[INNER_Y_DROP:0]
  );
  assign parent_a = node_i[A_BITS-1:0];
  assign n_limited = INNER_N_LIMIT_BITS == N_BITS && n_sum_q[N_SUM_BITS-1:N_BITS] != '0;

  bb1_pipe_saturate #(
      .WIDE_BITS(ROUNDED_BITS),
      .BITS(Y_BITS),
      .LIMITED(INNER_Y_LIMIT_BITS == Y_BITS)
  ) u_y (
      .value_i  (rounded_q),
      .value_o  (y),
      .changed_o(y_limited)
  );
  bb1_pipe_saturate #(
      .WIDE_BITS(A_SUM_BITS),
      .BITS(A_BITS),
      .LIMITED(INNER_A_LIMIT_BITS == A_BITS)
  ) u_a (
      .value_i  (a_sum_q),
      .value_o  (a),
      .changed_o(a_limited)
  );

  always_ff @(posedge clk_i) begin
    rounded_q <= {sum_i[ROW_BITS-1], sum_i[ROW_BITS-1:INNER_Y_DROP]} + ROUNDED_BITS'(up);
    y_q <= descend_i ? y : '0;
    square_q <= SQUARE_BITS'(y_q) * SQUARE_BITS'(y_q);
    term_q <= TERM_BITS'(v_i) * TERM_BITS'(y_q);
    n_sum_q <= N_SUM_BITS'(node_i[A_BITS+:N_BITS]) + N_SUM_BITS'(square_q);
    a_sum_q <= A_SUM_BITS'(parent_a) + A_SUM_BITS'(term_q);
    child_o <= {n_limited ? {N_BITS{1'b1}} : n_sum_q[N_BITS-1:0], a};
    saturated_o <= n_limited || a_limited;
  end

  assign unused = ^{y_limited, fraction};  // a limited y sets no flag
endmodule
