// One child: its row's sum is rounded and saturated to y, and n = parent's n + y^2. It takes new inputs in
// every cycle, and the outputs follow them by NODE_CYCLES.
module bb1_rt_node
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                clk_i,
    input  logic [ROW_BITS-1:0] row_i,       // signed, with the diagonal's term, and less v
    input  logic [  N_BITS-1:0] parent_n_i,
    output logic [  N_BITS-1:0] n_o,
    output logic                saturated_o  // n was
);
  localparam int MAGNITUDE_BITS = Y_BITS - 1;
  localparam int SQUARE_BITS = 2 * MAGNITUDE_BITS;
  localparam int SUM_BITS = 1 + ((SQUARE_BITS > N_BITS) ? SQUARE_BITS : N_BITS);
  localparam int LARGEST_TABLE_BITS = 6;  // a wider |y| is squared by a multiplier
  localparam logic [ROW_BITS:0] BELOW_GUARD = ~({ROW_BITS + 1{1'b1}} << INNER_Y_DROP);

  logic [ROW_BITS:0] padded;  // so that there is a guard bit, even if none is dropped
  logic [ROW_BITS-1:0] folded;
  logic [MAGNITUDE_BITS-1:0] folded_q, magnitude_q;
  logic [SQUARE_BITS-1:0] square, square_q;
  logic [N_BITS-1:0] parent_n;
  logic [SUM_BITS-1:0] sum;
  logic negative, sticky, up, one_more_q, too_large_q, overflows;

  // Only |y| is needed. y is floor + up, so for a negative sum |y| is ~floor + (1 - up).
  assign negative = row_i[ROW_BITS-1];
  assign padded = {row_i, 1'b0};
  assign sticky = (padded & BELOW_GUARD) != '0;
  assign up = rounds_up(INNER_Y_ROUNDING, negative, row_i[INNER_Y_DROP], padded[INNER_Y_DROP], sticky);
  assign folded = (negative ? ~row_i : row_i) >> INNER_Y_DROP;

  if (MAGNITUDE_BITS <= LARGEST_TABLE_BITS) begin : g_table
    localparam int ENTRIES = 1 << MAGNITUDE_BITS;

    logic [16*ENTRIES-1:0] squares;

    for (genvar k = 0; k < ENTRIES; k++) begin : g_entry
      assign squares[16*k+:16] = 16'(k * k);
    end
    assign square = squares[{magnitude_q, 4'd0}+:SQUARE_BITS];
  end else begin : g_multiplier
    assign square = SQUARE_BITS'(magnitude_q) * SQUARE_BITS'(magnitude_q);
  end

  bb1_delay #(.BITS(N_BITS), .CYCLES(3)) u_parent_n (.clk_i, .word_i(parent_n_i), .word_o(parent_n));

  assign sum = SUM_BITS'(parent_n) + SUM_BITS'(square_q);
  assign overflows = SATURATES_N && ((sum >> N_BITS) != '0);

  always_ff @(posedge clk_i) begin
    folded_q <= folded[MAGNITUDE_BITS-1:0];
    too_large_q <= (folded >> MAGNITUDE_BITS) != '0;
    one_more_q <= up != negative;

    if (too_large_q || (&folded_q)) magnitude_q <= '1;
    else magnitude_q <= folded_q + MAGNITUDE_BITS'(one_more_q);

    square_q <= square;

    n_o <= overflows ? '1 : sum[N_BITS-1:0];
    saturated_o <= overflows;
  end
endmodule
