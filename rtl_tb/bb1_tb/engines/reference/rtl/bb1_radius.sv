// The best leaf, the radius and the limit, and the test of a node against them.
module bb1_radius
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                       clk_i,
    input  logic                       root_i,    // the root's step: the node is the start vector's leaf
    input  logic                       visit_i,
    input  logic                       leaf_i,
    input  logic        [  X_BITS-1:0] x_i,
    input  logic        [  N_BITS-1:0] n_i,
    input  logic signed [  A_BITS-1:0] a_i,
    input  logic        [KEY_BITS-1:0] key_i,
    output logic                       passes_o,
    output logic        [KEY_BITS-1:0] limit_o,   // for the node's children
    output logic        [  X_BITS-1:0] best_x_o,
    output logic        [  N_BITS-1:0] best_n_o,
    output logic        [  A_BITS-2:0] best_a_o
);
  // Where keys lose no bit, the test for inside is the exact test already.
  localparam logic NARROWED = NUM_MANTISSA_BITS < NUM_BITS || DEN_MANTISSA_BITS < DEN_BITS;

  logic take, infinite, is_inside, negative;
  logic [KEY_BITS-1:0] leaf_limit, limit_d, limit_q;
  logic [X_BITS-1:0] best_x_q;
  logic [N_BITS-1:0] best_n_q;
  logic [A_BITS-2:0] abs_a, best_a_q;

  assign take = root_i || (visit_i && leaf_i);
  assign infinite = root_i && INITIAL_RADIUS == 0;
  assign negative = a_i[A_BITS-1];
  assign abs_a = negative ? -a_i[A_BITS-2:0] : a_i[A_BITS-2:0];

  bb1_less u_inside (.a_i(key_i), .b_i(limit_q), .less_o(is_inside));

  if (EXACT_LEAF == 1 && NARROWED) begin : g_exact
    localparam int PRODUCT_BITS = N_BITS + DEN_BITS;

    logic [N_BITS-1:0] num, radius_num;
    logic [DEN_BITS-1:0] den, radius_den_q;
    logic better;

    always @* begin
      num = at_least_one(n_i);
      radius_num = at_least_one(best_n_q);
      den = DEN_BITS'(a_i) * DEN_BITS'(a_i);
      better = PRODUCT_BITS'(num) * PRODUCT_BITS'(radius_den_q)
             < PRODUCT_BITS'(radius_num) * PRODUCT_BITS'(den);
    end

    always_ff @(posedge clk_i) begin
      if (take) radius_den_q <= infinite ? '0 : den;
    end

    bb1_key #(.UPPER(1'b1)) u_limit (.num_i(NUM_BITS'(num)), .den_i(den), .key_o(leaf_limit));
    assign passes_o = leaf_i ? better : is_inside;
  end else begin : g_keys
    assign leaf_limit = key_i;
    assign passes_o   = is_inside;
  end

  // Any num over a den of 0 is the same infinite cost as (1, 0).
  assign limit_d = infinite ? '0 : leaf_limit;
  assign limit_o = root_i ? limit_d : limit_q;

  // x and -x cost the same, and the result is the one whose a is not negative.
  always_ff @(posedge clk_i) begin
    if (take) begin
      limit_q  <= limit_d;
      best_x_q <= negative ? ~x_i : x_i;
      best_n_q <= n_i;
      best_a_q <= abs_a;
    end
  end

  assign best_x_o = best_x_q;
  assign best_n_o = best_n_q;
  assign best_a_o = best_a_q;
endmodule
