-- The fields of a result, and the cost of a leaf, for the entity bb1_bench.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bb1_pkg.all;

package bb1_bench_pkg is
  subtype word_t is std_logic_vector(CHIP_STIMULUS_BITS - 1 downto 0);
  subtype result_t is std_logic_vector(CHIP_RESULT_BITS - 1 downto 0);
  subtype path_t is std_logic_vector(X_BITS - 1 downto 0);
  -- Wide enough for any n or a without the package's inner widths, which the engine may share a fault with.
  subtype sum_t is signed(63 downto 0);
  type words_t is array (0 to CHIP_STIMULUS_WORDS - 1) of word_t;
  type sums_t is record
    n, a : sum_t;
  end record;

  constant F_X : natural := 0;
  constant F_N : natural := 1;
  constant F_A : natural := 2;
  constant F_NODES : natural := 3;
  constant F_STACK_PEAK : natural := 4;
  constant F_STACK_OVERFLOW : natural := 5;
  constant F_BUDGET_HIT : natural := 6;
  constant F_SATURATED : natural := 7;
  constant F_IMPRECISE : natural := 8;
  constant ALL_FIELDS : natural := 9;
  constant HAS_A : boolean := RESULT_A_BITS /= 0;
  constant FIXED_STEPS : boolean := RESULT_NODES_BITS = 0;
  constant COST_FIELDS : natural := 2 + boolean'pos(HAS_A);  -- x, n and a
  constant PROFILE_FIELDS : natural :=
    COST_FIELDS + 4 * boolean'pos(not FIXED_STEPS) + RESULT_SATURATED_BITS + CHIP_FACTORS;
  constant H_WORDS : natural := CHIP_FACTORS * ANTENNAS * MRT_INPUTS;  -- the end of a whole chip's channel frame
  -- Ample for a factorizer that has one multiplier.
  constant FACTOR_PATIENCE : natural := 16 * H_WORDS * (TREE_LEVELS + (2 * MRT_INPUTS));
  -- Field k is bits EDGES(k + 1) - 1 downto EDGES(k). One that the profile lacks has none.
  constant EDGES : integer_vector(0 to ALL_FIELDS) := (
    RESULT_X_LSB, RESULT_N_LSB, RESULT_A_LSB, RESULT_NODES_LSB, RESULT_STACK_PEAK_LSB,
    RESULT_STACK_OVERFLOW_LSB, RESULT_BUDGET_HIT_LSB, RESULT_SATURATED_LSB, RESULT_BITS, CHIP_RESULT_BITS);

  function default_level return string;
  function default_fields return natural;
  function field_after(count : natural) return natural;
  function field_name(index : natural) return string;
  function field_names(first, last : natural) return string;
  function field(word : result_t; index : natural) return std_logic_vector;
  function hex(value : std_logic_vector) return string;
  function raised(word : result_t; flag : natural) return boolean;
  function nodes_of(word : result_t) return unsigned;
  function leaf(words : words_t; x : path_t) return sums_t;
  function mirrored(words : words_t) return words_t;
end package;

package body bb1_bench_pkg is
  function default_level return string is
  begin
    if FIXED_STEPS or CHIP_FACTORS = 1 then
      return "exact";
    end if;
    return "optimal";
  end function;

  function default_fields return natural is
  begin
    if CHIP_FACTORS = 1 then
      return PROFILE_FIELDS;
    end if;
    return COST_FIELDS;
  end function;

  function has_field(index : natural) return boolean is
  begin
    return EDGES(index + 1) > EDGES(index);
  end function;

  -- The first field beyond `count` of the profile's own.
  function field_after(count : natural) return natural is
    variable passed : natural := 0;
  begin
    for k in 0 to ALL_FIELDS - 1 loop
      if has_field(k) and passed = count then
        return k;
      elsif has_field(k) then
        passed := passed + 1;
      end if;
    end loop;
    return ALL_FIELDS;
  end function;

  function field_name(index : natural) return string is
  begin
    case index is
      when 0      => return "x";
      when 1      => return "n";
      when 2      => return "a";
      when 3      => return "nodes";
      when 4      => return "stack_peak";
      when 5      => return "stack_overflow";
      when 6      => return "budget_hit";
      when 7      => return "saturated";
      when others => return "imprecise";
    end case;
  end function;

  function field_names(first, last : natural) return string is
  begin
    if first >= last then
      return field_name(first);
    elsif not has_field(last) then
      return field_names(first, last - 1);
    end if;
    return field_names(first, last - 1) & ", " & field_name(last);
  end function;

  function field(word : result_t; index : natural) return std_logic_vector is
  begin
    return word(EDGES(index + 1) - 1 downto EDGES(index));
  end function;

  function hex(value : std_logic_vector) return string is
    variable digits : string(1 to (value'length + 3) / 4) := to_hstring(value);
  begin
    for k in digits'range loop
      if digits(k) >= 'A' and digits(k) <= 'F' then
        digits(k) := character'val(character'pos(digits(k)) + 32);
      end if;
    end loop;
    return "0x" & digits;
  end function;

  function raised(word : result_t; flag : natural) return boolean is
  begin
    return field(word, flag) = "1";
  end function;

  -- A search of fixed steps does not count its nodes: it has at most K on each level.
  function nodes_of(word : result_t) return unsigned is
  begin
    if FIXED_STEPS then
      return to_unsigned(TREE_LEVELS * K_BEST, 32);
    end if;
    return resize(unsigned(field(word, F_NODES)), 64);
  end function;

  -- The real tree's words and symbols have no imaginary part.
  function part(word : word_t; half : natural) return integer is
  begin
    if half = TREE_CODE_BITS then
      return 0;
    end if;
    return to_integer(signed(word((half + 1) * HALF_BITS - 1 downto half * HALF_BITS)));
  end function;

  function dot(p, q, r, s : integer) return sum_t is
  begin
    return to_signed(p, 32) * to_signed(q, 32) + to_signed(r, 32) * to_signed(s, 32);
  end function;

  -- value / 2^drop. The modes are floor, toward_zero, half_up, half_away and half_even.
  function rounded(value : sum_t; drop, mode : natural) return sum_t is
    constant unit  : sum_t := shift_left(to_signed(1, 64), drop);
    constant low   : sum_t := shift_right(value, drop);
    constant twice : sum_t := shift_left(value - shift_left(low, drop), 1);
    constant tie_up : boolean := mode = 2 or (mode = 3 and value > 0) or (mode = 4 and low(0) = '1');
  begin
    if (mode = 1 and twice /= 0 and value < 0) or (mode > 1 and (twice > unit or (twice = unit and tie_up))) then
      return low + 1;
    end if;
    return low;
  end function;

  -- One part of y, from its row's sum.
  function narrowed(sum : integer) return integer is
    variable y : integer := sum;
  begin
    if INNER_Y_DROP > 0 then
      y := to_integer(rounded(to_signed(sum, 64), INNER_Y_DROP, INNER_Y_ROUNDING));
    end if;
    if INNER_Y_LIMIT_BITS = Y_BITS then  -- a wider limit is never reached
      y := maximum(1 - 2 ** (Y_BITS - 1), minimum(y, 2 ** (Y_BITS - 1) - 1));
    end if;
    return y;
  end function;

  -- One part of v: as the host sent it, or from M and s.
  function v_part(words : words_t; row, half : natural) return integer is
    constant RANGE_END : integer := 2 ** (V_BITS - 1);
    variable sum       : sum_t   := (others => '0');
    variable m, s      : word_t;
  begin
    if MRT_ENGINE = 0 then
      return part(words(V_ADDRESS + row), half);
    end if;
    for user in 0 to MRT_INPUTS - 1 loop
      m   := words(MRT_M_ADDRESS + row * MRT_INPUTS + user);
      s   := words(MRT_S_ADDRESS + user);
      sum := sum + dot(part(m, 0), part(s, half), (2 * half - 1) * part(m, 1), part(s, 1 - half));
    end loop;
    sum := rounded(sum, to_integer(unsigned(words(MRT_SHIFT_ADDRESS))), MRT_V_ROUNDING);
    if MRT_V_WRAPS = 0 and sum >= RANGE_END then
      return RANGE_END - 1;
    elsif MRT_V_WRAPS = 0 and sum < -RANGE_END then
      return -RANGE_END;
    end if;
    return to_integer(sum(V_BITS - 1 downto 0));
  end function;

  -- n and a of a leaf, from the stimulus alone. Neither saturates here.
  function leaf(words : words_t; x : path_t) return sums_t is
    variable sums               : sums_t  := (others => (others => '0'));
    variable address            : natural := R_ADDRESS;
    variable re, im, y_re, y_im : integer;  -- below 2^26 in every profile

    function sign(level, half : natural) return integer is
    begin
      if half = TREE_CODE_BITS then
        return 0;
      elsif x(TREE_CODE_BITS * level + half) = '1' then
        return -1;
      end if;
      return 1;
    end function;
  begin
    for row in 0 to TREE_LEVELS - 1 loop
      y_re := 0;
      y_im := 0;
      for column in row to TREE_LEVELS - 1 loop
        re      := part(words(address), 0);
        im      := part(words(address), 1);
        y_re    := y_re + re * sign(column, 0) - im * sign(column, 1);
        y_im    := y_im + re * sign(column, 1) + im * sign(column, 0);
        address := address + 1;
      end loop;
      re := v_part(words, row, 0);
      im := v_part(words, row, 1);
      if not HAS_A then
        y_re := y_re - re;
      end if;
      y_re   := narrowed(y_re);
      y_im   := narrowed(y_im);
      sums.n := sums.n + dot(y_re, y_re, y_im, y_im);
      if BOUND = BOUND_PROJECTION then
        sums.a := sums.a + dot(re, y_re, im, y_im);
      else
        sums.a := sums.a + dot(re, sign(row, 0), im, sign(row, 1));
      end if;
    end loop;
    return sums;
  end function;

  -- A whole chip's problem with H inverted, and from its last word to its first. That gives another order.
  function mirrored(words : words_t) return words_t is
    variable other : words_t := words;
  begin
    for k in 1 to H_WORDS loop
      other(CHIP_CHANNEL_WORDS - k) := not words((CHIP_CHANNEL_WORDS - H_WORDS) + (k - 1));
    end loop;
    return other;
  end function;
end package body;
