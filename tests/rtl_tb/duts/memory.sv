// The reference engine behind a memory port, with start and done.
module memory
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int WORD_BITS = 1,
    parameter bit PULSE = 0,
    parameter bit TWICE = 0,
    parameter bit DONE_IN_RESET = 0,
    parameter bit START_IN_RESET = 0
) (
    input  logic                   clk,
    input  logic                   rst_n,
    input  logic                   we,
    input  logic [            7:0] addr,
    input  logic [  WORD_BITS-1:0] data,
    input  logic                   start,
    output logic                   done,
    output logic [RESULT_BITS-1:0] result,
    output logic [     X_BITS-1:0] x
);
  logic [WORD_BITS-1:0] words[256];
  logic [STREAM_OUT_BITS-1:0] out;
  logic [2:0] echo;
  logic feeding, valid;
  int next;

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(STREAM_IN_BITS'(words[next])),
      .s_axis_tvalid(feeding),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(out),
      .m_axis_tvalid(valid),
      .m_axis_tready(1'b1)
  );

  assign feeding = next < STIMULUS_WORDS;
  assign x = result[X_BITS-1:0];

  always @(posedge clk) begin
    if (we) words[addr] <= data;
    if (valid) result <= out[RESULT_BITS-1:0];
    if (feeding) next <= next + 1;
    if (start) next <= 0;
    echo <= {echo[1:0], valid};
    if (PULSE || start) done <= 1'b0;
    if (valid || (TWICE && echo[2])) done <= 1'b1;
    if (!rst_n) begin
      if (!(START_IN_RESET && start)) next <= STIMULUS_WORDS;
      done <= !PULSE || DONE_IN_RESET;  // idle, which is no result
      echo <= '0;
    end
  end
endmodule
