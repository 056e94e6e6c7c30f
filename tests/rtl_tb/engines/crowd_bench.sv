// Sends a stream of words to the pipelined engine with gaps and back-pressure, and prints what comes out.
// It needs no Python while it runs, so a profile takes a fraction of a second. One reset cuts the first
// attempt short, and only the second is printed.
module crowd_bench
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int LANES    = 1,
    parameter int WORDS    = 1,  // in words.hex, each below its problem's ID
    parameter int PROBLEMS = 1,
    parameter int RESET_AT = 1,
    parameter int CYCLES   = 1   // that the second attempt may take
);
  localparam int ID_BITS = 8;

  logic [ID_BITS+STREAM_IN_BITS-1:0] words[0:WORDS-1];
  logic clk_i = 1'b0, rst_ni = 1'b0, s_axis_tvalid = 1'b0, m_axis_tready = 1'b0, s_axis_tlast = 1'b0;
  logic s_axis_tready, m_axis_tvalid, m_axis_tlast;
  logic [STREAM_IN_BITS-1:0] s_axis_tdata;
  logic [STREAM_OUT_BITS-1:0] m_axis_tdata;
  logic [ID_BITS-1:0] s_axis_tid, m_axis_tid;
  logic [LANES-1:0] trace_valid_o;
  logic [LANES*ID_BITS-1:0] trace_id_o;
  logic [LANES*TRACE_BITS-1:0] trace_word_o;
  int cycle = 0, sent = 0, results = 0, idle = 0;

  bb1_pipelined #(
      .LANES  (LANES),
      .ID_BITS(ID_BITS)
  ) u_engine (
      .*
  );

  initial $readmemh("words.hex", words);
  always #1 clk_i = !clk_i;

  always @(posedge clk_i) begin
    if (s_axis_tvalid && s_axis_tready) sent++;
    if (!rst_ni) sent = 0;
    if (!rst_ni || !s_axis_tvalid || s_axis_tready) begin
      if (sent < WORDS && (cycle[7] || $urandom % 3 != 0)) {s_axis_tvalid, s_axis_tid, s_axis_tdata} <= {1'b1, words[sent]};
      else {s_axis_tvalid, s_axis_tid, s_axis_tdata} <= {1'b0, {ID_BITS + STREAM_IN_BITS{1'bx}}};
    end
    m_axis_tready <= cycle[9:8] != 2'd1 && $urandom % 2 == 0;
    rst_ni <= cycle != RESET_AT;

    if (cycle > RESET_AT + 1) begin
      if (m_axis_tvalid !== 1'b0 && m_axis_tready) begin
        $display("result %h %h", m_axis_tid, m_axis_tdata);
        results++;
      end
      for (int k = 0; k < LANES; k++) begin
        if (trace_valid_o[k] !== 1'b0) begin
          $display("node %h %h", trace_id_o[k*ID_BITS+:ID_BITS], trace_word_o[k*TRACE_BITS+:TRACE_BITS]);
        end
      end
    end
    if (results >= PROBLEMS) idle++;
    if (idle > 2 * STAGES || cycle > RESET_AT + CYCLES) $finish;
    cycle++;
  end
endmodule
