// buffered.sv with tkeep and tstrb on both sides, and a fault for each macro.
module lanes
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int BYTES = 3,  // of a beat
    parameter int BEAT = 0,   // where a fault strikes, counted from 0
    parameter int LANE = 0,
    parameter int HIGH = 1    // for how many cycles `ready` was high before it fell; 0 for eight or more
) (
    input  logic                        clk,
    input  logic                        rst_n,
    input  logic [  STREAM_IN_BITS-1:0] in_tdata,
    input  logic [STREAM_IN_BITS/8-1:0] in_tkeep,
    input  logic [STREAM_IN_BITS/8-1:0] in_tstrb,
    input  logic                        in_tvalid,
    output logic                        in_tready,
    output logic [         8*BYTES-1:0] out_tdata,
    output logic [           BYTES-1:0] out_tkeep,
    output logic [           BYTES-1:0] out_tstrb,
    output logic                        out_tvalid,
    input  logic                        out_tready,
    output logic                        out_tlast
);
  logic [8*BYTES-1:0] data;
  logic [BYTES-1:0] used, struck;
  logic [7:0] readies = '0;  // the latest is bit 0
  logic ready, waited = 0, fell;
  int beat = 0;

  buffered #(.BEAT_BITS(8 * BYTES)) u_buffered (
      .clk,
      .rst_n,
      .in_tdata(&{in_tkeep, in_tstrb} ? in_tdata : '0),
      .in_tvalid,
      .in_tready,
      .out_tdata(data),
      .out_tvalid,
      .out_tready(ready),
      .out_tlast
  );

  for (genvar k = 0; k < BYTES; k++) begin : g_lane
    assign used[k] = 8 * (beat * BYTES + k) < RESULT_BITS;
    assign out_tdata[8*k+:8] = used[k] ? data[8*k+:8] : 8'b1x0x_1111;
  end

  assign struck = BYTES'(beat == BEAT) << LANE;
  assign fell = beat == BEAT && !waited && (HIGH == 0 ? &readies : 8'(readies << 7 - HIGH) == 8'(8'hff << 8 - HIGH) >> 1);
  assign ready = out_tready `ifdef NO_SKID || fell `endif
      `ifdef TOGGLE || (beat == BEAT && readies == 8'b0101_0101) `endif;
  assign out_tkeep = used `ifdef NULL_BYTE & ~struck `endif `ifdef X_KEEP ^ (struck & 'x) `endif
      `ifdef UNSTABLE_KEEP | {BYTES{waited}} `endif;
  assign out_tstrb = used `ifdef POSITION_BYTE & ~struck `endif;

  always @(posedge clk) begin
    readies <= {readies[6:0], out_tready};
    waited  <= out_tvalid && !ready;
    if (out_tvalid && ready) beat <= out_tlast ? 0 : beat + 1;
    if (!rst_n) beat <= 0;
  end
endmodule
