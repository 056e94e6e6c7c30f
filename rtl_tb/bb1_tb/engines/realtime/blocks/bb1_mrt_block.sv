// The block mrt: bb1_rt_mrt.
module bb1_mrt_block
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [MRT_INPUTS*MRT_M_BITS-1:0] m_i,
    input  logic [MRT_INPUTS*MRT_S_BITS-1:0] s_i,
    input  logic [       MRT_SHIFT_BITS-1:0] shift_i,
    output logic [               V_BITS-1:0] v_o
);
  bb1_block_valid #(.CYCLES(MRT_CYCLES_BESIDE_TREE + $clog2(MRT_TERMS))) u_valid (.*);
  bb1_rt_mrt u_mrt (.clk_i, .m_i, .s_i, .shift_i, .v_o);
endmodule
