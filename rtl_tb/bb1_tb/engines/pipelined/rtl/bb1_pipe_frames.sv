// The input where the engine forms v. It keeps the latest channel, and for each frame of symbols it copies
// R to the loader, and M to bb1_pipe_mrt.
module bb1_pipe_frames
  import bb1_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                     valid_i,
    input  logic [STIMULUS_BITS-1:0] word_i,
    input  logic [      ID_BITS-1:0] id_i,
    output logic                     ready_o,

    output logic [ID_BITS-1:0] id_o,
    output logic               orphan_o,        // symbols without a channel wait for their result of zeros
    input  logic               orphan_taken_i,

    input  logic              loader_ready_i,
    input  logic              filled_i,
    output logic              begin_o,
    output logic              r_valid_o,
    output logic [R_BITS-1:0] r_o,
    output logic              v_valid_o,
    output logic [V_BITS-1:0] v_o
);
  localparam int INPUTS = MRT_INPUTS > 0 ? MRT_INPUTS : 2;
  localparam int M_WORDS = LEVELS * INPUTS;
  localparam int R_AT_BITS = $clog2(R_WORDS), M_AT_BITS = $clog2(M_WORDS), S_AT_BITS = $clog2(INPUTS);
  localparam logic [2:0] HEADER = 3'd0, SHIFT = 3'd1, R = 3'd2, M = 3'd3, S = 3'd4;
  localparam logic [2:0] ORPHAN = 3'd5, QUEUE = 3'd6, COPY = 3'd7;

  logic [2:0] state_q;
  logic has_channel_q, copy_r_q, copy_m_q, r_read_q, m_read_q, m_valid_q;
  logic r_step, m_step, s_step, r_last, m_last, s_last, unused;
  logic [R_AT_BITS-1:0] r_at_q;
  logic [M_AT_BITS-1:0] m_at_q;
  logic [S_AT_BITS-1:0] s_at_q;
  logic [MRT_SHIFT_BITS-1:0] shift_q;
  logic [INPUTS*MRT_S_BITS-1:0] s_q;  // a ring, which turns with each word of M
  logic [MRT_M_BITS-1:0] m;

  assign ready_o = state_q <= S;
  assign orphan_o = state_q == ORPHAN;
  assign begin_o = state_q == QUEUE && loader_ready_i;

  assign r_step = ((state_q == R) && valid_i) || copy_r_q;
  assign m_step = ((state_q == M) && valid_i) || copy_m_q;
  assign s_step = ((state_q == S) && valid_i) || m_valid_q;
  assign r_last = r_at_q == R_AT_BITS'(R_WORDS - 1);
  assign m_last = m_at_q == M_AT_BITS'(M_WORDS - 1);
  assign s_last = s_at_q == S_AT_BITS'(INPUTS - 1);

  always_ff @(posedge clk_i) begin
    case (state_q)
      HEADER: if (valid_i) state_q <= word_i[0] ? SHIFT : S;
      SHIFT: if (valid_i) {state_q, shift_q} <= {R, word_i[MRT_SHIFT_BITS-1:0]};
      R: if (valid_i && r_last) state_q <= M;
      M: if (valid_i && m_last) {state_q, has_channel_q} <= {HEADER, 1'b1};
      S: if (valid_i && s_last) {state_q, id_o} <= {has_channel_q ? QUEUE : ORPHAN, id_i};
      ORPHAN: if (orphan_taken_i) state_q <= HEADER;
      QUEUE: if (loader_ready_i) state_q <= COPY;
      default: if (filled_i) state_q <= HEADER;
    endcase

    if (r_step) r_at_q <= r_last ? '0 : r_at_q + 1'b1;
    if (m_step) m_at_q <= m_last ? '0 : m_at_q + 1'b1;
    if (s_step) begin
      s_at_q <= s_last ? '0 : s_at_q + 1'b1;
      s_q <= {m_valid_q ? s_q[MRT_S_BITS-1:0] : word_i[MRT_S_BITS-1:0], s_q[INPUTS*MRT_S_BITS-1:MRT_S_BITS]};
    end
    {copy_r_q, r_read_q, r_valid_o} <= {begin_o || (copy_r_q && !r_last), copy_r_q, r_read_q};
    {copy_m_q, m_read_q, m_valid_q} <= {begin_o || (copy_m_q && !m_last), copy_m_q, m_read_q};

    if (!rst_ni) begin
      state_q <= HEADER;
      {has_channel_q, r_at_q, m_at_q, s_at_q} <= '0;
      {copy_r_q, r_read_q, r_valid_o, copy_m_q, m_read_q, m_valid_q} <= '0;
    end
  end

  bb1_ram #(
      .BITS  (R_BITS),
      .WORDS (R_WORDS),
      .CYCLES(RAM_CYCLES)
  ) u_r (
      .clk_i,
      .write_i(state_q == R),
      .write_address_i(r_at_q),
      .word_i(word_i[R_BITS-1:0]),
      .read_address_i(r_at_q),
      .word_o(r_o)
  );
  bb1_ram #(
      .BITS  (MRT_M_BITS),
      .WORDS (M_WORDS),
      .CYCLES(RAM_CYCLES)
  ) u_m (
      .clk_i,
      .write_i(state_q == M),
      .write_address_i(m_at_q),
      .word_i(word_i[MRT_M_BITS-1:0]),
      .read_address_i(m_at_q),
      .word_o(m)
  );
  bb1_pipe_mrt u_mrt (
      .clk_i,
      .rst_ni,
      .shift_i(shift_q),
      .valid_i(m_valid_q),
      .last_i(s_last),
      .m_i(m),
      .s_i(s_q[MRT_S_BITS-1:0]),
      .valid_o(v_valid_o),
      .v_o
  );

  assign unused = ^word_i;
endmodule
