// The list of the columns that remain, in rising order. A scan gives one in each cycle.
//
// The first scan of a channel fills the list. Each later one leaves out the column that was just taken, and
// closes the gap. That column's cycle stays empty, so a scan's time does not depend on which it is.
module bb1_factor_remaining
  import bb1_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                          fill_i,
    input logic                          take_i,
    input logic [FACTOR_COLUMN_BITS-1:0] taken_i,  // it must hold during the scan

    output logic                          filling_o,  // from fill_i until take_i
    output logic                          valid_o,
    output logic [FACTOR_COLUMN_BITS-1:0] column_o,
    output logic                          last_o      // the scan's last cycle, even if it is empty
);
  logic [FACTOR_COLUMN_BITS-1:0] read_place_q, write_place_q, last_place_q, place, listed;
  logic reading_q, reads_last, was_read, was_last;

  assign reads_last = reading_q && (read_place_q == last_place_q);

  bb1_ram #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(RAM_CYCLES)) u_list (
      .clk_i,
      .write_i(valid_o),
      .write_address_i(write_place_q),
      .word_i(column_o),
      .read_address_i(read_place_q),
      .word_o(listed)
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(RAM_CYCLES)) u_place (
      .clk_i,
      .word_i(read_place_q),
      .word_o(place)
  );
  bb1_factor_valid #(.BITS(2), .CYCLES(RAM_CYCLES)) u_read (
      .clk_i,
      .rst_ni,
      .valid_i({reading_q, reads_last}),
      .valid_o({was_read, was_last})
  );

  always_ff @(posedge clk_i) begin
    column_o <= filling_o ? place : listed;
    valid_o <= was_read && (filling_o || (listed != taken_i));
    last_o <= was_last;

    read_place_q <= (reading_q && !reads_last) ? (read_place_q + 1'b1) : '0;
    if (valid_o) write_place_q <= write_place_q + 1'b1;
    if (reads_last) reading_q <= 1'b0;
    if (last_o && !filling_o) last_place_q <= last_place_q - 1'b1;

    if (fill_i) last_place_q <= FACTOR_COLUMN_BITS'(LEVELS - 1);
    if (fill_i || take_i) {filling_o, reading_q, write_place_q} <= {fill_i, 1'b1, FACTOR_COLUMN_BITS'(0)};
    if (!rst_ni) {reading_q, valid_o, last_o} <= '0;
  end
endmodule
