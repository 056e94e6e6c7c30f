// R and v, and from them n and a of a node's four children. Child c is in slice c of each output.
module bb1_sums
  import bb1_pkg::*;
  import bb1_base_pkg::*;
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
    output logic        [  4*A_BITS-1:0] a_o,
    output logic        [           3:0] saturated_o
);
  logic [R_BITS-2:0] diagonal;
  logic signed [V_BITS-1:0] v_re, v_im;
  logic [INNER_ROW_BITS-1:0] row_re, row_im, sum_re0, sum_re1, sum_im0, sum_im1;
  logic signed [Y_BITS-1:0] y_re0, y_re1, y_im0, y_im1;
  logic [WHOLE_N_BITS-1:0] parent_n, n_re0, n_re1, n_im0, n_im1;
  logic signed [WHOLE_A_BITS-1:0] parent_a, a_re0, a_re1, a_im0, a_im1;
  logic [4*WHOLE_N_BITS-1:0] whole_n;
  logic [4*WHOLE_A_BITS-1:0] whole_a;

  function automatic logic [WHOLE_N_BITS-1:0] square(input logic signed [Y_BITS-1:0] y);
    square = WHOLE_N_BITS'(y) * WHOLE_N_BITS'(y);
  endfunction

  if (ANTENNAS > 1) begin : g_row
    localparam int PART_BITS = R_BITS + 1;

    logic signed [PART_BITS-1:0] r_plus, r_minus;

    assign r_plus  = PART_BITS'(r_re_i) + PART_BITS'(r_im_i);
    assign r_minus = PART_BITS'(r_re_i) - PART_BITS'(r_im_i);

    bb1_row #(.PART_BITS(PART_BITS), .SUM_BITS(INNER_ROW_BITS), .LOWEST_LEVEL(0)) u_row (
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
      .write_address_i(write_level_i),
      .word_i(r_re_i[R_BITS-2:0]),
      .read_address_i(child_level_i),
      .word_o(diagonal)
  );
  bb1_ram #(.BITS(2 * V_BITS)) u_v (
      .clk_i,
      .write_i(write_v_i),
      .write_address_i(write_level_i),
      .word_i({v_im_i, v_re_i}),
      .read_address_i(child_level_i),
      .word_o({v_im, v_re})
  );

  // The diagonal is real, so Re y depends on bit 0 of the code alone, and Im y on bit 1 alone.
  // A name that ends in 0 or 1 is for that value of the bit.
  always @* begin
    sum_re0 = row_re + INNER_ROW_BITS'(diagonal);
    sum_re1 = row_re - INNER_ROW_BITS'(diagonal);
    sum_im0 = row_im + INNER_ROW_BITS'(diagonal);
    sum_im1 = row_im - INNER_ROW_BITS'(diagonal);
  end

  bb1_narrow_y u_y_re0 (.sum_i(sum_re0), .y_o(y_re0));
  bb1_narrow_y u_y_re1 (.sum_i(sum_re1), .y_o(y_re1));
  bb1_narrow_y u_y_im0 (.sum_i(sum_im0), .y_o(y_im0));
  bb1_narrow_y u_y_im1 (.sum_i(sum_im1), .y_o(y_im1));

  always @* begin
    parent_n = level_i == '0 ? '0 : WHOLE_N_BITS'(n_i);
    n_re0 = parent_n + square(y_re0);
    n_re1 = parent_n + square(y_re1);
    n_im0 = square(y_im0);
    n_im1 = square(y_im1);
    whole_n = {n_re1 + n_im1, n_re0 + n_im1, n_re1 + n_im0, n_re0 + n_im0};

    parent_a = level_i == '0 ? WHOLE_A_BITS'(0) : WHOLE_A_BITS'($signed(a_i));
    if (BOUND == BOUND_PROJECTION) begin
      a_re0 = parent_a + WHOLE_A_BITS'(v_re) * WHOLE_A_BITS'(y_re0);
      a_re1 = parent_a + WHOLE_A_BITS'(v_re) * WHOLE_A_BITS'(y_re1);
      a_im0 = WHOLE_A_BITS'(v_im) * WHOLE_A_BITS'(y_im0);
      a_im1 = WHOLE_A_BITS'(v_im) * WHOLE_A_BITS'(y_im1);
    end else begin
      a_re0 = parent_a + WHOLE_A_BITS'(v_re);
      a_re1 = parent_a - WHOLE_A_BITS'(v_re);
      a_im0 = WHOLE_A_BITS'(v_im);
      a_im1 = -WHOLE_A_BITS'(v_im);
    end
    whole_a = {a_re1 + a_im1, a_re0 + a_im1, a_re1 + a_im0, a_re0 + a_im0};
  end

  for (genvar code = 0; code < 4; code++) begin : g_child
    bb1_narrow_sums u_narrow (
        .n_i(whole_n[code*WHOLE_N_BITS+:WHOLE_N_BITS]),
        .a_i(whole_a[code*WHOLE_A_BITS+:WHOLE_A_BITS]),
        .n_o(n_o[code*N_BITS+:N_BITS]),
        .a_o(a_o[code*A_BITS+:A_BITS]),
        .saturated_o(saturated_o[code])
    );
  end
endmodule
