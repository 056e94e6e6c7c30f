// The factorizer's inner widths and latencies. All follow from bb1_pkg.
package bb1_factor_pkg;
  function automatic integer larger(input integer first, input integer second);
    larger = (first > second) ? first : second;
  endfunction

  /* verilator lint_off UNUSEDPARAM */  // a block that stands alone uses few of them
  localparam int LEVELS = bb1_pkg::TREE_LEVELS;  // 2B, the columns of A
  localparam int ROWS = bb1_pkg::MRT_INPUTS;  // 2U, the rows of A and of P
  localparam int P_FRAC = bb1_pkg::FACTOR_P_BITS - 1;
  localparam int Q_FRAC = P_FRAC - (bb1_pkg::FACTOR_H_BITS - 1);

  localparam int CHANNEL_DATA_BITS = ((bb1_pkg::CHIP_STIMULUS_BITS + 7) / 8) * 8;
  localparam int FRAME_DATA_BITS = ((bb1_pkg::FACTOR_OUT_BITS + 7) / 8) * 8;

  // The words that the one dot product takes and gives. Its left is P, q, c or a. Its right is a or gamma.
  localparam int LEFT_BITS = larger(bb1_pkg::FACTOR_Q_BITS, bb1_pkg::FACTOR_A_BITS);
  localparam int RIGHT_BITS = larger(bb1_pkg::FACTOR_A_BITS, bb1_pkg::FACTOR_GAMMA_BITS + 1);
  localparam int DOT_BITS = larger(
      larger(bb1_pkg::FACTOR_QUADRATIC_BITS, bb1_pkg::FACTOR_NORM_BITS + 1), bb1_pkg::FACTOR_C_GAMMA_BITS
  );

  // The one inverse root takes r^2, d and the trace. Its `half` is least for a value of 1.
  localparam int RADICAND_BITS = larger(bb1_pkg::FACTOR_SQUARE_BITS, bb1_pkg::FACTOR_TRACE_BITS);
  localparam int LEAST_HALF = -((bb1_pkg::FACTOR_INDEX_BITS - 1) / 2);

  // A signed number of bits: a drop, the exponent, the length of a word (under 64), or a difference of two.
  localparam int SCALE_BITS = larger(bb1_pkg::FACTOR_V_DROP_BITS, 6) + 2;

  // The kinds of word in the frame that is sent. A word's place counts the levels, or the rows.
  localparam logic [2:0] HEADER_WORD = 3'd0, SHIFT_WORD = 3'd1, DIAGONAL_WORD = 3'd2, R_WORD = 3'd3;
  localparam logic [2:0] M_WORD = 3'd4, ORDER_WORD = 3'd5, IMPRECISE_WORD = 3'd6;
  localparam int PLACE_BITS = $clog2(larger(LEVELS, ROWS));

  // Latencies, in cycles.
  localparam int RAM_CYCLES = 2;
  localparam int COLUMN_CYCLES = 2 + RAM_CYCLES;
  localparam int DOT_CYCLES = 2 + $clog2(ROWS);
  localparam int SHIFT_CYCLES = 2;
  localparam int ROUND_CYCLES = 1;
  localparam int RESIZE_CYCLES = ROUND_CYCLES + 1;
  localparam int LENGTH_CYCLES = 2;
  localparam int ROOT_CYCLES = 6 + LENGTH_CYCLES;
  /* verilator lint_on UNUSEDPARAM */
endpackage
