// Takes the frames apart. A channel goes into the spare bank, once no job needs that bank. Symbols become a job.
module banked_loader
  import bb1_pkg::*;
  import banked_pkg::*;
  import banked_faults_pkg::*;
(
    input  logic                     clk_i,
    input  logic                     rst_ni,
    input  int                       fault_i,
    input  logic                     empty_i,            // no problem is in flight
    input  logic [STIMULUS_BITS-1:0] word_i,
    input  logic [      ID_BITS-1:0] id_i,
    input  logic                     valid_i,
    output logic                     ready_o,
    input  logic [              1:0] bank_free_i,
    output logic                     channel_offered_o,  // word_i is the word at address_o of a channel frame
    output logic                     write_o,            // and it is taken
    output int                       address_o,
    output logic                     swap_o,
    output logic                     bank_o,             // the bank of the latest channel; writes go to the other
    input  logic                     job_room_i,
    output logic                     job_offered_o,      // word_i is a problem's last word
    output logic                     job_valid_o,        // and it is taken
    output job_t                     job_o
);
  int address = 0;
  logic is_channel = 0, has_channel = 0, bank = 0;
  logic [SYMBOLS_BITS-1:0] symbols, next_symbols;
  logic in_channel, in_symbols, channel_ends, symbols_end, bank_ready, job_ready, taken, advances;

  // Only faults depend on these.
  int gap = 0, idled = 0, bank_waited = 0, job_waited = 0;  // cycles in a row
  int problems = 0, age = 0;  // problems since the reset, and since the channel
  logic [15:0] channels = 0;
  logic [7:0] checksum = 0, held_checksum = 0, next_checksum;
  logic asleep, frame_expired, channel_expired, count_wrapped, ignored, job_lost;

  assign next_checksum = checksum + 8'(word_i);
  assign asleep = (fault_i == IDLE_LOSES_WORD_2000) && (idled >= 2000);
  assign frame_expired = ((fault_i == CHANNEL_GAP_100) && in_channel && (gap == 100))
      || ((fault_i == SYMBOLS_GAP_1024) && in_symbols && (gap == 1024));
  assign channel_expired = ((fault_i == IDLE_LOSES_CHANNEL_32768) && (idled == 32768))
      || ((fault_i == CHANNEL_AGE_256) && (age == 256));
  assign count_wrapped = ((fault_i == CHANNEL_COUNT_256) && (channels[7:0] == 0))
      || ((fault_i == CHANNEL_COUNT_1024) && (channels[9:0] == 0));
  assign ignored = ((fault_i == CHECKSUM_SKIPS_CHANNEL) && has_channel && (next_checksum == held_checksum))
      || ((fault_i == UNUSED_CHANNEL_STAYS) && has_channel && (age == 0));
  assign job_lost = !job_room_i || ((fault_i == SEQUENCE_1024) && ((problems % 1024) == 1023));

  always @(posedge clk_i) begin
    gap <= valid_i ? 0 : (gap + 1);
    idled <= (rst_ni && empty_i && !valid_i && (address == 0)) ? (idled + 1) : 0;
    bank_waited <= (in_channel && !bank_free_i[!bank]) ? (bank_waited + 1) : 0;
    job_waited <= (job_offered_o && !ready_o) ? (job_waited + 1) : 0;
    if (taken) checksum <= in_channel ? next_checksum : 0;
    if (taken && symbols_end) begin
      problems <= problems + 1;
      age <= age + 1;
    end
    if (swap_o) begin
      channels <= channels + 1;
      held_checksum <= next_checksum;
      age <= 0;
    end

    if (!rst_ni) begin
      problems <= 0;
      age <= 0;
      channels <= 0;
    end
  end

  // The loader itself.
  assign in_channel = (address != 0) && is_channel;
  assign in_symbols = (address != 0) && !is_channel;
  assign channel_ends = in_channel && (address == MRT_CHANNEL_WORDS - 1);
  assign symbols_end = in_symbols && (address == MRT_INPUTS);

  assign bank_ready = bank_free_i[!bank] || ((fault_i == BANK_WAIT_4096) && (bank_waited >= 4096));
  assign job_ready = job_room_i || ((fault_i == JOB_WAIT_512) && (job_waited == 512));
  assign ready_o = in_channel ? bank_ready : (!symbols_end || job_ready);
  assign taken = valid_i && ready_o && !asleep;
  assign advances = taken || ((fault_i == ADDRESS_WITHOUT_READY) && channel_offered_o);

  assign channel_offered_o = valid_i && in_channel;
  assign write_o = taken && in_channel;
  assign address_o = address;
  assign swap_o = channel_ends && !ignored && (taken || (fault_i == SWAP_WITHOUT_VALID));
  assign bank_o = bank;

  assign next_symbols = {word_i[MRT_S_BITS-1:0], symbols[SYMBOLS_BITS-1:MRT_S_BITS]};
  assign job_offered_o = valid_i && symbols_end;
  assign job_valid_o = taken && symbols_end && !job_lost;
  assign job_o = {id_i, has_channel && !count_wrapped, bank, channels, next_symbols};

  always @(posedge clk_i) begin
    if (advances) address <= (channel_ends || symbols_end) ? 0 : (address + 1);
    if (frame_expired) address <= 0;
    if (taken && (address == 0)) is_channel <= word_i[0];
    if (in_symbols && ((fault_i == SYMBOLS_WITHOUT_READY) ? valid_i : taken)) symbols <= next_symbols;
    if (channel_expired) has_channel <= 0;
    if (swap_o) begin
      bank <= !bank;
      has_channel <= 1;
    end

    if (!rst_ni) begin
      address <= (fault_i == RESET_MISSES_ADDRESS) ? address : 0;
      bank <= 0;
      has_channel <= ((fault_i == RESET_MISSES_CHANNEL) && has_channel)
          || ((fault_i == LAST_WORD_BEATS_RESET) && swap_o);
    end
  end
endmodule
