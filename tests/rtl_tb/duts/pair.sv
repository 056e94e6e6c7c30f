// Two reference engines side by side. A result leaves as it is found, with the ID that its problem had.
module pair
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int ID_BITS  = 4,
    parameter int OUT_BITS = STREAM_OUT_BITS,
    parameter int LAG      = 60,               // the first engine is slower, so the second overtakes it
    parameter int TARGET   = 0                 // most faults strike the vector with this n
) (
    input  logic                      clk,
    input  logic                      rst_n,
    input  logic [STREAM_IN_BITS-1:0] in_tdata,
    input  logic [       ID_BITS-1:0] in_tid,
    input  logic [               7:0] in_tuser,
    input  logic                      in_tvalid,
    output logic                      in_tready,
    input  logic                      in_tlast,
    output logic [      OUT_BITS-1:0] out_tdata,
    output logic [       ID_BITS-1:0] out_tid,
    output logic [               7:0] out_tuser,
    output logic                      out_tvalid,
    input  logic                      out_tready,
    output logic                      out_tlast,
    output logic                      node,
    output logic [        X_BITS-1:0] node_x
);
  localparam int BEATS = (RESULT_BITS + OUT_BITS - 1) / OUT_BITS;

  logic [2*STREAM_OUT_BITS-1:0] results;
  logic [STREAM_OUT_BITS-1:0] result;
  logic [2*X_BITS-1:0] paths;
  logic [ID_BITS-1:0] given, id0, id1, id;
  logic [1:0] free, found, done, busy, visit;
  logic in_frame, loading, into, showing, shown, from, hit, leaves, again, waited;
  int beat, lag;

  for (genvar k = 0; k < 2; k++) begin : g_engine
    localparam int K = k;

    bb1_engine u_engine (
        .clk_i(clk),
        .rst_ni(rst_n `ifdef SECOND_IGNORES_RESET || (K == 1 && busy[1] === 1'b1) `endif),
        .s_axis_tdata(in_tdata),
        .s_axis_tvalid(in_tvalid && in_tready && into == K),
        .s_axis_tready(free[K]),
        .s_axis_tlast(1'b0),
        .m_axis_tdata(results[K*STREAM_OUT_BITS+:STREAM_OUT_BITS]),
        .m_axis_tvalid(found[K]),
        .m_axis_tready(leaves && from == K),
        .trace_valid_o(visit[K]),
        .trace_x_o(paths[K*X_BITS+:X_BITS])
    );
  end

  assign given = `ifdef IN_USER in_tuser[2+:ID_BITS] `else in_tid `endif;
  assign into = in_frame ? loading : !free[0];
  assign in_tready = free[into];

  assign done = {found[1], found[0] && lag >= LAG};
  assign from = showing ? shown : !done[0];
  assign result = from ? results[STREAM_OUT_BITS+:STREAM_OUT_BITS] : results[0+:STREAM_OUT_BITS];
  assign hit = done[from] && result[RESULT_N_LSB+:RESULT_N_BITS] == N_BITS'(TARGET);
  assign id = from ? id1 : id0;
  assign out_tdata = OUT_BITS'(result >> beat * OUT_BITS);
  assign out_tlast = beat == BEATS - 1;
  assign out_tvalid = done[from] `ifdef LOSES && !hit `endif;
  assign leaves = out_tvalid && out_tready && out_tlast
      `ifdef REPEATS && (!hit || again) `elsif LOSES || hit `endif;
  assign out_tid =
      `ifdef INVENTS id ^ ID_BITS'(hit) << ID_BITS - 1
      `elsif WAVERS id ^ ID_BITS'(waited)
      `elsif FIRST_BEAT_ONLY beat == 0 ? id : ~id
      `elsif X_ID hit ? 'x : id
      `else id
      `endif;
  assign out_tuser = {8'(out_tid) << 1} | 8'(`ifdef USER_WAVERS waited `else 1'b1 `endif);

  assign node = |visit;
  assign node_x = visit[1] ? paths[X_BITS+:X_BITS] : paths[0+:X_BITS];

  always @(posedge clk) begin
    if (in_tvalid && in_tready) begin
      {in_frame, loading} <= {!in_tlast, into};
      if (in_tlast) busy[into] <= 1'b1;
      if (into) id1 <= given;
      else id0 <= given;
`ifdef SWAPS
      if (in_tlast && into && busy[0] && !done[0]) {id0, id1} <= {given, id0};
`endif
      if (busy[!into] && given == (into ? id0 : id1)) $error("an ID that is in flight was given again");
`ifdef IN_USER
      if (in_tuser[1:0] != 2'b10) $error("the bits beside the ID are not as tied");
`endif
    end
    lag <= found[0] === 1'b1 ? lag + 1 : 0;
    waited <= out_tvalid && !out_tready;
    if (out_tvalid) {showing, shown} <= {1'b1, from};
    if (out_tvalid && out_tready) begin
      beat <= out_tlast ? 0 : beat + 1;
      if (out_tlast) again <= !leaves;
    end
    if (leaves) {showing, busy[from]} <= '0;
    if (!rst_n) begin
      {in_frame, showing, again, waited} <= '0;
      busy <= `ifdef SECOND_IGNORES_RESET {busy[1] === 1'b1, 1'b0} `else '0 `endif;
      beat <= 0;
    end
  end
endmodule
