// One child's n and a, saturated to their words. Only wires if the profile saturates neither.
module bb1_narrow_sums
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic [WHOLE_N_BITS-1:0] n_i,
    input  logic [WHOLE_A_BITS-1:0] a_i,
    output logic [      N_BITS-1:0] n_o,
    output logic [      A_BITS-1:0] a_o,
    output logic                    saturated_o
);
  logic n_saturated, a_saturated;

  if (SATURATES_N) begin : g_saturate_n
    assign n_saturated = n_i[WHOLE_N_BITS-1:N_BITS] != '0;
    assign n_o = n_saturated ? '1 : n_i[N_BITS-1:0];
  end else begin : g_whole_n
    assign n_saturated = 1'b0;
    assign n_o = n_i;
  end

  bb1_saturate #(.WHOLE_BITS(WHOLE_A_BITS), .BITS(A_BITS), .ENABLED(SATURATES_A)) u_a (
      .value_i(a_i),
      .value_o(a_o),
      .saturated_o(a_saturated)
  );

  assign saturated_o = n_saturated || a_saturated;
endmodule
