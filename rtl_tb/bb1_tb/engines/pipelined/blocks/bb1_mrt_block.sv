// The block mrt: bb1_pipe_mrt takes one word of M in each cycle, and needs its shift until v is there.
module bb1_mrt_block
  import bb1_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic ready_o,
    output logic valid_o,
    input  logic ready_i,

    input  logic [MRT_INPUTS*MRT_M_BITS-1:0] m_i,
    input  logic [MRT_INPUTS*MRT_S_BITS-1:0] s_i,
    input  logic [       MRT_SHIFT_BITS-1:0] shift_i,
    output logic [               V_BITS-1:0] v_o
);
  localparam int COLUMNS = MRT_INPUTS;

  logic [31:0] step, column;
  logic [V_BITS-1:0] v;
  logic done;

  bb1_block_steps #(.LAST(COLUMNS + 6)) u_steps (.step_o(step), .*);

  assign column = (step < COLUMNS) ? step : 0;

  bb1_pipe_mrt u_mrt (
      .clk_i,
      .rst_ni,
      .shift_i,
      .valid_i(valid_i && (step < COLUMNS)),
      .last_i(step == (COLUMNS - 1)),
      .m_i(m_i[column*MRT_M_BITS+:MRT_M_BITS]),
      .s_i(s_i[column*MRT_S_BITS+:MRT_S_BITS]),
      .valid_o(done),
      .v_o(v)
  );

  always_ff @(posedge clk_i) begin
    if (done) v_o <= v;
  end
endmodule
