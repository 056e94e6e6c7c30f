// The results that wait for the output, in block RAM. With the output ready, one leaves three cycles after it
// came. There is no `full`: bb1_rt_admit lets in no more vectors than there are words.
module bb1_rt_queue #(
    parameter int BITS         = 8,
    parameter int ADDRESS_BITS = 4
) (
    input logic clk_i,
    input logic rst_ni,

    input logic            valid_i,
    input logic [BITS-1:0] word_i,

    output logic            valid_o,
    output logic [BITS-1:0] word_o,
    input  logic            ready_i
);
  (* ram_style = "block", no_rw_check *)
  logic [BITS-1:0] words_q[1 << ADDRESS_BITS];
  logic [BITS-1:0] read_q;
  logic [ADDRESS_BITS-1:0] write_address_q, read_address_q;
  logic read_valid_q, holds_any, advance;

  assign holds_any = read_address_q != write_address_q;
  assign advance   = !valid_o || ready_i;

  always_ff @(posedge clk_i) begin
    if (valid_i) words_q[write_address_q] <= word_i;
  end

  always_ff @(posedge clk_i) begin
    if (advance) read_q <= words_q[read_address_q];
  end

  always_ff @(posedge clk_i) begin
    if (valid_i) write_address_q <= write_address_q + 1'b1;
    if (advance) begin
      if (holds_any) read_address_q <= read_address_q + 1'b1;
      read_valid_q <= holds_any;
      valid_o <= read_valid_q;
      word_o <= read_q;
    end

    if (!rst_ni) {write_address_q, read_address_q, read_valid_q, valid_o} <= '0;
  end
endmodule
