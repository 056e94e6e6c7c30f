// The handshakes of both inputs. Nothing behind them can stall, so a vector is let in only in its slot, when
// the queue will have room for its result, and when its channel is whole.
module bb1_rt_admit #(
    parameter int CYCLES      = 1,
    parameter int PASS_BITS   = 1,
    parameter int PASS_STEP   = 1,  // how the number of the pass that begins changes from cycle to cycle
    parameter int QUEUE_BITS  = 4,  // the queue has 2^QUEUE_BITS words
    parameter int HOLD_CYCLES = 1   // after a switch, for which a stage may still read the old bank
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic vector_valid_i,
    input  logic new_channel_i,
    output logic vector_ready_o,

    input  logic word_valid_i,
    input  logic last_word_i,
    output logic word_ready_o,

    input logic result_taken_i,

    // For the vector of the cycle before:
    output logic                 taken_o,
    output logic [PASS_BITS-1:0] pass_o,
    output logic                 bank_o,
    output logic                 has_channel_o
);
  localparam int HOLD_BITS = $clog2(HOLD_CYCLES + 1);
  localparam logic [PASS_BITS:0] WRAP = (PASS_BITS + 1)'(CYCLES);
  // The count of vectors is two cycles old when it opens a slot, and one word of the queue stays empty.
  localparam logic [QUEUE_BITS-1:0] MOST_IN_FLIGHT = QUEUE_BITS'((1 << QUEUE_BITS) - 4);

  logic [PASS_BITS-1:0] next_pass_q, pass_q;
  logic [PASS_BITS:0] stepped;
  logic [QUEUE_BITS-1:0] in_flight_q;
  logic [HOLD_BITS-1:0] hold_q;
  logic slot_q, whole_q, left_q, takes, switches, completes;

  assign stepped = {1'b0, next_pass_q} + (PASS_BITS + 1)'(PASS_STEP);
  assign vector_ready_o = slot_q && (whole_q || !(vector_valid_i && new_channel_i));
  assign takes = vector_valid_i && vector_ready_o;
  assign switches = takes && new_channel_i;
  assign completes = word_valid_i && word_ready_o && last_word_i;

  always_ff @(posedge clk_i) begin
    next_pass_q <= PASS_BITS'((stepped >= WRAP) ? (stepped - WRAP) : stepped);
    {pass_o, pass_q} <= {pass_q, next_pass_q};

    slot_q <= (next_pass_q == '0) && (in_flight_q <= MOST_IN_FLIGHT);
    taken_o <= takes;
    left_q <= result_taken_i;
    if (taken_o != left_q) in_flight_q <= in_flight_q + (left_q ? '1 : QUEUE_BITS'(1));

    if (completes) {whole_q, word_ready_o} <= 2'b10;
    if (hold_q != '0) hold_q <= hold_q - 1'b1;
    if (hold_q == HOLD_BITS'(1)) word_ready_o <= 1'b1;
    if (switches) begin
      whole_q <= 1'b0;
      hold_q <= HOLD_BITS'(HOLD_CYCLES);
      bank_o <= !bank_o;
      has_channel_o <= 1'b1;
    end

    if (!rst_ni) begin
      {next_pass_q, slot_q, taken_o, left_q, in_flight_q} <= '0;
      {whole_q, word_ready_o, bank_o, has_channel_o} <= '0;
      hold_q <= HOLD_BITS'(1);
    end
  end
endmodule
