// All that lies between the factorizer, a search engine and the chip's output. It passes each channel frame
// to the search, and keeps the channel's order for as long as a result needs it.
module bb1_chip_glue
  import bb1_pkg::*;
#(
    parameter int BANK_BITS = 1,  // up to 2^BANK_BITS channels have an order here
    parameter int OWED_BITS = 4,  // the search holds fewer than 2^OWED_BITS vectors
    parameter int PASS_BITS = 0,  // a result takes 2^PASS_BITS cycles
    parameter int ID_BITS   = 1,
    parameter int BANKS     = 1 << BANK_BITS
) (
    input logic clk_i,
    input logic rst_ni,

    // From the factorizer
    input  logic                       factors_valid_i,
    input  logic [FACTOR_OUT_BITS-1:0] factors_i,
    input  logic                       factors_last_i,
    output logic                       factors_ready_o,

    // To the search
    output logic                     channel_valid_o,
    output logic [STIMULUS_BITS-1:0] channel_o,
    output logic                     channel_last_o,
    input  logic                     channel_ready_i,

    // The vectors that enter the search. One may start a channel only after that channel's last word.
    input  logic                 enters_i,
    input  logic                 new_channel_i,
    output logic [BANK_BITS-1:0] bank_o,         // of the latest one
    output logic [    BANKS-1:0] idle_o,         // the banks for which no result is owed

    // From the search
    input  logic                   found_valid_i,
    input  logic [RESULT_BITS-1:0] found_i,
    input  logic [    ID_BITS-1:0] found_id_i,
    input  logic [  BANK_BITS-1:0] found_bank_i,
    output logic                   found_ready_o,

    output logic                        result_valid_o,
    output logic [CHIP_RESULT_BITS-1:0] result_o,
    output logic [         ID_BITS-1:0] result_id_o,
    input  logic                        result_ready_i
);
  // Icarus 11 has no $error at elaboration, but every tool stops at a module that does not exist.
  if (BANK_BITS < 1) begin : g_refuse_banks
    bb1_chip_needs_at_least_two_banks u_refuse ();
  end

  logic [BANK_BITS-1:0] next_bank, done_bank;
  logic [LEVEL_BITS-1:0] level, antenna_bit;
  logic bank_open, order_valid, flag_valid, imprecise, done;

  bb1_chip_split u_split (
      .clk_i,
      .rst_ni,
      .valid_i(factors_valid_i),
      .word_i(factors_i),
      .last_i(factors_last_i),
      .ready_o(factors_ready_o),
      .valid_o(channel_valid_o),
      .word_o(channel_o),
      .last_o(channel_last_o),
      .ready_i(channel_ready_i),
      .bank_open_i(bank_open),
      .order_valid_o(order_valid),
      .level_o(level),
      .antenna_bit_o(antenna_bit),
      .flag_valid_o(flag_valid),
      .imprecise_o(imprecise)
  );

  bb1_chip_banks #(
      .BANK_BITS(BANK_BITS),
      .OWED_BITS(OWED_BITS)
  ) u_banks (
      .clk_i,
      .rst_ni,
      .next_o(next_bank),
      .open_o(bank_open),
      .written_i(flag_valid),
      .enters_i,
      .new_channel_i,
      .current_o(bank_o),
      .leaves_i(done),
      .leaving_bank_i(done_bank),
      .idle_o
  );

  bb1_chip_reorder #(
      .BANK_BITS(BANK_BITS),
      .PASS_BITS(PASS_BITS),
      .ID_BITS  (ID_BITS)
  ) u_reorder (
      .clk_i,
      .rst_ni,
      .write_bank_i(next_bank),
      .order_valid_i(order_valid),
      .level_i(level),
      .antenna_bit_i(antenna_bit),
      .flag_valid_i(flag_valid),
      .imprecise_i(imprecise),
      .valid_i(found_valid_i),
      .word_i(found_i),
      .id_i(found_id_i),
      .bank_i(found_bank_i),
      .ready_o(found_ready_o),
      .done_o(done),
      .bank_o(done_bank),
      .valid_o(result_valid_o),
      .word_o(result_o),
      .id_o(result_id_o),
      .ready_i(result_ready_i)
  );
endmodule
