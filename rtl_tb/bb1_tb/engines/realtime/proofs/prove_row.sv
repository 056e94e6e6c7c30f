// Both children's sums on the longest row, whose words are paired as bb1_rt_loader pairs them.
module prove_row
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
(
    input logic                                  clk_i,
    input logic [2*MOST_PAIRS-1:0][  R_BITS-1:0] words_i,
    input logic [2*MOST_PAIRS-1:0]               path_i,
    input logic [             1:0][ROW_BITS-1:0] offsets_i
);
  localparam int COLUMNS = 2 * MOST_PAIRS;
  localparam int LAYERS = $clog2(MOST_PAIRS);
  localparam int LATENCY = LAYERS + 2;

  logic [MOST_PAIRS-1:0][PAIR_BITS-1:0] pairs_i;
  logic [COLUMNS-1:0][R_BITS-1:0] words;
  logic [COLUMNS-1:0] path;
  logic [1:0][ROW_BITS-1:0] offsets, rows_o;
  logic filled;

  for (genvar k = 0; k < MOST_PAIRS; k++) begin : g_pair
    logic [PAIR_HALF_BITS-1:0] first, second;

    assign first = PAIR_HALF_BITS'($signed(words_i[2*k]));
    assign second = PAIR_HALF_BITS'($signed(words_i[(2*k)+1]));
    assign pairs_i[k] = {first - second, first + second};
  end

  bb1_rt_row u_block (.*);

  bb1_past #(.BITS(1 + $bits({words, path})), .CYCLES(LATENCY)) u_words (
      .clk_i,
      .now_i ({1'b1, words_i, path_i}),
      .past_o({filled, words, path})
  );
  bb1_past #(.BITS(2 * ROW_BITS), .CYCLES(1)) u_offsets (
      .clk_i,
      .now_i (offsets_i),
      .past_o(offsets)
  );

  for (genvar code = 0; code < 2; code++) begin : g_child
    bb1_row_rules #(.COLUMNS(COLUMNS), .FAN_IN(2)) u_rules (
        .check_i(filled),
        .before_i(offsets[code]),
        .words_i(words),
        .codes_i(path),
        .sum_i(rows_o[code])
    );
  end

  logic [MOST_PAIRS-1:0][ROW_BITS-1:0] terms;
  logic [LAYERS:0][MOST_PAIRS-1:0][ROW_BITS-1:0] sums;

  function automatic logic [ROW_BITS-1:0] times(input logic signed [R_BITS-1:0] word, input logic minus);
    return minus ? -ROW_BITS'(word) : ROW_BITS'(word);
  endfunction

  for (genvar k = 0; k < MOST_PAIRS; k++) begin : g_term
    assign terms[k] = times(words_i[2*k], path_i[2*k]) + times(words_i[(2*k)+1], path_i[(2*k)+1]);
  end

  for (genvar layer = 0; layer <= LAYERS; layer++) begin : g_layer
    for (genvar k = 0; (k << layer) < MOST_PAIRS; k++) begin : g_sum
      assign sums[layer][k] = ROW_BITS'(u_block.u_tree.g_layer[layer].g_sum[k].sum)
          + ROW_BITS'($signed({1'b0, u_block.u_tree.g_layer[layer].g_sum[k].carry}));
    end
  end

  tree_steps #(.TERMS(MOST_PAIRS), .BITS(ROW_BITS)) u_steps (.clk_i, .terms_i(terms), .sums_i(sums));
endmodule
