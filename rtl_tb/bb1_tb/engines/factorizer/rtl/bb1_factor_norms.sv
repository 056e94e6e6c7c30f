// The squared norm of each remaining column, with the specification's `reduced_norm`, and the least of them.
// Without FACTOR_SORTED_QR the first column counts as the least, and synthesis removes the norms.
module bb1_factor_norms
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // A scan of the remaining columns, in rising order.
    input logic                          start_i,
    input logic                          filling_i,  // dot_i is the norm itself, and not `along`
    input logic                          valid_i,
    input logic [FACTOR_COLUMN_BITS-1:0] column_i,
    input logic [          DOT_BITS-1:0] dot_i,
    input logic                          last_i,

    output logic                          done_o,
    output logic                          found_o,  // a column remains
    output logic [FACTOR_COLUMN_BITS-1:0] least_o
);
  localparam int NORM_CYCLES = RAM_CYCLES + 2;  // the old norm is read while the entry is rounded and squared
  localparam int DIFFERENCE_BITS = larger(FACTOR_NORM_BITS, FACTOR_ENTRY_SQUARED_BITS) + 1;

  logic signed [FACTOR_ENTRY_BITS-1:0] entry;
  logic [FACTOR_ENTRY_SQUARED_BITS-1:0] entry_squared_q;
  logic [DIFFERENCE_BITS-1:0] difference_q;
  logic [FACTOR_NORM_BITS-1:0] first_norm, old_norm, norm_q, least_norm_q;
  logic [FACTOR_COLUMN_BITS-1:0] column;
  logic valid, last;

  bb1_factor_round #(
      .VALUE_BITS(DOT_BITS),
      .BITS(FACTOR_ENTRY_BITS),
      .DROP(P_FRAC),
      .ROUNDING(FACTOR_P_ROUNDING)
  ) u_entry (
      .clk_i,
      .value_i(dot_i),
      .value_o(entry)
  );
  bb1_ram #(.BITS(FACTOR_NORM_BITS), .CYCLES(RAM_CYCLES)) u_norms (
      .clk_i,
      .write_i(valid),
      .write_address_i(column),
      .word_i(norm_q),
      .read_address_i(column_i),
      .word_o(old_norm)
  );

  bb1_delay #(.BITS(FACTOR_NORM_BITS), .CYCLES(NORM_CYCLES - 1)) u_first_norm (
      .clk_i,
      .word_i(dot_i[FACTOR_NORM_BITS-1:0]),
      .word_o(first_norm)
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(NORM_CYCLES)) u_column (
      .clk_i,
      .word_i(column_i),
      .word_o(column)
  );
  bb1_factor_valid #(.BITS(2), .CYCLES(NORM_CYCLES)) u_valid (
      .clk_i,
      .rst_ni,
      .valid_i({valid_i, last_i}),
      .valid_o({valid, last})
  );

  always_ff @(posedge clk_i) begin
    entry_squared_q <= FACTOR_ENTRY_SQUARED_BITS'(entry) * FACTOR_ENTRY_SQUARED_BITS'(entry);
    difference_q <= DIFFERENCE_BITS'(old_norm) - DIFFERENCE_BITS'(entry_squared_q);
    if (filling_i) norm_q <= first_norm;
    else norm_q <= difference_q[DIFFERENCE_BITS-1] ? '0 : difference_q[FACTOR_NORM_BITS-1:0];

    // Of equal norms, the first stays.
    if (valid && (!found_o || ((FACTOR_SORTED_QR != 0) && (norm_q < least_norm_q)))) begin
      {least_o, least_norm_q} <= {column, norm_q};
    end
    found_o <= !start_i && (found_o || valid);
    done_o  <= rst_ni && last;
  end
endmodule
