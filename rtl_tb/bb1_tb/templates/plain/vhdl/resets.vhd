-- Resets at the worst moments, on a few short searches that are kept from the set.

type kind_t is (PUSHES, PLAIN, OVERFLOW, BUDGET);
type kept_t is record
  found, suits   : boolean;
  index, latency : natural;
  words          : words_t;
  expected       : result_t;
end record;
type kinds_t is array (kind_t) of kept_t;

variable kept    : kinds_t;
variable sampled : boolean := false;  -- whether a sweep had to skip cycles
variable resets  : natural := 0;

procedure keep(kind : kind_t; suits : boolean) is
begin
  if not kept(kind).found or (suits and not kept(kind).suits)
    or (suits = kept(kind).suits and latency < kept(kind).latency) then
    kept(kind) := (true, suits, index, latency, words, expected);
  end if;
end procedure;

-- A search with a flag of its own, or with no leaf worth finding, would hide what a reset left behind.
procedure keep_if_short is
  constant overflowed : boolean := expected(RESULT_STACK_OVERFLOW_LSB) = '1';
  constant spent      : boolean := expected(RESULT_BUDGET_HIT_LSB) = '1';
  constant telling    : boolean :=
    unsigned(field(expected, F_A)) /= 0 and unsigned(field(expected, F_NODES)) >= TREE_LEVELS;
begin
  keep(PUSHES, telling and unsigned(field(expected, F_STACK_PEAK)) > 1);
  if kept(PUSHES).index /= index then
    keep(PLAIN, telling and not overflowed and not spent);
  end if;
  if overflowed then
    keep(OVERFLOW, telling);
  end if;
  if spent then
    keep(BUDGET, telling);
  end if;
end procedure;

procedure recall(kind : kind_t) is
begin
  index    := kept(kind).index;
  words    := kept(kind).words;
  expected := kept(kind).expected;
end procedure;

procedure interrupt(victim, follower : kind_t; step : natural; cycles : positive) is
begin
  recall(victim);
  deallocate(during);
  during := new string'("");
  search(gaps => false, cut => step);
  if step < STIMULUS_WORDS then
    write(during, " (after a reset at word " & to_string(step));
  else
    write(during, " (after a reset in cycle " & to_string(step - STIMULUS_WORDS) & " of the search");
  end if;
  write(during, " of vector " & to_string(index) & ")");
  apply_reset(cycles, busy => step >= STIMULUS_WORDS or was_done);
  recall(follower);
  search(gaps => false, cut => NEVER);
  judge;
  resets := resets + 1;
end procedure;

-- A reset at each of `count` steps, or at as many as SWEEP pays for: one in each equal share, and the last.
procedure sweep_over(victim, follower : kind_t; first : natural; count : positive) is
  constant cost   : positive := first + count / 2 + RESET + STIMULUS_WORDS + kept(follower).latency;
  constant points : positive := minimum(count, 2 + SWEEP / cost);
  variable low    : natural  := 0;
  variable share  : positive;
begin
  sampled := sampled or points < count;
  for left in points - 1 downto 1 loop
    share := (count - 1 - low) / left;
    -- The place in a share moves, so that it does not lock to the rhythm of an engine's states.
    interrupt(victim, follower, first + low + resets mod share, RESET);
    low := low + share;
  end loop;
  interrupt(victim, follower, first + count - 1, RESET);
end procedure;

procedure test_resets is
  variable follower : kind_t := PUSHES;
begin
  if kept(PLAIN).found then
    follower := PLAIN;
  end if;
  -- Long resets, which leave a late one no excuse: of an idle engine, and of one that has just finished.
  interrupt(PUSHES, follower, 0, RESET + 4 * RESET_DELAY);
  interrupt(PUSHES, follower, STIMULUS_WORDS + kept(PUSHES).latency, RESET + 4 * RESET_DELAY);
  sweep_over(PUSHES, follower, 0, STIMULUS_WORDS + 1);
  for kind in kind_t loop
    -- PUSHES and PLAIN follow each other, since a radius that is left behind shows only in the costlier one.
    if kept(kind).found and kind = PLAIN then
      sweep_over(kind, PUSHES, STIMULUS_WORDS + 1, kept(kind).latency);
    elsif kept(kind).found then
      sweep_over(kind, follower, STIMULUS_WORDS + 1, kept(kind).latency);
    end if;
  end loop;
  expect_silence;
end procedure;
