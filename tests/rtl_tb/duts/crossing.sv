// The reference engine on a clock of its own, with a Gray-coded FIFO on the way in and on the way out.
module crossing_fifo #(
    parameter int BITS = 8
) (
    input  logic            in_clk,
    input  logic            in_rst,
    input  logic [BITS-1:0] in_data,
    input  logic            in_valid,
    output logic            in_ready,
    input  logic            out_clk,
    input  logic            out_rst,
    output logic [BITS-1:0] out_data,
    output logic            out_valid,
    input  logic            out_ready
);
  logic [BITS-1:0] words[4];
  logic [2:0] written, read, written_gray, read_gray, written_early, written_seen, read_early, read_seen;

  function automatic logic [2:0] gray(input logic [2:0] count);
    gray = count ^ count >> 1;
  endfunction

  assign in_ready  = written_gray != (read_seen ^ 3'b110);
  assign out_valid = read_gray != written_seen;
  assign out_data  = words[read[1:0]];

  always @(posedge in_clk) begin
    {read_seen, read_early} <= {read_early, read_gray};
    if (in_valid && in_ready) begin
      words[written[1:0]] <= in_data;
      {written, written_gray} <= {written + 3'd1, gray(written + 3'd1)};
    end
    if (in_rst) {written, written_gray, read_early, read_seen} <= '0;
  end

  always @(posedge out_clk) begin
    {written_seen, written_early} <= {written_early, written_gray};
    if (out_valid && out_ready) {read, read_gray} <= {read + 3'd1, gray(read + 3'd1)};
    if (out_rst) {read, read_gray, written_early, written_seen} <= '0;
  end
endmodule

module crossing
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter bit OWN_RESET = 0,
    parameter bit HEEDLESS  = 0   // it writes to a full FIFO, which only a slow search clock shows
) (
    input  logic                       clk,
    input  logic                       rst_n,
    input  logic                       core_clk,
    input  logic                       core_rst,
    input  logic [ STREAM_IN_BITS-1:0] in_tdata,
    input  logic                       in_tvalid,
    output logic                       in_tready,
    output logic [STREAM_OUT_BITS-1:0] out_tdata,
    output logic                       out_tvalid,
    input  logic                       out_tready,
    output logic                       node,
    output logic [         X_BITS-1:0] node_x
);
  logic [STREAM_IN_BITS-1:0] word;
  logic [STREAM_OUT_BITS-1:0] result;
  logic [1:0] released;
  logic reset, room, word_valid, word_ready, result_valid, result_ready;

  // It begins at once and ends on the search's clock.
  always @(posedge core_clk or negedge rst_n) released <= rst_n ? {released[0], 1'b1} : 2'b00;
  assign reset = OWN_RESET ? core_rst : !released[1];
  assign in_tready = room || HEEDLESS;

  crossing_fifo #(.BITS(STREAM_IN_BITS)) u_in (
      .in_clk(clk),
      .in_rst(!rst_n),
      .in_data(in_tdata),
      .in_valid(in_tvalid),
      .in_ready(room),
      .out_clk(core_clk),
      .out_rst(reset),
      .out_data(word),
      .out_valid(word_valid),
      .out_ready(word_ready)
  );
  bb1_engine u_engine (
      .clk_i(core_clk),
      .rst_ni(!reset),
      .s_axis_tdata(word),
      .s_axis_tvalid(word_valid),
      .s_axis_tready(word_ready),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(result),
      .m_axis_tvalid(result_valid),
      .m_axis_tready(result_ready),
      .trace_valid_o(node),
      .trace_x_o(node_x)
  );
  crossing_fifo #(.BITS(STREAM_OUT_BITS)) u_out (
      .in_clk(core_clk),
      .in_rst(reset),
      .in_data(result),
      .in_valid(result_valid),
      .in_ready(result_ready),
      .out_clk(clk),
      .out_rst(!rst_n),
      .out_data(out_tdata),
      .out_valid(out_tvalid),
      .out_ready(out_tready)
  );
endmodule
