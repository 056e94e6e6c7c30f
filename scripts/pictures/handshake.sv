// Sends one problem to the single-cycle engine, with a gap and back-pressure, and prints what each edge sees.
module handshake;
  import bb1_pkg::*;
  import bb1_base_pkg::*;

  logic clk = 0, rst_n = 0, s_ready, m_valid, trace_valid;
  logic [STREAM_IN_BITS-1:0] words[STIMULUS_WORDS];
  logic [STREAM_OUT_BITS-1:0] result;
  int cycle = 0, sent = 0, waited = 0;

  wire s_valid = rst_n && sent < STIMULUS_WORDS && cycle != 0 && cycle != 5;
  wire m_ready = waited == 2;

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(words[sent%STIMULUS_WORDS]),
      .s_axis_tvalid(s_valid),
      .s_axis_tready(s_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(result),
      .m_axis_tvalid(m_valid),
      .m_axis_tready(m_ready),
      .trace_valid_o(trace_valid)
  );

  initial $readmemh("words.hex", words);
  always #1 clk = !clk;

  always @(posedge clk) begin
    rst_n <= 1'b1;
    if (rst_n) begin
      $display("edge %b %b %h %0d %b %b %b %h", s_valid, s_ready, words[sent%STIMULUS_WORDS],
               u_engine.u_control.state_q, trace_valid, m_valid, m_ready, result);
      cycle <= cycle + 1;
      sent <= sent + (s_valid && s_ready);
      waited <= waited + m_valid;
      if ((waited > 2 && !m_valid) || cycle > 1000) $finish;
    end
  end
endmodule
