// The block `factor_step`: q = P a, r^2 = d + a q, and c = q / r. The dot products and the root are formed
// outside. The outputs that make the step's record are reset, and hold from done_o until the next step.
module bb1_factor_step
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic [FACTOR_D_BITS-1:0] d_i,

    input logic [DOT_BITS-1:0] dot_i,
    input logic                p_a_valid_i,       // dot_i is the next row of P a
    input logic                p_a_last_i,
    input logic                quadratic_valid_i, // dot_i is a q

    input logic [   FACTOR_HALF_BITS-1:0] rise_i,     // the inverse root of square_o
    input logic [FACTOR_INVERSE_BITS-1:0] inverse_i,
    input logic [   FACTOR_ROOT_BITS-1:0] root_i,

    output logic                            q_done_o,
    output logic [  ROWS*FACTOR_Q_BITS-1:0] q_o,
    output logic [  FACTOR_SQUARE_BITS-1:0] square_o,
    output logic [ FACTOR_INVERSE_BITS-1:0] inverse_o,
    output logic [FACTOR_DIAGONAL_BITS-1:0] diagonal_o,
    output logic                            c_valid_o,   // the top word of c_o is new
    output logic [  ROWS*FACTOR_C_BITS-1:0] c_o,
    output logic                            done_o,
    output logic                            imprecise_o  // in any cycle of the step
);
  // q, one row in each cycle

  logic [FACTOR_Q_BITS-1:0] q;
  logic q_valid, q_last, q_saturated;

  bb1_factor_resize #(
      .VALUE_BITS(FACTOR_P_A_BITS),
      .BITS(FACTOR_Q_BITS),
      .DROP(P_FRAC - Q_FRAC),
      .ROUNDING(FACTOR_P_ROUNDING)
  ) u_q (
      .clk_i,
      .value_i(dot_i[FACTOR_P_A_BITS-1:0]),
      .value_o(q),
      .saturated_o(q_saturated)
  );
  bb1_factor_valid #(.BITS(2), .CYCLES(RESIZE_CYCLES)) u_q_valid (
      .clk_i,
      .rst_ni,
      .valid_i({p_a_valid_i, p_a_last_i}),
      .valid_o({q_valid, q_last})
  );

  // r^2 and r

  localparam int DIAGONAL_DROP = (FACTOR_ROOT_FRAC + 1 - LEAST_HALF) - P_FRAC;  // if the rise is 0
  localparam int DIAGONAL_LEFT = larger(-DIAGONAL_DROP, 0), DIAGONAL_RIGHT = larger(DIAGONAL_DROP, 0);
  localparam int RISEN_BITS = larger(FACTOR_DIAGONAL_BITS + DIAGONAL_RIGHT, FACTOR_ROOT_BITS);

  logic [DOT_BITS-1:0] quadratic_q;
  logic [FACTOR_SQUARE_BITS-1:0] whole_quadratic;
  logic negative, square_valid, root_valid;

  assign negative = dot_i[DOT_BITS-1];

  bb1_factor_round #(
      .VALUE_BITS(DOT_BITS),
      .BITS(FACTOR_SQUARE_BITS),
      .DROP(Q_FRAC),
      .ROUNDING(FACTOR_P_ROUNDING)
  ) u_quadratic (
      .clk_i,
      .value_i(quadratic_q),
      .value_o(whole_quadratic)
  );
  bb1_factor_valid #(.CYCLES(1 + ROUND_CYCLES)) u_square_valid (
      .clk_i,
      .rst_ni,
      .valid_i(quadratic_valid_i),
      .valid_o(square_valid)
  );
  bb1_factor_valid #(.CYCLES(1 + ROOT_CYCLES)) u_root_valid (
      .clk_i,
      .rst_ni,
      .valid_i(square_valid),
      .valid_o(root_valid)
  );

  always_ff @(posedge clk_i) begin
    quadratic_q <= negative ? '0 : dot_i;
    diagonal_o  <= FACTOR_DIAGONAL_BITS'(((RISEN_BITS'(root_i) << DIAGONAL_LEFT) << rise_i) >> DIAGONAL_RIGHT);
  end

  // c, one row in each cycle

  localparam int C_DROP = (Q_FRAC + FACTOR_ROOT_FRAC + LEAST_HALF) - P_FRAC;  // if the rise is 0
  localparam int C_LEFT = larger(-C_DROP, 0), C_RIGHT = larger(C_DROP, 0);
  localparam int MOVED_BITS = FACTOR_Q_INVERSE_BITS + C_LEFT;

  logic [USER_BITS-1:0] row;
  logic signed [FACTOR_Q_BITS-1:0] q_of_row;
  logic signed [FACTOR_Q_INVERSE_BITS-1:0] q_inverse_q;
  logic [MOVED_BITS+1:0] fine_c;
  logic [FACTOR_C_BITS-1:0] c;
  logic row_valid, row_last, c_valid, c_last, c_saturated;

  bb1_factor_count #(.COUNT(ROWS)) u_rows (
      .clk_i,
      .rst_ni,
      .start_i(root_valid),
      .valid_o(row_valid),
      .index_o(row),
      .last_o (row_last)
  );
  bb1_factor_pick #(.BITS(FACTOR_Q_BITS)) u_q_of_row (.clk_i, .vector_i(q_o), .row_i(row), .word_o(q_of_row));

  always_ff @(posedge clk_i) q_inverse_q <= q_of_row * $signed({1'b0, inverse_o});

  bb1_factor_shift #(.BITS(MOVED_BITS), .DROP_BITS(FACTOR_HALF_BITS)) u_fine_c (
      .clk_i,
      .value_i(MOVED_BITS'(q_inverse_q) << C_LEFT),
      .drop_i (rise_i),
      .value_o(fine_c)
  );
  bb1_factor_resize #(
      .VALUE_BITS(MOVED_BITS + 2),
      .BITS(FACTOR_C_BITS),
      .DROP(C_RIGHT + 2),
      .ROUNDING(FACTOR_P_ROUNDING)
  ) u_c (
      .clk_i,
      .value_i(fine_c),
      .value_o(c),
      .saturated_o(c_saturated)
  );
  bb1_factor_valid #(.BITS(2), .CYCLES(2 + SHIFT_CYCLES + RESIZE_CYCLES)) u_c_valid (
      .clk_i,
      .rst_ni,
      .valid_i({row_valid, row_last}),
      .valid_o({c_valid, c_last})
  );

  // The record

  always_ff @(posedge clk_i) begin
    if (q_valid) q_o <= {q, q_o[ROWS*FACTOR_Q_BITS-1:FACTOR_Q_BITS]};
    if (square_valid) square_o <= FACTOR_SQUARE_BITS'(d_i) + whole_quadratic;
    if (root_valid) inverse_o <= inverse_i;
    if (c_valid) c_o <= {c, c_o[ROWS*FACTOR_C_BITS-1:FACTOR_C_BITS]};
    {q_done_o, c_valid_o, done_o} <= {q_last, c_valid, c_last};
    imprecise_o <= (q_valid && q_saturated) || (quadratic_valid_i && negative) || (c_valid && c_saturated);

    if (!rst_ni) {q_o, square_o, inverse_o, c_o, q_done_o, c_valid_o, done_o} <= '0;
  end
endmodule
