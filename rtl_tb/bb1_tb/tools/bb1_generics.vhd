-- Makes a DUT file's number into a vector whose length is known only once the design is elaborated.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package bb1_generics is
  function fit(name : string; value : signed; needed, bits : natural) return std_logic_vector;
  function fit_bits(name : string; value : signed; needed, bits : natural) return bit_vector;
end package;

package body bb1_generics is
  function fit(name : string; value : signed; needed, bits : natural) return std_logic_vector is
    constant wide : signed(bits downto 0) := resize(value, bits + 1);
  begin
    assert needed <= bits
      report "parameters." & name & " needs " & integer'image(needed) & " bits, and the generic has "
        & integer'image(bits)
      severity failure;
    return std_logic_vector(wide(bits - 1 downto 0));
  end function;

  function fit_bits(name : string; value : signed; needed, bits : natural) return bit_vector is
  begin
    return to_bitvector(fit(name, value, needed, bits));
  end function;
end package body;
