// The whole engine's output, for any input, whatever its arithmetic gives.
// A waiting result stays only because the stack's depth, and so its peak, has come to rest.
module prove_handshake
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [STREAM_IN_BITS-1:0] s_axis_tdata
);
  logic [STREAM_OUT_BITS-1:0] m_axis_tdata;
  logic s_axis_tready, m_axis_tvalid, m_axis_tlast;
  logic was_reset_q = 1'b0;

  bb1_engine u_engine (
      .trace_valid_o(),
      .trace_level_o(),
      .trace_x_o(),
      .trace_n_o(),
      .trace_a_o(),
      .trace_num_o(),
      .trace_den_o(),
      .trace_depth_o(),
      .*
  );
  bb1_stream_rules #(.BITS(STREAM_OUT_BITS + 1)) u_output (
      .clk_i,
      .rst_ni,
      .valid_i(m_axis_tvalid),
      .ready_i(m_axis_tready),
      .word_i ({m_axis_tlast, m_axis_tdata})
  );

  always @(posedge clk_i) if (!rst_ni) was_reset_q <= 1'b1;

  always_comb begin
    hint_one_reset : assume (rst_ni == was_reset_q);
    hint_no_gaps : assume (s_axis_tvalid);
    hint_no_child_is_kept : assume (u_engine.filled == '0);

    // prove_sort shows this.
    the_sort_fills_from_the_front : assume ((u_engine.filled & (u_engine.filled + 4'd1)) == '0);
    if (was_reset_q) one_problem_at_a_time : assert (!(s_axis_tready && m_axis_tvalid));
    if (was_reset_q && !u_engine.loading) begin
      the_stack_never_overflows : assert (int'(u_engine.depth) <= STACK_DEPTH);
      the_stack_never_underflows : assert ($countones(u_engine.u_stack.pending_q) <= int'(u_engine.depth));
    end
  end
endmodule
