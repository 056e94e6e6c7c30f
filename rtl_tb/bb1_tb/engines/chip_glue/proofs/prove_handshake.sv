// Both streams that leave the glue, for any input, and that it neither loses nor doubles a result.
module prove_handshake
  import bb1_pkg::*;
#(
    parameter int PASS_BITS = (K_BEST != 0) ? $clog2(K_BEST) : LEVEL_BITS,  // so that the profiles try several
    parameter int ID_BITS   = 8
) (
    input logic clk_i, rst_ni, factors_valid_i, factors_last_i, channel_ready_i, enters_i, new_channel_i,
    input logic found_valid_i, found_bank_i, result_ready_i,
    input logic [FACTOR_OUT_BITS-1:0] factors_i,
    input logic [RESULT_BITS-1:0] found_i,
    input logic [ID_BITS-1:0] found_id_i
);
  logic [STIMULUS_BITS-1:0] channel_o;
  logic [CHIP_RESULT_BITS-1:0] result_o;
  logic [ID_BITS-1:0] result_id_o;
  logic [1:0] idle_o;
  logic factors_ready_o, channel_valid_o, channel_last_o, bank_o, found_ready_o, result_valid_o;

  bb1_chip_glue #(.PASS_BITS(PASS_BITS), .ID_BITS(ID_BITS)) u_glue (.*);

  bb1_stream_rules #(.BITS(STIMULUS_BITS + 1)) u_channel (
      .clk_i,
      .rst_ni,
      .valid_i(channel_valid_o),
      .ready_i(channel_ready_i),
      .word_i ({channel_last_o, channel_o})
  );
  bb1_stream_rules #(.BITS(CHIP_RESULT_BITS + ID_BITS)) u_result (
      .clk_i,
      .rst_ni,
      .valid_i(result_valid_o),
      .ready_i(result_ready_i),
      .word_i ({result_id_o, result_o})
  );

  logic was_reset_q = 1'b0;
  logic [1:0] inside_q;  // results, by the handshakes since the last reset
  logic in_passes;

  assign in_passes = u_glue.u_reorder.pass_q != '0;

  always @(posedge clk_i) begin
    inside_q <= inside_q + 2'(found_valid_i && found_ready_o) - 2'(result_valid_o && result_ready_i);
    if (!rst_ni) {was_reset_q, inside_q} <= {1'b1, 2'd0};
  end

  always_comb begin
    hint_one_reset : assume (rst_ni == was_reset_q);
    hint_no_gaps : assume (found_valid_i && factors_valid_i);

    if (u_channel.running) begin
      no_result_is_lost_or_doubled :
      assert (inside_q == 2'(in_passes) + 2'(u_glue.u_reorder.read_valid_q) + 2'(result_valid_o));
      one_result_is_in_its_passes :
      assert ((u_glue.u_reorder.pass_q < (1 << PASS_BITS)) && !(in_passes && u_glue.u_reorder.read_valid_q));
      the_last_word_waits_for_the_order : assert (!(u_glue.u_split.in_order_q && channel_valid_o));
    end
  end
endmodule
