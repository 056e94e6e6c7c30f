// The block `deflate`: it keeps P, and forms P - c c^T and its trace, one row in each cycle.
module bb1_factor_deflate
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic clear_i,  // P becomes the identity

    // The rows of P, from two cycles after read_i. Not during an update.
    input  logic                          read_i,
    output logic                          row_valid_o,
    output logic                          row_last_o,
    output logic [ROWS*FACTOR_P_BITS-1:0] row_o,

    input  logic                          update_i,
    input  logic [ROWS*FACTOR_C_BITS-1:0] c_i,         // it must hold until done_o
    output logic                          done_o,
    output logic [ FACTOR_TRACE_BITS-1:0] trace_o,
    output logic                          imprecise_o  // in any cycle of the update
);
  localparam logic [FACTOR_P_BITS-1:0] ONE = {1'b0, {P_FRAC{1'b1}}};
  localparam int COMPARED_BITS = larger(FACTOR_P_BITS, FACTOR_COLUMN_BITS + 2);

  // In an update, a row of P is read when its row of c c^T is nearly ready.

  logic [USER_BITS-1:0] c_row, read_row, write_row;
  logic [ROWS*FACTOR_P_BITS-1:0] stored, p_q;
  logic signed [FACTOR_C_BITS-1:0] c_of_row;
  logic identity_q, updating_q, reads_for_update, reading, reads_last, writing, writes_last;
  logic [1:0] unused_c_rows;

  bb1_factor_count #(.COUNT(ROWS)) u_c_rows (
      .clk_i,
      .rst_ni,
      .start_i(update_i),
      .valid_o(unused_c_rows[0]),
      .index_o(c_row),
      .last_o (unused_c_rows[1])
  );
  bb1_factor_pick #(.BITS(FACTOR_C_BITS)) u_c_of_row (.clk_i, .vector_i(c_i), .row_i(c_row), .word_o(c_of_row));

  bb1_factor_valid #(.CYCLES(1 + ROUND_CYCLES)) u_update (
      .clk_i,
      .rst_ni,
      .valid_i(update_i),
      .valid_o(reads_for_update)
  );
  bb1_factor_count #(.COUNT(ROWS)) u_p_rows (
      .clk_i,
      .rst_ni,
      .start_i(read_i || reads_for_update),
      .valid_o(reading),
      .index_o(read_row),
      .last_o (reads_last)
  );
  bb1_factor_valid #(.BITS(2)) u_row (
      .clk_i,
      .rst_ni,
      .valid_i({reading && !updating_q, reads_last && !updating_q}),
      .valid_o({row_valid_o, row_last_o})
  );
  bb1_factor_valid #(.BITS(2), .CYCLES(3)) u_writing (
      .clk_i,
      .rst_ni,
      .valid_i({reading && updating_q, reads_last && updating_q}),
      .valid_o({writing, writes_last})
  );
  bb1_delay #(.BITS(USER_BITS), .CYCLES(3)) u_write_row (.clk_i, .word_i(read_row), .word_o(write_row));

  bb1_ram #(.BITS(ROWS * FACTOR_P_BITS), .WORDS(ROWS)) u_p (
      .clk_i,
      .write_i(writing),
      .write_address_i(write_row),
      .word_i(p_q),
      .read_address_i(read_row),
      .word_o(stored)
  );

  logic [ROWS-1:0] saturated_q;

  for (genvar column = 0; column < ROWS; column++) begin : g_column
    localparam int LSB = column * FACTOR_P_BITS;

    logic signed [FACTOR_C_BITS-1:0] c_of_column;
    logic signed [FACTOR_C_C_BITS-1:0] c_c_q;
    logic signed [FACTOR_P_BITS-1:0] old_p, change;
    logic [FACTOR_P_BITS:0] whole_q;
    logic [FACTOR_P_BITS-1:0] p;
    logic saturated;

    assign c_of_column = c_i[column*FACTOR_C_BITS+:FACTOR_C_BITS];
    assign old_p = row_o[LSB+:FACTOR_P_BITS];

    bb1_factor_round #(
        .VALUE_BITS(FACTOR_C_C_BITS),
        .BITS(FACTOR_P_BITS),
        .DROP(P_FRAC),
        .ROUNDING(FACTOR_P_ROUNDING)
    ) u_change (
        .clk_i,
        .value_i(c_c_q),
        .value_o(change)
    );
    bb1_saturate #(.WHOLE_BITS(FACTOR_P_BITS + 1), .BITS(FACTOR_P_BITS)) u_saturate (
        .value_i(whole_q),
        .value_o(p),
        .saturated_o(saturated)
    );

    always_ff @(posedge clk_i) begin
      if (identity_q) row_o[LSB+:FACTOR_P_BITS] <= (read_row == USER_BITS'(column)) ? ONE : '0;
      else row_o[LSB+:FACTOR_P_BITS] <= stored[LSB+:FACTOR_P_BITS];
      c_c_q <= c_of_row * c_of_column;
      whole_q <= (FACTOR_P_BITS + 1)'(old_p) - (FACTOR_P_BITS + 1)'(change);
      p_q[LSB+:FACTOR_P_BITS] <= p;
      saturated_q[column] <= saturated;
    end
  end

  // The diagonal. The specification tests it after the last step. It never rises, so every step may test it.

  logic signed [FACTOR_P_BITS-1:0] diagonal;
  logic diagonal_valid, diagonal_last, exhausted;

  bb1_factor_pick #(.BITS(FACTOR_P_BITS)) u_diagonal (.clk_i, .vector_i(p_q), .row_i(write_row), .word_o(diagonal));
  bb1_factor_valid #(.BITS(3)) u_diagonal_valid (
      .clk_i,
      .rst_ni,
      .valid_i({writing, writes_last, diagonal_last}),
      .valid_o({diagonal_valid, diagonal_last, done_o})
  );

  assign exhausted = COMPARED_BITS'(diagonal) < COMPARED_BITS'(LEVELS);

  always_ff @(posedge clk_i) begin
    if (diagonal_valid) trace_o <= trace_o + FACTOR_TRACE_BITS'(diagonal);
    if (update_i) trace_o <= '0;
    if (update_i || read_i) updating_q <= update_i;
    if (clear_i || done_o) identity_q <= clear_i;
    imprecise_o <= (writing && (saturated_q != '0)) || (diagonal_valid && exhausted);
  end
endmodule
