// Keeps the children that are inside the limit, and sorts them by key.
module bb1_sort
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                  root_i,
    input  logic [4*KEY_BITS-1:0] keys_i,
    input  logic [  KEY_BITS-1:0] limit_i,
    output logic [           3:0] filled_o,  // bit k: more than k children are kept
    output logic [           7:0] codes_o    // slice k: the code of rank k, where 0 is the best
);
  logic [3:0] kept;

  for (genvar code = 0; code < 4; code++) begin : g_child
    logic [KEY_BITS-1:0] key;
    logic is_inside;

    assign key = keys_i[code*KEY_BITS+:KEY_BITS];
    bb1_less u_inside (.a_i(key), .b_i(limit_i), .less_o(is_inside));
    assign kept[code] = is_inside && (!root_i || code < ROOT_CHILDREN);

    // Of two equal keys the lower code is first, so one strict comparison orders each pair.
    for (genvar lower = 0; lower < code; lower++) begin : g_pair
      logic overtakes;
      bb1_less u_less (.a_i(key), .b_i(g_child[lower].key), .less_o(overtakes));
    end
  end

  for (genvar code = 0; code < 4; code++) begin : g_rank
    logic [3:0] ahead, rank;  // the kept children that come first, and their number as one hot bit

    for (genvar other = 0; other < 4; other++) begin : g_other
      if (other < code) begin : g_lower
        assign ahead[other] = kept[other] && !g_child[code].g_pair[other].overtakes;
      end else if (other > code) begin : g_higher
        assign ahead[other] = kept[other] && g_child[other].g_pair[code].overtakes;
      end else begin : g_itself
        assign ahead[other] = 1'b0;
      end
    end

    // One shift by a sum: Verilator 5.048 adds the amounts of chained shifts in too few bits.
    assign rank = {3'b000, kept[code]} << (2'(ahead[0]) + 2'(ahead[1]) + 2'(ahead[2]) + 2'(ahead[3]));
  end

  for (genvar k = 0; k < 4; k++) begin : g_place
    assign filled_o[k] = g_rank[0].rank[k] || g_rank[1].rank[k] || g_rank[2].rank[k] || g_rank[3].rank[k];
    assign codes_o[2*k] = g_rank[1].rank[k] || g_rank[3].rank[k];
    assign codes_o[2*k+1] = g_rank[2].rank[k] || g_rank[3].rank[k];
  end
endmodule
