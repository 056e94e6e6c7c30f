// Both kinds of bb1_key: a key, and a limit.
module prove_key
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic [NUM_BITS-1:0] num_i,
    input logic [DEN_BITS-1:0] den_i
);
  for (genvar upper = 0; upper < 2; upper++) begin : g_kind
    logic [KEY_BITS-1:0] key;

    bb1_key #(.UPPER(upper == 1)) u_block (.num_i, .den_i, .key_o(key));
    key_format_rules u_rules (.check_i(1'b1), .num_i, .den_i, .limit_i(upper == 1), .key_i(key));
  end
endmodule
