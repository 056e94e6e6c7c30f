// One stream of four words in a beat, in lanes of 32 bits, in front of any bb1_engine. It knows no frame's
// length: tkeep says which lanes hold a word. With IGNORES_KEEP it takes them all.
module gearbox
  import bb1_pkg::*;
(
    input logic clk, rst_n, s_tvalid, m_tready,
    input logic [127:0] s_tdata,
    input logic [15:0] s_tkeep,
    output logic s_tready, m_tvalid,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_tdata
);
  logic [127:0] words;
  logic [15:0] keep;
  logic fed_ready;

  assign s_tready = keep == 0;

  always @(posedge clk) begin
    if (keep[0] && fed_ready) {words, keep} <= {words >> 32, keep >> 4};
    if (s_tvalid && s_tready) {words, keep} <= {s_tdata, s_tkeep};
`ifdef IGNORES_KEEP
    if (s_tvalid && s_tready) keep <= '1;
`endif
    if (!rst_n) keep <= 0;
  end

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(words[(STIMULUS_BITS+7)/8*8-1:0]),
      .s_axis_tvalid(keep[0]),
      .s_axis_tready(fed_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(m_tdata),
      .m_axis_tvalid(m_tvalid),
      .m_axis_tready(m_tready)
  );
endmodule
