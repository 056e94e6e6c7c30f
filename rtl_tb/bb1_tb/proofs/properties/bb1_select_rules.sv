// sort and select: of the candidates that are present, the PLACES least keys in order. Of two equal keys,
// the earlier candidate comes first. A node is whatever travels with its key, such as x and n.
module bb1_select_rules #(
    parameter int CANDIDATES = 2 * bb1_pkg::K_BEST,
    parameter int PLACES     = bb1_pkg::K_BEST,
    parameter int KEY_BITS   = bb1_pkg::N_BITS,
    parameter int NODE_BITS  = bb1_pkg::N_BITS + bb1_pkg::X_BITS
) (
    input logic                                 check_i,
    input logic [CANDIDATES-1:0]                present_i,
    input logic [CANDIDATES-1:0][ KEY_BITS-1:0] keys_i,
    input logic [CANDIDATES-1:0][NODE_BITS-1:0] nodes_i,
    input logic [    PLACES-1:0]                filled_i,
    input logic [    PLACES-1:0][NODE_BITS-1:0] chosen_i
);
  logic [CANDIDATES-1:0][CANDIDATES-1:0] ahead;  // for each candidate, those that come before it

  always_comb begin
    for (int one = 0; one < CANDIDATES; one++) begin
      for (int other = 0; other < CANDIDATES; other++) begin
        if (other < one) ahead[one][other] = present_i[other] && !(keys_i[one] < keys_i[other]);
        else ahead[one][other] = present_i[other] && (keys_i[other] < keys_i[one]);
      end
    end
    if (check_i) the_last_is_first : cover ((present_i == '1) && (ahead[CANDIDATES-1] == '0));
  end

  for (genvar place = 0; place < PLACES; place++) begin : g_place
    logic is_right;

    always_comb begin
      is_right = 1'b1;
      for (int one = 0; one < CANDIDATES; one++) begin
        if (present_i[one] && ($countones(ahead[one]) == place)) is_right &= chosen_i[place] == nodes_i[one];
      end
      if (check_i) begin
        filled_is_right : assert (filled_i[place] == ($countones(present_i) > place));
        node_is_right : assert (is_right);
      end
    end
  end
endmodule
