// sums: a child's n and a, from its parent's and from y. With beta = "channel", tie the ports of a and v to 0.
module bb1_sums_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
(
    input logic                                check_i,
    input logic        [N_BITS-1:0]            parent_n_i,
    input logic signed [A_BITS-1:0]            parent_a_i,
    input logic        [ PARTS-1:0][Y_BITS-1:0] y_i,
    input logic        [ PARTS-1:0][V_BITS-1:0] v_i,
    input logic        [ PARTS-1:0]            code_i,
    input logic        [N_BITS-1:0]            n_i,
    input logic signed [A_BITS-1:0]            a_i,
    input logic                                saturated_i
);
  value_t y, v, n_sum, a_sum, n, a;

  always_comb begin
    n_sum = value_t'(parent_n_i);
    a_sum = value_t'(parent_a_i);
    for (int part = 0; part < PARTS; part++) begin
      y = value_t'($signed(y_i[part]));
      v = value_t'($signed(v_i[part]));
      n_sum += y * y;
      if (BOUND == BOUND_PROJECTION) a_sum += v * y;
      else a_sum += code_i[part] ? -v : v;
    end
    n = n_of(n_sum);
    a = a_of(a_sum);

    // The words hold every n and a that a search can reach. Of larger ones, the low bits are checked.
    if (check_i) begin
      n_is_right : assert (n_i == N_BITS'(n));
      if (HAS_A) a_is_right : assert (a_i == A_BITS'(a));
      flag_is_right : assert (saturated_i == ((n != n_sum) || (a != a_sum)));
      n_grows : cover (n_i > parent_n_i);
    end
  end
endmodule
