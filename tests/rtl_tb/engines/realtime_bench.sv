// Offers channels.hex and vectors.hex to the real-time engine or chip, and prints every move of a vector or
// a result. A line of vectors.hex is {tuser, tdata}. After each reset, both files start again.
module realtime_bench
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int CYCLES = DEFAULT_CYCLES,
    parameter int DEPTH  = 1 << 18
);
  localparam int IN_BITS = ((CHIP_STIMULUS_BITS + 7) / 8) * 8, OUT_BITS = ((CHIP_RESULT_BITS + 7) / 8) * 8;

  logic [IN_BITS-1:0] words[0:DEPTH-1];
  logic [STREAM_VECTOR_BITS:0] vectors[0:DEPTH-1];
  logic [STREAM_VECTOR_BITS-1:0] s_axis_tdata;
  logic [IN_BITS-1:0] s_axis_channel_tdata;
  logic [OUT_BITS-1:0] m_axis_tdata, waiting_word;
  logic clk_i = 1'b0, rst_ni = 1'b0, s_axis_tvalid = 1'b0, s_axis_channel_tvalid = 1'b0, m_axis_tready = 1'b1;
  logic s_axis_tuser, s_axis_tready, s_axis_channel_tready, m_axis_tvalid, waiting = 1'b0;
  logic [31:0] state = 1, junk = 0;
  int stored, word_count, vector_count, gaps, stalls, blocked, resets, reset_span, patience;
  int cycle = 0, words_sent = 0, vectors_sent = 0, idle = 0, reset_at = 0;

  if (CHIP_FACTORS != 0) begin : g_chip
    bb1_realtime_chip #(.CYCLES(CYCLES)) u_engine (.step_valid_o(), .step_word_o(), .*);
  end else begin : g_engine
    bb1_realtime #(.CYCLES(CYCLES)) u_engine (.*);
  end

  assign {s_axis_tuser, s_axis_tdata} = s_axis_tvalid ? vectors[vectors_sent] : (STREAM_VECTOR_BITS + 1)'({40{junk}});
  assign s_axis_channel_tdata = s_axis_channel_tvalid ? words[words_sent%stored] : IN_BITS'(junk);

  function automatic int below(input int limit);
    state = (state * 1664525) + 1013904223;
    below = int'(state >> 8) % limit;
  endfunction

  initial begin
    if (!$value$plusargs("stored=%d", stored)) $finish;  // words of channels.hex
    if (!$value$plusargs("words=%d", word_count)) $finish;  // to send, going round that file
    if (!$value$plusargs("vectors=%d", vector_count)) $finish;
    if (!$value$plusargs("patience=%d", patience)) $finish;  // longer than a channel and a search take
    if (!$value$plusargs("gaps=%d", gaps)) gaps = 0;  // in percent, on both inputs
    if (!$value$plusargs("stalls=%d", stalls)) stalls = 0;  // in percent
    if (!$value$plusargs("blocked=%d", blocked)) blocked = 0;  // the output stops for this long, time and again
    if (!$value$plusargs("resets=%d", resets)) resets = 0;
    if (!$value$plusargs("reset_span=%d", reset_span)) reset_span = 1;  // the longest time between two
    $readmemh("channels.hex", words, 0, stored - 1);
    $readmemh("vectors.hex", vectors, 0, vector_count - 1);
  end
  always #1 clk_i = !clk_i;

  always @(posedge clk_i) begin
    logic vector_moves, word_moves, result_moves, resetting;
    int next_vector, next_word;

    vector_moves = rst_ni && s_axis_tvalid && s_axis_tready;
    word_moves = rst_ni && s_axis_channel_tvalid && s_axis_channel_tready;
    result_moves = rst_ni && (m_axis_tvalid !== 1'b0) && m_axis_tready;
    resetting = rst_ni && (resets > 0) && (cycle == reset_at);
    next_vector = rst_ni ? (vectors_sent + int'(vector_moves)) : 0;
    next_word = rst_ni ? (words_sent + int'(word_moves)) : 0;

    if (vector_moves) $display("began %0d", cycle);
    if (result_moves) $display("ended %0d %h", cycle, m_axis_tdata);
    if (rst_ni && waiting && ({m_axis_tvalid, m_axis_tdata} !== {1'b1, waiting_word})) $display("changed %0d", cycle);
    {waiting, waiting_word} <= {rst_ni && m_axis_tvalid && !m_axis_tready, m_axis_tdata};

    if (!s_axis_tvalid || vector_moves) s_axis_tvalid <= (below(100) >= gaps) && (next_vector < vector_count);
    if (!s_axis_channel_tvalid || word_moves) s_axis_channel_tvalid <= (below(100) >= gaps) && (next_word < word_count);
    m_axis_tready <= (below(100) >= stalls) && ((blocked == 0) || (((cycle / blocked) % 2) == 0));
    {vectors_sent, words_sent, junk} <= {next_vector, next_word, state >> 7};

    rst_ni <= !resetting;
    cycle  <= rst_ni ? (cycle + 1) : 0;
    if (resetting) {s_axis_tvalid, s_axis_channel_tvalid, resets} <= {2'b00, resets - 32'sd1};
    if (!rst_ni) begin
      $display("reset");
      reset_at <= below(reset_span);
    end

    idle <= (vector_moves || word_moves || result_moves || (resets > 0)) ? 0 : (idle + 1);
    if ((idle > (blocked + patience)) || (cycle > 20_000_000)) $finish;
  end
endmodule
