// Follows the frames of a profile with mrt = "engine", and leads bb1_loader through a channel's tables.
//
// Two kinds of word are used once for each level, so they stay on the port for that many cycles before they
// are taken: the shift, while the tables are cleared, and each word of s, while it multiplies a column of M.
module bb1_frames
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  offered_i,      // a word is on the port
    input  logic                  is_channel_i,   // its bit 0, if it is a header
    output logic                  hold_o,         // it may not be taken yet
    input  logic                  at_v_i,         // the loader is at v, where a channel has M
    input  logic                  tables_end_i,
    output logic                  count_o,        // the loader moves on by a word
    output logic                  header_o,
    output logic                  write_shift_o,
    output logic                  write_m_o,
    output logic                  multiply_o,
    output logic                  write_v_o,      // the product completes v at this level
    output logic [LEVEL_BITS-1:0] level_o,
    output logic [ USER_BITS-1:0] user_o,
    output logic                  loaded_o,       // the word taken is the last of s
    output logic                  has_channel_o
);
  typedef enum logic [1:0] {
    Header,
    Shift,
    Tables,
    Symbols
  } part_e;

  part_e part_d, part_q;
  logic [LEVEL_BITS-1:0] level_q;
  logic [USER_BITS-1:0] user_q;
  logic has_channel_q, last_level, last_user, next_level, next_user;

  assign last_level = level_q == LEVEL_BITS'(ANTENNAS - 1);
  assign last_user = user_q == USER_BITS'(MRT_INPUTS - 1);
  assign hold_o = (part_q == Shift || part_q == Symbols) && !last_level;

  assign header_o = part_q == Header;
  assign write_shift_o = offered_i && part_q == Shift;
  assign write_m_o = offered_i && part_q == Tables && at_v_i;
  assign multiply_o = offered_i && part_q == Symbols;
  assign write_v_o = multiply_o && last_user;
  assign loaded_o = write_v_o && last_level;

  // To the loader, the shift is a whole start vector, and a row of M is one word of v.
  assign count_o = write_shift_o || (offered_i && part_q == Tables && (!at_v_i || last_user));

  // M arrives a row at a time, and is used a column at a time.
  assign next_level = write_shift_o || multiply_o || (write_m_o && last_user);
  assign next_user = write_m_o || (multiply_o && last_level);

  always @* begin
    part_d = part_q;
    case (part_q)
      Header: begin
        if (offered_i && is_channel_i) part_d = Shift;
        else if (offered_i) part_d = Symbols;
      end
      Shift:   if (offered_i && last_level) part_d = Tables;
      Tables:  if (tables_end_i) part_d = Header;
      default: if (loaded_o) part_d = Header;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      part_q <= Header;
      level_q <= '0;
      user_q <= '0;
      has_channel_q <= 1'b0;
    end else begin
      part_q <= part_d;
      if (next_level) level_q <= last_level ? '0 : level_q + LEVEL_BITS'(1);
      if (next_user) user_q <= last_user ? '0 : user_q + USER_BITS'(1);
      if (tables_end_i) has_channel_q <= 1'b1;
    end
  end

  assign level_o = level_q;
  assign user_o = user_q;
  assign has_channel_o = has_channel_q;
endmodule
