// The reference engine with a result buffer, so that it takes the next problem while a result leaves in beats.
module buffered
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int BEAT_BITS = 16,
    parameter bit OVERWRITES = 0
) (
    input  logic                      clk,
    input  logic                      rst_n,
    input  logic [STREAM_IN_BITS-1:0] in_tdata,
    input  logic                      in_tvalid,
    output logic                      in_tready,
    output logic [     BEAT_BITS-1:0] out_tdata,
    output logic                      out_tvalid,
    input  logic                      out_tready,
    output logic                      out_tlast
);
  logic [STREAM_OUT_BITS-1:0] result, buffer;
  logic valid, ready;
  int left;

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(in_tdata),
      .s_axis_tvalid(in_tvalid),
      .s_axis_tready(in_tready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(result),
      .m_axis_tvalid(valid),
      .m_axis_tready(ready)
  );

  assign ready = left == 0 || OVERWRITES;
  assign out_tdata = BEAT_BITS'(buffer);
  assign out_tvalid = left != 0;
  assign out_tlast = left == 1;

  always @(posedge clk) begin
    if (out_tvalid && out_tready) begin
      buffer <= buffer >> BEAT_BITS;
      left   <= left - 1;
    end
    if (valid && ready) begin
      buffer <= result;
      left   <= (RESULT_BITS + BEAT_BITS - 1) / BEAT_BITS;
    end
    if (!rst_n) left <= 0;
  end
endmodule
