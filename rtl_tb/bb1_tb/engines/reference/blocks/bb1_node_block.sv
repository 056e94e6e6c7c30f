// The block node: bb1_sums takes the row word by word and sums its far columns, and then it and bb1_bound
// form the four children.
module bb1_node_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic ready_o,
    output logic valid_o,
    input  logic ready_i,

    input  logic [     LEVEL_BITS-1:0] level_i,
    input  logic [         X_BITS-1:0] x_i,
    input  logic [ANTENNAS*R_BITS-1:0] r_re_i,
    input  logic [ANTENNAS*R_BITS-1:0] r_im_i,
    input  logic [         R_BITS-2:0] diagonal_i,
    input  logic [         V_BITS-1:0] v_re_i,
    input  logic [         V_BITS-1:0] v_im_i,
    input  logic [         N_BITS-1:0] parent_n_i,
    input  logic [         A_BITS-1:0] parent_a_i,
    input  logic [      REST_BITS-1:0] rest_i,
    input  logic [     4*NUM_BITS-1:0] future_i,
    output logic [       4*N_BITS-1:0] n_o,
    output logic [       4*A_BITS-1:0] a_o,
    output logic [     4*NUM_BITS-1:0] num_o,
    output logic [     4*DEN_BITS-1:0] den_o,
    output logic [                3:0] saturated_o
);
  // Step 0 clears the row, and step j + 1 writes its column j.
  localparam int AT_FAR = ANTENNAS + 1, LAST = AT_FAR + 1;

  logic [31:0] step;
  logic [LEVEL_BITS-1:0] column, parent_level;
  logic [R_BITS-1:0] re, im;
  logic writes;

  bb1_block_steps #(.LAST(LAST)) u_steps (.step_o(step), .*);

  always @* begin
    column = LEVEL_BITS'(step - 1);
    writes = (step > 32'(level_i)) && (step < AT_FAR);
    parent_level = (level_i == LEVEL_BITS'(ANTENNAS - 1)) ? '0 : (level_i + 1'b1);
    {re, im} = writes ? {r_re_i[column*R_BITS+:R_BITS], r_im_i[column*R_BITS+:R_BITS]} : '0;
    if (writes && (column == level_i)) re = {1'b0, diagonal_i};
  end

  bb1_sums u_sums (
      .clk_i,
      .clear_i(step == 0),
      .write_r_i(writes),
      .write_v_i(step == 0),
      .write_level_i(level_i),
      .write_column_i(column),
      .r_re_i(re),
      .r_im_i(im),
      .v_re_i,
      .v_im_i,
      .expand_i(step == AT_FAR),
      .level_i(parent_level),
      .child_level_i((step == AT_FAR) ? parent_level : level_i),
      .code_i(x_i[2*parent_level+:2]),
      .x_i,
      .n_i(parent_n_i),
      .a_i(parent_a_i),
      .n_o,
      .a_o,
      .saturated_o
  );

  for (genvar code = 0; code < 4; code++) begin : g_child
    logic [KEY_BITS-1:0] unused_key;

    bb1_bound u_bound (
        .n_i(n_o[code*N_BITS+:N_BITS]),
        .a_i(a_o[code*A_BITS+:A_BITS]),
        .rest_i,
        .future_i(future_i[code*NUM_BITS+:NUM_BITS]),
        .key_o(unused_key)
    );

    assign num_o[code*NUM_BITS+:NUM_BITS] = u_bound.num;
    assign den_o[code*DEN_BITS+:DEN_BITS] = u_bound.den;
  end
endmodule
