// Counts the stimulus words, and says where each one belongs.
module bb1_loader
  import bb1_pkg::*;
(
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic                  take_i,          // a word is taken at this edge
    output logic                  write_start_o,
    output logic                  write_r_o,
    output logic                  at_v_o,          // the next word is one of v
    output logic                  write_lambda_o,
    output logic                  write_t_o,
    output logic [LEVEL_BITS-1:0] level_o,         // for R, its row
    output logic [LEVEL_BITS-1:0] row_o,           // T only
    output logic [LEVEL_BITS-1:0] column_o,        // R and T only
    output logic                  loaded_o         // the word taken is the problem's last
);
  localparam logic [LEVEL_BITS-1:0] TOP = LEVEL_BITS'(ANTENNAS - 1);
  localparam logic [LEVEL_BITS-1:0] ONE = LEVEL_BITS'(1);
  localparam logic HAS_FUTURE = BOUND == BOUND_EIGEN && ANTENNAS > 1;

  typedef enum logic [2:0] {
    TableStart,
    TableR,
    TableV,
    TableLambda,
    TableT
  } table_e;

  table_e table_d, table_q;
  logic [LEVEL_BITS-1:0] level_d, level_q, row_d, row_q, column_d, column_q;
  logic row_ends, level_ends, table_ends;

  assign row_ends   = (table_q != TableR && table_q != TableT) || column_q == TOP;
  assign level_ends = row_ends && (table_q != TableT || row_q + ONE == level_q);
  assign table_ends = level_ends && level_q == TOP;

  always @* begin
    table_d = table_q;
    level_d = level_q;
    row_d   = row_q;
    if (table_ends) begin
      case (table_q)
        TableStart: table_d = TableR;
        TableR: table_d = TableV;
        TableV: begin
          if (HAS_FUTURE) table_d = TableLambda;
          else table_d = TableStart;
        end
        TableLambda: table_d = TableT;
        default: table_d = TableStart;
      endcase
      level_d = table_d == TableLambda || table_d == TableT ? ONE : '0;
    end else if (level_ends) begin
      level_d = level_q + ONE;
    end
    if (level_ends) row_d = '0;
    else if (row_ends) row_d = row_q + ONE;
    column_d = row_ends ? level_d : column_q + ONE;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      table_q  <= TableStart;
      level_q  <= '0;
      row_q    <= '0;
      column_q <= '0;
    end else if (take_i) begin
      table_q  <= table_d;
      level_q  <= level_d;
      row_q    <= row_d;
      column_q <= column_d;
    end
  end

  assign write_start_o = take_i && table_q == TableStart;
  assign write_r_o = take_i && table_q == TableR;
  assign at_v_o = table_q == TableV;
  assign write_lambda_o = take_i && table_q == TableLambda;
  assign write_t_o = take_i && table_q == TableT;
  assign level_o = level_q;
  assign row_o = row_q;
  assign column_o = column_q;
  assign loaded_o = take_i && table_ends && table_d == TableStart;
endmodule
