// The real-time engine's widths and its timetable. All follow from bb1_pkg and from the parameter CYCLES.
package bb1_rt_pkg;
  /* verilator lint_off UNUSEDPARAM */  // a block that stands alone uses few of them
  localparam int LEVELS = bb1_pkg::TREE_LEVELS;
  // A profile without survivors or symbols must elaborate as far as its refusal, in bb1_realtime.
  localparam int SURVIVORS = ((bb1_pkg::K_BEST >= 1) && (bb1_pkg::K_BEST <= 8)) ? bb1_pkg::K_BEST : 1;
  localparam int INPUTS = (bb1_pkg::MRT_INPUTS > 0) ? bb1_pkg::MRT_INPUTS : 2;

  localparam int VECTOR_BITS = INPUTS * bb1_pkg::MRT_S_BITS;
  localparam int STREAM_VECTOR_BITS = ((VECTOR_BITS + 7) / 8) * 8;

  // Two neighbours in a row of R are stored as a pair: their difference above their sum.
  localparam int PAIR_HALF_BITS = bb1_pkg::R_BITS + 1;
  localparam int PAIR_BITS = 2 * PAIR_HALF_BITS;
  localparam int MOST_PAIRS = LEVELS / 2;

  // A write to a stage's tables is {table, bank, stage, pass, column, data}.
  localparam logic [1:0] NO_TABLE = 2'd0, DIAGONAL_TABLE = 2'd1, PAIR_TABLE = 2'd2, M_TABLE = 2'd3;
  localparam int COLUMN_BITS = $clog2((MOST_PAIRS > INPUTS) ? MOST_PAIRS : INPUTS);
  localparam int SHIFT_AND_M_BITS = bb1_pkg::MRT_SHIFT_BITS + bb1_pkg::MRT_M_BITS;
  localparam int DATA_BITS = (PAIR_BITS > SHIFT_AND_M_BITS) ? PAIR_BITS : SHIFT_AND_M_BITS;

  // Latencies, in cycles. An adder tree takes one for each of its layers.
  localparam int NODE_CYCLES = 4;
  localparam int SELECT_CYCLES = 3;
  localparam int PASS_CYCLES_BESIDE_TREE = 3 + NODE_CYCLES + SELECT_CYCLES;
  localparam int MRT_CYCLES_BESIDE_TREE = 5;
  localparam int MRT_TERMS = INPUTS * (bb1_pkg::MRT_S_BITS - 1);

  // The work for a vector grows as its rows' sums and its comparisons do. This much of it in each cycle
  // fits an ECP5-85F, with up to 32 antennas and 4 users.
  localparam int WORK = SURVIVORS * LEVELS * (LEVELS + (16 * SURVIVORS));
  localparam int WORK_IN_A_CYCLE = 3000;
  localparam int WORK_CYCLES = (WORK + WORK_IN_A_CYCLE - 1) / WORK_IN_A_CYCLE;
  localparam int DEFAULT_CYCLES = (WORK_CYCLES < LEVELS) ? WORK_CYCLES : LEVELS;
  /* verilator lint_on UNUSEDPARAM */

  // Of a counter that takes this many values.
  function automatic integer counter_bits(input integer values);
    counter_bits = (values > 1) ? $clog2(values) : 1;
  endfunction

  // The number from 1 to m that makes a * number equal to 1 modulo m, or 0 if a and m have a common factor.
  function automatic integer inverse(input integer a, input integer m);
    integer number;
    inverse = 0;
    for (number = m; number >= 1; number = number - 1) begin
      if (((a * number) % m) == (1 % m)) inverse = number;
    end
  endfunction

  // The cycles of one pass through a stage. If they have no factor in common with `cycles`, a vector that
  // comes round again never meets another one at the stage's entry.
  function automatic integer pass_cycles(input integer cycles);
    integer least, spare;
    least = PASS_CYCLES_BESIDE_TREE + $clog2(MOST_PAIRS);
    pass_cycles = least;
    for (spare = 9; spare >= 0; spare = spare - 1) begin  // up to 256 cycles, one of these ten will do
      if (inverse(least + spare, cycles) != 0) pass_cycles = least + spare;
    end
  endfunction
endpackage
