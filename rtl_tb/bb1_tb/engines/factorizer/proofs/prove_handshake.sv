// At the factorizer's ports, whatever its core does: a word and its tlast wait unchanged, and the input takes
// exactly one channel's words, and then none until a frame's last word has left.
module prove_handshake
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [CHANNEL_DATA_BITS-1:0] s_axis_tdata
);
  localparam int FIRST_OF_H = CHIP_CHANNEL_WORDS - (ANTENNAS * ROWS);

  logic [FRAME_DATA_BITS-1:0] m_axis_tdata;
  logic s_axis_tready, m_axis_tvalid, m_axis_tlast, frame_leaves;
  logic was_reset_q = 1'b0;
  logic [15:0] taken_q, section, antenna, row;  // the words of this channel so far, and the loader's count

  bb1_factorizer u_block (.*, .step_valid_o(), .step_word_o());
  bb1_stream_rules #(.BITS(1 + FRAME_DATA_BITS)) u_rules (
      .clk_i,
      .rst_ni,
      .valid_i(m_axis_tvalid),
      .ready_i(m_axis_tready),
      .word_i ({m_axis_tlast, m_axis_tdata})
  );

  assign frame_leaves = m_axis_tvalid && m_axis_tready && m_axis_tlast;
  assign section = 16'(u_block.g_factorizer.u_loader.section_q);
  assign antenna = 16'(u_block.g_factorizer.u_loader.antenna_q);
  assign row = 16'(u_block.g_factorizer.u_loader.row_q);

  always @(posedge clk_i) begin
    if (s_axis_tvalid && s_axis_tready) taken_q <= taken_q + 1'b1;
    if (frame_leaves || !rst_ni) taken_q <= '0;
    if (!rst_ni) was_reset_q <= 1'b1;
  end

  always_comb begin
    if (was_reset_q) begin
      a_frame_ends_only_after_its_channel : assume (!frame_leaves || !s_axis_tready);
      it_is_ready_for_one_channel : assert (s_axis_tready == (taken_q != CHIP_CHANNEL_WORDS));
      if (s_axis_tready && (taken_q >= FIRST_OF_H)) begin
        h_is_counted :
        assert ((section == 4) && (row < ROWS) && (antenna < ANTENNAS) && (taken_q == FIRST_OF_H + (antenna * ROWS) + row));
      end else begin
        the_head_is_counted : assert ((section == (s_axis_tready ? taken_q : '0)) && ({antenna, row} == '0));
      end
    end
  end
endmodule
