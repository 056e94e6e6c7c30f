-- A behavioural engine for small profiles on the real tree, which tries every leaf at once.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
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
begin
  process (clk_i) is
    variable words            : integer_vector(0 to STIMULUS_WORDS - 1) := (others => 0);
    variable n, a, y, address : integer;
    variable best             : real;
  begin
    if rising_edge(clk_i) then
      done_o <= start_i and not rst_i;
      if we_i = '1' then
        words(addr_i) := to_integer(signed(data_i));
      end if;
      if start_i = '1' and rst_i = '0' then
        best := -1.0;
        for x in 0 to 2 ** TREE_LEVELS - 1 loop
          n       := 0;
          a       := 0;
          address := R_ADDRESS;
          for row in 0 to TREE_LEVELS - 1 loop
            y := 0;
            for column in row to TREE_LEVELS - 1 loop
              y       := y + words(address) * (1 - 2 * (x / 2 ** column mod 2));
              address := address + 1;
            end loop;
            n := n + y * y;
            a := a + words(V_ADDRESS + row) * y;
          end loop;
          if a >= 0 and n > 0 and real(a) ** 2 / real(n) > best then
            best     := real(a) ** 2 / real(n);
            result_o <= std_logic_vector(resize(
              to_unsigned(a, RESULT_A_BITS) & to_unsigned(n, RESULT_N_BITS) & to_unsigned(x, X_BITS), RESULT_BITS));
          end if;
        end loop;
      end if;
    end if;
  end process;
end architecture;
