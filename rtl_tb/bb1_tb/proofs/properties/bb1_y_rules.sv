// One part of y, from its row's sum: rounded, and then saturated.
module bb1_y_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic                             check_i,
    input logic signed [INNER_ROW_BITS-1:0] row_i,
    input logic signed [        Y_BITS-1:0] y_i
);
  value_t y;

  assign y = y_of(value_t'(row_i));

  always_comb begin
    if (check_i) begin
      y_fits_its_word : assume (magnitude(y) < power_of_two(Y_BITS - 1));
      y_is_right : assert (value_t'(y_i) == y);
      y_is_negative : cover (y < 0);
    end
  end
endmodule
