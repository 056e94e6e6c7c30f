-- A few short searches are kept from the set. The tests after the vectors send them again.

type kind_t is (PUSHES, PLAIN, OVERFLOW, BUDGET, SATURATES, IMPRECISE);
type kept_t is record
  found, suits, flagged, telling : boolean;
  index, latency                 : natural;
  channel                        : integer;
  words                          : words_t;
  expected, actual               : result_t;
end record;
type kinds_t is array (kind_t) of kept_t;

-- Pairs with different results. The shorter search is `one`.
type pairing_t is (TWO_CHANNELS, ONE_CHANNEL, FLAG_AND_CLEAN, SAME_SYMBOLS);
type pair_t is record
  found, suits : boolean;
  one, other   : kept_t;
end record;
type pairs_t is array (pairing_t) of pair_t;

variable kept             : kinds_t;  -- the shortest search of each kind
variable pairs            : pairs_t;
variable previous, latest : kept_t;

procedure keep(kind : kind_t; suits : boolean) is
begin
  if not kept(kind).found or (suits and not kept(kind).suits)
    or (suits = kept(kind).suits and latency < kept(kind).latency) then
    kept(kind)       := latest;
    kept(kind).suits := suits;
  end if;
end procedure;

-- The latest vector and an earlier one, if they are the shortest pair of their kind so far.
procedure keep_pairs(earlier : kept_t) is
  subtype compared is natural range EDGES(checked_fields) - 1 downto 0;
  subtype symbols is natural range CHIP_CHANNEL_WORDS to CHIP_STIMULUS_WORDS - 1;
  constant together  : boolean := earlier.channel = latest.channel;
  constant clean     : boolean := not earlier.flagged and not latest.flagged;
  constant suits     : boolean := earlier.telling and latest.telling;

  procedure keep_pair(pair : inout pair_t; applies : boolean) is
    constant shorter : boolean := latest.latency - pair.one.latency < pair.other.latency - earlier.latency;
  begin
    if applies and (not pair.found or (suits and not pair.suits) or (suits = pair.suits and shorter)) then
      pair := (true, suits, earlier, latest);
      if latest.latency < earlier.latency then
        pair := (true, suits, latest, earlier);
      end if;
    end if;
  end procedure;
begin
  if earlier.found and earlier.actual(compared) /= latest.actual(compared) then
    keep_pair(pairs(TWO_CHANNELS), not together and clean);
    keep_pair(pairs(ONE_CHANNEL), together and clean);
    keep_pair(pairs(FLAG_AND_CLEAN), together and earlier.flagged /= latest.flagged);
    keep_pair(pairs(SAME_SYMBOLS), MRT_ENGINE = 1 and not together and earlier.words(symbols) = words(symbols));
  end if;
end procedure;

-- A search with a flag of its own, or with no leaf worth finding, would hide what was left behind.
procedure keep_if_short is
  constant overflowed : boolean := raised(expected, F_STACK_OVERFLOW);
  constant spent      : boolean := raised(expected, F_BUDGET_HIT);
  constant flagged    : boolean :=
    overflowed or spent or raised(expected, F_SATURATED) or raised(expected, F_IMPRECISE);
  constant telling    : boolean :=
    unsigned(field(expected, COST_FIELDS - 1)) /= 0 and nodes_of(expected) >= TREE_LEVELS;
begin
  latest := (found => true, suits => false, flagged => flagged, telling => telling, index => index,
             latency => latency, channel => channel, words => words, expected => expected, actual => actual);
  for kind in kind_t loop
    keep_pairs(kept(kind));
  end loop;
  keep_pairs(previous);
  previous := latest;

  keep(PUSHES, telling and not FIXED_STEPS and unsigned(field(expected, F_STACK_PEAK)) > 1);
  if kept(PUSHES).index /= index then
    keep(PLAIN, telling and not flagged);
  end if;
  if overflowed then
    keep(OVERFLOW, telling);
  end if;
  if spent then
    keep(BUDGET, telling);
  end if;
  if raised(expected, F_SATURATED) then
    keep(SATURATES, telling);
  end if;
  if raised(expected, F_IMPRECISE) then
    keep(IMPRECISE, telling);
  end if;
end procedure;

procedure recall(problem : kept_t) is
begin
  index    := problem.index;
  words    := problem.words;
  expected := problem.expected;
  first    := 0;
end procedure;
