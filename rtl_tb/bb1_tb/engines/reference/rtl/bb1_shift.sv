// value / 2^dropped, rounded. The rounding adds a bias, and the shift then rounds down.
module bb1_shift
  import bb1_base_pkg::*;
#(
    parameter int BITS         = 8,
    parameter int DROPPED_BITS = 3,
    parameter int ROUNDING     = 0
) (
    input  logic signed [        BITS-1:0] value_i,
    input  logic        [DROPPED_BITS-1:0] dropped_i,  // less than BITS
    output logic signed [        BITS-1:0] rounded_o
);
  logic [BITS-1:0] fraction, under_half, half, bias;
  logic signed [BITS:0] biased;
  logic negative, odd;

  always @* begin
    fraction = ~({BITS{1'b1}} << dropped_i);
    under_half = fraction >> 1;
    half = fraction ^ under_half;
    negative = value_i[BITS-1];
    odd = (value_i & half << 1) != '0;
    case (ROUNDING)
      ROUND_TOWARD_ZERO: bias = negative ? fraction : '0;
      ROUND_HALF_UP: bias = half;
      ROUND_HALF_AWAY: bias = negative ? under_half : half;
      ROUND_HALF_EVEN: bias = odd ? half : under_half;
      default: bias = '0;
    endcase
    biased = {negative, value_i} + {1'b0, bias};
    rounded_o = BITS'(biased >>> dropped_i);
  end
endmodule
