// The plusargs. Each is read as text, because %d makes X, 0 or its first digits of what is no number.

task automatic read_text(input string name, input string fallback, output string text);
  string start;
  if (!$value$plusargs({name, "=%s"}, text)) text = fallback;
  else begin
    // Only the first of two values can be read. A second shows as another way to go on from a common start.
    start = {name, "="};
    for (int k = 0; k <= text.len(); k++) begin
      for (int letter = "!"; letter <= "~"; letter++)
        if ((k == text.len() || letter != text[k]) && $test$plusargs($sformatf("%s%c", start, letter)))
          fail($sformatf("+%s is given twice", name));
      if (k < text.len()) start = $sformatf("%s%c", start, text[k]);
    end
  end
endtask

task automatic read_number(input string name, input longint fallback, least, most, output longint number);
  string text;
  logic good;
  read_text(name, $sformatf("%0d", fallback), text);
  good = text.len() > 0 && text.len() <= 18;
  number = 0;
  for (int k = 0; k < text.len(); k++) begin
    if (text[k] < "0" || text[k] > "9") good = 1'b0;
    number = 10 * number + text[k] - "0";
  end
  if (!$test$plusargs({name, "="})) number = fallback;
  else if (!good || number < least || number > most)
    fail($sformatf("+%s must be a number from %0d to %0d, not '%s'", name, least, most, text));
endtask

task automatic read_settings;
  if (!$value$plusargs("folder=%s", folder)) folder = ".";
  if (!$value$plusargs("verdict=%s", verdict)) verdict = "";
  read_text("level", "exact", level);
  if (level != "exact" && level != "optimal") fail($sformatf("the level is exact or optimal, not '%s'", level));
  read_number("fields", PROFILE_FIELDS, 1, PROFILE_FIELDS, fields);
  read_number("timeout", 0, 1, NEVER, timeout);
  // An order of the engine's own may visit far more nodes than the model's.
  read_number("longest", level == "optimal" ? 10_000 : NEVER, 0, NEVER, longest);
  read_number("reset", 4, 1, 1_000_000, reset_cycles);
  read_number("sweep", 4_000, 0, 1_000_000_000, sweep_cycles);
  read_number("traffic", 100_000, 0, 1_000_000_000, traffic_cycles);
  read_number("pause", 66_000, 0, 1_000_000_000, pause_cycles);
  read_number("ordered", 0, 0, 1, ordered);
  if (level == "optimal" && FIXED_STEPS) fail("K-best is not exact, so the least cost is not known: use the level exact");
  if (level == "optimal" && CHIP_FACTORS) fail("a whole chip's stimulus does not hold its tables: use the level exact");
  // The fields after the cost describe the model's own order.
  if (level == "optimal" && fields > 2 + HAS_A) fields = 2 + HAS_A;
  fields = field_after(fields);
  compared_bits = leading('1, fields);
endtask
