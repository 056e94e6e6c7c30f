// R and v, and from them n and a of a node's four children. Child c is in slice c of each output.
module bb1_sums
  import bb1_pkg::*;
(
    input  logic                         clk_i,
    input  logic                         clear_i,
    input  logic                         write_r_i,
    input  logic                         write_v_i,
    input  logic        [LEVEL_BITS-1:0] write_level_i,
    input  logic        [LEVEL_BITS-1:0] write_column_i,
    input  logic signed [    R_BITS-1:0] r_re_i,
    input  logic signed [    R_BITS-1:0] r_im_i,
    input  logic        [    V_BITS-1:0] v_re_i,
    input  logic        [    V_BITS-1:0] v_im_i,
    input  logic                         expand_i,
    input  logic        [LEVEL_BITS-1:0] level_i,         // 0 stands for the root
    input  logic        [LEVEL_BITS-1:0] child_level_i,
    input  logic        [           1:0] code_i,
    input  logic        [    X_BITS-1:0] x_i,
    input  logic        [    N_BITS-1:0] n_i,
    input  logic        [    A_BITS-1:0] a_i,
    output logic        [  4*N_BITS-1:0] n_o,
    output logic        [  4*A_BITS-1:0] a_o
);
  logic [R_BITS-2:0] diagonal;
  logic signed [V_BITS-1:0] v_re, v_im;
  logic [Y_BITS-1:0] row_re, row_im;
  logic signed [Y_BITS-1:0] y_re0, y_re1, y_im0, y_im1;
  logic [N_BITS-1:0] parent_n, n_re0, n_re1, n_im0, n_im1;
  logic signed [A_BITS-1:0] parent_a, a_re0, a_re1, a_im0, a_im1;

  function automatic logic [N_BITS-1:0] square(input logic signed [Y_BITS-1:0] y);
    square = N_BITS'(y) * N_BITS'(y);
  endfunction

  if (ANTENNAS > 1) begin : g_row
    localparam int PART_BITS = R_BITS + 1;

    logic signed [PART_BITS-1:0] r_plus, r_minus;

    assign r_plus  = PART_BITS'(r_re_i) + PART_BITS'(r_im_i);
    assign r_minus = PART_BITS'(r_re_i) - PART_BITS'(r_im_i);

    bb1_row #(.PART_BITS(PART_BITS), .SUM_BITS(Y_BITS), .LOWEST_LEVEL(0)) u_row (
        .clk_i,
        .clear_i,
        .write_i(write_r_i),
        .write_level_i,
        .write_column_i,
        .word_i({r_plus, r_minus}),
        .expand_i,
        .level_i,
        .child_level_i,
        .code_i,
        .x_i,
        .re_o(row_re),
        .im_o(row_im)
    );
  end else begin : g_diagonal_only
    logic unused;
    assign unused = ^{clear_i, r_re_i, r_im_i, expand_i, code_i, x_i};
    assign {row_re, row_im} = '0;
  end

  bb1_ram #(.BITS(R_BITS - 1)) u_diagonal (
      .clk_i,
      .write_i(write_r_i && write_column_i == write_level_i),
      .write_level_i,
      .word_i(r_re_i[R_BITS-2:0]),
      .read_level_i(child_level_i),
      .word_o(diagonal)
  );
  bb1_ram #(.BITS(2 * V_BITS)) u_v (
      .clk_i,
      .write_i(write_v_i),
      .write_level_i,
      .word_i({v_im_i, v_re_i}),
      .read_level_i(child_level_i),
      .word_o({v_im, v_re})
  );

  // The diagonal is real, so Re y depends on bit 0 of the code alone, and Im y on bit 1 alone.
  // A name that ends in 0 or 1 is for that value of the bit.
  always @* begin
    y_re0 = row_re + Y_BITS'(diagonal);
    y_re1 = row_re - Y_BITS'(diagonal);
    y_im0 = row_im + Y_BITS'(diagonal);
    y_im1 = row_im - Y_BITS'(diagonal);

    parent_n = level_i == '0 ? '0 : n_i;
    n_re0 = parent_n + square(y_re0);
    n_re1 = parent_n + square(y_re1);
    n_im0 = square(y_im0);
    n_im1 = square(y_im1);
    n_o = {n_re1 + n_im1, n_re0 + n_im1, n_re1 + n_im0, n_re0 + n_im0};

    parent_a = level_i == '0 ? '0 : a_i;
    if (BOUND == BOUND_PROJECTION) begin
      a_re0 = parent_a + A_BITS'(v_re) * A_BITS'(y_re0);
      a_re1 = parent_a + A_BITS'(v_re) * A_BITS'(y_re1);
      a_im0 = A_BITS'(v_im) * A_BITS'(y_im0);
      a_im1 = A_BITS'(v_im) * A_BITS'(y_im1);
    end else begin
      a_re0 = parent_a + A_BITS'(v_re);
      a_re1 = parent_a - A_BITS'(v_re);
      a_im0 = A_BITS'(v_im);
      a_im1 = -A_BITS'(v_im);
    end
    a_o = {a_re1 + a_im1, a_re0 + a_im1, a_re1 + a_im0, a_re0 + a_im0};
  end
endmodule
