// The specification's `bit_length`, in LENGTH_CYCLES: the leading one of each byte, and then the leading byte.
module bb1_factor_length
  import bb1_factor_pkg::*;
#(
    parameter int BITS = 8
) (
    input  logic                          clk_i,
    input  logic        [       BITS-1:0] value_i,
    output logic signed [SCALE_BITS-1:0] length_o
);
  localparam int BYTES = (BITS / 8) + 1;

  logic [8*BYTES-1:0] ones;  // the value above a one, so that the place of the leading one is the length
  logic [3*BYTES-1:0] leading_d, leading_q;
  logic [BYTES-1:0] any_d, any_q;
  logic [SCALE_BITS-1:0] length_d;

  assign ones = (8 * BYTES)'({value_i, 1'b1});

  always @* begin
    leading_d = '0;
    for (int k = 0; k < BYTES; k++) begin
      any_d[k] = ones[8*k+:8] != '0;
      for (int place = 1; place < 8; place++) begin
        if (ones[(8*k)+place]) leading_d[3*k+:3] = 3'(place);
      end
    end
  end

  always @* begin
    length_d = '0;
    for (int k = 0; k < BYTES; k++) begin
      if (any_q[k]) length_d = {(SCALE_BITS - 3)'(k), leading_q[3*k+:3]};
    end
  end

  always_ff @(posedge clk_i) {any_q, leading_q, length_o} <= {any_d, leading_d, length_d};
endmodule
