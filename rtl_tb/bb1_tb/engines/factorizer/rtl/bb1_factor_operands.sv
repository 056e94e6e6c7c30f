// What the dot product works on. At most one of the first four choices is set. With none, it forms the frame.
module bb1_factor_operands
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic p_a_i,        // a row of P, times a
    input logic quadratic_i,  // q times a
    input logic norm_i,       // a times a
    input logic along_i,      // c times a
    input logic c_gamma_i,    // one word of an earlier c, times gamma. Otherwise all of that c, times a

    input logic [ROWS*FACTOR_A_BITS-1:0] a_i,
    input logic [ROWS*FACTOR_P_BITS-1:0] p_row_i,
    input logic [ROWS*FACTOR_Q_BITS-1:0] q_i,
    input logic [ROWS*FACTOR_C_BITS-1:0] c_i,
    input logic [ROWS*FACTOR_C_BITS-1:0] earlier_c_i,
    input logic [ FACTOR_GAMMA_BITS-1:0] gamma_i,
    input logic [         USER_BITS-1:0] gamma_row_i,

    output logic [ ROWS*LEFT_BITS-1:0] left_o,
    output logic [ROWS*RIGHT_BITS-1:0] right_o
);
  for (genvar row = 0; row < ROWS; row++) begin : g_row
    logic signed [FACTOR_A_BITS-1:0] a;
    logic signed [FACTOR_P_BITS-1:0] p;
    logic signed [FACTOR_Q_BITS-1:0] q;
    logic signed [FACTOR_C_BITS-1:0] c, earlier_c;
    logic [LEFT_BITS-1:0] left;
    logic [RIGHT_BITS-1:0] right;

    assign a = a_i[row*FACTOR_A_BITS+:FACTOR_A_BITS];
    assign p = p_row_i[row*FACTOR_P_BITS+:FACTOR_P_BITS];
    assign q = q_i[row*FACTOR_Q_BITS+:FACTOR_Q_BITS];
    assign c = c_i[row*FACTOR_C_BITS+:FACTOR_C_BITS];
    assign earlier_c = earlier_c_i[row*FACTOR_C_BITS+:FACTOR_C_BITS];

    always @* begin
      if (p_a_i) left = LEFT_BITS'(p);
      else if (quadratic_i) left = LEFT_BITS'(q);
      else if (norm_i) left = LEFT_BITS'(a);
      else if (along_i) left = LEFT_BITS'(c);
      else left = LEFT_BITS'(earlier_c);

      if (!c_gamma_i) right = RIGHT_BITS'(a);
      else if (gamma_row_i == USER_BITS'(row)) right = RIGHT_BITS'(gamma_i);
      else right = '0;
    end

    assign left_o[row*LEFT_BITS+:LEFT_BITS] = left;
    assign right_o[row*RIGHT_BITS+:RIGHT_BITS] = right;
  end
endmodule
