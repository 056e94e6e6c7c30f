// Hands out the banks that hold each channel's order. A bank is written again only when its channel is past,
// and every result of that channel has read it. Until one is free, the factorizer's frame waits.
module bb1_chip_banks #(
    parameter int BANK_BITS = 1,
    parameter int OWED_BITS = 4,  // at most 2^OWED_BITS results are owed
    parameter int BANKS     = 1 << BANK_BITS
) (
    input logic clk_i,
    input logic rst_ni,

    output logic [BANK_BITS-1:0] next_o,     // the bank of the next channel
    output logic                 open_o,     // it may be written
    input  logic                 written_i,

    input  logic                 enters_i,       // a vector enters the search
    input  logic                 new_channel_i,  // and the next channel starts with it
    output logic [BANK_BITS-1:0] current_o,      // the bank of the latest vector

    input  logic                 leaves_i,        // a result has read its bank
    input  logic [BANK_BITS-1:0] leaving_bank_i,
    output logic [    BANKS-1:0] idle_o           // no result is owed
);
  logic [BANK_BITS-1:0] after_next;
  logic seeking_q, entered_q;

  assign after_next = next_o + 1'b1;

  always_ff @(posedge clk_i) begin
    entered_q <= enters_i;

    // One bank is looked at in each cycle, so that a long search keeps only its own.
    if (seeking_q && idle_o[next_o]) {seeking_q, open_o} <= 2'b01;
    else if (seeking_q) next_o <= (after_next == current_o) ? (after_next + 1'b1) : after_next;
    if (written_i) open_o <= 1'b0;
    if (enters_i && new_channel_i) {current_o, next_o, seeking_q} <= {next_o, after_next, 1'b1};

    if (!rst_ni) begin
      {current_o, entered_q, open_o} <= '0;
      {next_o, seeking_q} <= {BANK_BITS'(1), 1'b1};
    end
  end

  for (genvar k = 0; k < BANKS; k++) begin : g_bank
    logic [OWED_BITS:0] owed_less_one_q;  // so that its sign says that none is owed
    logic gains, loses;

    assign gains = entered_q && (current_o == BANK_BITS'(k));
    assign loses = leaves_i && (leaving_bank_i == BANK_BITS'(k));
    assign idle_o[k] = owed_less_one_q[OWED_BITS];

    always_ff @(posedge clk_i) begin
      if (gains != loses) owed_less_one_q <= owed_less_one_q + (gains ? (OWED_BITS + 1)'(1) : '1);
      if (!rst_ni) owed_less_one_q <= '1;
    end
  end
endmodule
