-- Whether `actual` answers the problem in `words`.

procedure compare(k : natural; wanted : std_logic_vector; origin : string) is
begin
  if field(actual, k) /= wanted then
    fail(field_name(k) & " is " & hex(field(actual, k)) & ", expected " & hex(wanted) & origin);
  end if;
end procedure;

-- The cost of the engine's x is worked out here. Its own n and a are checked, and never trusted.
procedure check_optimal is
  constant best  : sums_t := leaf(words, field(expected, F_X));
  constant found : sums_t := leaf(words, field(actual, F_X));
begin
  if (EXACT_LEAF = 0 and COST_BITS /= 0) or expected(RESULT_STACK_OVERFLOW_LSB) = '1'
    or expected(RESULT_BUDGET_HIT_LSB) = '1' then
    fail("the model's search was not exact, so the least cost is not known: use the level exact");
  elsif unsigned(best.n) /= unsigned(field(expected, F_N))
    or unsigned(best.a) /= unsigned(field(expected, F_A)) then
    fail("expected.txt does not belong to stimulus.txt");
  elsif found.n * best.a * best.a /= best.n * found.a * found.a then
    fail("x is " & hex(field(actual, F_X)) & ", whose cost is not that of the optimal "
      & hex(field(expected, F_X)));
  elsif found.a < 0 then
    fail("x is " & hex(field(actual, F_X)) & ", whose a is negative: invert it");
  end if;
  if FIELDS > F_N then
    compare(F_N, std_logic_vector(found.n(RESULT_N_BITS - 1 downto 0)), " for the engine's x");
  end if;
  if FIELDS > F_A then
    compare(F_A, std_logic_vector(found.a(RESULT_A_BITS - 1 downto 0)), " for the engine's x");
  end if;
end procedure;

procedure judge is
begin
  for k in 0 to checked_fields - 1 loop
    if is_x(field(actual, k)) then
      fail(field_name(k) & " has unknown bits: " & to_string(field(actual, k)));
    elsif LEVEL = "exact" then
      compare(k, field(expected, k), "");
    end if;
  end loop;
  if LEVEL = "optimal" then
    check_optimal;
  end if;
end procedure;
