// Takes a channel's frame apart: the header, the halves of d, the gain if there is one, and H by antennas.
// After the last word it takes no other until open_i.
module bb1_factor_loader
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic                          valid_i,
    input  logic [CHIP_STIMULUS_BITS-1:0] word_i,
    output logic                          ready_o,
    input  logic                          open_i,

    output logic [     FACTOR_D_BITS-1:0] d_o,        // at least 1
    output logic [  FACTOR_GAIN_BITS-1:0] gain_o,
    output logic                          h_valid_o,
    output logic [FACTOR_COLUMN_BITS-1:0] antenna_o,
    output logic [ROWS*FACTOR_H_BITS-1:0] h_o,
    output logic                          done_o      // with the last antenna
);
  localparam logic [2:0] HEADER = 3'd0, D_LOW = 3'd1, D_HIGH = 3'd2, GAIN = 3'd3, H = 3'd4;
  localparam logic [2:0] AFTER_D = (SETTING_BETA == 0) ? H : GAIN;

  logic [2:0] section_q;
  logic [USER_BITS-1:0] row_q;
  logic [FACTOR_COLUMN_BITS-1:0] antenna_q;
  logic [FACTOR_H_BITS-1:0] part, d_low_q, d_high_q;
  logic moves, ends_antenna, ends_frame, unused;

  assign part = word_i[FACTOR_H_BITS-1:0];
  assign moves = valid_i && ready_o;
  assign ends_antenna = moves && (row_q == USER_BITS'(ROWS - 1));
  assign ends_frame = ends_antenna && (antenna_q == FACTOR_COLUMN_BITS'(ANTENNAS - 1));
  assign unused = ^word_i;

  // A register follows the port for as long as its word is due, so it is left with the one that moved.
  always_ff @(posedge clk_i) begin
    if (section_q == D_LOW) d_low_q <= part;
    if (section_q == D_HIGH) d_high_q <= part;
    if (section_q == GAIN) gain_o <= FACTOR_GAIN_BITS'(word_i);
    if (moves) h_o <= {part, h_o[ROWS*FACTOR_H_BITS-1:FACTOR_H_BITS]};
    antenna_o <= antenna_q;
    d_o <= {d_high_q, d_low_q} | FACTOR_D_BITS'({d_high_q, d_low_q} == '0);
  end

  always_ff @(posedge clk_i) begin
    if (moves) begin
      if (section_q == H) row_q <= row_q + 1'b1;
      else section_q <= (section_q == D_HIGH) ? AFTER_D : (section_q + 1'b1);
    end
    if (ends_antenna) {row_q, antenna_q} <= {USER_BITS'(0), antenna_q + 1'b1};
    if (ends_frame) {section_q, antenna_q, ready_o} <= {HEADER, FACTOR_COLUMN_BITS'(0), 1'b0};
    if (open_i) ready_o <= 1'b1;
    {h_valid_o, done_o} <= {ends_antenna, ends_frame};

    if (!rst_ni) begin
      {section_q, ready_o} <= {HEADER, 1'b1};
      {row_q, antenna_q, h_valid_o, done_o} <= '0;
    end
  end
endmodule
