// A chip with one stream of frames: plain_factorizer before a search, bb1_engine, that has one stream too.
// With BREAKS_OFF, it drops a channel that the next one replaces before its tables are out. FAULT plants a fault.
module plain_chip
  import bb1_pkg::*;
#(
    parameter logic [8*32-1:0] FAULT = "",
    parameter int STEP_CYCLES = 3,
    parameter int BREAKS_OFF = 0
) (
    input logic clk, rst, in_tvalid, out_tready,
    input logic [15:0] in_tdata,
    output logic in_tready, out_tvalid, step_valid, trace_valid,
    output logic [CHIP_RESULT_BITS-1:0] out_tdata,
    output logic [FACTOR_STEP_BITS-1:0] step_word,
    output logic [TRACE_BITS-1:0] trace_word
);
  localparam int L = TREE_LEVELS;

  logic [15:0] table_word;
  logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] result;
  logic [32*L-1:0] order;
  logic [L-1:0] x;
  logic in_channel, is_channel, break_off, factor_ready, table_valid, table_ready, for_search, search_ready;
  logic imprecise;
  int left, owed, place;  // words of the input's frame, frames of tables, and words of one

  assign is_channel = left == 0 ? in_tdata[0] : in_channel;
  assign break_off = BREAKS_OFF && in_tvalid && left == 0 && is_channel && owed > 0 && place == 0 && !table_valid;
  assign in_tready = is_channel ? factor_ready && !break_off : owed == 0 && search_ready;
  assign for_search = place < MRT_CHANNEL_WORDS;
  assign table_ready = search_ready || !for_search;

  always @(posedge clk) begin
    if (in_tvalid && in_tready) begin
      in_channel <= is_channel;
      left <= left > 0 ? left - 1 : is_channel ? CHIP_CHANNEL_WORDS - 1 : MRT_INPUTS;
    end
    owed <= owed + (in_tvalid && in_tready && is_channel && left == 0)
        - (table_valid && place == FACTOR_OUT_WORDS - 1 && owed > 0);
    if (table_valid && table_ready) begin
      place <= (place + 1) % FACTOR_OUT_WORDS;
      if (place == FACTOR_OUT_WORDS - 1) imprecise <= table_word[0];
      else if (!for_search) order <= {32'(table_word), order[32*L-1:32]};
    end
    if (break_off) owed <= 0;
    if (rst) {left, owed, place, order, imprecise} <= 0;
  end

  always @* begin : to_antennas
    int column;
    x = 0;
    for (int level = 0; level < L; level++) begin
      column = order[32*level+:32];
      x[2*(column%ANTENNAS)+column/ANTENNAS] = result[level];
    end
  end
  assign out_tdata = {imprecise, result[RESULT_BITS-1:L], FAULT == "tree order" ? result[L-1:0] : x};

  plain_factorizer #(.FAULT(FAULT), .STEP_CYCLES(STEP_CYCLES)) u_factorizer (
      .clk, .rst(rst || break_off), .in_tdata, .in_tvalid(in_tvalid && is_channel), .in_tready(factor_ready),
      .out_tdata(table_word), .out_tvalid(table_valid), .out_tready(table_ready), .out_tlast(),
      .step_valid, .step_word
  );

  bb1_engine u_search (
      .clk_i(clk), .rst_ni(!rst), .s_axis_tlast(1'b0), .s_axis_tready(search_ready),
      .s_axis_tdata(table_valid ? table_word : in_tdata),
      .s_axis_tvalid(table_valid ? for_search : in_tvalid && !is_channel && owed == 0),
      .m_axis_tdata(result), .m_axis_tvalid(out_tvalid), .m_axis_tready(out_tready), .m_axis_tlast(),
      .trace_valid_o(trace_valid), .trace_o(trace_word)
  );
endmodule
