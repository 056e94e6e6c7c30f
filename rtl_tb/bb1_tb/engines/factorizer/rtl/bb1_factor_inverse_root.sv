// The block `inverse_root`. Its outputs are those of a value that has held for ROOT_CYCLES.
module bb1_factor_inverse_root
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input  logic                           clk_i,
    input  logic [      RADICAND_BITS-1:0] value_i,    // at least 1
    output logic [   FACTOR_HALF_BITS-1:0] rise_o,     // half - LEAST_HALF, so that every shift goes one way
    output logic [FACTOR_INVERSE_BITS-1:0] inverse_o,
    output logic [   FACTOR_ROOT_BITS-1:0] root_o
);
  localparam int PADDED_BITS = larger(RADICAND_BITS - (2 * LEAST_HALF), FACTOR_INDEX_BITS);
  localparam int TWICE_BITS = FACTOR_INDEX_BITS + 2;
  localparam logic [SCALE_BITS-1:0] LENGTH_TO_RISE = SCALE_BITS'(1 - FACTOR_INDEX_BITS - (2 * LEAST_HALF));

  logic [RADICAND_BITS-1:0] value_q;
  logic [PADDED_BITS-1:0] padded;
  logic [SCALE_BITS-1:0] length;
  logic [FACTOR_INDEX_BITS-1:0] index_q;
  logic [TWICE_BITS-1:0] twice_radicand_q;

  assign padded = PADDED_BITS'(value_q) << (-2 * LEAST_HALF);

  bb1_factor_length #(.BITS(RADICAND_BITS)) u_length (.clk_i, .value_i(value_q), .length_o(length));
  bb1_factor_root_table u_table (.clk_i, .index_i(index_q), .inverse_o);

  always_ff @(posedge clk_i) begin
    value_q <= value_i;
    rise_o <= FACTOR_HALF_BITS'((length + LENGTH_TO_RISE) >> 1);
    index_q <= FACTOR_INDEX_BITS'(padded >> {rise_o, 1'b0});
    twice_radicand_q <= {1'b0, index_q, 1'b0} + TWICE_BITS'((FACTOR_ROOT_ROUNDING == 0) ? 2 : 1);
    root_o <= FACTOR_ROOT_BITS'(twice_radicand_q) * FACTOR_ROOT_BITS'(inverse_o);
  end
endmodule
