// The specification's `inverse_root_word`, in two cycles. The table is logic, so it needs no memory that is
// loaded at power-up. An index is normalized, so the table's first quarter is left out.
module bb1_factor_root_table
  import bb1_pkg::*;
(
    input  logic                           clk_i,
    input  logic [  FACTOR_INDEX_BITS-1:0] index_i,
    output logic [FACTOR_INVERSE_BITS-1:0] inverse_o
);
  localparam int PLACE_BITS = FACTOR_INDEX_BITS - 2;
  localparam int PLACES = 1 << PLACE_BITS;

  // `doubled` is the largest number with doubled^2 * radicand <= 4 * 2^(2 * root_frac), found bit by bit.
  function automatic logic [FACTOR_INVERSE_BITS-1:0] inverse_root_word(input integer index);
    logic [63:0] twice_radicand, doubled, trial;
    integer place;

    twice_radicand = (64'(index) << 1) + ((FACTOR_ROOT_ROUNDING == 0) ? 64'd2 : 64'd1);
    doubled = 64'd0;
    for (place = FACTOR_INVERSE_BITS; place >= 0; place = place - 1) begin
      trial = doubled | (64'd1 << place);
      if ((trial * trial * twice_radicand) <= (64'd8 << (2 * FACTOR_ROOT_FRAC))) doubled = trial;
    end
    if (FACTOR_ROOT_ROUNDING != 0) doubled = doubled + 64'd1;
    inverse_root_word = doubled[FACTOR_INVERSE_BITS:1];
  endfunction

  for (genvar quarter = 1; quarter < 4; quarter++) begin : g_quarter
    logic [FACTOR_INVERSE_BITS-1:0] words[PLACES];
    logic [FACTOR_INVERSE_BITS-1:0] word_q;

    for (genvar place = 0; place < PLACES; place++) begin : g_place
      localparam logic [FACTOR_INVERSE_BITS-1:0] WORD = inverse_root_word((quarter * PLACES) + place);
      assign words[place] = WORD;
    end

    always_ff @(posedge clk_i) word_q <= words[index_i[PLACE_BITS-1:0]];
  end

  logic [1:0] quarter_q;

  always_ff @(posedge clk_i) begin
    quarter_q <= index_i[PLACE_BITS+:2];
    if (!quarter_q[1]) inverse_o <= g_quarter[1].word_q;
    else inverse_o <= quarter_q[0] ? g_quarter[3].word_q : g_quarter[2].word_q;
  end
endmodule
