// The block `gamma`: gain * sqrt(d / trace P), as a mantissa and an exponent. It borrows the inverse root,
// first for d and then for the trace. Its inputs must hold until done_o, and its outputs hold from then on.
module bb1_factor_gamma
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                         start_i,
    input logic [ FACTOR_GAIN_BITS-1:0] gain_i,
    input logic [    FACTOR_D_BITS-1:0] d_i,
    input logic [FACTOR_TRACE_BITS-1:0] trace_i,

    output logic                           borrows_o,
    output logic [      RADICAND_BITS-1:0] radicand_o,
    input  logic [   FACTOR_HALF_BITS-1:0] rise_i,
    input  logic [FACTOR_INVERSE_BITS-1:0] inverse_i,
    input  logic [   FACTOR_ROOT_BITS-1:0] root_i,

    output logic                         done_o,
    output logic [FACTOR_GAMMA_BITS-1:0] gamma_o,
    output logic [      SCALE_BITS-1:0] exponent_o
);
  localparam int ODD = P_FRAC % 2;  // a root halves the fraction bits, so they are made even
  localparam int GAIN_ROOT_BITS = FACTOR_GAIN_BITS + FACTOR_ROOT_BITS;
  localparam int CUT_BITS = $clog2(FACTOR_GAMMA_PRODUCT_BITS);
  // The fraction bits of the product, if both roots have the same half.
  localparam int PRODUCT_FRAC = FACTOR_GAIN_FRAC + (2 * FACTOR_ROOT_FRAC) + 1 - ((P_FRAC + ODD) / 2);

  logic [GAIN_ROOT_BITS-1:0] gain_root;
  logic [FACTOR_GAMMA_PRODUCT_BITS-1:0] gamma_product;
  logic signed [SCALE_BITS-1:0] length;
  logic [SCALE_BITS-1:0] frac_q, cut_q;
  logic [FACTOR_GAMMA_PRODUCT_BITS+2:0] fine_gamma;
  logic [FACTOR_TRACE_BITS-1:0] positive_trace;
  logic of_d_valid, gain_root_done, of_trace_valid, product_done, unused;

  assign positive_trace = ($signed(trace_i) > 0) ? trace_i : FACTOR_TRACE_BITS'(1);

  bb1_factor_valid #(.BITS(2), .CYCLES(1 + ROOT_CYCLES)) u_roots (
      .clk_i,
      .rst_ni,
      .valid_i({start_i, gain_root_done}),
      .valid_o({of_d_valid, of_trace_valid})
  );
  bb1_factor_multiply #(.A_BITS(FACTOR_ROOT_BITS), .B_BITS(FACTOR_GAIN_BITS)) u_gain_root (
      .clk_i,
      .rst_ni,
      .start_i(of_d_valid),
      .a_i(root_i),
      .b_i(gain_i),
      .done_o(gain_root_done),
      .product_o(gain_root)
  );
  bb1_factor_multiply #(
      .A_BITS(GAIN_ROOT_BITS),
      .B_BITS(FACTOR_INVERSE_BITS),
      .BITS  (FACTOR_GAMMA_PRODUCT_BITS)
  ) u_product (
      .clk_i,
      .rst_ni,
      .start_i(of_trace_valid),
      .a_i(gain_root),
      .b_i(inverse_i),
      .done_o(product_done),
      .product_o(gamma_product)
  );
  bb1_factor_length #(.BITS(FACTOR_GAMMA_PRODUCT_BITS)) u_length (
      .clk_i,
      .value_i (gamma_product),
      .length_o(length)
  );
  bb1_factor_shift #(.BITS(FACTOR_GAMMA_PRODUCT_BITS + 1), .DROP_BITS(CUT_BITS)) u_cut (
      .clk_i,
      .value_i({1'b0, gamma_product}),
      .drop_i (cut_q[CUT_BITS-1:0]),
      .value_o(fine_gamma)
  );
  bb1_factor_valid #(.CYCLES(LENGTH_CYCLES + 1 + SHIFT_CYCLES)) u_done (
      .clk_i,
      .rst_ni,
      .valid_i(product_done),
      .valid_o(done_o)
  );

  assign gamma_o = fine_gamma[2+:FACTOR_GAMMA_BITS];
  assign unused  = ^fine_gamma;

  always_ff @(posedge clk_i) begin
    if (start_i) radicand_o <= RADICAND_BITS'(d_i);
    if (gain_root_done) radicand_o <= RADICAND_BITS'(positive_trace) << ODD;
    if (of_d_valid) frac_q <= SCALE_BITS'(PRODUCT_FRAC) - SCALE_BITS'(rise_i);
    if (of_trace_valid) frac_q <= frac_q + SCALE_BITS'(rise_i);

    cut_q <= (length > SCALE_BITS'(FACTOR_GAIN_BITS)) ? (length - SCALE_BITS'(FACTOR_GAIN_BITS)) : '0;
    exponent_o <= cut_q - frac_q;

    borrows_o <= rst_ni && (start_i || (borrows_o && !done_o));
  end
endmodule
