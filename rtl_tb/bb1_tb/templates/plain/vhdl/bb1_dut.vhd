-- What bb1_bench.vhd drives. To attach your engine, copy this file and replace the architecture.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;
use work.bb1_pkg.all;

entity bb1_dut is
  port (
    clk_i    : in  std_logic;
    rst_i    : in  std_logic;  -- active high
    we_i     : in  std_logic;
    addr_i   : in  natural range 0 to CHIP_STIMULUS_WORDS - 1;
    data_i   : in  std_logic_vector(CHIP_STIMULUS_BITS - 1 downto 0);
    start_i  : in  std_logic;
    done_o   : out std_logic;
    -- Drive as many leading fields as the bench's FIELDS says. The rest are not read.
    result_o : out std_logic_vector(CHIP_RESULT_BITS - 1 downto 0)
  );
end entity;

architecture example of bb1_dut is
  signal address : std_logic_vector(integer(ceil(log2(real(CHIP_STIMULUS_WORDS) - 0.5))) - 1 downto 0);
begin
  address <= std_logic_vector(to_unsigned(addr_i, address'length));

  engine : entity work.example_engine
    port map (
      clk_i   => clk_i,
      rst_i   => rst_i,
      we_i    => we_i,
      addr_i  => address,
      data_i  => data_i,
      start_i => start_i,
      done_o  => done_o,
      x_o     => result_o(RESULT_X_LSB + RESULT_X_BITS - 1 downto RESULT_X_LSB),
      n_o     => result_o(RESULT_N_LSB + RESULT_N_BITS - 1 downto RESULT_N_LSB),
      a_o     => result_o(RESULT_A_LSB + RESULT_A_BITS - 1 downto RESULT_A_LSB)
    );
end architecture;
