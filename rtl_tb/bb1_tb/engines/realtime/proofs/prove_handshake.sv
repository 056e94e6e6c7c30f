// The whole engine's ports and its count of credits, for any input, whatever its stages compute.
module prove_handshake
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tuser, s_axis_channel_tvalid, m_axis_tready,
    input logic [STREAM_VECTOR_BITS-1:0] s_axis_tdata,
    input logic [STREAM_IN_BITS-1:0] s_axis_channel_tdata
);
  logic [STREAM_OUT_BITS-1:0] m_axis_tdata;
  logic s_axis_tready, s_axis_channel_tready, m_axis_tvalid;

  bb1_realtime u_engine (.*);

  bb1_stream_rules #(.BITS(STREAM_OUT_BITS)) u_output (
      .clk_i,
      .rst_ni,
      .valid_i(m_axis_tvalid),
      .ready_i(m_axis_tready),
      .word_i (m_axis_tdata)
  );

  typedef logic [13:0] count_t;

  // What the ports have seen since the last reset
  logic was_reset_q = 1'b0;
  logic whole_q;  // a channel, for which no vector has asked yet
  count_t owed_q;  // vectors that have no result yet
  count_t searching_q;  // those of them that are not in the queue
  count_t words, stored, leaving;  // the queue's: all, those in use, and those in its two registers
  logic enters, arrives, leaves, switches, completes;

  assign enters = s_axis_tvalid && s_axis_tready;
  assign arrives = u_engine.u_queue.valid_i;
  assign leaves = m_axis_tvalid && m_axis_tready;
  assign switches = enters && s_axis_tuser;
  assign completes = s_axis_channel_tvalid && s_axis_channel_tready && u_engine.last_word;
  assign words = count_t'(1 << u_engine.QUEUE_BITS);
  assign stored = count_t'(u_engine.u_queue.write_address_q - u_engine.u_queue.read_address_q) & (words - 1'b1);
  assign leaving = count_t'(u_engine.u_queue.read_valid_q) + count_t'(m_axis_tvalid);

  always @(posedge clk_i) begin
    owed_q <= owed_q + count_t'(enters) - count_t'(leaves);
    searching_q <= searching_q + count_t'(enters) - count_t'(arrives);
    whole_q <= (whole_q && !switches) || completes;
    if (!rst_ni) {was_reset_q, owed_q, searching_q, whole_q} <= {1'b1, count_t'(0), count_t'(0), 1'b0};
  end

  always_comb begin
    hint_one_reset : assume (rst_ni == was_reset_q);
    hint_no_gaps : assume (s_axis_tvalid && s_axis_channel_tvalid);
    hint_a_channel_for_each_that_is_whole : assume (s_axis_tuser == (was_reset_q && whole_q));
    hint_a_late_receiver : assume (!m_axis_tready || (was_reset_q && m_axis_tvalid));

    if (was_reset_q) begin
      // A shift register carries each vector's valid down the chain.
      only_a_vector_that_entered_arrives : assume (!arrives || (searching_q != '0));

      no_result_is_lost_or_doubled :
      assert ((searching_q <= owed_q) && (owed_q == (searching_q + stored + leaving)));
      the_credits_follow_the_ports :
      assert (owed_q + count_t'(u_engine.u_admit.left_q)
          == count_t'(u_engine.u_admit.in_flight_q) + count_t'(u_engine.u_admit.taken_o));
      the_queue_never_overflows : assert ((owed_q < words) && ((owed_q + count_t'(enters)) < words));

      a_flagged_vector_waits_for_its_channel : assert (!switches || whole_q);
      a_whole_channel_is_not_overwritten : assert (!(whole_q && s_axis_channel_tready));
      the_engine_knows_its_channel : assert (u_engine.u_admit.whole_q == whole_q);
      the_old_bank_is_held : assert (!(whole_q || s_axis_channel_tready) || (u_engine.u_admit.hold_q == '0));

      // With more levels, these take too many cycles.
      if (LEVELS == 2) begin
        the_queue_fills : cover (owed_q >= (words - 3'd3));
        a_channel_starts : cover (switches);
      end
    end
  end
endmodule
