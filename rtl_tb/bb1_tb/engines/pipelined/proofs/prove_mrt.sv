// One level's v, from a row of M that follows a reset, an idle cycle or another row.
module prove_mrt
  import bb1_pkg::*;
(
    input logic clk_i, rst_ni, valid_i, last_i,
    input logic [MRT_M_BITS-1:0] m_i,
    input logic [MRT_S_BITS-1:0] s_i
);
  localparam int LATENCY = 6;  // from a row's last word

  logic [MRT_SHIFT_BITS-1:0] shift_q;  // any value, for good
  logic [MRT_INPUTS-1:0][MRT_M_BITS-1:0] m;
  logic [MRT_INPUTS-1:0][MRT_S_BITS-1:0] s;
  logic [MRT_INPUTS-1:0] in_turn;
  logic [LATENCY-1:0] running_q = '0;
  logic [V_BITS-1:0] v;
  logic valid, begins, ended;

  bb1_pipe_mrt u_block (.*, .shift_i(shift_q), .valid_o(valid), .v_o(v));

  always @(posedge clk_i) {shift_q, running_q} <= {shift_q, running_q[LATENCY-2:0], rst_ni};

  bb1_past #(.BITS(1), .CYCLES(LATENCY + MRT_INPUTS)) u_begins (
      .clk_i,
      .now_i (!valid_i || last_i),
      .past_o(begins)
  );
  bb1_past #(.BITS(1), .CYCLES(LATENCY)) u_ended (
      .clk_i,
      .now_i (valid_i && last_i),
      .past_o(ended)
  );
  for (genvar k = 0; k < MRT_INPUTS; k++) begin : g_word
    bb1_past #(.BITS(1 + MRT_M_BITS + MRT_S_BITS), .CYCLES(LATENCY + MRT_INPUTS - 1 - k)) u_past (
        .clk_i,
        .now_i ({valid_i && (last_i == (k == MRT_INPUTS - 1)), m_i, s_i}),
        .past_o({in_turn[k], m[k], s[k]})
    );
  end

  bb1_mrt_rules u_rules (.check_i(begins && (in_turn == '1)), .m_i(m), .s_i(s), .shift_i(shift_q), .v_i(v));

  always_comb if (running_q == '1) valid_follows_each_row : assert (valid == ended);
endmodule
