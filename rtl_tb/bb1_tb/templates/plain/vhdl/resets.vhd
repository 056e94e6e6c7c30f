-- Resets at the worst moments.

variable sampled : boolean := false;  -- whether a sweep had to skip cycles
variable resets  : natural := 0;

-- Two channels in a row: the same one twice, and then one that no symbols use, since its M or H is inverted.
procedure test_unused_channels is
begin
  for inverted in boolean loop
    recall(kept(PUSHES));
    deallocate(during);
    if inverted then
      during := new string'(" (after a channel that no symbols use)");
      if CHIP_FACTORS = 1 then
        words := mirrored(words);
      else
        for k in MRT_M_ADDRESS to MRT_M_ADDRESS + TREE_LEVELS * MRT_INPUTS - 1 loop
          words(k) := not words(k);
        end loop;
      end if;
    else
      during := new string'(" (after its channel came twice)");
    end if;
    search(gaps => false, cut => CHIP_CHANNEL_WORDS);
    recall(kept(PUSHES));
    solve(gaps => false);
  end loop;
end procedure;

-- With `alone`, the follower's symbols first go without their channel, if the engine keeps one.
procedure interrupt(victim, follower : kind_t; step : natural; cycles : positive; alone : boolean := true) is
begin
  recall(kept(victim));
  deallocate(during);
  during := new string'("");
  search(gaps => false, cut => step);
  if MRT_ENGINE = 1 and step = CHIP_CHANNEL_WORDS then
    write(during, string'(" (after a reset between the channel and the symbols"));
  elsif step < CHIP_STIMULUS_WORDS then
    write(during, " (after a reset at word " & to_string(step));
  else
    write(during, " (after a reset in cycle " & to_string(step - CHIP_STIMULUS_WORDS) & " of the search");
  end if;
  write(during, " of vector " & to_string(index) & ")");
  apply_reset(cycles, busy => step >= CHIP_STIMULUS_WORDS or was_done);
  recall(kept(follower));
  bare := MRT_ENGINE = 1 and alone;
  solve(gaps => false);
  resets := resets + 1;
end procedure;

-- A reset at each of `count` steps, or at as many as SWEEP pays for: one in each equal share, and the last.
procedure sweep_over(victim, follower : kind_t; from : natural; count : positive) is
  constant cost   : positive := from + count / 2 + RESET + CHIP_STIMULUS_WORDS + kept(follower).latency;
  constant points : positive := minimum(count, 2 + SWEEP / cost);
  variable low    : natural  := 0;
  variable share  : positive;
begin
  sampled := sampled or points < count;
  for left in points - 1 downto 1 loop
    share := (count - 1 - low) / left;
    -- The place in a share moves, so that it does not lock to the rhythm of an engine's states.
    -- Symbols without a channel may clear what the follower would show, so they do not come every time.
    interrupt(victim, follower, from + low + resets mod share, RESET, alone => left mod 2 = 0);
    low := low + share;
  end loop;
  interrupt(victim, follower, from + count - 1, RESET);
end procedure;

procedure test_resets is
  variable follower : kind_t := PUSHES;
begin
  if kept(PLAIN).found then
    follower := PLAIN;
  end if;
  -- Long resets, which leave a late one no excuse: of an idle engine, and of one that has just finished.
  interrupt(PUSHES, follower, 0, RESET + 4 * RESET_DELAY);
  interrupt(PUSHES, follower, CHIP_STIMULUS_WORDS + kept(PUSHES).latency, RESET + 4 * RESET_DELAY);
  if MRT_ENGINE = 1 then
    -- Between a channel and its symbols, inside each kind of frame, and inside a search.
    interrupt(PUSHES, follower, CHIP_CHANNEL_WORDS, RESET);
    interrupt(PUSHES, follower, CHIP_CHANNEL_WORDS / 2, RESET);
    interrupt(PUSHES, follower, maximum(CHIP_CHANNEL_WORDS, 1) - 1, RESET);
    interrupt(PUSHES, follower, CHIP_STIMULUS_WORDS - 1, RESET);
    interrupt(PUSHES, follower, CHIP_STIMULUS_WORDS + (kept(PUSHES).latency + 1) / 2, RESET);
  end if;
  sweep_over(PUSHES, follower, 0, CHIP_STIMULUS_WORDS + 1);
  for kind in kind_t loop
    -- PUSHES and PLAIN follow each other, since a radius that is left behind shows only in the costlier one.
    if kept(kind).found and kind = PLAIN then
      sweep_over(kind, PUSHES, CHIP_STIMULUS_WORDS + 1, kept(kind).latency);
    elsif kept(kind).found then
      sweep_over(kind, follower, CHIP_STIMULUS_WORDS + 1, kept(kind).latency);
    end if;
  end loop;
  expect_silence;
end procedure;
