// Any one word leaves the queue unchanged, and in its turn, so none is written over. The solver chooses the
// word, by watch_i. A word may come at any time after its place was reserved.
module prove_queue #(
    parameter int BITS         = 1 + bb1_pkg::FACTOR_OUT_BITS,
    parameter int ADDRESS_BITS = 5
) (
    input logic clk_i, rst_ni, reserve_i, valid_i, ready_i, watch_i,
    input logic [BITS-1:0] word_i
);
  typedef logic [ADDRESS_BITS+2:0] count_t;

  logic [BITS-1:0] word_o, watched_q;
  logic [ADDRESS_BITS:0] stored;
  logic [ADDRESS_BITS-1:0] place;
  logic was_reset_q = 1'b0, watching_q = 1'b0;
  logic room_o, valid_o, leaves;
  count_t coming_q, ahead_q, held;  // words: reserved but not yet here, before the watched one, and here

  bb1_factor_queue #(.BITS(BITS), .ADDRESS_BITS(ADDRESS_BITS)) u_block (.*);

  assign leaves = valid_o && ready_i;
  assign stored = u_block.write_count_q - u_block.read_count_q;
  assign held = count_t'(stored) + count_t'(valid_o);
  assign place = ADDRESS_BITS'(u_block.read_count_q + ahead_q - count_t'(valid_o));

  always @(posedge clk_i) begin
    coming_q <= coming_q + count_t'(reserve_i) - count_t'(valid_i);
    if (!watching_q) begin
      watching_q <= was_reset_q && valid_i && watch_i;
      {watched_q, ahead_q} <= {word_i, held - count_t'(leaves)};
    end else if (leaves) begin
      watching_q <= ahead_q != '0;
      ahead_q <= ahead_q - 1'b1;
    end
    if (!rst_ni) {was_reset_q, watching_q, coming_q} <= {2'b10, count_t'(0)};
  end

  always_comb begin
    a_place_is_reserved_only_if_there_is_room : assume (room_o || !reserve_i);
    a_word_has_reserved_its_place : assume (!valid_i || (coming_q != '0));
    only_a_reset_queue_is_watched : assert (was_reset_q || !watching_q);
    if (was_reset_q) begin
      every_place_is_counted : assert (count_t'(u_block.reserved_q) == coming_q + held + count_t'(u_block.left_q));
      it_never_overflows : assert ((u_block.reserved_q <= (1 << ADDRESS_BITS)) && (coming_q <= u_block.reserved_q));
    end
    if (watching_q) begin
      the_word_is_held : assert (ahead_q < held);
      if (valid_o && (ahead_q == '0)) the_word_leaves_in_its_turn : assert (word_o == watched_q);
      else the_word_is_stored : assert (u_block.u_words.g_lut_ram.words_q[place] == watched_q);
      the_word_waits_behind_others : cover (ahead_q > 1);
    end
  end
endmodule
