// The handshakes of a block that works on its operands in steps 0 to LAST. It takes them only together with
// its result, at the last step, so they need no registers.
module bb1_block_steps #(
    parameter int LAST = 1  // at least 1
) (
    input  logic        clk_i,
    input  logic        rst_ni,
    input  logic        valid_i,
    output logic        ready_o,
    output logic        valid_o,
    input  logic        ready_i,
    output logic [31:0] step_o    // it stays 0 until there are operands
);
  localparam int BITS = $clog2(LAST + 1);

  logic [BITS-1:0] step_q;

  assign valid_o = step_q == BITS'(LAST);
  assign ready_o = valid_o && ready_i;
  assign step_o  = 32'(step_q);

  always_ff @(posedge clk_i) begin
    if (!rst_ni || ready_o) step_q <= '0;
    else if (valid_i && !valid_o) step_q <= step_q + 1'b1;
  end
endmodule
