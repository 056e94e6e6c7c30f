// The reference engine behind other ports, with a fault for each macro. It has no timescale on purpose.
module wrapped
  import bb1_pkg::*;
  import bb1_base_pkg::*;
#(
    parameter int IN_BITS  = 36,
    parameter int OUT_BITS = STREAM_OUT_BITS + 8,
    parameter int TARGET   = 0                     // most faults strike the vector with this n
) (
    input  logic                clk,
    input  logic                rst,
    input  logic                enable,
    input  logic [ IN_BITS-1:0] in_tdata,
    input  logic                in_tvalid,
    output logic                in_tready,
    input  logic                in_tlast,
    output logic [OUT_BITS-1:0] out_tdata,
    output logic                out_tvalid,
    input  logic                out_tready,
    output logic                out_tlast,
    output logic [  X_BITS-1:0] x,
    output logic                node,
    output logic [TRACE_BITS-1:0] record
);
  logic [STREAM_IN_BITS-1:0] word, held = '0;
  logic [STREAM_OUT_BITS-1:0] result;
  logic [N_BITS-1:0] n, last_n = '0;
  logic [TRACE_BITS-1:0] true_record;
  logic reset, loading, valid, ready, hit, visit;
  logic was_reset = 0, was_valid = 0, again = 0, saw_junk = 0, pressed = 0, framing = 0, stuck = 0;
  int idle = 0, words = 0, visits = 0;
  int silent = 0, stalled = 0, results = 0;  // for the system faults
  logic struck = 0;

  bb1_engine u_engine (
      .clk_i(clk),
      .rst_ni(!reset),
      .s_axis_tdata(word),
      .s_axis_tvalid(in_tvalid && in_tready),
      .s_axis_tready(loading),
      .s_axis_tlast(1'b0),
      .m_axis_tdata(result),
      .m_axis_tvalid(valid),
      .m_axis_tready(ready),
      .m_axis_tlast(),
      .trace_valid_o(visit),
      .trace_level_o(true_record[TRACE_LEVEL_LSB+:TRACE_LEVEL_BITS]),
      .trace_x_o(true_record[TRACE_X_LSB+:TRACE_X_BITS]),
      .trace_n_o(true_record[TRACE_N_LSB+:TRACE_N_BITS]),
      .trace_a_o(true_record[TRACE_A_LSB+:TRACE_A_BITS]),
      .trace_num_o(true_record[TRACE_NUM_LSB+:TRACE_NUM_BITS]),
      .trace_den_o(true_record[TRACE_DEN_LSB+:TRACE_DEN_BITS]),
      .trace_depth_o(true_record[TRACE_DEPTH_LSB+:TRACE_DEPTH_BITS])
  );

  function automatic logic [OUT_BITS-1:0] bit_at(input int place, input logic value);
    bit_at = OUT_BITS'(value) << place;
  endfunction

  assign word = in_tdata[STREAM_IN_BITS-1:0];
  assign n = result[RESULT_N_LSB+:RESULT_N_BITS];
  assign hit = valid && n == N_BITS'(TARGET);
  assign x = out_tdata[X_BITS-1:0];
  assign out_tlast = `ifdef NO_LAST !hit `else 1'b1 `endif;
  assign in_tready = loading && enable `ifdef DEAF && last_n != N_BITS'(TARGET) `endif;

  assign reset = rst
      `ifdef RESET_IN_SEARCH && !(was_reset && !loading && !valid) `endif
      `ifdef RESET_IN_LOAD && !(was_reset && loading) `endif
      `ifdef RESET_IN_RESULT && !(was_reset && valid) `endif;

  assign out_tvalid =
      `ifdef HANG valid && !hit
      `elsif DROP valid && !hit
      `elsif X_VALID hit ? 1'bx : valid
      `elsif WAITS valid && out_tready
      `elsif SLOW valid && was_valid
      `elsif LATE_EXTRA valid || idle == 90
      `elsif VALID_IN_RESET valid || rst
      `elsif VALID_UNTIL_RELEASE valid || (rst && stuck)
      `else valid
      `endif;

  assign ready =
      `ifdef HANG out_tready && !hit
      `elsif DROP out_tready || hit
      `elsif TWICE out_tready && (!hit || again)
      `elsif IMPATIENT 1'b1
      `elsif SLOW out_tready && was_valid
      `else out_tready
      `endif;

  assign out_tdata = OUT_BITS'(result) ^ bit_at(0, framing)
      `ifdef LSB ^ bit_at(RESULT_N_LSB, hit) `endif
      `ifdef NODES ^ bit_at(RESULT_NODES_LSB, hit) `endif
      `ifdef OTHER_X ^ bit_at(0, hit) `endif
      `ifdef NEGATED ^ (hit ? OUT_BITS'({X_BITS{1'b1}}) : '0) `endif
      `ifdef TOP_BIT ^ bit_at(OUT_BITS - 1, hit) `endif
      `ifdef X_DATA ^ bit_at(RESULT_A_LSB, hit ? 1'bx : 1'b0) `endif
      `ifdef X_AFTER_ANOTHER ^ bit_at(RESULT_A_LSB, hit && (last_n == '0 || 1'bx)) `endif
      `ifdef UNSTABLE ^ bit_at(0, was_valid && !out_tready) `endif
      `ifdef SAMPLES_IDLE ^ bit_at(0, saw_junk) `endif
      `ifdef BACK_TO_BACK ^ bit_at(0, pressed) `endif
      ^ bit_at(0, struck)
      `ifdef KEEPS_STATE ^ bit_at(RESULT_N_LSB, last_n == N_BITS'(TARGET)) `endif;

  assign node = visit `ifdef LONG_TRACE || (valid && !was_valid) `endif
      `ifdef NODE_IN_RESET || rst `endif
      `ifdef NO_TRACE && 1'b0 `endif;
  assign record = true_record
      `ifdef WRONG_NODE ^ (TRACE_BITS'(visits == 2) << TRACE_A_LSB) `endif
      `ifdef X_NODE ^ (visits == 2 ? 1'bx : 1'b0) `endif;

  always @(posedge clk) begin
    stuck <= out_tvalid === 1'b1 && !out_tready;
    was_valid <= valid && !ready;
    visits <= loading ? 0 : visits + int'(visit);
    idle <= loading && !in_tvalid && last_n == N_BITS'(TARGET) ? idle + 1 : 0;
    if (in_tvalid && in_tready) begin
      was_reset <= 1'b1;
      held <= word;
      words <= (words + 1) % STIMULUS_WORDS;
`ifndef NO_FRAMING
      if (in_tlast !== (words == STIMULUS_WORDS - 1)) framing <= 1'b1;
`endif
    end
    // A bench that left idle data at zero, or at the last word, would never set this.
    if (!in_tvalid && words > 0 && word != '0 && word != held) saw_junk <= 1'b1;
    if (in_tvalid && !loading && !valid) pressed <= 1'b1;
    if (valid && ready) last_n <= n;
    if (valid && out_tready) again <= !ready;
    silent <= in_tvalid || !loading ? 0 : silent + 1;
    stalled <= valid && !ready ? stalled + 1 : 0;
    if (valid && ready) results <= results + 1;
`ifdef GAP_TIMEOUT
    if (silent == 2000 && words > 0) struck <= 1'b1;
`elsif IDLE_TIMEOUT
    if (silent == 2000 && words == 0) struck <= 1'b1;
`elsif STALL_TIMEOUT
    if (stalled == 2000) struck <= 1'b1;
`elsif COUNT_WRAPS
    if (results == 128) struck <= 1'b1;
`endif
    if (rst) begin
      words  <= 0;
      results <= 0;
      last_n <= '0;
    end
`ifdef FINISH
    if (hit) $finish;
`elsif FATAL
    if (hit) $fatal(1, "planted");
`elsif ERROR
    if (hit) $error("planted");
`elsif ERROR_IN_LINE
    if (hit) $write("checking");
    if (hit) $error("planted");
`elsif ASSERT_IN_LINE
    if (hit) $write("checking... ");
    assert (hit !== 1'b1);
`elsif ERROR_ON_STDERR
    if (hit) $fdisplay(32'h8000_0002, "checking... ERROR: planted");
`endif
  end

`ifdef ERROR_AT_END
  final begin
    $write("checking... ");
    $error("planted");
  end
`endif

`ifdef LOOP
  wire ring = hit === 1'b1 ? !ring : 1'b0;
`endif
endmodule
