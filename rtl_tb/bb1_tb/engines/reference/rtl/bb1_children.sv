// The tables, and from them a node's four children. Child c is in slice c of each output.
module bb1_children
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                     clk_i,
    input  logic                     rst_ni,
    input  logic                     offered_i,
    input  logic [STIMULUS_BITS-1:0] word_i,
    output logic                     hold_o,
    output logic                     loaded_o,
    output logic                     has_channel_o,
    input  logic                     expand_i,
    input  logic [   LEVEL_BITS-1:0] level_i,        // 0 stands for the root
    input  logic [   LEVEL_BITS-1:0] child_level_i,
    input  logic [              1:0] code_i,
    input  logic [       X_BITS-1:0] x_i,
    input  logic [       N_BITS-1:0] n_i,
    input  logic [       A_BITS-1:0] a_i,
    output logic [              1:0] start_code_o,
    output logic [     4*N_BITS-1:0] n_o,
    output logic [     4*A_BITS-1:0] a_o,
    output logic [   4*KEY_BITS-1:0] keys_o,
    output logic [              3:0] saturated_o
);
  logic clear, clear_rest, write_start, write_r, write_v, write_lambda, write_t;
  logic [LEVEL_BITS-1:0] write_level, write_row, write_column;
  logic [STIMULUS_BITS-1:0] word;
  logic [1:0] start;
  logic [V_BITS-1:0] v_re, v_im;
  logic [REST_BITS-1:0] rest;
  logic [4*NUM_BITS-1:0] future;
  logic unused;

  bb1_stimulus u_stimulus (
      .clk_i,
      .rst_ni,
      .offered_i,
      .word_i,
      .hold_o,
      .loaded_o,
      .has_channel_o,
      .clear_o(clear),
      .clear_rest_o(clear_rest),
      .write_start_o(write_start),
      .write_r_o(write_r),
      .write_v_o(write_v),
      .write_lambda_o(write_lambda),
      .write_t_o(write_t),
      .level_o(write_level),
      .row_o(write_row),
      .column_o(write_column),
      .word_o(word),
      .start_o(start),
      .v_o({v_im, v_re})
  );
  bb1_ram #(.BITS(2)) u_start (
      .clk_i,
      .write_i(write_start),
      .write_address_i(write_level),
      .word_i(start),
      .read_address_i(child_level_i),
      .word_o(start_code_o)
  );
  bb1_sums u_sums (
      .clk_i,
      .clear_i(clear),
      .write_r_i(write_r),
      .write_v_i(write_v),
      .write_level_i(write_level),
      .write_column_i(write_column),
      .r_re_i(word[0+:R_BITS]),
      .r_im_i(word[HALF_BITS+:R_BITS]),
      .v_re_i(v_re),
      .v_im_i(v_im),
      .expand_i,
      .level_i,
      .child_level_i,
      .code_i,
      .x_i,
      .n_i,
      .a_i,
      .n_o,
      .a_o,
      .saturated_o
  );
  bb1_rest u_rest (
      .clk_i,
      .clear_i(clear_rest),
      .write_v_i(write_v),
      .write_level_i(write_level),
      .v_re_i(v_re),
      .v_im_i(v_im),
      .child_level_i,
      .rest_o(rest)
  );

  if (BOUND == BOUND_EIGEN && ANTENNAS > 1) begin : g_future
    bb1_future u_future (
        .clk_i,
        .clear_i(clear),
        .write_lambda_i(write_lambda),
        .write_t_i(write_t),
        .write_level_i(write_level),
        .write_row_i(write_row),
        .write_column_i(write_column),
        .lambda_i(word[0+:LAMBDA_BITS]),
        .t_re_i(word[0+:T_BITS]),
        .t_im_i(word[HALF_BITS+:T_BITS]),
        .expand_i,
        .level_i,
        .child_level_i,
        .code_i,
        .x_i,
        .future_o(future)
    );
  end else begin : g_no_future
    assign future = '0;
  end

  for (genvar code = 0; code < 4; code++) begin : g_child
    bb1_bound u_bound (
        .n_i(n_o[code*N_BITS+:N_BITS]),
        .a_i(a_o[code*A_BITS+:A_BITS]),
        .rest_i(rest),
        .future_i(future[code*NUM_BITS+:NUM_BITS]),
        .key_o(keys_o[code*KEY_BITS+:KEY_BITS])
    );
  end

  assign unused = ^{word, write_lambda, write_t, write_row};
endmodule
