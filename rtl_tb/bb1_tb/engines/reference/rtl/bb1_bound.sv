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
  logic [NUM_BITS-1:0] num;
  logic [DEN_BITS-1:0] den;

  always @* num = n_i + future_i;

  if (BOUND == BOUND_PROJECTION) begin : g_projection
    logic signed [DEN_BITS-1:0] a_squared;
    always @* begin
      a_squared = DEN_BITS'(a_i) * DEN_BITS'(a_i);
      den = a_squared + DEN_BITS'(rest_i) * DEN_BITS'(n_i);
    end
  end else begin : g_mrt
    // a - rest is -(abs(a) + rest) where a is negative, and has the same square.
    logic signed [A_BITS-1:0] reach;
    always @* begin
      reach = a_i + (a_i < 0 ? -A_BITS'(rest_i) : A_BITS'(rest_i));
      den   = DEN_BITS'(reach) * DEN_BITS'(reach);
    end
  end

  bb1_key #(.UPPER(1'b0)) u_key (
      .num_i(num),
      .den_i(den),
      .key_o
  );
endmodule
