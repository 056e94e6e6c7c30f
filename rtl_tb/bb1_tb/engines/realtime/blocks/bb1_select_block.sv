// The block select: bb1_rt_select.
module bb1_select_block
  import bb1_pkg::*;
  import bb1_rt_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic valid_o,

    input  logic [     $clog2(2*K_BEST+1)-1:0] candidates_i,
    input  logic [        2*K_BEST*N_BITS-1:0] num_i,
    output logic [K_BEST*$clog2(2*K_BEST)-1:0] places_o,
    output logic [          K_BEST*N_BITS-1:0] best_num_o
);
  localparam int PLACE_BITS = $clog2(2 * K_BEST);

  logic [2*K_BEST-1:0] present;
  logic [K_BEST-1:0] filled;
  logic [K_BEST*PLACE_BITS-1:0] places;

  assign present = ~({2 * K_BEST{1'b1}} << candidates_i);

  bb1_block_valid #(.CYCLES(SELECT_CYCLES)) u_valid (.*);
  bb1_delay #(.BITS(K_BEST), .CYCLES(SELECT_CYCLES)) u_filled (.clk_i, .word_i(present[K_BEST-1:0]), .word_o(filled));
  bb1_rt_select u_select (.clk_i, .n_i(num_i), .present_i(present), .n_o(best_num_o), .index_o(places));

  for (genvar k = 0; k < K_BEST; k++) begin : g_place
    assign places_o[k*PLACE_BITS+:PLACE_BITS] = filled[k] ? places[k*PLACE_BITS+:PLACE_BITS] : '0;
  end
endmodule
