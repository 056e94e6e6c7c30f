// With the stand-in for bb1_less.
module prove_sort
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic                          root_i,
    input logic [3:0][KEY_BITS-1:0] keys_i,
    input logic [KEY_BITS-1:0]      limit_i
);
  logic [3:0] kept, filled;
  logic [7:0] codes;

  bb1_sort u_block (.root_i, .keys_i, .limit_i, .filled_o(filled), .codes_o(codes));

  for (genvar code = 0; code < 4; code++) begin : g_child
    assign kept[code] = (keys_i[code] < limit_i) && (!root_i || (code < ROOT_CHILDREN));
  end

  bb1_select_rules #(.CANDIDATES(4), .PLACES(4), .KEY_BITS(KEY_BITS), .NODE_BITS(2)) u_rules (
      .check_i(1'b1),
      .present_i(kept),
      .keys_i,
      .nodes_i({2'd3, 2'd2, 2'd1, 2'd0}),
      .filled_i(filled),
      .chosen_i(codes)
  );
endmodule
