// Turns the stimulus into writes of the tables. The start vector and v come from the host, or from M and s.
module bb1_stimulus
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                     clk_i,
    input  logic                     rst_ni,
    input  logic                     offered_i,       // a word is on the port, and the engine is in Load
    input  logic [STIMULUS_BITS-1:0] word_i,
    output logic                     hold_o,          // the word may not be taken yet
    output logic                     loaded_o,        // the word taken is the problem's last
    output logic                     has_channel_o,
    output logic                     clear_o,         // write word_o, which is 0, to this level's R, lambda and T
    output logic                     clear_rest_o,
    output logic                     write_start_o,
    output logic                     write_r_o,
    output logic                     write_v_o,
    output logic                     write_lambda_o,
    output logic                     write_t_o,
    output logic [   LEVEL_BITS-1:0] level_o,
    output logic [   LEVEL_BITS-1:0] row_o,
    output logic [   LEVEL_BITS-1:0] column_o,
    output logic [STIMULUS_BITS-1:0] word_o,
    output logic [              1:0] start_o,
    output logic [     2*V_BITS-1:0] v_o              // {Im, Re}
);
  logic count, at_v, tables_end;
  logic [LEVEL_BITS-1:0] table_level;

  bb1_loader u_loader (
      .clk_i,
      .rst_ni,
      .take_i(count),
      .write_start_o(clear_o),
      .write_r_o,
      .at_v_o(at_v),
      .write_lambda_o,
      .write_t_o,
      .level_o(table_level),
      .row_o,
      .column_o,
      .loaded_o(tables_end)
  );

  // Each word of the start vector clears its level of the other tables. Words that a triangular table
  // does not have then read as 0, and need no mask.
  assign word_o = clear_o ? '0 : word_i;

  if (MRT_ENGINE == 1) begin : g_frames
    logic write_shift, write_m, multiply;
    logic [LEVEL_BITS-1:0] level;
    logic [USER_BITS-1:0] user;

    bb1_frames u_frames (
        .clk_i,
        .rst_ni,
        .offered_i,
        .is_channel_i(word_i[0]),
        .hold_o,
        .at_v_i(at_v),
        .tables_end_i(tables_end),
        .count_o(count),
        .header_o(clear_rest_o),
        .write_shift_o(write_shift),
        .write_m_o(write_m),
        .multiply_o(multiply),
        .write_v_o,
        .level_o(level),
        .user_o(user),
        .loaded_o,
        .has_channel_o
    );
    bb1_mrt u_mrt (
        .clk_i,
        .write_shift_i(write_shift),
        .write_m_i(write_m),
        .multiply_i(multiply),
        .level_i(level),
        .user_i(user),
        .word_i,
        .v_o
    );

    assign write_start_o = write_v_o;
    assign level_o = multiply ? level : table_level;
    assign start_o = {v_o[2*V_BITS-1], v_o[V_BITS-1]};
  end else begin : g_whole_problems
    assign count = offered_i;
    assign hold_o = 1'b0;
    assign loaded_o = tables_end;
    assign has_channel_o = 1'b1;
    assign clear_rest_o = clear_o;
    assign write_start_o = clear_o;
    assign write_v_o = count && at_v;
    assign level_o = table_level;
    assign start_o = word_i[1:0];
    assign v_o = {word_i[HALF_BITS+:V_BITS], word_i[0+:V_BITS]};
  end
endmodule
