-- The clock, the reset, the write port, start and done.

-- One clock cycle. `finished` says that done was high at its rising edge and low at the one before.
procedure tick is
begin
  wait for PERIOD / 2;
  if running and is_x(done) then
    fail("done is " & to_string(done));
  end if;
  seen_done := to_ux01(done);
  finished  := seen_done = '1' and not was_done;
  was_done  := seen_done = '1';
  if finished then
    actual := to_ux01(result);
  end if;
  measure;
  clk <= '1';
  wait for PERIOD / 2;
  clk <= '0';
end procedure;

procedure quiet_tick is
begin
  tick;
  if finished then
    fail("done rose with no search under way");
  end if;
end procedure;

-- Long enough for an engine to repeat a short search.
procedure expect_silence is
begin
  for cycle in 1 to 100 + 2 * minimum(latency, 1000) loop
    quiet_tick;
  end loop;
end procedure;

impure function patience return positive is
begin
  if TIMEOUT > 0 then
    return TIMEOUT;
  elsif nodes_of(expected) > 2_000_000 then
    return positive'high;
  end if;
  return 1_000_000 + FACTOR_PATIENCE + 1024 * to_integer(nodes_of(expected));
end function;

procedure pause_if_due(step : natural) is
begin
  if step = pause_step then
    pause_step := NEVER;
    we <= '0';
    for cycle in 1 to PAUSE loop
      quiet_tick;
    end loop;
  end if;
end procedure;

-- Write `words` from `first` on, start, and wait for done. The steps are the words, start and the search's cycles.
-- At the step `cut` the procedure returns early, with that step's inputs applied.
procedure search(gaps : boolean; cut : integer) is
begin
  for k in first to words'high loop
    pause_if_due(k);
    we   <= '1';
    addr <= k;
    data <= words(k);
    if k = cut then
      return;
    end if;
    quiet_tick;
    -- Junk on idle cycles catches an engine that ignores the write enable.
    we   <= '0';
    data <= not words(k);
    if gaps and (index + k) mod 3 = 0 then
      quiet_tick;
    end if;
  end loop;
  pause_if_due(CHIP_STIMULUS_WORDS);
  addr  <= (R_ADDRESS + (index mod (LAMBDA_ADDRESS - R_ADDRESS))) mod CHIP_STIMULUS_WORDS;
  start <= '1';
  if cut = CHIP_STIMULUS_WORDS then
    return;
  end if;
  quiet_tick;
  start <= '0';
  for cycle in 1 to patience loop
    if cycle = cut - CHIP_STIMULUS_WORDS then
      return;
    end if;
    tick;
    if finished then
      latency := cycle;
      return;
    end if;
  end loop;
  fail("no result after " & to_string(patience) & " cycles");
end procedure;

-- The inputs stand for the first edge, as those of a host with a synchronous reset do.
-- If `busy`, a result may be under way, and done is free until a late reset has had its time.
procedure apply_reset(cycles : positive; busy : boolean) is
begin
  running := false;
  for k in 0 to cycles + RESET_DELAY - 1 loop
    rst <= '1' when k < cycles else '0';
    tick;
    if seen_done /= '0' and not rests_high and (not busy or k >= RESET_DELAY) then
      fail("done is " & to_string(seen_done) & ", " & to_string(k) & " cycles after a reset of "
        & to_string(cycles) & " cycles began");
    end if;
    we    <= '0';
    start <= '0';
  end loop;
  running := true;
end procedure;
