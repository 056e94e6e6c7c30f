-- Traffic for the faults of the system around the search: its banks, contexts, counters and timers.

constant LONGEST_RUN       : positive := 66_000;  -- problems, to wrap a counter of 16 bits
constant REPEATS           : positive := 32;      -- for contexts that take turns
constant CHANNELS_IN_A_ROW : positive := 5;
constant FARTHEST_TAG      : positive := 256;
constant NOT_KEPT          : integer  := -1;      -- a channel that no kept problem has

variable engine_channel : integer := NOT_KEPT;
variable deadline       : time;
variable cut_short      : boolean := false;

procedure begin_test(name : string) is
begin
  deallocate(during);
  during   := new string'(" (" & name & ")");
  deadline := now + TRAFFIC * PERIOD;
end procedure;

-- With its channel, unless the engine has that.
procedure send(problem : kept_t) is
begin
  recall(problem);
  if problem.channel = engine_channel then
    first := CHIP_CHANNEL_WORDS;
  end if;
  engine_channel := problem.channel;
  search(gaps => false, cut => NEVER);
  if actual /= problem.actual then  -- that one has been judged
    judge;
  end if;
end procedure;

-- M is inverted, and so is R above its diagonal.
procedure invert_tables is
  variable address : natural := R_ADDRESS;
begin
  for row in 0 to TREE_LEVELS - 1 loop
    for column in row + 1 to TREE_LEVELS - 1 loop
      words(address + column - row) := not words(address + column - row);
    end loop;
    address := address + TREE_LEVELS - row;
  end loop;
  for k in MRT_M_ADDRESS to MRT_M_ADDRESS + TREE_LEVELS * MRT_INPUTS - 1 loop
    words(k) := not words(k);
  end loop;
end procedure;

-- A legal channel that shares little with the problem's.
procedure send_decoy(problem : kept_t) is
begin
  if MRT_ENGINE = 0 then
    return;
  end if;
  recall(problem);
  if CHIP_FACTORS = 1 then
    words := mirrored(words);
  else
    invert_tables;
  end if;
  search(gaps => false, cut => CHIP_CHANNEL_WORDS);
  engine_channel := NOT_KEPT;
end procedure;

-- Each number of channels comes between two problems, so that every bank is skipped and used again.
procedure test_channels_between(one, other : kept_t) is
begin
  begin_test("after other channels came between");
  for count in 0 to CHANNELS_IN_A_ROW loop
    send(one);
    for k in 1 to count loop
      send_decoy(other);
    end loop;
    send(other);
    for k in 1 to count loop
      send_decoy(one);
    end loop;
  end loop;
  send(one);
end procedure;

-- So many of one problem that every context has had it, then of the other, and of the first again. Then by turns.
procedure test_repeats(one, other : kept_t; name : string) is
begin
  begin_test(name);
  if one.latency / 2 + other.latency / 2 > TRAFFIC / 8 then
    cut_short := true;
    return;
  end if;
  for turn in 0 to 3 loop
    deadline := now + (TRAFFIC / 8) * PERIOD;
    for k in 0 to REPEATS - 1 loop
      cut_short := cut_short or now > deadline;
      exit when now > deadline;
      if turn = 1 or (turn = 3 and k mod 2 = 1) then
        send(other);
      else
        send(one);
      end if;
    end loop;
  end loop;
end procedure;

-- The rhythm of the two problems is no power of 2, so that a result that is repeated or skipped shows.
procedure test_long_run(one, other : kept_t) is
begin
  begin_test("in a long run");
  send_decoy(other);
  for k in 1 to LONGEST_RUN loop
    if (k mod 7) mod 2 = 0 then
      send(one);
    else
      send(other);
    end if;
    exit when now > deadline;
  end loop;
end procedure;

-- Channels by the thousand, each with one problem.
procedure test_many_channels(one, other : kept_t) is
begin
  begin_test("in a long run of channels");
  for k in 1 to LONGEST_RUN / 2 loop
    if one.channel = other.channel then
      send_decoy(one);
    end if;
    send(one);
    send(other);
    exit when now > deadline;
  end loop;
end procedure;

-- A short tag of a channel comes round again after 2, 4, 8 or more of them.
procedure test_channel_tags(one, other : kept_t) is
  variable apart : positive := 2;
begin
  begin_test("the same symbols came again after other channels");
  while apart <= FARTHEST_TAG and 2 * apart * (CHIP_CHANNEL_WORDS + factor_latency) < TRAFFIC loop
    send(one);
    for k in 2 to apart loop
      send_decoy(one);
    end loop;
    send(other);
    apart := 2 * apart;
  end loop;
end procedure;

procedure test_pauses(one, other : kept_t) is
  procedure pause_before(step : natural; name : string) is
  begin
    begin_test("after " & name & " of " & to_string(PAUSE) & " cycles");
    pause_step := step;
    send(one);
  end procedure;
begin
  -- The channel is sent once, and must outlast the other pauses.
  if MRT_ENGINE = 1 then
    send_decoy(other);
    pause_before(CHIP_CHANNEL_WORDS / 2, "a gap in a frame");
  end if;
  pause_before((CHIP_CHANNEL_WORDS + CHIP_STIMULUS_WORDS) / 2, "a gap in a frame");
  pause_before(CHIP_STIMULUS_WORDS, "a wait for start");
  pause_before(CHIP_CHANNEL_WORDS, "an idle time");
end procedure;

procedure test_traffic is
  variable a, b : kept_t := kept(PUSHES);
begin
  if pairs(TWO_CHANNELS).found then
    a := pairs(TWO_CHANNELS).one;
    b := pairs(TWO_CHANNELS).other;
  elsif kept(PLAIN).found then
    b := kept(PLAIN);
  end if;
  if TRAFFIC > 0 then
    test_channels_between(a, b);
    for kind in OVERFLOW to IMPRECISE loop
      if kept(kind).found then
        test_repeats(a, kept(kind), "a search with a flag and a clean one were repeated");
      end if;
    end loop;
    for pairing in ONE_CHANNEL to FLAG_AND_CLEAN loop
      if pairs(pairing).found then
        test_repeats(pairs(pairing).one, pairs(pairing).other, "two searches of one channel were repeated");
      end if;
    end loop;
    if pairs(SAME_SYMBOLS).found then
      test_repeats(pairs(SAME_SYMBOLS).one, pairs(SAME_SYMBOLS).other, "the same symbols came on two channels");
      test_channel_tags(pairs(SAME_SYMBOLS).one, pairs(SAME_SYMBOLS).other);
    end if;
    if MRT_ENGINE = 0 then
      test_long_run(a, b);
    elsif pairs(ONE_CHANNEL).found and pairs(ONE_CHANNEL).other.latency / 2 <= a.latency then
      test_long_run(pairs(ONE_CHANNEL).one, pairs(ONE_CHANNEL).other);
    else
      test_long_run(a, a);
    end if;
    if MRT_ENGINE = 1 then
      test_many_channels(a, b);
    end if;
  end if;
  if PAUSE > 0 then
    test_pauses(a, b);
  end if;
  expect_silence;
end procedure;
