// The pipelined engine under the name that bb1_bench.sv drives. That bench sends one problem at a time,
// so one lane and one ID will do.
module bb1_engine
  import bb1_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] s_axis_tdata,
    input  logic s_axis_tvalid,
    output logic s_axis_tready,
    input  logic s_axis_tlast,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input  logic m_axis_tready,
    output logic m_axis_tlast
);
  /* verilator lint_off PINCONNECTEMPTY */
  bb1_pipelined #(
      .LANES  (1),
      .ID_BITS(1)
  ) u_engine (
      .*,
      .s_axis_tid(1'b0),
      .m_axis_tid(),
      .trace_valid_o(),
      .trace_id_o(),
      .trace_word_o()
  );
  /* verilator lint_on PINCONNECTEMPTY */
endmodule
