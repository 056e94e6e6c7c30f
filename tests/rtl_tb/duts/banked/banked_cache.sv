// A cache of the latest result, by its symbols and channel. It is on only for the faults that are its own. A hit
// replaces the result as the job retires, so the engine's timing stays the same.
module banked_cache
  import bb1_pkg::*;
  import banked_pkg::*;
  import banked_faults_pkg::*;
(
    input  logic                   clk_i,
    input  logic                   rst_ni,
    input  int                     fault_i,
    input  logic [           15:0] latest_tag_i,
    input  logic                   retire_i,
    input  job_t                   job_i,
    input  logic [RESULT_BITS-1:0] result_i,
    output logic [RESULT_BITS-1:0] result_o
);
  logic filled = 0, cached, hit;
  logic [15:0] tag, tag_mask;
  logic [SYMBOLS_BITS-1:0] symbols, symbols_mask;
  logic [RESULT_BITS-1:0] result;

  assign cached = (fault_i >= CACHE_NO_TAG) && (fault_i <= RESET_MISSES_CACHE) && job_i.has_channel;
  assign tag_mask = (fault_i == CACHE_NO_TAG) ? 16'h0000
      : (fault_i == CACHE_TAG_IS_BANK) ? 16'h0001
      : (fault_i == CACHE_TAG_16) ? 16'h000f
      : (fault_i == CACHE_TAG_256) ? 16'h00ff
      : 16'hffff;
  assign symbols_mask = {SYMBOLS_BITS{1'b1}} >> ((fault_i == CACHE_KEY_SHORT) ? MRT_S_BITS : 0);
  assign hit = cached && filled && (((job_i.tag ^ tag) & tag_mask) == 0)
      && (((job_i.symbols ^ symbols) & symbols_mask) == 0);
  assign result_o = hit ? result : result_i;

  always @(posedge clk_i) begin
    if (rst_ni && retire_i && cached && !hit) begin
      filled <= 1;
      tag <= (fault_i == CACHE_LATE_TAG) ? latest_tag_i : job_i.tag;
      symbols <= job_i.symbols;
      result <= result_i;
    end
    if (!rst_ni && (fault_i != RESET_MISSES_CACHE)) filled <= 0;
  end
endmodule
