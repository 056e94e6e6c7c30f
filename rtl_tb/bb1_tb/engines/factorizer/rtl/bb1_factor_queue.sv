// The words that wait for the output. Nothing before it can stall, so a word reserves its place as it sets out.
module bb1_factor_queue #(
    parameter int BITS         = 8,
    parameter int ADDRESS_BITS = 5   // with more places than a word takes cycles, the frame leaves without a gap
) (
    input logic clk_i,
    input logic rst_ni,

    output logic room_o,
    input  logic reserve_i,  // only if there is room

    input logic            valid_i,
    input logic [BITS-1:0] word_i,

    output logic            valid_o,
    output logic [BITS-1:0] word_o,
    input  logic            ready_i
);
  logic [ADDRESS_BITS:0] reserved_q, write_count_q, read_count_q;
  logic [BITS-1:0] oldest;
  logic left_q, holds_any;

  assign room_o = !reserved_q[ADDRESS_BITS];
  assign holds_any = read_count_q != write_count_q;

  bb1_ram #(.BITS(BITS), .WORDS(1 << ADDRESS_BITS)) u_words (
      .clk_i,
      .write_i(valid_i),
      .write_address_i(write_count_q[ADDRESS_BITS-1:0]),
      .word_i,
      .read_address_i(read_count_q[ADDRESS_BITS-1:0]),
      .word_o(oldest)
  );

  always_ff @(posedge clk_i) begin
    left_q <= valid_o && ready_i;
    if (reserve_i != left_q) reserved_q <= reserve_i ? (reserved_q + 1'b1) : (reserved_q - 1'b1);
    if (valid_i) write_count_q <= write_count_q + 1'b1;
    if (!valid_o || ready_i) begin
      valid_o <= holds_any;
      if (holds_any) {word_o, read_count_q} <= {oldest, read_count_q + 1'b1};
    end

    if (!rst_ni) {left_q, reserved_q, write_count_q, read_count_q, valid_o, word_o} <= '0;
  end
endmodule
