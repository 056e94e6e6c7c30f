// Names the words of the frame in turn, one in each cycle in which the queue has room.
module bb1_factor_frame
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic start_i,
    input logic room_i,

    output logic                          valid_o,
    output logic [                   2:0] kind_o,
    output logic [FACTOR_COLUMN_BITS-1:0] level_o,  // the row of R or of M
    output logic [        PLACE_BITS-1:0] place_o   // in that row, or in the order
);
  logic busy_q, ends_levels, ends_rows, last_level;

  assign valid_o = busy_q && room_i;
  assign ends_levels = place_o == PLACE_BITS'(LEVELS - 1);
  assign ends_rows = place_o == PLACE_BITS'(ROWS - 1);
  assign last_level = level_o == FACTOR_COLUMN_BITS'(LEVELS - 1);

  always_ff @(posedge clk_i) begin
    if (start_i) busy_q <= 1'b1;

    if (valid_o) begin
      place_o <= place_o + 1'b1;
      case (kind_o)
        HEADER_WORD: kind_o <= SHIFT_WORD;
        SHIFT_WORD: {kind_o, place_o} <= {DIAGONAL_WORD, PLACE_BITS'(0)};
        DIAGONAL_WORD, R_WORD: begin
          kind_o <= R_WORD;
          if (last_level) begin  // which has only its diagonal
            {kind_o, level_o, place_o} <= {M_WORD, FACTOR_COLUMN_BITS'(0), PLACE_BITS'(0)};
          end else if (ends_levels) begin
            {kind_o, level_o, place_o} <= {DIAGONAL_WORD, level_o + 1'b1, PLACE_BITS'(level_o) + 1'b1};
          end
        end
        M_WORD: begin
          if (ends_rows) {level_o, place_o} <= {level_o + 1'b1, PLACE_BITS'(0)};
          if (ends_rows && last_level) {kind_o, level_o} <= {ORDER_WORD, FACTOR_COLUMN_BITS'(0)};
        end
        ORDER_WORD: if (ends_levels) kind_o <= IMPRECISE_WORD;
        default: {busy_q, kind_o} <= {1'b0, HEADER_WORD};
      endcase
    end

    if (!rst_ni) {busy_q, kind_o, level_o} <= {1'b0, HEADER_WORD, FACTOR_COLUMN_BITS'(0)};
  end
endmodule
