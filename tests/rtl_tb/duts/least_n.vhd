-- A behavioural engine for small profiles with beta = "channel", whole rows, and v from the host.
-- It searches a level at a time. Without K_BEST it keeps every node, and prefers the last of equal leaves.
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

architecture lists of bb1_dut is
begin
  process (clk_i) is
    variable words                  : integer_vector(0 to STIMULUS_WORDS - 1) := (others => 0);
    variable x, n, new_x, new_n     : integer_vector(0 to 2 ** TREE_LEVELS);
    variable listed, y, path, place : integer;
  begin
    if rising_edge(clk_i) then
      done_o <= start_i and not rst_i;
      if we_i = '1' then
        words(addr_i) := to_integer(signed(data_i));
      end if;
      if start_i = '1' and rst_i = '0' then
        listed := 1;
        x(0)   := 0;
        n(0)   := 0;
        for row in TREE_LEVELS - 1 downto 0 loop
          for child in 0 to 2 * listed - 1 loop
            path := x(child / 2) + (child mod 2) * 2 ** row;
            y    := -words(V_ADDRESS + row);
            for column in row to TREE_LEVELS - 1 loop
              y := y + words(R_ADDRESS + row * TREE_LEVELS - row * (row + 1) / 2 + column)
                * (1 - 2 * (path / 2 ** column mod 2));
            end loop;
            y     := n(child / 2) + y * y;
            place := child;
            while place > 0 and (new_n(place - 1) > y or (K_BEST = 0 and new_n(place - 1) = y)) loop
              new_x(place) := new_x(place - 1);
              new_n(place) := new_n(place - 1);
              place        := place - 1;
            end loop;
            new_x(place) := path;
            new_n(place) := y;
          end loop;
          x      := new_x;
          n      := new_n;
          listed := 2 * listed when K_BEST = 0 else minimum(2 * listed, K_BEST);
        end loop;
        result_o <= std_logic_vector(resize(to_unsigned(n(0), RESULT_N_BITS) & to_unsigned(x(0), X_BITS), RESULT_BITS));
      end if;
    end if;
  end process;
end architecture;
