// One level's v, from the symbols of every user in turn, whatever M and the shift are.
module prove_mrt
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input logic                     clk_i,
    input logic [    USER_BITS-1:0] user_i,
    input logic [STIMULUS_BITS-1:0] word_i
);
  logic [2*V_BITS-1:0] v;
  logic [MRT_INPUTS-1:0][2*MRT_M_BITS-1:0] m;
  logic [MRT_INPUTS-1:0][2*MRT_S_BITS-1:0] s;
  logic [MRT_INPUTS-1:0] in_turn;

  bb1_mrt u_block (
      .clk_i,
      .write_shift_i(1'b0),
      .write_m_i(1'b0),
      .multiply_i(1'b1),
      .level_i(LEVEL_BITS'(ANTENNAS - 1)),
      .user_i,
      .word_i,
      .v_o(v)
  );

  for (genvar user = 0; user < MRT_INPUTS; user++) begin : g_user
    bb1_past #(.BITS(1 + 2 * MRT_M_BITS + 2 * MRT_S_BITS), .CYCLES(MRT_INPUTS - 1 - user)) u_past (
        .clk_i,
        .now_i({
          user_i == USER_BITS'(user),
          {u_block.m_im, u_block.m_re},
          {word_i[HALF_BITS+:MRT_S_BITS], word_i[0+:MRT_S_BITS]}
        }),
        .past_o({in_turn[user], m[user], s[user]})
    );
  end

  bb1_mrt_rules u_rules (.check_i(in_turn == '1), .m_i(m), .s_i(s), .shift_i(u_block.shift_q), .v_i(v));
endmodule
