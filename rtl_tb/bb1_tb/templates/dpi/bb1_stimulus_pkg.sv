// Random legal stimulus for the profile of bb1_pkg. It uses $urandom, so it needs no constraint solver.
//
// Wholly random tables give searches that never end once the array is large. So half of the draws plant an answer:
// they make v from R and a random x, as a channel would, and add some noise.
package bb1_stimulus_pkg;
  import bb1_pkg::*;
  import bb1_dpi_pkg::*;

  localparam int PARTS = TREE_CODE_BITS;  // of a word: the real one, and on the complex tree the imaginary one
  localparam int PART_BITS = CHIP_STIMULUS_BITS / PARTS;
  localparam bit CHANNEL_BETA = SETTING_BETA != 0;
  localparam int CHANNEL_HEADER = 1, SYMBOLS_HEADER = 0;

  typedef enum int {ANYWHERE, EXTREME, TINY, SPARSE} style_e;

  function automatic int between(int least, int most);
    return least + int'($urandom_range(most - least));
  endfunction

  function automatic longint limited(longint value, int bits);
    longint top = 64'sd1 <<< (bits - 1);
    return value < -top ? -top : value >= top ? top - 1 : value;
  endfunction

  function automatic longint random_part(int bits, style_e style);
    int top = 1 << (bits - 1), part = between(-top, top - 1);
    if (style == EXTREME) part = part < 0 ? -top : top - 1;
    if (style == TINY) part = between(-1, 1);
    if (style == SPARSE && between(0, 3) != 0) part = 0;
    return longint'(part);
  endfunction

  function automatic style_e random_style();
    return between(0, 1) != 0 ? ANYWHERE : style_e'(between(1, 3));
  endfunction

  function automatic longint unsigned word_of(longint re, longint im);
    longint unsigned mask = (64'd1 << PART_BITS) - 1;
    return re & mask | (PARTS == 2 ? (im & mask) << PART_BITS : 0);
  endfunction

  function automatic longint unsigned random_word(int bits, style_e style);
    return word_of(random_part(bits, style), random_part(bits, style));
  endfunction

  // An unsigned word, of which up to `most_zeros` bits at the top are cleared.
  function automatic longint unsigned random_unsigned(int bits, int most_zeros);
    return {$urandom, $urandom} >> ((64 - bits) + between(0, most_zeros));
  endfunction

  // The channel frame of a chip that factors. d and the gain are mostly of the size that a host would send.
  function automatic bb1_words_t chip_channel();
    bb1_words_t words;
    style_e style = random_style();
    bit usual = between(0, 3) != 0;
    longint unsigned d = random_unsigned(FACTOR_D_BITS, usual ? FACTOR_H_BITS : FACTOR_D_BITS);
    words.delete();
    words.push_back(64'(CHANNEL_HEADER));
    words.push_back(d & ((64'd1 << FACTOR_H_BITS) - 1));
    words.push_back(d >> FACTOR_H_BITS);
    if (CHANNEL_BETA) words.push_back(random_unsigned(FACTOR_GAIN_BITS, usual ? 2 : FACTOR_GAIN_BITS));
    while (words.size() < CHIP_CHANNEL_WORDS) words.push_back(random_word(FACTOR_H_BITS, style));
    return words;
  endfunction

  class bb1_stimulus;
    local longint r_re[TREE_LEVELS][TREE_LEVELS], r_im[TREE_LEVELS][TREE_LEVELS];
    local longint v_re[TREE_LEVELS], v_im[TREE_LEVELS];
    local int codes[TREE_LEVELS];
    local bit planted;

    // A whole problem, or with mrt = "engine" a channel frame. lambda and T are 0: the model can derive them.
    function bb1_words_t tables();
      bb1_words_t words;
      int bits = MRT_ENGINE != 0 ? MRT_M_BITS : V_BITS, quieter = between(0, bits);
      style_e style = random_style();
      bit good_start = 1'($urandom);
      if (CHIP_FACTORS != 0) return chip_channel();
      planted = 1'($urandom);
      draw_r();
      if (planted) plant(bits);

      if (MRT_ENGINE != 0) begin
        words.push_back(64'(CHANNEL_HEADER));
        words.push_back(64'(random_shift()));
      end else begin
        foreach (codes[k]) words.push_back(64'(good_start ? codes[k] : between(0, 2 * PARTS - 1)));
      end
      for (int i = 0; i < TREE_LEVELS; i++) begin
        for (int j = i; j < TREE_LEVELS; j++) words.push_back(word_of(r_re[i][j], r_im[i][j]));
      end
      // The planted v is the first column of M.
      for (int k = 0; k < TREE_LEVELS; k++) begin
        for (int column = 0; column < (MRT_ENGINE != 0 ? MRT_INPUTS : 1); column++) begin
          longint re = random_part(bits, style), im = random_part(bits, style);
          if (planted) begin
            re = limited(re / (64'sd2 <<< quieter) + (column == 0 ? v_re[k] : 0), bits);
            im = limited(im / (64'sd2 <<< quieter) + (column == 0 ? v_im[k] : 0), bits);
          end
          words.push_back(word_of(re, im));
        end
      end
      while (words.size() < (MRT_ENGINE != 0 ? MRT_CHANNEL_WORDS : STIMULUS_WORDS)) words.push_back(0);
      return words;
    endfunction

    // A frame of symbols, with mrt = "engine".
    function bb1_words_t symbols();
      bb1_words_t words;
      style_e style = random_style();
      words.push_back(64'(SYMBOLS_HEADER));
      repeat (MRT_INPUTS) words.push_back(random_word(MRT_S_BITS, style));
      return words;
    endfunction

    // Mostly one that about fills v. Where v is taken off a row, one that makes it about as large as R's words,
    // since a larger v would saturate every y.
    local function int random_shift();
      int shift = MRT_M_BITS + MRT_S_BITS - (CHANNEL_BETA && R_BITS < V_BITS ? R_BITS : V_BITS) + between(-3, 1);
      if (between(0, 7) == 0 || shift >= MRT_PRODUCT_BITS) return between(0, MRT_PRODUCT_BITS - 1);
      return shift < 0 ? 0 : shift;
    endfunction

    // Some have a strong diagonal, and some have rows that fade towards the leaves. Both shorten a search.
    local function void draw_r();
      style_e style = random_style();
      int weaker = between(0, 1) * between(0, R_BITS - 2), fading = between(0, 1) * between(0, R_BITS - 1);
      for (int i = 0; i < TREE_LEVELS; i++) begin
        int faded = fading * (TREE_LEVELS - 1 - i) / TREE_LEVELS;
        longint diagonal = random_part(R_BITS, style == SPARSE ? ANYWHERE : style) / (64'sd1 <<< faded);
        for (int j = i + 1; j < TREE_LEVELS; j++) begin
          r_re[i][j] = random_part(R_BITS, style) >>> (weaker + faded);
          r_im[i][j] = PARTS == 2 ? random_part(R_BITS, style) >>> (weaker + faded) : 0;
        end
        r_re[i][i] = diagonal == 0 ? 1 : limited(diagonal < 0 ? -diagonal : diagonal, R_BITS);
        r_im[i][i] = 0;
        codes[i] = between(0, 2 * PARTS - 1);
      end
    endfunction

    // v is R x for the projection bound, and R^H R x for the others, scaled to fill its word.
    // With one beta for each channel, a v of the host's keeps the scale of R.
    local function void plant(int bits);
      longint y_re[TREE_LEVELS], y_im[TREE_LEVELS], largest = 1;
      for (int i = 0; i < TREE_LEVELS; i++) begin
        y_re[i] = 0;
        y_im[i] = 0;
        for (int j = i; j < TREE_LEVELS; j++) begin
          longint x_re = codes[j][0] ? -1 : 1, x_im = PARTS == 1 ? 0 : codes[j][1] ? -1 : 1;
          y_re[i] += r_re[i][j] * x_re - r_im[i][j] * x_im;
          y_im[i] += r_re[i][j] * x_im + r_im[i][j] * x_re;
        end
      end
      for (int j = 0; j < TREE_LEVELS; j++) begin
        v_re[j] = BOUND == BOUND_PROJECTION ? y_re[j] : 0;
        v_im[j] = BOUND == BOUND_PROJECTION ? y_im[j] : 0;
        for (int i = 0; BOUND != BOUND_PROJECTION && i <= j; i++) begin
          v_re[j] += r_re[i][j] * y_re[i] + r_im[i][j] * y_im[i];
          v_im[j] += r_re[i][j] * y_im[i] - r_im[i][j] * y_re[i];
        end
        while (v_re[j] / largest != 0 || v_im[j] / largest != 0) largest *= 2;
      end
      if (CHANNEL_BETA && MRT_ENGINE == 0) return;
      for (int j = 0; j < TREE_LEVELS; j++) begin
        v_re[j] = (v_re[j] <<< (bits - 1)) / largest;
        v_im[j] = (v_im[j] <<< (bits - 1)) / largest;
      end
    endfunction
  endclass
endpackage
