// The search's input keeps to a stream's rules, and each flag takes exactly one channel, as prove_order assumes.
module prove_merge
  import bb1_pkg::*;
  import bb1_chip_pkg::*;
(
    input logic clk_i, rst_ni, vector_valid_i, id_i, new_channel_i, channel_valid_i, channel_last_i, ready_i,
    input logic [SYMBOLS_BITS-1:0] vector_i,
    input logic [STIMULUS_BITS-1:0] channel_i
);
  logic [STIMULUS_BITS-1:0] word_o;
  logic vector_ready_o, channel_ready_o, valid_o, id_o;

  bb1_chip_merge u_merge (.*);

  bb1_stream_rules #(.BITS(1), .ASSUMED(1'b1)) u_vectors (
      .clk_i,
      .rst_ni,
      .valid_i(vector_valid_i),
      .ready_i(vector_ready_o),
      .word_i (new_channel_i)
  );
  bb1_stream_rules #(.BITS(STIMULUS_BITS), .ASSUMED(1'b1)) u_channels (
      .clk_i,
      .rst_ni,
      .valid_i(channel_valid_i),
      .ready_i(channel_ready_o),
      .word_i (channel_i)
  );
  bb1_stream_rules #(.BITS(STIMULUS_BITS)) u_frames (.clk_i, .rst_ni, .valid_i(valid_o), .ready_i, .word_i(word_o));

  logic whole_q;  // a channel, for which no vector has asked yet
  logic enters;

  assign enters = vector_valid_i && vector_ready_o;

  always @(posedge clk_i) begin
    whole_q <= rst_ni && ((whole_q && !enters) || (channel_valid_i && channel_ready_o && channel_last_i));
  end

  always_comb begin
    if (u_frames.running) begin
      all_rules_are_in_force : assert (u_vectors.running && u_channels.running);
      a_channel_starts_when_it_is_whole : assert (!enters || (new_channel_i == whole_q));
      a_whole_channel_is_not_overwritten : assert (!(whole_q && channel_ready_o));
      the_merge_knows_its_channel : assert (whole_q == (u_merge.state_q == u_merge.FIRST_HEADER));
      a_flag_waits_meanwhile :
      assert (!(whole_q || (u_merge.state_q == u_merge.CHANNEL)) || (vector_valid_i && new_channel_i));
      a_channel_starts : cover (enters && new_channel_i);
    end
  end
endmodule
