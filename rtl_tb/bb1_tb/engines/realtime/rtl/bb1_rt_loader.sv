// Follows a channel frame, and turns each word into a write to a stage's tables, two cycles later.
module bb1_rt_loader
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int CYCLES     = 1,
    parameter int STAGE_BITS = 1,
    parameter int PASS_BITS  = 1,
    parameter int WRITE_BITS = 3 + STAGE_BITS + PASS_BITS + COLUMN_BITS + DATA_BITS
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                     valid_i,
    input  logic [STIMULUS_BITS-1:0] word_i,
    input  logic                     bank_i,   // to fill
    output logic                     last_o,   // the next word ends the frame
    output logic [   WRITE_BITS-1:0] write_o
);
  // The frame's next word. FIRST and SECOND are those of a pair.
  localparam logic [2:0] HEADER = 3'd0, SHIFT = 3'd1, DIAGONAL = 3'd2, FIRST = 3'd3, SECOND = 3'd4, M = 3'd5;

  logic [2:0] state_q;
  logic [LEVEL_BITS-1:0] depth_q;  // the levels above this row's, and so its words right of the diagonal
  logic [LEVEL_BITS-1:0] left_q;  // of those words
  logic [STAGE_BITS-1:0] stage_q;
  logic [PASS_BITS-1:0] pass_q;
  logic [COLUMN_BITS-1:0] column_q;
  logic in_pair, row_ends, top_row;

  assign in_pair = (state_q == FIRST) || (state_q == SECOND);
  assign top_row = depth_q == '0;
  assign last_o  = (state_q == M) && top_row && (column_q == COLUMN_BITS'(INPUTS - 1));

  always @* begin
    if (state_q == M) row_ends = column_q == COLUMN_BITS'(INPUTS - 1);
    else if (state_q == DIAGONAL) row_ends = top_row;
    else row_ends = in_pair && (left_q == LEVEL_BITS'(1));
  end

  always_ff @(posedge clk_i) begin
    if (valid_i) begin
      case (state_q)
        HEADER: state_q <= SHIFT;
        SHIFT: state_q <= DIAGONAL;
        DIAGONAL: state_q <= top_row ? M : FIRST;
        FIRST: state_q <= row_ends ? DIAGONAL : SECOND;
        SECOND: state_q <= row_ends ? DIAGONAL : FIRST;
        default: state_q <= last_o ? HEADER : M;
      endcase

      left_q <= in_pair ? (left_q - 1'b1) : depth_q;
      if (row_ends || (state_q == HEADER)) column_q <= '0;
      else if ((state_q == SECOND) || (state_q == M)) column_q <= column_q + 1'b1;

      // R and M both begin with level 0, which is the deepest.
      if ((state_q == HEADER) || (row_ends && top_row)) begin
        depth_q <= LEVEL_BITS'(LEVELS - 1);
        stage_q <= STAGE_BITS'((LEVELS - 1) / CYCLES);
        pass_q  <= PASS_BITS'((LEVELS - 1) % CYCLES);
      end else if (row_ends) begin
        depth_q <= depth_q - 1'b1;
        if (pass_q == '0) stage_q <= stage_q - 1'b1;
        pass_q <= (pass_q == '0) ? PASS_BITS'(CYCLES - 1) : (pass_q - 1'b1);
      end
    end

    if (!rst_ni) state_q <= HEADER;
  end

  // A pair is written after its first word too, with a second one of 0, since the row may end there.
  logic [1:0] target_q;
  logic [STAGE_BITS+PASS_BITS+COLUMN_BITS:0] place_q;
  logic [MRT_SHIFT_BITS-1:0] shift_q;
  logic [MRT_M_BITS-1:0] m_q;
  logic signed [R_BITS-1:0] first_q, second_q;
  logic [PAIR_HALF_BITS-1:0] sum, difference;
  logic unused;

  assign sum = PAIR_HALF_BITS'(first_q) + PAIR_HALF_BITS'(second_q);
  assign difference = PAIR_HALF_BITS'(first_q) - PAIR_HALF_BITS'(second_q);

  always_ff @(posedge clk_i) begin
    if (valid_i && (state_q == DIAGONAL)) target_q <= DIAGONAL_TABLE;
    else if (valid_i && in_pair) target_q <= PAIR_TABLE;
    else if (valid_i && (state_q == M)) target_q <= M_TABLE;
    else target_q <= NO_TABLE;

    place_q <= {bank_i, stage_q, pass_q, column_q};
    m_q <= word_i[MRT_M_BITS-1:0];
    if (state_q == SHIFT) shift_q <= word_i[MRT_SHIFT_BITS-1:0];
    if (state_q != SECOND) first_q <= word_i[R_BITS-1:0];
    second_q <= (state_q == SECOND) ? word_i[R_BITS-1:0] : '0;

    if (target_q == M_TABLE) write_o <= {target_q, place_q, DATA_BITS'({shift_q, m_q})};
    else write_o <= {target_q, place_q, DATA_BITS'({difference, sum})};
  end

  assign unused = ^word_i;
endmodule
