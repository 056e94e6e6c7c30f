// A ring of channel banks and a queue of symbol vectors, in front of any bb1_engine that forms v. A problem's
// bank is read late, as the problem reaches the head of the queue. Channels count from 1, and 0 is none.
// S_ is the port of the symbols, and C_ that of the channels.
module two_ports
  import bb1_pkg::*;
#(
    parameter int BANKS = 2, DEPTH = 5,
    parameter int FLAGGED = 1,  // or else symbols have the latest channel that was whole before them
    parameter int FLAG_FIRST = 0,  // a flag is taken before its channel is whole. One bank needs that
    parameter int S_LANES = MRT_INPUTS, S_PARTS = 1, S_WORD = TREE_CODE_BITS * MRT_S_BITS, S_HEADER = 0,
    parameter int C_LANES = 1, C_PARTS = 1, C_WORD = STIMULUS_BITS, C_HEADER = 1,
    parameter int S_BEAT = (S_LANES * S_WORD + S_PARTS - 1) / S_PARTS,
    parameter int C_BEAT = (C_LANES * C_WORD + C_PARTS - 1) / C_PARTS
) (
    input logic clk, rst_n, s_tvalid, c_tvalid, m_tready,
    input logic [S_BEAT-1:0] s_tdata,
    input logic [3:0] s_tuser,  // an ID above the flag
    input logic [C_BEAT-1:0] c_tdata,
    output logic s_tready, c_tready, m_tvalid,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_tdata,
    output logic [2:0] m_tid
);
  localparam int S_BEATS = (MRT_INPUTS + S_HEADER + S_LANES - 1) / S_LANES * S_PARTS;
  localparam int C_BEATS = (MRT_CHANNEL_WORDS - 1 + C_HEADER + C_LANES - 1) / C_LANES * C_PARTS;
  localparam int S_STRIDE = S_PARTS * S_BEAT / S_LANES, C_STRIDE = C_PARTS * C_BEAT / C_LANES;
  localparam int S_FRAME = S_BEATS * S_BEAT, C_FRAME = C_BEATS * C_BEAT;
  localparam int S_HALF = S_WORD < STIMULUS_BITS ? S_WORD / TREE_CODE_BITS : HALF_BITS;

  logic [BANKS*C_FRAME-1:0] banks;
  logic [DEPTH*S_FRAME-1:0] queue;
  logic [DEPTH*32-1:0] channels, ids;
  logic [2*S_WORD-1:0] symbol;
  logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] word;
  logic [2*HALF_BITS-1:0] widened;
  logic flag, starts, s_moves, c_moves, feeds, fed_ready;
  integer loaded, started, head, tail, s_beat, c_beat, fed;
  wire signed [31:0] own, oldest, next, at, s_at, c_at;

  // The rules of tests/rtl_tb/bench/two_port_mutants.py change the lines from here on.
  assign flag = FLAGGED ? s_tuser[0] : (loaded != started);
  assign starts = flag && (s_beat == 0);
  assign own = channels[(head%DEPTH)*32+:32];
  assign oldest = (head != tail) ? own : started;
  assign next = (FLAGGED ? loaded : started) + 1;
  assign c_tready = (next - oldest) < BANKS;
  assign s_tready = ((tail - head) < DEPTH) && (FLAG_FIRST || !starts || (loaded != started));
  assign s_moves = s_tvalid && s_tready;
  assign c_moves = c_tvalid && c_tready;
  assign at = (own == 0) ? (fed + MRT_CHANNEL_WORDS) : fed;
  assign feeds = (head != tail) && (loaded >= own) && (at < STIMULUS_WORDS);
  assign s_at = ((head % DEPTH) * S_FRAME) + ((at - MRT_S_ADDRESS + S_HEADER) * S_STRIDE);
  assign c_at = ((own % BANKS) * C_FRAME) + ((at - 1 + C_HEADER) * C_STRIDE);

  always @(posedge clk) begin
    if (c_moves) banks[((next%BANKS)*C_FRAME)+(c_beat*C_BEAT)+:C_BEAT] <= c_tdata;
    if (c_moves) c_beat <= (c_beat + 1) % C_BEATS;
    if (c_moves && (c_beat == C_BEATS - 1)) loaded <= next;
    if (s_moves) queue[((tail%DEPTH)*S_FRAME)+(s_beat*S_BEAT)+:S_BEAT] <= s_tdata;
    if (s_moves) channels[(tail%DEPTH)*32+:32] <= started + starts;
    if (s_moves) ids[(tail%DEPTH)*32+:32] <= s_tuser[3:1];
    if (s_moves) s_beat <= (s_beat + 1) % S_BEATS;
    if (s_moves && starts) started <= started + 1;
    if (s_moves && (s_beat == S_BEATS - 1)) tail <= tail + 1;
    if (feeds && fed_ready) fed <= fed + 1;
    if (m_tvalid && m_tready) {head, fed} <= {head + 32'd1, 32'd0};
    if (!rst_n) loaded <= 0;
    if (!rst_n) started <= 0;
    if (!rst_n) s_beat <= 0;
    if (!rst_n) c_beat <= 0;
    if (!rst_n) fed <= 0;
    if (!rst_n) head <= 0;
    if (!rst_n) tail <= 0;
  end
  // And up to here.

  // As an FPGA's registers do. So a reset that is left out shows in the tests of resets, and not as an X.
  initial {loaded, started, head, tail, s_beat, c_beat, fed, channels, banks, queue} = 0;

  assign m_tid = ids[(head%DEPTH)*32+:3];
  assign symbol = queue[s_at+:S_WORD];
  assign widened = {HALF_BITS'($signed(symbol[S_HALF+:S_HALF])), HALF_BITS'($signed(symbol[0+:S_HALF]))};
  assign word = at == 0 ? 1
      : at < MRT_CHANNEL_WORDS ? banks[c_at+:STIMULUS_BITS]
      : at == MRT_CHANNEL_WORDS ? 0 : widened[STIMULUS_BITS-1:0];

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(word),
      .s_axis_tvalid(feeds),
      .s_axis_tready(fed_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(m_tdata),
      .m_axis_tvalid(m_tvalid),
      .m_axis_tready(m_tready)
  );
endmodule
