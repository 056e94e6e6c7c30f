-- Whether `actual` answers the problem in `words`.

procedure compare(k : natural; wanted : std_logic_vector; origin : string) is
begin
  if field(actual, k) /= wanted then
    fail(field_name(k) & " is " & hex(field(actual, k)) & ", expected " & hex(wanted) & origin);
  end if;
end procedure;

-- Whether a result's x stands for a leaf of the expected cost, and that leaf's n and the size of its a.
-- A leaf whose a is negative is returned inverted. If y's rounding has a bias, the two cost differently.
procedure find_leaf(word : result_t; least, negative : out boolean; sums : out sums_t) is
  constant ONE    : sum_t := to_signed(1, 64);
  constant best_n : sum_t := signed(resize(unsigned(field(expected, F_N)), 64));
  constant best_a : sum_t := signed(resize(unsigned(field(expected, F_A)), 64));
  variable x      : path_t := field(word, F_X);
  variable own    : sums_t;
begin
  least    := false;
  negative := false;
  if not HAS_A then  -- the cost is n, and no x is inverted
    own   := leaf(words, x);
    least := own.n = best_n;
    sums  := (own.n, best_a);
    return;
  end if;
  for inverted in boolean loop
    own := leaf(words, x);
    if maximum(own.n, ONE) * best_a * best_a = maximum(best_n, ONE) * own.a * own.a then
      if (own.a < 0) /= inverted then
        negative := negative or not inverted;
      elsif not least or std_logic_vector(own.n(RESULT_N_BITS - 1 downto 0)) = field(word, F_N) then
        least := true;
        sums  := (own.n, abs own.a);
      end if;
    end if;
    -- Without such a bias, the inverse has nothing to add.
    exit when INNER_Y_DROP = 0 or (INNER_Y_ROUNDING /= 0 and INNER_Y_ROUNDING /= 2);
    x := not x;
  end loop;
end procedure;

-- The cost of the engine's x is worked out here. Its own n and a are checked, and never trusted.
procedure check_optimal is
  variable least, negative : boolean;
  variable found           : sums_t;
begin
  if FIXED_STEPS or (HAS_A and EXACT_LEAF = 0 and COST_BITS /= 0)
    or raised(expected, F_STACK_OVERFLOW) or raised(expected, F_BUDGET_HIT) then
    fail("the model's search was not exact, so the least cost is not known: use the level exact");
  end if;
  find_leaf(expected, least, negative, found);
  if not least or unsigned(found.n) /= unsigned(field(expected, F_N))
    or (HAS_A and unsigned(found.a) /= unsigned(field(expected, F_A))) then
    fail("expected.txt does not belong to stimulus.txt");
  end if;
  find_leaf(actual, least, negative, found);
  if not least and negative then
    fail("x is " & hex(field(actual, F_X)) & ", whose a is negative: invert it");
  elsif not least then
    fail("x is " & hex(field(actual, F_X)) & ", whose cost is not that of the optimal "
      & hex(field(expected, F_X)));
  end if;
  if checked_fields > F_N then
    compare(F_N, std_logic_vector(found.n(RESULT_N_BITS - 1 downto 0)), " for the engine's x");
  end if;
  if HAS_A and checked_fields > F_A then
    compare(F_A, std_logic_vector(found.a(RESULT_A_BITS - 1 downto 0)), " for the engine's x");
  end if;
end procedure;

procedure judge is
begin
  for k in 0 to checked_fields - 1 loop
    if is_x(field(actual, k)) then
      fail(field_name(k) & " has unknown bits: " & to_string(field(actual, k)));
    elsif bare then
      compare(k, field((others => '0'), k), "");
    elsif LEVEL = "exact" then
      compare(k, field(expected, k), "");
    end if;
  end loop;
  if LEVEL = "optimal" and not bare then
    check_optimal;
  end if;
end procedure;

-- The whole of one problem. If `bare`, its symbols first go alone.
procedure solve(gaps : boolean) is
begin
  if bare then
    first := CHIP_CHANNEL_WORDS;
    search(gaps, cut => NEVER);
    judge;
    bare  := false;
    first := 0;
  end if;
  search(gaps, cut => NEVER);
  judge;
  first := CHIP_CHANNEL_WORDS;
end procedure;
