// Replay the vectors of the working folder through bb1_dpi_pkg. This needs no engine and no clock.
module bb1_dpi_replay;
  import bb1_pkg::*;
  import bb1_set_pkg::*;
  import bb1_dpi_pkg::*;

  int files[string];
  int index;

  function automatic void fail(string message);
    $display("FAIL: %s", message);
    $fatal(1, "the replay failed");
  endfunction

  function automatic bb1_word_t next_word(string name);
    bb1_word_t word = '0;
    int file;
    if (files.exists(name) == 0) files[name] = $fopen({name, ".hex"}, "r");
    file = files[name];
    if (file == 0) fail({"cannot open ", name, ".hex"});
    else if ($fscanf(file, "%h", word) != 1) fail({name, ".hex ends too early, or has a line that is no word"});
    return word;
  endfunction

  function automatic void compare(string name, bb1_word_t found);
    bb1_word_t stored = next_word(name);
    if (stored != found) fail($sformatf("vector %0d: %s.hex\n  stored   %0h\n  C model  %0h", index, name, stored, found));
  endfunction

  function automatic bb1_words_t frame_from(bb1_word_t first, int length);
    bb1_words_t words;
    words.push_back(64'(first));
    repeat (length - 1) words.push_back(64'(next_word("stimulus")));
    return words;
  endfunction

  // The fields side by side, as the result word must hold them. The flag `imprecise` ends the factorizer's frame.
  function automatic bb1_word_t from_fields(bb1_outcome_t outcome, bb1_words_t factors);
    bb1_word_t word = bb1_word_t'(outcome.x);
    word |= bb1_word_t'(outcome.n) << RESULT_N_LSB;
    word |= bb1_word_t'(outcome.a) << RESULT_A_LSB;
    if (RESULT_NODES_BITS != 0) begin  // a search of fixed steps reports none of these
      word |= bb1_word_t'(outcome.nodes) << RESULT_NODES_LSB;
      word |= bb1_word_t'(outcome.stack_peak) << RESULT_STACK_PEAK_LSB;
      word |= bb1_word_t'({outcome.budget_hit, outcome.stack_overflow}) << RESULT_STACK_OVERFLOW_LSB;
    end
    if (CHIP_FACTORS != 0) word |= bb1_word_t'(factors[$]) << RESULT_BITS;
    return word | (bb1_word_t'(outcome.saturated) << RESULT_SATURATED_LSB);
  endfunction

  function automatic string run();
    bb1_model model = new(string'(bb1_profile_pkg::PROFILE));
    bb1_words_t factors;  // of the latest channel, if the chip factors
    if (VECTORS < 1) fail("there are no vectors");
    model.traced = TRACE_NODES != 0;
    for (index = 0; index < VECTORS; index++) begin
      bb1_word_t first = next_word("stimulus");
      bb1_words_t frame;
      bb1_outcome_t outcome;
      if (MRT_ENGINE != 0 && first == 1) begin
        frame = frame_from(first, CHIP_CHANNEL_WORDS);
        if (model.load_channel(frame) != BB1_OK) fail($sformatf("vector %0d, %s", index, model.message));
        factors = model.factor_frame();
        foreach (factors[at]) compare("factors", bb1_word_t'(factors[at]));
        first = next_word("stimulus");
      end
      frame = frame_from(first, CHIP_STIMULUS_WORDS - CHIP_CHANNEL_WORDS);
      if (model.search(frame, outcome) != BB1_OK) fail($sformatf("vector %0d, %s", index, model.message));
      foreach (model.trace[node]) compare("trace", model.trace[node]);
      compare("expected", outcome.word);
      compare("cycles", bb1_word_t'(outcome.cycles));
      if (from_fields(outcome, factors) != outcome.word) begin
        fail($sformatf("vector %0d: the fields are not the word's", index));
      end
    end
    model.destroy();
    foreach (files[name]) begin
      int file = files[name];
      string more;
      if ($fscanf(file, "%s", more) == 1) fail({name, ".hex goes on after the last vector, with ", more});
      $fclose(file);
    end
    return $sformatf("DPI-C gives the words of %0d stored vectors, with %0d trace words", VECTORS, TRACE_NODES);
  endfunction
endmodule
