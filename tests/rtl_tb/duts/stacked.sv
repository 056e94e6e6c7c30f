// The reference engine with a stack for its results: while one waits, many more pile up, and leave backwards.
module stacked
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int DEPTH = 8  // with fewer than seven, it loses a result once every ID is in use
) (
    input  logic                       clk,
    input  logic                       rst_n,
    input  logic [ STREAM_IN_BITS-1:0] word,
    input  logic [                2:0] word_tag,
    input  logic                       word_valid,
    output logic                       word_ready,
    output logic [STREAM_OUT_BITS-1:0] result,
    output logic [                2:0] result_tag,
    output logic                       result_valid,
    input  logic                       result_ready
);
  logic [STREAM_OUT_BITS+2:0] stack[DEPTH];
  logic [STREAM_OUT_BITS-1:0] found;
  logic [2:0] tag;
  logic done;
  int height;

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(rst_n),
      .s_axis_tdata(word),
      .s_axis_tvalid(word_valid),
      .s_axis_tready(word_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(found),
      .m_axis_tvalid(done),
      .m_axis_tready(1'b1)
  );

  always @(posedge clk) begin
    if (word_valid && word_ready) tag <= word_tag;
    if (result_ready) result_valid <= 1'b0;
    if (done) begin
      if (height < DEPTH) begin
        stack[height] <= {tag, found};
        height <= height + 1;
      end
    end else if (height > 0 && !result_valid) begin
      {result_valid, result_tag, result} <= {1'b1, stack[height-1]};
      height <= height - 1;
    end
    if (!rst_n) {result_valid, height} <= '0;
  end
endmodule
