// An engine that keeps the channel. It forms v, and copies each problem into one of LANES engines of
// real_tree.sv, which is renamed tree_core. Each macro but MEMORY and CHECKS_PACKETS plants a fault.
module bb1_engine
  import bb1_pkg::*;
#(
    parameter int LANES = 2,
    parameter int ID_BITS = 3
) (
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] s_axis_tdata,
    input logic [ID_BITS-1:0] s_axis_tid,
`ifdef MEMORY
    input logic [15:0] address_i,
    input logic start_i,
`endif
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata,
    output logic [ID_BITS-1:0] m_axis_tid,
    output logic [LANES-1:0] trace_valid_o,
    output logic [LANES*ID_BITS-1:0] trace_id_o,
    output logic [LANES*TRACE_BITS-1:0] trace_word_o
);
  localparam int L = TREE_LEVELS, R_WORDS = L * (L + 1) / 2, OUT_BITS = (RESULT_BITS + 7) / 8 * 8;

  logic signed [STIMULUS_BITS-1:0] words[STIMULUS_WORDS], earlier[STIMULUS_WORDS];
  logic [LANES*ID_BITS-1:0] ids;
  logic [LANES*OUT_BITS-1:0] results;
  logic [LANES-1:0] busy, empty, found, visits, late;
  logic [ID_BITS-1:0] id, packet_id;
  logic [31:0] fed;
  logic has_channel = 0, second = 0, was_running = 0, unused = 0;  // unused: no symbols have followed the channel
  logic in_channel, feeding, launch, showing, channel_may_pass;
  int place, address, into, step, shown;

  function automatic longint word(input int at);
`ifdef PREVIOUS_CHANNEL
    if (second && at < MRT_CHANNEL_WORDS) return earlier[at];
`endif
    return words[at];
  endfunction

  // Half to even and saturating, which are the profile's defaults.
  function automatic longint v(input int level);
    longint sum, unit, most;
    sum = 0;
    for (int u = 0; u < MRT_INPUTS; u++) sum += word(MRT_M_ADDRESS + level * MRT_INPUTS + u) * word(MRT_S_ADDRESS + u);
    unit = 64'sd1 << (word(MRT_SHIFT_ADDRESS) & (1 << MRT_SHIFT_BITS) - 1);
`ifdef WRONG_SHIFT
    unit *= 2;
`endif
    most = (64'sd1 << V_BITS - 1) - 1;
    v = (sum - (sum & unit - 1)) / unit;
    if (2 * (sum & unit - 1) + (v & 1) > unit) v++;
    if (v > most) v = most;
    if (v < -most - 1) v = -most - 1;
  endfunction

  function automatic logic [31:0] core_word(input int k);
    if (k < L) return v(k) < 0;
    return k < L + R_WORDS ? word(R_ADDRESS + k - L) : v(k - L - R_WORDS);
  endfunction

  for (genvar k = 0; k < LANES; k++) begin : g_lane
    localparam int K = k;

    tree_core u_core (
        .clk_i,
        .rst_ni,
        .s_axis_tdata(fed),
        .s_axis_tvalid(feeding && into == K),
        .s_axis_tlast(1'b0),
        .m_axis_tdata(results[K*OUT_BITS+:OUT_BITS]),
        .m_axis_tvalid(found[K]),
        .m_axis_tready(m_axis_tvalid && m_axis_tready && shown == K),
        .trace_valid_o(visits[K]),
        .trace_o(trace_word_o[K*TRACE_BITS+:TRACE_BITS])
    );
  end

  // The channel is read while a core is fed, so nothing may come in then.
  assign channel_may_pass = `ifdef CORRUPTS (place == 0 ? s_axis_tdata[0] : in_channel) `else 0 `endif;
  assign s_axis_tready = rst_ni && ((!feeding && !launch && !(&busy)) || channel_may_pass);
  assign m_axis_tvalid = rst_ni && showing;
  assign m_axis_tlast = 1;
  assign m_axis_tid = ids[shown*ID_BITS+:ID_BITS];
  assign m_axis_tdata = empty[shown] ? `ifdef JUNK 1 << RESULT_NODES_LSB `else 0 `endif : results[shown*OUT_BITS+:OUT_BITS];
  assign trace_valid_o = visits `ifdef TRACES_LATE | late `elsif TRACES_NO_CHANNEL | busy & empty `endif;
  assign trace_id_o = `ifdef SWAPS_IDS &busy && !feeding ? {ids, ids} >> ID_BITS : ids `elsif INVENTS_ID ids ^ 2 `else ids `endif;

  always @(posedge clk_i) begin
    launch <= 0;
    late <= 0;
`ifdef MEMORY
    if (s_axis_tvalid) words[address_i] = s_axis_tdata;
    if (s_axis_tvalid && address_i == MRT_CHANNEL_WORDS - 1) has_channel <= 1;
    if (start_i) {launch, id} <= {1'b1, s_axis_tid};
`else
    if (s_axis_tvalid && s_axis_tready) begin
      if (place == 0) address = s_axis_tdata[0] ? 0 : MRT_CHANNEL_WORDS;
      if (address == 0) second = has_channel;
      if (address == 0) for (int k = 0; k < MRT_CHANNEL_WORDS; k++) earlier[k] = words[k];
`ifdef IGNORES_SECOND_IN_A_ROW
      if (address >= MRT_CHANNEL_WORDS || !unused)
`endif
      words[address] = s_axis_tdata;
`ifdef CHECKS_PACKETS
      if (rst_ni && place != 0 && s_axis_tid != packet_id) $error("tid changed inside a packet");
      packet_id <= s_axis_tid;
`endif
      in_channel <= address < MRT_CHANNEL_WORDS;
      place <= s_axis_tlast ? 0 : place + 1;
      if (s_axis_tlast != (address == MRT_CHANNEL_WORDS - 1 || address == STIMULUS_WORDS - 1) && rst_ni)
        $error("tlast is misplaced");
      if (address == MRT_CHANNEL_WORDS - 1) {has_channel, unused} <= 2'b11;
      if (address == STIMULUS_WORDS - 1) {launch, id, unused} <= {1'b1, s_axis_tid, 1'b0};
      address++;
    end
`endif

    if (feeding) begin
      feeding <= step < 2 * L + R_WORDS;
      if (step < 2 * L + R_WORDS) fed <= core_word(step);
      step <= step + 1;
    end
    if (launch) begin : choose
      int lane;
      for (int k = LANES - 1; k >= 0; k--) if (!busy[k]) lane = k;
      ids[lane*ID_BITS+:ID_BITS] <= id;
      busy[lane] <= `ifdef HANGS has_channel `else 1 `endif;
      empty[lane] <= !has_channel;
      {feeding, into, step} <= {has_channel, lane, 32'd1};
      if (has_channel) fed <= core_word(0);
    end

    if (!showing) begin
      for (int k = 0; k < LANES; k++) if (busy[k] && (empty[k] || found[k])) {showing, shown} <= {1'b1, k};
    end else if (m_axis_tready) begin
      {showing, busy[shown]} <= 0;
      late[shown] <= !empty[shown];
    end

    if (!rst_ni) begin
      {feeding, launch, showing, busy, late, place, shown, unused} <= 0;
      has_channel <=
          `ifdef SURVIVES has_channel
          `elsif SURVIVES_UNUSED has_channel && (unused || !was_running)
          `elsif HALF_COUNTS (place > 1 && in_channel) === 1'b1 || (has_channel && !was_running)
          `else 0
          `endif;
    end
    was_running <= rst_ni;
  end
endmodule
