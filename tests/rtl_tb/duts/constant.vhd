-- Answers every start with the same x.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity constant_engine is
  generic (WIDTH : positive := 1; ANSWER : natural := 0; FAULT : string := "none"; DRIVEN : boolean := true);
  port (
    clk, we, start : in  std_logic;
    addr, data     : in  std_logic_vector(35 downto 0);
    done           : out std_logic := '0';
    x              : out unsigned(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of constant_engine is
begin
  process (clk) begin
    if rising_edge(clk) then
      done <= start;
      if DRIVEN then
        x <= to_unsigned(ANSWER, WIDTH);
      end if;
      assert not (start = '1' and FAULT = "a planted one") report FAULT severity error;
    end if;
  end process;
end architecture;
