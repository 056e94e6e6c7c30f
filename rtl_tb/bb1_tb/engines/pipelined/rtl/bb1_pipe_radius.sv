// Each search's radius, and the tests against it. A trip that sets the best leaf brings it as child 0.
module bb1_pipe_radius
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic [SLOT_BITS-1:0] radius_slot_i,  // AT_BOUND - RAM_CYCLES
    input logic [SLOT_BITS-1:0] bound_slot_i,   // AT_BOUND, as are the next four
    input logic [  OP_BITS-1:0] bound_op_i,
    input logic                 leaf_i,
    input logic [ NUM_BITS-1:0] num_i,
    input logic [ DEN_BITS-1:0] den_i,

    input logic [ SLOT_BITS-1:0] limit_slot_i,  // AT_KEY - RAM_CYCLES - 1
    input logic [ SLOT_BITS-1:0] key_slot_i,    // AT_KEY, as are the next two
    input logic [   OP_BITS-1:0] key_op_i,
    input logic [2*KEY_BITS-1:0] keys_i,

    output logic [1:0] inside_o,    // AT_LESS, as are the others
    output logic       answered_o,  // the exact test of a leaf is over
    output logic       better_o     // and this is its answer
);
  localparam int LEAF_BITS = ((2 * ABS_BITS) < DEN_BITS) ? (2 * ABS_BITS) : DEN_BITS;
  // den = 0 is an infinite radius, and the top bit of its mantissa alone says so.
  localparam logic [KEY_BITS-1:0] FINITE = KEY_BITS'(1) << (DEN_MANTISSA_BITS - 1);

  logic [KEY_BITS-1:0] new_limit, limit;
  logic infinite, unused;

  assign infinite  = (INITIAL_RADIUS == 0) && (key_op_i == SEED);
  assign new_limit = infinite ? (keys_i[KEY_BITS-1:0] & ~FINITE) : keys_i[KEY_BITS-1:0];

  bb1_ram #(
      .BITS  (KEY_BITS),
      .WORDS (STAGES),
      .CYCLES(RAM_CYCLES + 1)
  ) u_limit (
      .clk_i,
      .write_i(sets_best(key_op_i)),
      .write_address_i(key_slot_i),
      .word_i(new_limit),
      .read_address_i(limit_slot_i),
      .word_o(limit)
  );

  for (genvar code = 0; code < 2; code++) begin : g_inside
    bb1_pipe_less u_less (
        .clk_i,
        .a_i(keys_i[code*KEY_BITS+:KEY_BITS]),
        .b_i(limit),
        .less_o(inside_o[code])
    );
  end

  if (EXACT_LEAF != 0) begin : g_exact
    logic [NUM_BITS-1:0] radius_num;
    logic [LEAF_BITS-1:0] new_den, radius_den;
    logic ask, answered, better;

    assign ask = bound_op_i == TEST && leaf_i;
    assign new_den = ((INITIAL_RADIUS == 0) && (bound_op_i == SEED)) ? '0 : den_i[LEAF_BITS-1:0];

    bb1_ram #(
        .BITS  (NUM_BITS + LEAF_BITS),
        .WORDS (STAGES),
        .CYCLES(RAM_CYCLES)
    ) u_radius (
        .clk_i,
        .write_i(sets_best(bound_op_i)),
        .write_address_i(bound_slot_i),
        .word_i({num_i, new_den}),
        .read_address_i(radius_slot_i),
        .word_o({radius_num, radius_den})
    );
    bb1_pipe_exact #(
        .BITS(LEAF_BITS)
    ) u_exact (
        .clk_i,
        .rst_ni,
        .ask_i(ask),
        .slot_i(bound_slot_i),
        .num_i,
        .den_i(den_i[LEAF_BITS-1:0]),
        .radius_num_i(radius_num),
        .radius_den_i(radius_den),
        .answered_o(answered),
        .less_o(better)
    );
    bb1_delay #(
        .BITS  (2),
        .CYCLES(AT_LESS - AT_BOUND - 1)
    ) u_answer (
        .clk_i,
        .word_i({answered, better}),
        .word_o({answered_o, better_o})
    );
    assign unused = ^den_i;
  end else begin : g_keys_only
    assign {answered_o, better_o} = '0;
    assign unused = ^{rst_ni, radius_slot_i, bound_slot_i, bound_op_i, leaf_i, num_i, den_i};
  end
endmodule
