// Finds a lane with a vacant slot, and passes one problem's tables to it, with the sums that a search
// needs: each row's totals, and each level's rest. The words of R and of v may come side by side.
module bb1_pipe_loader
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_pipe_pkg::*;
#(
    parameter int LANES   = 1,
    parameter int ID_BITS = 1
) (
    input logic clk_i,
    input logic rst_ni,

    output logic               ready_o,
    input  logic               begin_i,    // only while ready_o, and before the problem's first word
    input  logic [ID_BITS-1:0] id_i,       // with begin_i
    input  logic               r_valid_i,
    input  logic [ R_BITS-1:0] r_i,
    input  logic               v_valid_i,
    input  logic [ V_BITS-1:0] v_i,
    input  logic               start_i,    // with v

    input  logic [     LANES-1:0] vacant_i,
    output logic [     LANES-1:0] select_o,
    output logic                  r_valid_o,
    output logic [    R_BITS-1:0] r_o,
    output logic                  row_end_o,  // with the last word of a row, as are the next two
    output logic [LEVEL_BITS-1:0] row_o,
    output logic [2*ROW_BITS-1:0] totals_o,   // the row's sum for each code, if all higher codes are 0
    output logic                  v_valid_o,  // with the next four
    output logic [LEVEL_BITS-1:0] level_o,
    output logic [    V_BITS-1:0] v_o,
    output logic                  start_o,
    output logic [ REST_BITS-1:0] rest_o,
    output logic                  filled_o,
    output logic [   ID_BITS-1:0] id_o
);
  localparam logic [1:0] POLL = 2'd0, READY = 2'd1, FILL = 2'd2, LEAVE = 2'd3;

  logic [1:0] state_q;
  logic vacant, r_done_q, v_done_q, diagonal_q, v_valid_q, start_q;
  logic [LEVEL_BITS-1:0] row_q, column_q;
  logic [ROW_BITS-1:0] r;
  logic signed [V_BITS-1:0] v_q;
  logic [REST_BITS-1:0] square_q;

  assign vacant = (vacant_i & select_o) != '0;
  assign ready_o = state_q == READY;
  assign r = ROW_BITS'($signed(r_i));

  always_ff @(posedge clk_i) begin
    filled_o <= 1'b0;
    case (state_q)
      POLL: if (vacant) state_q <= READY;
      READY: if (begin_i) state_q <= FILL;
      FILL: if (r_done_q && v_done_q) {state_q, filled_o} <= {LEAVE, 1'b1};
      default: if (!vacant) state_q <= POLL;
    endcase
    if ((state_q == POLL || state_q == LEAVE) && !vacant) begin
      select_o <= (select_o << 1) | (select_o >> (LANES - 1));  // the next lane, in a ring
    end

    r_valid_o <= r_valid_i;
    row_end_o <= r_valid_i && column_q == TOP_ROW;
    if (r_valid_i) begin
      {r_o, row_o} <= {r_i, row_q};
      totals_o <= diagonal_q ? {-r, r} : {totals_o[ROW_BITS+:ROW_BITS] + r, totals_o[0+:ROW_BITS] + r};
      diagonal_q <= column_q == TOP_ROW;
      if (column_q == TOP_ROW) {row_q, column_q} <= {2{row_q + 1'b1}};
      else column_q <= column_q + 1'b1;
    end
    if (row_end_o && row_o == TOP_ROW) r_done_q <= 1'b1;

    {v_valid_q, v_q, start_q} <= {v_valid_i, v_i, start_i};
    {v_valid_o, v_o, start_o} <= {v_valid_q, v_q, start_q};
    square_q <= REST_BITS'(v_q) * REST_BITS'(v_q);
    if (v_valid_o) begin
      level_o  <= level_o + 1'b1;
      rest_o   <= rest_o + square_q;
      v_done_q <= level_o == TOP_ROW;
    end

    if (ready_o) begin
      id_o <= id_i;
      {row_q, column_q, level_o, rest_o, r_done_q, v_done_q} <= '0;
      diagonal_q <= 1'b1;
    end
    if (!rst_ni) begin
      state_q  <= POLL;
      select_o <= LANES'(1);
      {filled_o, r_valid_o, row_end_o, v_valid_q, v_valid_o} <= '0;
    end
  end
endmodule
