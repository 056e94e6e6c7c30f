// An example of a team's block: it narrows a row's sum to y, behind a register with valid and ready.
module example_y
  import bb1_pkg::*;
(
    input  logic                             clk_i,
    input  logic                             rst_ni,
    input  logic                             valid_i,
    output logic                             ready_o,
    input  logic signed [INNER_ROW_BITS-1:0] row_i,
    output logic                             valid_o,
    input  logic                             ready_i,
    output logic signed [        Y_BITS-1:0] y_o
);
  localparam longint STEP = longint'(1) << INNER_Y_DROP;
  localparam longint HALF = STEP / 2, UNDER_HALF = (STEP - 1) / 2;
  localparam longint HIGHEST = (longint'(1) << (Y_BITS - 1)) - 1;

  longint bias, y;

  always_comb begin
    case (INNER_Y_ROUNDING)
      1: bias = (row_i < 0) ? (STEP - 1) : 0;  // toward zero
      2: bias = HALF;  // half up
      3: bias = (row_i < 0) ? UNDER_HALF : HALF;  // half away from zero
      4: bias = row_i[INNER_Y_DROP] ? HALF : UNDER_HALF;  // half to even
      default: bias = 0;  // floor
    endcase
    y = (longint'(row_i) + bias) >>> INNER_Y_DROP;
    if (y > HIGHEST) y = HIGHEST;
    if (y < -HIGHEST) y = -HIGHEST;
  end

  assign ready_o = !valid_o || ready_i;

  always_ff @(posedge clk_i) begin
    if (ready_o) {valid_o, y_o} <= {valid_i, Y_BITS'(y)};
    if (!rst_ni) valid_o <= 1'b0;
  end
endmodule
