// Counts from 0 to COUNT - 1, one in each cycle, from the cycle after start_i.
module bb1_factor_count #(
    parameter int COUNT = 2,
    parameter int BITS  = (COUNT > 1) ? $clog2(COUNT) : 1
) (
    input  logic            clk_i,
    input  logic            rst_ni,
    input  logic            start_i,
    output logic            valid_o,
    output logic [BITS-1:0] index_o,  // 0 while it is not valid
    output logic            last_o
);
  assign last_o = valid_o && (index_o == BITS'(COUNT - 1));

  always_ff @(posedge clk_i) begin
    if (valid_o) index_o <= index_o + 1'b1;
    if (start_i) valid_o <= 1'b1;
    if (last_o || !rst_ni) {valid_o, index_o} <= '0;
  end
endmodule
