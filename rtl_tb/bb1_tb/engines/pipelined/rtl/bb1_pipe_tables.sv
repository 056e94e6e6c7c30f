// Each search's own copy of its tables, so that nothing that comes later can disturb it.
module bb1_pipe_tables
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
(
    input logic clk_i,

    // From bb1_pipe_loader
    input logic                  select_i,
    input logic [ SLOT_BITS-1:0] vacant_slot_i,
    input logic                  r_valid_i,
    input logic [    R_BITS-1:0] r_i,
    input logic                  row_end_i,
    input logic [LEVEL_BITS-1:0] row_i,
    input logic [2*ROW_BITS-1:0] totals_i,
    input logic                  v_valid_i,
    input logic [LEVEL_BITS-1:0] level_i,
    input logic [    V_BITS-1:0] v_i,
    input logic                  start_i,
    input logic [ REST_BITS-1:0] rest_i,

    input  logic [   SLOT_BITS-1:0] r_slot_i,        // stage 0
    input  logic [  LEVEL_BITS-1:0] r_row_i,         // stage 0
    output logic [COLUMNS_BITS-1:0] columns_o,       // stage 1
    input  logic [  PLACE_BITS-1:0] totals_place_i,  // AT_PARTS - RAM_CYCLES
    output logic [  2*ROW_BITS-1:0] totals_o,        // AT_PARTS
    input  logic [  PLACE_BITS-1:0] v_place_i,       // AT_Y - RAM_CYCLES - 1
    output logic [      V_BITS-1:0] v_o,             // AT_Y
    output logic                    start_o,         // AT_Y
    input  logic [  PLACE_BITS-1:0] rest_place_i,    // AT_FACTORS - RAM_CYCLES - 1
    output logic [   REST_BITS-1:0] rest_o           // AT_FACTORS
);
  localparam int FIRST_BAND = LEVEL_BITS < 4 ? LEVEL_BITS : 4;

  logic r_valid_q, row_end_q, v_valid_q, start_q, full_q;
  logic [R_BITS-1:0] r_q;
  logic [LEVEL_BITS-1:0] row_q, level_q, full_row_q;
  logic [2*ROW_BITS-1:0] totals_q;
  logic [V_BITS-1:0] v_q;
  logic [REST_BITS-1:0] rest_q;
  logic [COLUMNS_BITS-1:0] columns_q;

  always_ff @(posedge clk_i) begin
    // The loader may be at the far end of the chip.
    {r_valid_q, row_end_q, v_valid_q} <= select_i ? {r_valid_i, row_end_i, v_valid_i} : '0;
    if (select_i) begin
      {r_q, row_q, totals_q} <= {r_i, row_i, totals_i};
      {level_q, v_q, start_q, rest_q} <= {level_i, v_i, start_i, rest_i};
    end

    // Every row ends at the last column, so its words are in their places once it has been shifted in.
    if (r_valid_q) columns_q <= COLUMNS_BITS'({r_q, columns_q} >> R_BITS);
    {full_q, full_row_q} <= {row_end_q, row_q};
  end

  // R is triangular. Right of the diagonal, the columns up to 2^band have words in 2^band rows only.
  for (genvar band = FIRST_BAND; band <= LEVEL_BITS; band++) begin : g_band
    localparam int LSB = (band == FIRST_BAND) ? 0 : (R_BITS * (2 ** (band - 1)));
    localparam int BITS = ((band == LEVEL_BITS) ? COLUMNS_BITS : (R_BITS * (2 ** band))) - LSB;

    logic write;

    assign write = full_q && ((full_row_q >> band) == '0);

    bb1_ram #(
        .BITS  (BITS),
        .WORDS (STAGES << band),
        .CYCLES(1)
    ) u_r (
        .clk_i,
        .write_i(write),
        .write_address_i({vacant_slot_i, full_row_q[band-1:0]}),
        .word_i(columns_q[LSB+:BITS]),
        .read_address_i({r_slot_i, r_row_i[band-1:0]}),
        .word_o(columns_o[LSB+:BITS])
    );
  end

  bb1_ram #(
      .BITS  (2 * ROW_BITS),
      .WORDS (PLACES),
      .CYCLES(RAM_CYCLES)
  ) u_totals (
      .clk_i,
      .write_i(row_end_q),
      .write_address_i({vacant_slot_i, row_q}),
      .word_i(totals_q),
      .read_address_i(totals_place_i),
      .word_o(totals_o)
  );

  // These two feed multipliers, and have one more register for the way there.
  bb1_ram #(
      .BITS  (V_BITS + 1),
      .WORDS (PLACES),
      .CYCLES(RAM_CYCLES + 1)
  ) u_v (
      .clk_i,
      .write_i(v_valid_q),
      .write_address_i({vacant_slot_i, level_q}),
      .word_i({start_q, v_q}),
      .read_address_i(v_place_i),
      .word_o({start_o, v_o})
  );
  bb1_ram #(
      .BITS  (REST_BITS),
      .WORDS (PLACES),
      .CYCLES(RAM_CYCLES + 1)
  ) u_rest (
      .clk_i,
      .write_i(v_valid_q),
      .write_address_i({vacant_slot_i, level_q}),
      .word_i(rest_q),
      .read_address_i(rest_place_i),
      .word_o(rest_o)
  );
endmodule
