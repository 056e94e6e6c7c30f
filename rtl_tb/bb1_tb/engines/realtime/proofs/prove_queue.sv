// Any one word leaves the queue unchanged, and in its turn. The solver chooses the word, by watch_i.
module prove_queue #(
    parameter int BITS         = bb1_pkg::RESULT_BITS,
    parameter int ADDRESS_BITS = 9  // the deepest queue at 12 antennas: that for one cycle a vector
) (
    input logic clk_i, rst_ni, valid_i, ready_i, watch_i,
    input logic [BITS-1:0] word_i
);
  typedef logic [ADDRESS_BITS:0] count_t;

  logic [BITS-1:0] word_o, watched_q;
  logic [ADDRESS_BITS-1:0] stored, place;
  logic was_reset_q = 1'b0, watching_q = 1'b0;
  logic valid_o, leaves;
  count_t ahead_q, registered, held;  // words: before the watched one, past the memory, and in all

  bb1_rt_queue #(.BITS(BITS), .ADDRESS_BITS(ADDRESS_BITS)) u_block (.*);

  assign leaves = valid_o && ready_i;
  assign stored = u_block.write_address_q - u_block.read_address_q;
  assign registered = count_t'(valid_o) + count_t'(u_block.read_valid_q);
  assign held = count_t'(stored) + registered;
  assign place = u_block.read_address_q + ADDRESS_BITS'(ahead_q - registered);

  always @(posedge clk_i) begin
    if (!watching_q) begin
      watching_q <= was_reset_q && valid_i && watch_i;
      {watched_q, ahead_q} <= {word_i, held - count_t'(leaves)};
    end else if (leaves) begin
      watching_q <= ahead_q != '0;
      ahead_q <= ahead_q - 1'b1;
    end
    if (!rst_ni) {was_reset_q, watching_q} <= 2'b10;
  end

  always_comb begin
    // prove_handshake shows this.
    the_queue_never_overflows : assume (!valid_i || (stored != '1));
    if (watching_q) begin
      the_word_is_held : assert (ahead_q < held);
      if (ahead_q >= registered) the_word_is_stored : assert (u_block.words_q[place] == watched_q);
      else if (valid_o && (ahead_q == '0)) the_word_leaves_in_its_turn : assert (word_o == watched_q);
      else the_word_is_read : assert (u_block.read_q == watched_q);
      the_word_waits_behind_others : cover (ahead_q > registered);
    end
  end
endmodule
