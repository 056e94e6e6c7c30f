-- A behavioural engine for small profiles that keeps the channel, and tries every leaf at once in real numbers.
-- It has either tree and every rounding, but only the projection bound. FAULT plants a fault.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;
use work.bb1_pkg.all;

entity bb1_dut is
  port (
    clk_i, rst_i, we_i, start_i : in  std_logic;
    addr_i                      : in  natural range 0 to STIMULUS_WORDS - 1;
    data_i                      : in  std_logic_vector(STIMULUS_BITS - 1 downto 0);
    done_o                      : out std_logic;
    result_o                    : out std_logic_vector(RESULT_BITS - 1 downto 0)
  );
end entity;

architecture exhaustive of bb1_dut is
  type fault_t is (NONE, SURVIVES, HALF_COUNTS, HANGS, JUNK, KEEPS_FIRST, UNINVERTED);
  constant FAULT : fault_t := NONE;

  function scaled(value, drop, mode : integer) return integer is
    constant exact : real := real(value) / 2.0 ** drop;
  begin
    case mode is
      when 0 => return integer(floor(exact));
      when 1 => return integer(trunc(exact));
      when 2 => return integer(floor(exact + 0.5));
      when 3 => return integer(round(exact));
      when others => null;
    end case;
    if exact - floor(exact) = 0.5 then
      return 2 * integer(round(exact / 2.0));
    end if;
    return integer(round(exact));
  end function;

  function fitted(value : integer) return integer is
    constant v : integer := value + 2 ** (V_BITS - 1);
  begin
    if MRT_V_WRAPS = 1 then
      return v mod 2 ** V_BITS - 2 ** (V_BITS - 1);
    end if;
    return maximum(0, minimum(v, 2 ** V_BITS - 1)) - 2 ** (V_BITS - 1);
  end function;

  function limited(y : integer) return integer is
  begin
    if INNER_Y_LIMIT_BITS > 0 and abs y >= 2 ** (INNER_Y_LIMIT_BITS - 1) then
      return y / abs y * (2 ** (INNER_Y_LIMIT_BITS - 1) - 1);
    end if;
    return y;
  end function;
begin
  process (clk_i) is
    variable re, im                  : integer_vector(0 to STIMULUS_WORDS - 1) := (others => 0);
    variable v_re, v_im              : integer_vector(0 to TREE_LEVELS - 1);
    variable n, a, p, q, c, d, at    : integer;
    variable best                    : real;
    variable has_channel, half, used : boolean := false;
  begin
    if rising_edge(clk_i) then
      done_o <= '0';
      if rst_i = '1' then
        has_channel := (FAULT = SURVIVES and has_channel) or (FAULT = HALF_COUNTS and half);
      elsif we_i = '1' then
        if FAULT /= KEEPS_FIRST or used or not has_channel or addr_i >= MRT_CHANNEL_WORDS - 1 then
          re(addr_i) := to_integer(signed(data_i(HALF_BITS - 1 downto 0)));
          im(addr_i) := (TREE_CODE_BITS - 1) * to_integer(signed(data_i(data_i'high downto STIMULUS_BITS - HALF_BITS)));
        end if;
        half        := addr_i < MRT_CHANNEL_WORDS - 1;
        has_channel := has_channel or addr_i = MRT_CHANNEL_WORDS - 1;
        used        := used and addr_i /= MRT_CHANNEL_WORDS - 1;
      elsif start_i = '1' and not has_channel then
        done_o   <= '0' when FAULT = HANGS else '1';
        result_o <= (others => '0');
        result_o(RESULT_A_LSB) <= '1' when FAULT = JUNK else '0';
      elsif start_i = '1' then
        done_o <= '1';
        used := true;
        for row in v_re'range loop
          p := 0;
          q := 0;
          for user in 0 to MRT_INPUTS - 1 loop
            at := MRT_M_ADDRESS + row * MRT_INPUTS + user;
            p  := p + re(at) * re(MRT_S_ADDRESS + user) - im(at) * im(MRT_S_ADDRESS + user);
            q  := q + re(at) * im(MRT_S_ADDRESS + user) + im(at) * re(MRT_S_ADDRESS + user);
          end loop;
          v_re(row) := fitted(scaled(p, re(MRT_SHIFT_ADDRESS) mod 2 ** MRT_SHIFT_BITS, MRT_V_ROUNDING));
          v_im(row) := fitted(scaled(q, re(MRT_SHIFT_ADDRESS) mod 2 ** MRT_SHIFT_BITS, MRT_V_ROUNDING));
        end loop;
        best := -1.0;
        for x in 2 ** X_BITS - 1 downto 0 loop
          n  := 0;
          a  := 0;
          at := R_ADDRESS;
          for row in v_re'range loop
            p := 0;
            q := 0;
            for column in row to TREE_LEVELS - 1 loop
              c  := 1 - 2 * (x / 2 ** (TREE_CODE_BITS * column) mod 2);
              d  := (TREE_CODE_BITS - 1) * (1 - 2 * (x / 2 ** (2 * column + 1) mod 2));
              p  := p + re(at) * c - im(at) * d;
              q  := q + re(at) * d + im(at) * c;
              at := at + 1;
            end loop;
            p := limited(scaled(p, INNER_Y_DROP, INNER_Y_ROUNDING));
            q := limited(scaled(q, INNER_Y_DROP, INNER_Y_ROUNDING));
            n := n + p * p + q * q;
            a := a + v_re(row) * p + v_im(row) * q;
          end loop;
          if real(a) ** 2 / real(maximum(n, 1)) > best then
            best := real(a) ** 2 / real(maximum(n, 1));
            c    := 2 ** X_BITS - 1 - x when a < 0 and FAULT /= UNINVERTED else x;
            result_o <= std_logic_vector(resize(
              to_unsigned((abs a) mod 2 ** RESULT_A_BITS, RESULT_A_BITS) & to_unsigned(n mod 2 ** RESULT_N_BITS, RESULT_N_BITS)
              & to_unsigned(c, X_BITS), RESULT_BITS));
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
