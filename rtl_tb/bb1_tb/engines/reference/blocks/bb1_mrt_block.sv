// The block mrt: bb1_mrt takes the row of M, then the shift, and then one symbol in each cycle.
module bb1_mrt_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic ready_o,
    output logic valid_o,
    input  logic ready_i,

    input  logic [MRT_INPUTS*MRT_M_BITS-1:0] m_re_i,
    input  logic [MRT_INPUTS*MRT_M_BITS-1:0] m_im_i,
    input  logic [MRT_INPUTS*MRT_S_BITS-1:0] s_re_i,
    input  logic [MRT_INPUTS*MRT_S_BITS-1:0] s_im_i,
    input  logic [       MRT_SHIFT_BITS-1:0] shift_i,
    output logic [               V_BITS-1:0] v_re_o,
    output logic [               V_BITS-1:0] v_im_o
);
  localparam int AT_SHIFT = MRT_INPUTS, AT_SYMBOLS = AT_SHIFT + 1, LAST = AT_SYMBOLS + MRT_INPUTS - 1;

  logic [31:0] step;
  logic [USER_BITS-1:0] user;
  logic [HALF_BITS-1:0] re, im;

  bb1_block_steps #(.LAST(LAST)) u_steps (.step_o(step), .*);

  always @* begin
    user = USER_BITS'((step < AT_SYMBOLS) ? step : (step - AT_SYMBOLS));
    if (step < AT_SHIFT) begin
      re = HALF_BITS'(m_re_i[user*MRT_M_BITS+:MRT_M_BITS]);
      im = HALF_BITS'(m_im_i[user*MRT_M_BITS+:MRT_M_BITS]);
    end else if (step == AT_SHIFT) begin
      re = HALF_BITS'(shift_i);
      im = '0;
    end else begin
      re = HALF_BITS'(s_re_i[user*MRT_S_BITS+:MRT_S_BITS]);
      im = HALF_BITS'(s_im_i[user*MRT_S_BITS+:MRT_S_BITS]);
    end
  end

  bb1_mrt u_mrt (
      .clk_i,
      .write_shift_i(step == AT_SHIFT),
      .write_m_i(step < AT_SHIFT),
      .multiply_i((step > AT_SHIFT) && (step != LAST)),  // the last sum is shown, and not stored
      .level_i(LEVEL_BITS'(0)),
      .user_i(user),
      .word_i({im, re}),
      .v_o({v_im_o, v_re_o})
  );
endmodule
