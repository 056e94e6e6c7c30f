// After a step, the scan of the remaining columns and the update of P run side by side. When both are done,
// the next step starts on the least column or, if none remains, the scaling does.
module bb1_factor_control
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                          loaded_i,
    input logic                          step_done_i,
    input logic                          update_done_i,
    input logic                          scan_done_i,
    input logic                          found_i,
    input logic [FACTOR_COLUMN_BITS-1:0] least_i,
    input logic                          imprecise_i,

    output logic [FACTOR_COLUMN_BITS-1:0] column_o,    // of the step
    output logic                          read_p_o,    // so that its first row comes with that column of A
    output logic                          scale_o,
    output logic                          imprecise_o  // of the channel so far
);
  logic scanned_q, updating_q, both_done, starts_step;

  assign both_done   = scanned_q && !updating_q;
  assign starts_step = both_done && found_i;

  bb1_factor_valid #(.CYCLES(COLUMN_CYCLES - 1)) u_read_p (
      .clk_i,
      .rst_ni,
      .valid_i(starts_step),
      .valid_o(read_p_o)
  );

  always_ff @(posedge clk_i) begin
    scanned_q <= scan_done_i || (scanned_q && updating_q);
    updating_q <= step_done_i || (updating_q && !update_done_i);
    scale_o <= both_done && !found_i;
    if (starts_step) column_o <= least_i;
    imprecise_o <= !loaded_i && (imprecise_o || imprecise_i);

    if (!rst_ni) {scanned_q, updating_q, scale_o, column_o} <= '0;
  end
endmodule
