// Any one bit of any one result follows the order of that vector's channel, and the result has that channel's
// flag, however long it takes and whichever others overtake it. The solver chooses both, and plays the
// factorizer and the search.
module prove_order
  import bb1_pkg::*;
#(
    // So that the profiles try several of each
    parameter int BANK_BITS = (K_BEST != 0) ? 1 : 2,
    parameter int PASS_BITS = (K_BEST != 0) ? $clog2(K_BEST) : LEVEL_BITS,
    parameter int OWED_BITS = 2
) (
    input logic clk_i, rst_ni, factors_valid_i, channel_ready_i, enters_i, new_channel_i, result_ready_i,
    input logic found_valid_i, watch_i,
    input logic found_id_i,  // 1 for the watched vector
    input logic [FACTOR_OUT_BITS-1:0] factors_i,
    input logic [RESULT_BITS-1:0] found_i,
    input logic [BANK_BITS-1:0] found_bank_i
);
  localparam int BANKS = 1 << BANK_BITS, PASSES = 1 << PASS_BITS, SELECTORS = (X_BITS + PASSES - 1) / PASSES;

  typedef logic [LEVEL_BITS-1:0] level_t;
  typedef logic [$clog2(FACTOR_OUT_WORDS):0] place_t;
  typedef struct packed {
    logic   exists;
    logic   imprecise;
    level_t level;      // at which the order has the watched column
  } channel_t;

  logic [STIMULUS_BITS-1:0] channel_o;
  logic [CHIP_RESULT_BITS-1:0] result_o;
  logic [BANK_BITS-1:0] bank_o;
  logic [BANKS-1:0] idle_o;
  logic factors_last_i, factors_ready_o, channel_valid_o, channel_last_o, found_ready_o;
  logic result_valid_o, result_id_o;

  bb1_chip_glue #(.BANK_BITS(BANK_BITS), .OWED_BITS(OWED_BITS), .PASS_BITS(PASS_BITS)) u_glue (.*);

  // The solver's choices, which never change: a bit of the chip's x, and what the search finds
  level_t bit_q, column;
  logic [RESULT_BITS-1:0] found_q;

  always @(posedge clk_i) {bit_q, found_q} <= {bit_q, found_q};
  assign column = (bit_q >> 1) + (bit_q[0] ? level_t'(ANTENNAS) : '0);

  // What the ports have seen since the last reset

  logic was_reset_q = 1'b0;
  logic whole_q, entered_q, watching_q, searching_q;
  place_t place_q;  // in the factorizer's frame
  channel_t next_q, current_q, watched_q;
  logic [BANK_BITS-1:0] watched_bank_q;
  logic [BANKS-1:0][OWED_BITS-1:0] owed_q;
  logic takes, in_order, leaves;

  assign takes = factors_valid_i && factors_ready_o;
  assign factors_last_i = place_q == place_t'(FACTOR_OUT_WORDS - 1);
  assign in_order = place_q >= place_t'(MRT_CHANNEL_WORDS);
  assign leaves = found_valid_i && found_ready_o;

  always @(posedge clk_i) begin
    if (takes) place_q <= factors_last_i ? '0 : (place_q + 1'b1);
    if (takes && factors_last_i) next_q.imprecise <= factors_i[0];
    else if (takes && in_order && (factors_i == FACTOR_OUT_BITS'(column))) begin
      {next_q.exists, next_q.level} <= {1'b1, level_t'(place_q - place_t'(MRT_CHANNEL_WORDS))};
    end
    if (channel_valid_o && channel_ready_i && channel_last_o) whole_q <= 1'b1;
    if (enters_i && new_channel_i) {current_q, next_q.exists, whole_q} <= {next_q, 2'b00};

    entered_q <= enters_i;
    for (int k = 0; k < BANKS; k++) begin
      owed_q[k] <= owed_q[k] + (entered_q && (bank_o == k)) - (leaves && (found_bank_i == k));
    end
    if (!watching_q) begin
      {watching_q, searching_q} <= {2{entered_q && watch_i}};
      {watched_q, watched_bank_q} <= {current_q, bank_o};
    end
    if (leaves && found_id_i) searching_q <= 1'b0;

    if (!rst_ni) begin
      was_reset_q <= 1'b1;
      {whole_q, entered_q, watching_q, searching_q, place_q, next_q, current_q, owed_q} <= '0;
    end
  end

  always_comb begin
    hint_one_reset : assume (rst_ni == was_reset_q);
    hint_no_gaps : assume (factors_valid_i && result_ready_i && (channel_ready_i == !whole_q));

    the_bit_is_one_of_x : assume (bit_q < X_BITS);
    if (was_reset_q) begin
      an_order_has_every_column_and_no_other :
      assume (factors_last_i ? next_q.exists : (!in_order || (factors_i < X_BITS)));
      a_channel_starts_when_it_is_whole : assume (!(enters_i && new_channel_i) || whole_q);
      a_whole_channel_is_not_overwritten : assume (!(whole_q && channel_ready_i));
      the_search_holds_no_more_than_it_says : assume (!entered_q || (owed_q[bank_o] != '1));
      only_a_vector_that_entered_is_found :
      assume (!found_valid_i || (found_id_i ? (searching_q && (found_bank_i == watched_bank_q) && (found_i == found_q))
          : (owed_q[found_bank_i] > (searching_q && (found_bank_i == watched_bank_q)))));
    end
  end

  // The claim

  logic code, imprecise;

  assign code = watched_q.exists && found_q[watched_q.level];
  assign imprecise = watched_q.exists && watched_q.imprecise;

  always_comb begin
    if (was_reset_q && result_valid_o && result_id_o) begin
      the_bit_is_in_antenna_order : assert (watching_q && (result_o[bit_q] == code));
      the_other_fields_and_the_flag_come_too :
      assert (result_o[CHIP_RESULT_BITS-1:X_BITS] == {imprecise, found_q[RESULT_BITS-1:X_BITS]});
      if (X_BITS == 2) a_result_outlives_its_channel : cover (code && (bank_o != watched_bank_q));
    end
    if (was_reset_q) a_vector_is_watched : cover (watching_q);
  end

  // Why it holds, for the induction

  channel_t [BANKS-1:0] stored;  // what each bank says of the watched bit
  level_t [BANKS-1:0][SELECTORS-1:0] stored_levels;
  level_t [SELECTORS-1:0] read_levels;
  level_t own_pass, read_pass;
  logic [BANK_BITS-1:0] next_bank, passing_bank;
  logic held, seeking, is_open, writes_it, in_passes, has_read;

  for (genvar s = 0; s < SELECTORS; s++) begin : g_selector
    assign read_levels[s] = u_glue.u_reorder.g_selector[s].level_q;
    for (genvar k = 0; k < BANKS; k++) begin : g_bank
      assign stored_levels[k][s] = u_glue.u_reorder.g_selector[s].levels_q[(k*PASSES)+own_pass];
    end
  end

  for (genvar k = 0; k < BANKS; k++) begin : g_bank
    assign stored[k] = {
      u_glue.u_reorder.has_channel_q[k], u_glue.u_reorder.imprecise_q[k], stored_levels[k][bit_q>>PASS_BITS]
    };
    always_comb begin
      if (was_reset_q) begin
        the_count_follows_the_ports :
        assert (u_glue.u_banks.g_bank[k].owed_less_one_q + 1'b1 == {1'b0, owed_q[k]} + (in_passes && (passing_bank == k)));
      end
    end
  end

  function automatic logic same(input channel_t a, input channel_t b);
    return b.exists ? ((a == b) && (b.level < X_BITS)) : !a.exists;
  endfunction

  assign own_pass = bit_q & level_t'(PASSES - 1);
  assign read_pass = (u_glue.u_reorder.pass_q - 1'b1) & level_t'(PASSES - 1);
  assign {next_bank, seeking, is_open} = {u_glue.next_bank, u_glue.u_banks.seeking_q, u_glue.bank_open};
  assign held = whole_q || (channel_valid_o && channel_last_o);  // the next channel's order is complete
  assign writes_it = u_glue.order_valid && (u_glue.antenna_bit == bit_q);
  assign {in_passes, passing_bank} = {u_glue.u_reorder.pass_q != '0, u_glue.u_reorder.bank_q};
  assign has_read = u_glue.u_reorder.read_id_q && (u_glue.u_reorder.read_valid_q || in_passes);

  always_comb begin
    if (was_reset_q) begin
      the_split_follows_the_frame :
      assert ((place_q < FACTOR_OUT_WORDS) && (u_glue.u_split.in_order_q == in_order)
          && (place_t'(u_glue.u_split.count_q) == (in_order ? (place_q - place_t'(MRT_CHANNEL_WORDS)) : place_q))
          && (!in_order || (channel_last_o && !channel_valid_o))
          && (!(channel_valid_o && channel_last_o) || ((place_q == '0) && !whole_q))
          && (!whole_q || (place_q == place_t'(channel_valid_o))));
      only_an_open_bank_is_written :
      assert ((!u_glue.order_valid || (place_q > MRT_CHANNEL_WORDS)) && ((place_q <= MRT_CHANNEL_WORDS) || is_open)
          && (!u_glue.flag_valid || (held && !whole_q))
          && (held ? (!seeking && (is_open == u_glue.flag_valid)) : (seeking != is_open)));
      an_open_bank_is_owed_nothing :
      assert ((next_bank != bank_o) && (seeking || idle_o[next_bank]) && (u_glue.u_banks.entered_q == entered_q));

      the_next_order_is_stored :
      assert (next_q.exists ? ((held || (place_q > MRT_CHANNEL_WORDS)) && (next_q.level < X_BITS)
          && ((writes_it ? u_glue.level : stored[next_bank].level) == next_q.level)) : !held);
      the_next_flag_is_stored :
      assert (!held || (u_glue.flag_valid ? (u_glue.imprecise == next_q.imprecise) : same(stored[next_bank], next_q)));
      the_current_channel_is_stored : assert (same(stored[bank_o], current_q));
      the_watched_channel_is_stored :
      assert (!searching_q || (watching_q && (owed_q[watched_bank_q] != '0) && same(stored[watched_bank_q], watched_q)));
      the_watched_channel_stays_for_the_passes :
      assert (!(has_read && in_passes) || same(stored[passing_bank], watched_q));

      the_passes_follow_each_other :
      assert ((u_glue.u_reorder.pass_q < PASSES) && (!result_valid_o || (u_glue.u_reorder.pass_q <= 1))
          && !(in_passes && u_glue.u_reorder.read_valid_q)
          && ((PASSES == 1) || !(result_valid_o && u_glue.u_reorder.read_valid_q)));
      the_watched_channel_is_read :
      assert (!has_read || (watching_q && ({u_glue.u_reorder.read_others_q, u_glue.u_reorder.tree_x_q} == found_q)
          && same({u_glue.u_reorder.read_has_channel_q, u_glue.u_reorder.read_imprecise_q,
                   (read_pass == own_pass) ? read_levels[bit_q>>PASS_BITS] : watched_q.level}, watched_q)));
    end
  end
endmodule
