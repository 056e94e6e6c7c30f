// The specification's `inverse_root_word`, in two cycles: a word of each slice of the table, and then the slice.
// The table is logic, so it needs no memory that is loaded at power-up.
module bb1_factor_root_table
  import bb1_pkg::*;
(
    input  logic                           clk_i,
    input  logic [  FACTOR_INDEX_BITS-1:0] index_i,
    output logic [FACTOR_INVERSE_BITS-1:0] inverse_o
);
  localparam int SLICE_BITS = (FACTOR_INDEX_BITS < 4) ? 2 : (FACTOR_INDEX_BITS / 2);
  localparam int PLACE_BITS = FACTOR_INDEX_BITS - SLICE_BITS;
  localparam int SLICES = 1 << SLICE_BITS, PLACES = 1 << PLACE_BITS;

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

  logic [FACTOR_INVERSE_BITS-1:0] candidates[SLICES];
  logic [SLICE_BITS-1:0] slice_q;

  for (genvar slice = 0; slice < SLICES; slice++) begin : g_slice
    if (slice < (SLICES / 4)) begin : g_never_read  // since an index is normalized
      assign candidates[slice] = '0;
    end else begin : g_read
      logic [FACTOR_INVERSE_BITS-1:0] words[PLACES];
      logic [FACTOR_INVERSE_BITS-1:0] word_q;

      for (genvar place = 0; place < PLACES; place++) begin : g_place
        localparam logic [FACTOR_INVERSE_BITS-1:0] WORD = inverse_root_word((slice * PLACES) + place);
        assign words[place] = WORD;
      end

      always_ff @(posedge clk_i) word_q <= words[index_i[PLACE_BITS-1:0]];
      assign candidates[slice] = word_q;
    end
  end

  always_ff @(posedge clk_i) begin
    slice_q   <= index_i[PLACE_BITS+:SLICE_BITS];
    inverse_o <= candidates[slice_q];
  end
endmodule
