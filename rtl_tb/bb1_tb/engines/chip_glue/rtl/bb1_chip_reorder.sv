// Keeps the banks of orders, and turns the search's result into the chip's: x in antenna order, and the flag.
// A result takes 2^PASS_BITS passes, of one cycle. In each, every selector picks one bit of x.
module bb1_chip_reorder
  import bb1_pkg::*;
#(
    parameter int BANK_BITS = 1,
    parameter int PASS_BITS = 0,  // at most LEVEL_BITS
    parameter int ID_BITS   = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [ BANK_BITS-1:0] write_bank_i,
    input logic                  order_valid_i,
    input logic [LEVEL_BITS-1:0] level_i,
    input logic [LEVEL_BITS-1:0] antenna_bit_i,
    input logic                  flag_valid_i,
    input logic                  imprecise_i,

    input  logic                   valid_i,
    input  logic [RESULT_BITS-1:0] word_i,
    input  logic [    ID_BITS-1:0] id_i,
    input  logic [  BANK_BITS-1:0] bank_i,
    output logic                   ready_o,

    output logic                 done_o,  // the last pass of a result reads its bank
    output logic [BANK_BITS-1:0] bank_o,

    output logic                        valid_o,
    output logic [CHIP_RESULT_BITS-1:0] word_o,
    output logic [         ID_BITS-1:0] id_o,
    input  logic                        ready_i
);
  localparam int BANKS = 1 << BANK_BITS;
  localparam int PASSES = 1 << PASS_BITS;
  localparam int SELECTORS = (X_BITS + PASSES - 1) / PASSES;
  localparam int ADDRESS_BITS = BANK_BITS + PASS_BITS;
  localparam int OTHER_BITS = RESULT_BITS - X_BITS;
  localparam logic [LEVEL_BITS-1:0] LAST_PASS = LEVEL_BITS'(PASSES - 1);

  logic [BANKS-1:0] has_channel_q, imprecise_q;
  logic [LEVEL_BITS-1:0] pass_q;
  logic [ADDRESS_BITS-1:0] write_address, read_address;
  logic [BANK_BITS-1:0] bank_q;
  logic advance, first_pass, passes, unused;

  // The first stage has read the bank, and the second is the output.
  logic read_valid_q, read_has_channel_q, read_imprecise_q;
  logic [X_BITS-1:0] tree_x_q;
  logic [OTHER_BITS-1:0] read_others_q;
  logic [ID_BITS-1:0] read_id_q;
  logic [OTHER_BITS:0] others_q;
  logic [SELECTORS*PASSES-1:0] antenna_x;

  assign advance = !valid_o || ready_i;
  assign first_pass = pass_q == '0;
  assign ready_o = advance && first_pass;
  assign passes = advance && (valid_i || !first_pass);
  assign done_o = passes && (pass_q == LAST_PASS);
  assign bank_o = first_pass ? bank_i : bank_q;
  assign write_address = (ADDRESS_BITS'(write_bank_i) << PASS_BITS) | ADDRESS_BITS'(antenna_bit_i & LAST_PASS);
  assign read_address = (ADDRESS_BITS'(bank_o) << PASS_BITS) | ADDRESS_BITS'(pass_q);

  always_ff @(posedge clk_i) begin
    if (flag_valid_i) begin
      has_channel_q[write_bank_i] <= 1'b1;
      imprecise_q[write_bank_i]   <= imprecise_i;
    end

    if (ready_o) begin
      {read_has_channel_q, read_imprecise_q} <= {has_channel_q[bank_i], imprecise_q[bank_i]};
      {bank_q, read_id_q, read_others_q, tree_x_q} <= {bank_i, id_i, word_i};
    end
    if (passes) pass_q <= (pass_q + 1'b1) & LAST_PASS;
    if (advance) begin
      {read_valid_q, valid_o} <= {done_o, read_valid_q};
      {id_o, others_q} <= {read_id_q, read_has_channel_q && read_imprecise_q, read_others_q};
    end

    if (!rst_ni) {has_channel_q, pass_q, read_valid_q, valid_o} <= '0;
  end

  // Selector k fills PASSES bits of x, from bit k * PASSES up.
  for (genvar k = 0; k < SELECTORS; k++) begin : g_selector
    (* no_rw_check *)
    logic [LEVEL_BITS-1:0] levels_q[BANKS * PASSES];
    logic [LEVEL_BITS-1:0] level_q;
    logic [PASSES-1:0] bits_q;
    logic code;

    assign code = read_has_channel_q && tree_x_q[level_q];
    assign antenna_x[k*PASSES+:PASSES] = bits_q;

    always_ff @(posedge clk_i) begin
      if (order_valid_i && ((antenna_bit_i >> PASS_BITS) == LEVEL_BITS'(k))) levels_q[write_address] <= level_i;
    end

    always_ff @(posedge clk_i) begin
      if (advance) begin
        level_q <= levels_q[read_address];
        bits_q  <= PASSES'({code, bits_q} >> 1);
      end
    end
  end

  assign word_o = {others_q, antenna_x[X_BITS-1:0]};
  assign unused = ^antenna_x;
endmodule
