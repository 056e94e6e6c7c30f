// Offers words.hex to an engine without a gap, takes each result at once, and prints the cycle of each move.
// A line of words.hex is {whether it is a vector's first word, the vector's number, the word}.
module full_rate_bench
  import bb1_base_pkg::*;
#(
    parameter int WORDS   = 1,
    parameter int VECTORS = 1,
    parameter int LANES   = 1
);
  logic [8+STREAM_IN_BITS:0] words[0:WORDS];
  logic clk_i = 1'b0, rst_ni = 1'b0, first, s_axis_tvalid, s_axis_tready, m_axis_tvalid;
  logic [STREAM_IN_BITS-1:0] s_axis_tdata;
  logic [7:0] s_axis_tid, m_axis_tid;
  int cycle = -1, sent = 0, results = 0;

`ifdef HAS_IDS
  `ENGINE #(.LANES(LANES)) u_engine (
      .s_axis_tid,
      .m_axis_tid,
`else
  assign m_axis_tid = 8'(results);
  `ENGINE u_engine (
`endif
      .clk_i,
      .rst_ni,
      .s_axis_tdata,
      .s_axis_tvalid,
      .s_axis_tready,
      .s_axis_tlast (1'b0),
      .m_axis_tvalid,
      .m_axis_tready(1'b1)
  );

  assign {first, s_axis_tid, s_axis_tdata} = words[sent];
  assign s_axis_tvalid = rst_ni && (sent < WORDS);

  initial $readmemh("words.hex", words, 0, WORDS - 1);
  always #1 clk_i = !clk_i;

  always @(posedge clk_i) begin
    if (s_axis_tvalid && s_axis_tready) begin
      if (first) $display("began %0d %0d", s_axis_tid, cycle);
      sent <= sent + 1;
    end
    if (rst_ni && m_axis_tvalid) begin
      $display("ended %0d %0d", m_axis_tid, cycle);
      results <= results + 1;
    end
    if ((results == VECTORS) || (cycle > 1_000_000)) $finish;
    rst_ni <= 1'b1;
    cycle  <= cycle + 1;
  end
endmodule
