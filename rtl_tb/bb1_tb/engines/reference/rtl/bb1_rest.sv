// rest for each level, summed while v is loaded.
module bb1_rest
  import bb1_pkg::*;
(
    input  logic                         clk_i,
    input  logic                         clear_i,
    input  logic                         write_v_i,
    input  logic        [LEVEL_BITS-1:0] write_level_i,
    input  logic signed [    V_BITS-1:0] v_re_i,
    input  logic signed [    V_BITS-1:0] v_im_i,
    input  logic        [LEVEL_BITS-1:0] child_level_i,
    output logic        [ REST_BITS-1:0] rest_o
);
  logic [V_BITS-1:0] abs_re, abs_im;
  logic [REST_BITS-1:0] share, rest_q;

  assign abs_re = v_re_i[V_BITS-1] ? -v_re_i : v_re_i;
  assign abs_im = v_im_i[V_BITS-1] ? -v_im_i : v_im_i;

  if (ANTENNAS == 1) begin : g_no_rest
    logic unused;
    assign unused = ^{abs_re, abs_im};
    assign share  = '0;
  end else if (BOUND == BOUND_PROJECTION) begin : g_squares
    assign share = REST_BITS'(abs_re) * REST_BITS'(abs_re) + REST_BITS'(abs_im) * REST_BITS'(abs_im);
  end else begin : g_magnitudes
    assign share = REST_BITS'(abs_re) + REST_BITS'(abs_im);
  end

  always_ff @(posedge clk_i) begin
    if (clear_i) rest_q <= '0;
    else if (write_v_i) rest_q <= rest_q + share;
  end

  bb1_ram #(.BITS(REST_BITS)) u_rest (
      .clk_i,
      .write_i(write_v_i),
      .write_address_i(write_level_i),
      .word_i(rest_q),
      .read_address_i(child_level_i),
      .word_o(rest_o)
  );
endmodule
