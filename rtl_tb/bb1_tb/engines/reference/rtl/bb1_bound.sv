// One node's bound num/den, as a key.
module bb1_bound
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic        [   N_BITS-1:0] n_i,
    input  logic signed [   A_BITS-1:0] a_i,
    input  logic        [REST_BITS-1:0] rest_i,
    input  logic        [ NUM_BITS-1:0] future_i,
    output logic        [ KEY_BITS-1:0] key_o
);
  logic [N_BITS-1:0] n;
  logic [NUM_BITS-1:0] num;
  logic [DEN_BITS-1:0] den;

  always @* begin
    n   = at_least_one(n_i);
    num = NUM_BITS'(n) + future_i;
  end

  if (BOUND == BOUND_PROJECTION) begin : g_projection
    logic signed [DEN_BITS-1:0] a_squared;
    logic unused;

    assign unused = a_i[A_BITS-1];  // where den has one bit, the sign of a does not reach it
    always @* begin
      a_squared = DEN_BITS'(a_i) * DEN_BITS'(a_i);
      den = a_squared + DEN_BITS'(rest_i) * DEN_BITS'(n);
    end
  end else begin : g_mrt
    // As wide as a, unless a is saturated.
    localparam int REACH_BITS = (DEN_BITS + 1) / 2 + 1;

    // a - rest is -(abs(a) + rest) where a is negative, and has the same square.
    /* verilator lint_off UNUSEDSIGNAL */  // where den has one bit, the sign does not reach it
    logic signed [REACH_BITS-1:0] reach;
    /* verilator lint_on UNUSEDSIGNAL */

    always @* begin
      reach = REACH_BITS'(a_i) + (a_i < 0 ? -REACH_BITS'(rest_i) : REACH_BITS'(rest_i));
      den   = DEN_BITS'(reach) * DEN_BITS'(reach);
    end
  end

  bb1_key #(.UPPER(1'b0)) u_key (
      .num_i(num),
      .den_i(den),
      .key_o
  );
endmodule
