// lambda and T, and from them the eigenbound's future of a node's four children. Needs two antennas.
module bb1_future
  import bb1_pkg::*;
(
    input  logic                          clk_i,
    input  logic                          clear_i,
    input  logic                          write_lambda_i,
    input  logic                          write_t_i,
    input  logic        [ LEVEL_BITS-1:0] write_level_i,
    input  logic        [ LEVEL_BITS-1:0] write_row_i,
    input  logic        [ LEVEL_BITS-1:0] write_column_i,
    input  logic        [LAMBDA_BITS-1:0] lambda_i,
    input  logic signed [     T_BITS-1:0] t_re_i,
    input  logic signed [     T_BITS-1:0] t_im_i,
    input  logic                          expand_i,
    input  logic        [ LEVEL_BITS-1:0] level_i,         // 0 stands for the root
    input  logic        [ LEVEL_BITS-1:0] child_level_i,
    input  logic        [            1:0] code_i,
    input  logic        [     X_BITS-1:0] x_i,
    output logic        [ 4*NUM_BITS-1:0] future_o
);
  localparam int ROWS = ANTENNAS - 1;
  localparam int PART_BITS = T_BITS + 1;
  localparam int RIGHT = FUTURE_SHIFT > 0 ? FUTURE_SHIFT : 0;
  localparam int LEFT = FUTURE_SHIFT < 0 ? -FUTURE_SHIFT : 0;
  localparam int PRODUCT_BITS = LAMBDA_BITS + DISTANCE_BITS + NUM_BITS;
  localparam logic [CENTRE_BITS-1:0] ONE = CENTRE_BITS'(1 << T_FRAC);

  logic signed [PART_BITS-1:0] t_plus, t_minus;
  logic [LAMBDA_BITS-1:0] lambda;
  logic [CENTRE_BITS-1:0] margin, inner, outer;

  assign t_plus  = PART_BITS'(t_re_i) + PART_BITS'(t_im_i);
  assign t_minus = PART_BITS'(t_re_i) - PART_BITS'(t_im_i);
  assign margin  = CENTRE_BITS'(ANTENNAS + 1) - CENTRE_BITS'(child_level_i);
  assign inner   = ONE - margin;
  assign outer   = -ONE - margin;

  bb1_ram #(.BITS(LAMBDA_BITS)) u_lambda (
      .clk_i,
      .write_i(clear_i || write_lambda_i),
      .write_address_i(write_level_i),
      .word_i(lambda_i),
      .read_address_i(child_level_i),
      .word_o(lambda)
  );

  for (genvar i = 0; i < ROWS; i++) begin : g_row
    logic write, is_open;
    logic [2*PART_BITS-1:0] own_word;
    logic [CENTRE_BITS-1:0] row_re, row_im;

    assign write   = write_t_i && write_row_i == LEVEL_BITS'(i);
    assign is_open = LEVEL_BITS'(i) < child_level_i;

    bb1_row #(.PART_BITS(PART_BITS), .SUM_BITS(CENTRE_BITS), .LOWEST_LEVEL(i + 1)) u_row (
        .clk_i,
        .clear_i,
        .write_i(write),
        .write_level_i,
        .write_column_i,
        .word_i({t_plus, t_minus}),
        .expand_i,
        .level_i,
        .child_level_i,
        .code_i,
        .x_i,
        .re_o(row_re),
        .im_o(row_im)
    );
    bb1_ram #(.BITS(2 * PART_BITS)) u_own (
        .clk_i,
        .write_i(write && write_column_i == write_level_i),
        .write_address_i(write_level_i),
        .word_i({t_plus, t_minus}),
        .read_address_i(child_level_i),
        .word_o(own_word)
    );

    for (genvar code = 0; code < 4; code++) begin : g_code
      logic [CENTRE_BITS-1:0] centre_re, centre_im;
      logic [2*GAP_BITS-1:0] square_re, square_im;

      bb1_term #(.PART_BITS(PART_BITS), .SUM_BITS(CENTRE_BITS)) u_centre (
          .word_i(own_word),
          .code_i(2'(code)),
          .re_i  (row_re),
          .im_i  (row_im),
          .re_o  (centre_re),
          .im_o  (centre_im)
      );
      bb1_gap u_re (
          .open_i  (is_open),
          .centre_i(centre_re),
          .inner_i (inner),
          .outer_i (outer),
          .square_o(square_re)
      );
      bb1_gap u_im (
          .open_i  (is_open),
          .centre_i(centre_im),
          .inner_i (inner),
          .outer_i (outer),
          .square_o(square_im)
      );
    end
  end

  for (genvar code = 0; code < 4; code++) begin : g_child
    logic [DISTANCE_BITS-1:0] distance;
    logic [NUM_BITS-1:0] future;

    // A balanced tree, numbered like a heap: entry k adds entries 2k and 2k + 1, and the rows come last.
    for (genvar k = 2 * ROWS - 1; k > 0; k--) begin : g_tree
      logic [DISTANCE_BITS-1:0] sum;
      if (k >= ROWS) begin : g_squares
        assign sum = DISTANCE_BITS'(g_row[k-ROWS].g_code[code].square_re)
                   + DISTANCE_BITS'(g_row[k-ROWS].g_code[code].square_im);
      end else begin : g_sums
        assign sum = g_tree[2*k].sum + g_tree[2*k+1].sum;
      end
    end

    assign distance = g_tree[1].sum;
    always @* future = NUM_BITS'(((PRODUCT_BITS'(lambda) * PRODUCT_BITS'(distance)) >> RIGHT) << LEFT);
    assign future_o[code*NUM_BITS+:NUM_BITS] = future;
  end
endmodule
