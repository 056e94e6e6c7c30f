// A channel's M and shift, and from them v = M * s, at one complex product in each cycle.
module bb1_mrt
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                     clk_i,
    input  logic                     write_shift_i,
    input  logic                     write_m_i,
    input  logic                     multiply_i,     // add M[level][user] * word to the level's sum
    input  logic [   LEVEL_BITS-1:0] level_i,
    input  logic [    USER_BITS-1:0] user_i,
    input  logic [STIMULUS_BITS-1:0] word_i,
    output logic [     2*V_BITS-1:0] v_o             // {Im, Re} of the level, at the last user's product
);
  localparam int WORDS = MRT_INPUTS << LEVEL_BITS;
  localparam int ADDRESS_BITS = $clog2(WORDS);
  localparam int SUM_BITS = MRT_PRODUCT_BITS;

  logic [2*MRT_M_BITS-1:0] m_q[WORDS];
  logic [MRT_SHIFT_BITS-1:0] shift_q;
  logic [ADDRESS_BITS-1:0] address;
  logic signed [MRT_M_BITS-1:0] m_re, m_im;
  logic signed [MRT_S_BITS-1:0] s_re, s_im;
  logic signed [SUM_BITS-1:0] before_re, before_im;
  logic [2*SUM_BITS-1:0] stored, sums;
  logic unused;

  assign address = ADDRESS_BITS'({user_i, level_i});
  assign {m_im, m_re} = m_q[address];
  assign {s_im, s_re} = {word_i[HALF_BITS+:MRT_S_BITS], word_i[0+:MRT_S_BITS]};

  always_ff @(posedge clk_i) begin
    if (write_shift_i) shift_q <= word_i[0+:MRT_SHIFT_BITS];
    if (write_m_i) m_q[address] <= {word_i[HALF_BITS+:MRT_M_BITS], word_i[0+:MRT_M_BITS]};
  end

  always @* begin
    {before_im, before_re} = user_i == '0 ? '0 : stored;
    sums = {
      before_im + SUM_BITS'(m_re) * SUM_BITS'(s_im) + SUM_BITS'(m_im) * SUM_BITS'(s_re),
      before_re + SUM_BITS'(m_re) * SUM_BITS'(s_re) - SUM_BITS'(m_im) * SUM_BITS'(s_im)
    };
  end

  bb1_ram #(.BITS(2 * SUM_BITS)) u_sums (
      .clk_i,
      .write_i(multiply_i),
      .write_address_i(level_i),
      .word_i(sums),
      .read_address_i(level_i),
      .word_o(stored)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [SUM_BITS-1:0] rounded;
    logic unused_overflow;

    bb1_shift #(.BITS(SUM_BITS), .DROPPED_BITS(MRT_SHIFT_BITS), .ROUNDING(MRT_V_ROUNDING)) u_shift (
        .value_i  (sums[part*SUM_BITS+:SUM_BITS]),
        .dropped_i(shift_q),
        .rounded_o(rounded)
    );

    bb1_saturate #(.WHOLE_BITS(SUM_BITS), .BITS(V_BITS), .SYMMETRIC(1'b0), .ENABLED(SATURATES_V)) u_saturate (
        .value_i(rounded),
        .value_o(v_o[part*V_BITS+:V_BITS]),
        .saturated_o(unused_overflow)
    );
  end

  assign unused = ^word_i;
endmodule
