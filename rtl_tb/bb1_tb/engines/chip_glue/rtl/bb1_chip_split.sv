// Splits the factorizer's frame into the search's channel frame, and the order with its flag.
// The search gets its last word after the flag, so a channel that is whole there has its order too.
module bb1_chip_split
  import bb1_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic                       valid_i,
    input  logic [FACTOR_OUT_BITS-1:0] word_i,
    input  logic                       last_i,   // the flag
    output logic                       ready_o,

    output logic                     valid_o,
    output logic [STIMULUS_BITS-1:0] word_o,
    output logic                     last_o,
    input  logic                     ready_i,

    input  logic                  bank_open_i,
    output logic                  order_valid_o,  // the code of level_o is bit antenna_bit_o of the chip's x
    output logic [LEVEL_BITS-1:0] level_o,
    output logic [LEVEL_BITS-1:0] antenna_bit_o,
    output logic                  flag_valid_o,
    output logic                  imprecise_o
);
  localparam int COUNT_BITS = $clog2(MRT_CHANNEL_WORDS);
  localparam logic [LEVEL_BITS-1:0] FIRST_IMAGINARY = LEVEL_BITS'(ANTENNAS);  // among the columns of A

  logic [COUNT_BITS-1:0] count_q;  // the words of the channel frame so far, and then those of the order
  logic [LEVEL_BITS-1:0] column, antenna;
  logic in_order_q, has_room, takes_channel, takes_order, channel_ends, imaginary;

  assign has_room = !valid_o || ready_i;
  assign ready_o = in_order_q ? bank_open_i : has_room;
  assign takes_channel = valid_i && !in_order_q && has_room;
  assign takes_order = valid_i && in_order_q && bank_open_i;
  assign channel_ends = count_q == COUNT_BITS'(MRT_CHANNEL_WORDS - 1);

  assign column = word_i[LEVEL_BITS-1:0];
  assign imaginary = column >= FIRST_IMAGINARY;
  assign antenna = imaginary ? (column - FIRST_IMAGINARY) : column;

  always_ff @(posedge clk_i) begin
    if (ready_i) valid_o <= 1'b0;
    if (takes_channel) begin
      word_o <= word_i[STIMULUS_BITS-1:0];
      last_o <= channel_ends;
      valid_o <= !channel_ends;
      in_order_q <= channel_ends;
      count_q <= channel_ends ? '0 : (count_q + 1'b1);
    end
    if (takes_order) begin
      valid_o <= last_i;
      in_order_q <= !last_i;
      count_q <= last_i ? '0 : (count_q + 1'b1);
    end

    order_valid_o <= takes_order && !last_i;
    level_o <= count_q[LEVEL_BITS-1:0];
    antenna_bit_o <= LEVEL_BITS'({antenna, imaginary});
    flag_valid_o <= takes_order && last_i;
    imprecise_o <= word_i[0];

    if (!rst_ni) {count_q, in_order_q, valid_o, order_valid_o, flag_valid_o} <= '0;
  end
endmodule
