// mrt: one level's v, from its row of M and the symbols. Words are indexed by input, and then by part.
module bb1_mrt_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
#(
    parameter int INPUTS = MRT_INPUTS,
    parameter int FAN_IN = INPUTS  // see bb1_total
) (
    input logic                                         check_i,
    input logic [INPUTS-1:0][PARTS-1:0][MRT_M_BITS-1:0] m_i,
    input logic [INPUTS-1:0][PARTS-1:0][MRT_S_BITS-1:0] s_i,
    input logic [MRT_SHIFT_BITS-1:0]                    shift_i,
    input logic [ PARTS-1:0][V_BITS-1:0]                v_i
);
  localparam int RE = 0, IM = PARTS - 1;

  logic [PARTS-1:0][INPUTS-1:0][MRT_PRODUCT_BITS-1:0] terms;

  function automatic logic [MRT_PRODUCT_BITS-1:0] times(input logic signed [MRT_M_BITS-1:0] m,
                                                        input logic signed [MRT_S_BITS-1:0] s);
    return MRT_PRODUCT_BITS'(m) * MRT_PRODUCT_BITS'(s);
  endfunction

  always_comb begin
    for (int k = 0; k < INPUTS; k++) begin
      terms[RE][k] = times(m_i[k][RE], s_i[k][RE]);
      if (PARTS == 2) begin
        terms[RE][k] -= times(m_i[k][IM], s_i[k][IM]);
        terms[IM][k] = times(m_i[k][RE], s_i[k][IM]) + times(m_i[k][IM], s_i[k][RE]);
      end
    end
  end

  for (genvar part = 0; part < PARTS; part++) begin : g_part
    logic [MRT_PRODUCT_BITS-1:0] product;
    value_t v;

    bb1_total #(.TERMS(INPUTS), .BITS(MRT_PRODUCT_BITS), .FAN_IN(FAN_IN)) u_total (terms[part], product);

    assign v = v_of(value_t'($signed(product)), int'(shift_i));

    always_comb begin
      if (check_i) begin
        shift_is_legal : assume (int'(shift_i) < MRT_PRODUCT_BITS);
        v_is_right : assert (value_t'($signed(v_i[part])) == v);
        v_is_shifted_and_negative : cover ((v < 0) && (shift_i != '0));
      end
    end
  end
endmodule
