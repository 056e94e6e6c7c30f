// K-best's selection: the KEPT candidates of least n, in order. Of two equal ones, the earlier stays first.
// It takes new inputs in every cycle, and the outputs follow them by SELECT_CYCLES.
//
// Every pair is compared at once. A candidate's rank is the number of those that come before it.
module bb1_rt_select #(
    parameter int KEPT       = bb1_rt_pkg::SURVIVORS,
    parameter int CANDIDATES = 2 * KEPT,
    parameter int BITS       = bb1_pkg::N_BITS,
    parameter int INDEX_BITS = $clog2(CANDIDATES)
) (
    input  logic                       clk_i,
    input  logic [CANDIDATES*BITS-1:0] n_i,        // candidate 0 in the lowest bits
    input  logic [     CANDIDATES-1:0] present_i,  // an absent candidate comes after all others
    output logic [      KEPT*BITS-1:0] n_o,        // the least in the lowest bits
    output logic [KEPT*INDEX_BITS-1:0] index_o     // which candidate each one is
);
  logic [CANDIDATES*BITS-1:0] n;
  logic [CANDIDATES*KEPT-1:0] ranks_q;  // one-hot for each candidate, and 0 for one that is not kept

  bb1_delay #(.BITS(CANDIDATES * BITS), .CYCLES(2)) u_n (.clk_i, .word_i(n_i), .word_o(n));

  for (genvar own = 0; own < CANDIDATES; own++) begin : g_candidate
    logic [BITS:0] key;
    logic [CANDIDATES-1:0] ahead;  // the candidates that come before this one
    logic [KEPT-1:0] rank;

    assign key = {!present_i[own], n_i[own*BITS+:BITS]};

    for (genvar earlier = 0; earlier < own; earlier++) begin : g_earlier
      logic [BITS+1:0] difference;
      logic overtakes_q;

      assign difference = {1'b0, key} - {1'b0, g_candidate[earlier].key};
      always_ff @(posedge clk_i) overtakes_q <= difference[BITS+1];
      assign ahead[earlier] = !overtakes_q;
    end
    assign ahead[own] = 1'b0;
    for (genvar later = own + 1; later < CANDIDATES; later++) begin : g_later
      assign ahead[later] = g_candidate[later].g_earlier[own].overtakes_q;
    end

    always @* begin
      rank = KEPT'(1);
      for (int other = 0; other < CANDIDATES; other++) rank = ahead[other] ? (rank << 1) : rank;
    end

    always_ff @(posedge clk_i) ranks_q[own*KEPT+:KEPT] <= rank;
  end

  for (genvar place = 0; place < KEPT; place++) begin : g_place
    logic [BITS-1:0] least;
    logic [INDEX_BITS-1:0] index;

    always @* begin
      least = '0;
      index = '0;
      for (int own = 0; own < CANDIDATES; own++) begin
        least = least | (n[own*BITS+:BITS] & {BITS{ranks_q[(own*KEPT)+place]}});
        index = index | (INDEX_BITS'(own) & {INDEX_BITS{ranks_q[(own*KEPT)+place]}});
      end
    end

    always_ff @(posedge clk_i) begin
      n_o[place*BITS+:BITS] <= least;
      index_o[place*INDEX_BITS+:INDEX_BITS] <= index;
    end
  end
endmodule
