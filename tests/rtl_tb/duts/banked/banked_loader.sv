// Takes the frames apart. A channel goes into the spare bank, once no job needs that bank. Symbols become a job.
module banked_loader
  import bb1_pkg::*;
  import banked_pkg::*;
(
    input  logic                     clk_i,
    input  logic                     rst_ni,
    input  logic [STIMULUS_BITS-1:0] word_i,
    input  logic [      ID_BITS-1:0] id_i,
    input  logic                     valid_i,
    output logic                     ready_o,
    input  logic [              1:0] bank_free_i,
    output logic                     write_o,      // word_i is the word at address_o of a channel frame
    output int                       address_o,
    output logic                     bank_o,       // the bank of the latest channel; writes go to the other
    input  logic                     job_room_i,
    output logic                     job_valid_o,
    output job_t                     job_o
);
  logic is_channel, has_channel;
  logic [SYMBOLS_BITS-1:0] symbols, next_symbols;
  logic in_channel, in_symbols, channel_ends, symbols_end, taken;

  assign in_channel = (address_o != 0) && is_channel;
  assign in_symbols = (address_o != 0) && !is_channel;
  assign channel_ends = in_channel && (address_o == MRT_CHANNEL_WORDS - 1);
  assign symbols_end = in_symbols && (address_o == MRT_INPUTS);

  assign ready_o = in_channel ? bank_free_i[!bank_o] : (!symbols_end || job_room_i);
  assign taken = valid_i && ready_o;
  assign write_o = taken && in_channel;

  assign next_symbols = {word_i[MRT_S_BITS-1:0], symbols[SYMBOLS_BITS-1:MRT_S_BITS]};
  assign job_valid_o = taken && symbols_end;
  assign job_o = {id_i, has_channel, bank_o, next_symbols};

  always @(posedge clk_i) begin
    if (taken) address_o <= (channel_ends || symbols_end) ? 0 : (address_o + 1);
    if (taken && (address_o == 0)) is_channel <= word_i[0];
    if (taken && in_symbols) symbols <= next_symbols;
    if (taken && channel_ends) begin
      bank_o <= !bank_o;
      has_channel <= 1;
    end

    if (!rst_ni) begin
      address_o <= 0;
      bank_o <= 0;
      has_channel <= 0;
    end
  end
endmodule
