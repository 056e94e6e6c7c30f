// key: a cost cut to COST_BITS. A key is (down(num), up(den)), and a limit is (up(num), down(den)).
module bb1_key_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic                check_i,
    input logic [NUM_BITS-1:0] num_i,
    input logic [DEN_BITS-1:0] den_i,
    input logic                limit_i,
    input logic [  NUM_BITS:0] key_num_i,  // as integers. Rounding up can carry into one more bit
    input logic [  DEN_BITS:0] key_den_i
);
  value_t num, den;

  always_comb begin
    num = limit_i ? round_up(value_t'(num_i)) : round_down(value_t'(num_i));
    den = limit_i ? round_down(value_t'(den_i)) : round_up(value_t'(den_i));
    if (check_i) begin
      num_is_right : assert (value_t'(key_num_i) == num);
      den_is_right : assert (value_t'(key_den_i) == den);
      every_bit_is_set : cover ((num_i == '1) && (den_i == '1));
    end
  end
endmodule
