// The pipelined engine's own widths, and the timetable of a lane. All follow from bb1_pkg.
package bb1_pipe_pkg;
  /* verilator lint_off UNUSEDPARAM */
  localparam int LEVELS = bb1_pkg::TREE_LEVELS;
  localparam int R_WORDS = LEVELS * (LEVELS + 1) / 2;
  localparam int COLUMNS_BITS = (LEVELS - 1) * bb1_pkg::R_BITS;  // columns 1 and up of a row of R
  localparam int NODE_BITS = bb1_pkg::N_BITS + bb1_pkg::A_BITS;  // {n, a}
  localparam int ABS_BITS = bb1_pkg::A_BITS - 1;
  localparam logic [bb1_pkg::LEVEL_BITS-1:0] TOP_ROW = LEVELS[bb1_pkg::LEVEL_BITS-1:0] - 1'b1;

  // A product takes one cycle if it fits one multiplier, and one more to add its parts if it does not.
  localparam int LIMB_BITS = 18;
  localparam int DEN_PRODUCT_CYCLES =
      ((ABS_BITS > LIMB_BITS) || (bb1_pkg::REST_BITS > LIMB_BITS) || (bb1_pkg::NUM_BITS > LIMB_BITS)) ? 2 : 1;
  localparam int KEY_PRODUCT_CYCLES = (bb1_base_pkg::DEN_MANTISSA_BITS > LIMB_BITS) ? 2 : 1;
  localparam int ALIGN_CYCLES = ($clog2(bb1_pkg::DEN_BITS) + 1) / 2;  // the stages of a normalizer
  localparam int TREE_CYCLES = $clog2(LEVELS - 1) / 2;  // of adding in fours, until two sums are left
  localparam int RAM_CYCLES = 2;

  // The timetable: the stage of a trip whose registers hold each value. Stage 0 holds op, row and x.
  localparam int AT_PARTS = RAM_CYCLES + TREE_CYCLES;  // the last two partial sums of the row
  localparam int AT_ROW = AT_PARTS + 1;  // each child's row sum
  localparam int AT_Y = AT_ROW + 2;
  localparam int AT_NODE = AT_Y + 1;  // y^2, v y, and the n and a that they are added to
  localparam int AT_CHILD = AT_NODE + 2;  // each child's n and a
  localparam int AT_FACTORS = AT_CHILD + 1;  // num, abs(a) and rest
  localparam int AT_BOUND = AT_FACTORS + DEN_PRODUCT_CYCLES + 1;
  localparam int AT_KEY = AT_BOUND + ALIGN_CYCLES + 1;
  localparam int AT_LESS = AT_KEY + KEY_PRODUCT_CYCLES + 1;
  localparam int AT_MOVE = AT_LESS + 1;  // where the search goes next

  // Each stage holds another search. Its slot is its number, and {slot, level} is a place in a table.
  localparam int STAGES = AT_MOVE + 1;
  localparam int SLOT_BITS = $clog2(STAGES);
  localparam int PLACE_BITS = SLOT_BITS + bb1_pkg::LEVEL_BITS;
  localparam int PLACES = STAGES << bb1_pkg::LEVEL_BITS;

  // What a trip does. WALK and EXPAND form the two children, at level `row`, of the node above it.
  // TEST, SEED and ADOPT form the bound of the node at level `row` itself.
  localparam int OP_BITS = 3;
  localparam logic [OP_BITS-1:0] IDLE = 3'd0;
  localparam logic [OP_BITS-1:0] LOAD = 3'd1;  // the loader may write this slot's tables
  localparam logic [OP_BITS-1:0] DONE = 3'd2;  // the result waits to leave
  localparam logic [OP_BITS-1:0] TEST = 3'd3;  // does the node pass?
  localparam logic [OP_BITS-1:0] SEED = 3'd4;  // the start vector's leaf becomes the best
  localparam logic [OP_BITS-1:0] ADOPT = 3'd5;  // visit a leaf, which becomes the best
  localparam logic [OP_BITS-1:0] WALK = 3'd6;  // one level of the start vector
  localparam logic [OP_BITS-1:0] EXPAND = 3'd7;  // visit any other node, or begin at the root
  /* verilator lint_on UNUSEDPARAM */

  function automatic logic descends(input logic [OP_BITS-1:0] op);
    descends = op == WALK || op == EXPAND;
  endfunction

  function automatic logic sets_best(input logic [OP_BITS-1:0] op);
    sets_best = op == SEED || op == ADOPT;
  endfunction

  function automatic logic visits(input logic [OP_BITS-1:0] op, input logic [bb1_pkg::LEVEL_BITS-1:0] row);
    visits = op == ADOPT || (op == EXPAND && row != TOP_ROW);
  endfunction
endpackage
