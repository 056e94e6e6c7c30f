-- The block mrt of the real tree, for v_rounding = "half_even" and v_overflow = "saturate", in two cycles.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bb1_pkg.all;
use work.bb1_block_pkg.all;

entity vhdl_mrt is
  generic (TIES_UP : boolean := false);  -- a mistake
  port (
    clk     : in  std_logic;
    m_i     : in  std_logic_vector(IN_M_BITS - 1 downto 0);
    s_i     : in  std_logic_vector(IN_S_BITS - 1 downto 0);
    shift_i : in  unsigned(IN_SHIFT_BITS - 1 downto 0);
    v_o     : out signed(OUT_V_BITS - 1 downto 0)
  );
end entity;

architecture rtl of vhdl_mrt is
  signal product, shift : integer := 0;

  function word(words : std_logic_vector; place, bits : natural) return integer is
  begin
    return to_integer(signed(words((place + 1) * bits - 1 downto place * bits)));
  end function;
begin
  process (clk)
    variable sum, step, remainder, v : integer;
  begin
    if rising_edge(clk) then
      sum := 0;
      for column in 0 to MRT_INPUTS - 1 loop
        sum := sum + word(m_i, column, MRT_M_BITS) * word(s_i, column, MRT_S_BITS);
      end loop;
      product <= sum;
      shift <= to_integer(shift_i);

      step := 2 ** shift;
      remainder := product mod step;
      v := (product - remainder) / step;
      if 2 * remainder > step or (2 * remainder = step and (TIES_UP or v mod 2 = 1)) then
        v := v + 1;
      end if;
      v_o <= to_signed(maximum(-(2 ** (V_BITS - 1)), minimum(2 ** (V_BITS - 1) - 1, v)), V_BITS);
    end if;
  end process;
end architecture;
