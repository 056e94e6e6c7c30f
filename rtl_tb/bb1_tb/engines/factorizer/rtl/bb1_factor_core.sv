// The specification's `factor`: it connects the blocks, which share one dot product and one inverse root.
// Each block starts the next with a pulse.
module bb1_factor_core
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                          h_valid_i,
    input logic [FACTOR_COLUMN_BITS-1:0] antenna_i,
    input logic [ROWS*FACTOR_H_BITS-1:0] h_i,
    input logic [     FACTOR_D_BITS-1:0] d_i,
    input logic [  FACTOR_GAIN_BITS-1:0] gain_i,
    input logic                          loaded_i,

    output logic                        step_valid_o,
    output logic [FACTOR_STEP_BITS-1:0] step_word_o,

    input  logic                       room_i,
    output logic                       reserve_o,
    output logic                       valid_o,
    output logic                       last_o,
    output logic [FACTOR_OUT_BITS-1:0] word_o
);
  logic [FACTOR_COLUMN_BITS-1:0] column, scan_column, frame_column;
  logic [ROWS*FACTOR_A_BITS-1:0] a;
  logic [ROWS*FACTOR_P_BITS-1:0] p_row;
  logic [ROWS*FACTOR_Q_BITS-1:0] q;
  logic [ROWS*FACTOR_C_BITS-1:0] c, frame_c;
  logic [FACTOR_SQUARE_BITS-1:0] square;
  logic [FACTOR_GAMMA_BITS-1:0] gamma;
  logic [USER_BITS-1:0] gamma_row;
  logic p_row_valid, p_row_last, q_done, filling, scan_valid, scan_last, frame_column_valid, c_gamma;

  // The dot product, and what says whose its result is

  logic [ROWS*LEFT_BITS-1:0] left;
  logic [ROWS*RIGHT_BITS-1:0] right;
  logic [DOT_BITS-1:0] dot;
  logic [FACTOR_COLUMN_BITS-1:0] dot_column;
  logic scan_a_valid, scan_a_last, p_a_valid, p_a_last, quadratic_valid, scan_dot_valid, scan_dot_last;

  bb1_factor_columns u_columns (
      .clk_i,
      .h_valid_i,
      .antenna_i,
      .h_i,
      .column_i(scan_valid ? scan_column : (frame_column_valid ? frame_column : column)),
      .a_o(a)
  );
  bb1_factor_operands u_operands (
      .p_a_i(p_row_valid),
      .quadratic_i(q_done),
      .norm_i(scan_a_valid && filling),
      .along_i(scan_a_valid && !filling),
      .c_gamma_i(c_gamma),
      .a_i(a),
      .p_row_i(p_row),
      .q_i(q),
      .c_i(c),
      .earlier_c_i(frame_c),
      .gamma_i(gamma),
      .gamma_row_i(gamma_row),
      .left_o(left),
      .right_o(right)
  );
  bb1_factor_dot u_dot (.clk_i, .left_i(left), .right_i(right), .dot_o(dot));

  bb1_factor_valid #(.BITS(2), .CYCLES(COLUMN_CYCLES)) u_a_valid (
      .clk_i,
      .rst_ni,
      .valid_i({scan_valid, scan_last}),
      .valid_o({scan_a_valid, scan_a_last})
  );
  bb1_factor_valid #(.BITS(5), .CYCLES(DOT_CYCLES)) u_dot_valid (
      .clk_i,
      .rst_ni,
      .valid_i({p_row_valid, p_row_last, q_done, scan_a_valid, scan_a_last}),
      .valid_o({p_a_valid, p_a_last, quadratic_valid, scan_dot_valid, scan_dot_last})
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(COLUMN_CYCLES + DOT_CYCLES)) u_dot_column (
      .clk_i,
      .word_i(scan_column),
      .word_o(dot_column)
  );

  // The inverse root

  logic [RADICAND_BITS-1:0] gamma_radicand;
  logic [FACTOR_HALF_BITS-1:0] rise;
  logic [FACTOR_INVERSE_BITS-1:0] inverse;
  logic [FACTOR_ROOT_BITS-1:0] root;
  logic gamma_borrows;

  bb1_factor_inverse_root u_inverse_root (
      .clk_i,
      .value_i(gamma_borrows ? gamma_radicand : RADICAND_BITS'(square)),
      .rise_o(rise),
      .inverse_o(inverse),
      .root_o(root)
  );

  // The steps

  logic [FACTOR_COLUMN_BITS-1:0] least;
  logic [FACTOR_INVERSE_BITS-1:0] step_inverse;
  logic [FACTOR_DIAGONAL_BITS-1:0] diagonal;
  logic [FACTOR_TRACE_BITS-1:0] trace;
  logic read_p, c_valid, update_done, scan_done, found, scale, step_imprecise, update_imprecise, imprecise;

  assign step_word_o = {c, step_inverse, square, q, column};

  bb1_factor_control u_control (
      .clk_i,
      .rst_ni,
      .loaded_i,
      .step_done_i(step_valid_o),
      .update_done_i(update_done),
      .scan_done_i(scan_done),
      .found_i(found),
      .least_i(least),
      .imprecise_i(step_imprecise || update_imprecise),
      .column_o(column),
      .read_p_o(read_p),
      .scale_o(scale),
      .imprecise_o(imprecise)
  );
  bb1_factor_step u_step (
      .clk_i,
      .rst_ni,
      .d_i,
      .dot_i(dot),
      .p_a_valid_i(p_a_valid),
      .p_a_last_i(p_a_last),
      .quadratic_valid_i(quadratic_valid),
      .rise_i(rise),
      .inverse_i(inverse),
      .root_i(root),
      .q_done_o(q_done),
      .q_o(q),
      .square_o(square),
      .inverse_o(step_inverse),
      .diagonal_o(diagonal),
      .c_valid_o(c_valid),
      .c_o(c),
      .done_o(step_valid_o),
      .imprecise_o(step_imprecise)
  );
  bb1_factor_deflate u_deflate (
      .clk_i,
      .rst_ni,
      .clear_i(loaded_i),
      .read_i(read_p),
      .row_valid_o(p_row_valid),
      .row_last_o(p_row_last),
      .row_o(p_row),
      .update_i(step_valid_o),
      .c_i(c),
      .done_o(update_done),
      .trace_o(trace),
      .imprecise_o(update_imprecise)
  );
  bb1_factor_remaining u_remaining (
      .clk_i,
      .rst_ni,
      .fill_i(loaded_i),
      .take_i(step_valid_o),
      .taken_i(column),
      .filling_o(filling),
      .valid_o(scan_valid),
      .column_o(scan_column),
      .last_o(scan_last)
  );
  bb1_factor_norms u_norms (
      .clk_i,
      .rst_ni,
      .start_i(loaded_i || step_valid_o),
      .filling_i(filling),
      .valid_i(scan_dot_valid),
      .column_i(dot_column),
      .dot_i(dot),
      .last_i(scan_dot_last),
      .done_o(scan_done),
      .found_o(found),
      .least_o(least)
  );

  // The scaling

  logic [FACTOR_R_PEAK_BITS-1:0] r_ones;
  logic [FACTOR_C_PEAK_BITS-1:0] c_peak;
  logic [FACTOR_REACH_BITS-1:0] reach;
  logic [SCALE_BITS-1:0] exponent;
  logic [FACTOR_R_DROP_BITS-1:0] r_drop;
  logic [FACTOR_V_DROP_BITS-1:0] m_drop;
  logic [MRT_SHIFT_BITS-1:0] shift;
  logic gamma_done, drops_done;

  bb1_factor_peaks u_peaks (
      .clk_i,
      .clear_i(loaded_i),
      .c_valid_i(c_valid),
      .c_i(c[(ROWS-1)*FACTOR_C_BITS+:FACTOR_C_BITS]),
      .step_done_i(step_valid_o),
      .diagonal_i(diagonal),
      .along_valid_i(scan_dot_valid && !filling),
      .along_i(dot[FACTOR_ALONG_BITS-1:0]),
      .r_ones_o(r_ones),
      .c_peak_o(c_peak),
      .reach_o(reach)
  );

  if (SETTING_BETA != 0) begin : g_gamma
    bb1_factor_gamma u_gamma (
        .clk_i,
        .rst_ni,
        .start_i(scale),
        .gain_i,
        .d_i,
        .trace_i(trace),
        .borrows_o(gamma_borrows),
        .radicand_o(gamma_radicand),
        .rise_i(rise),
        .inverse_i(inverse),
        .root_i(root),
        .done_o(gamma_done),
        .gamma_o(gamma),
        .exponent_o(exponent)
    );
  end else begin : g_gamma_is_one
    logic unused;

    assign {gamma_done, gamma} = {scale, 1'b1};
    assign {exponent, gamma_borrows, gamma_radicand} = '0;
    assign unused = ^{gain_i, trace};
  end

  bb1_factor_drops u_drops (
      .clk_i,
      .rst_ni,
      .start_i(gamma_done),
      .r_peak_i(r_ones),
      .c_peak_i(c_peak),
      .reach_i(reach),
      .gamma_i(gamma),
      .exponent_i(exponent),
      .done_o(drops_done),
      .r_drop_o(r_drop),
      .m_drop_o(m_drop),
      .shift_o(shift)
  );

  // The frame

  logic [2:0] kind;
  logic [FACTOR_COLUMN_BITS-1:0] level;
  logic [PLACE_BITS-1:0] place;

  bb1_factor_frame u_frame (
      .clk_i,
      .rst_ni,
      .start_i(drops_done),
      .room_i,
      .valid_o(reserve_o),
      .kind_o (kind),
      .level_o(level),
      .place_o(place)
  );
  bb1_factor_words u_words (
      .clk_i,
      .rst_ni,
      .clear_i(loaded_i),
      .step_valid_i(step_valid_o),
      .step_column_i(column),
      .step_c_i(c),
      .step_diagonal_i(diagonal),
      .r_drop_i(r_drop),
      .m_drop_i(m_drop),
      .shift_i(shift),
      .imprecise_i(imprecise),
      .valid_i(reserve_o),
      .kind_i(kind),
      .level_i(level),
      .place_i(place),
      .column_valid_o(frame_column_valid),
      .column_o(frame_column),
      .c_o(frame_c),
      .c_gamma_o(c_gamma),
      .gamma_row_o(gamma_row),
      .dot_i(dot),
      .valid_o,
      .last_o,
      .word_o
  );
endmodule
