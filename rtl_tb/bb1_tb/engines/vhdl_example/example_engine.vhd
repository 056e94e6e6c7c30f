-- A small sequential BB-1 engine in VHDL-2008, for any profile on the complex tree.
--
-- Write the stimulus words at their indices, then raise start_i for one cycle. done_o is high for one
-- cycle, and x_o, n_o and a_o hold the result from then until the next start.
--
-- It finds an x of the least cost, but not by the model's search, so check it at the level `optimal`:
--   * Children are not sorted. Try k of a level is the start vector's code xor k, so there is no stack.
--   * Of two leaves of equal cost, the later wins.
--   * Every comparison is exact. There is no node budget, and the eigenbound's tables are ignored.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;
use work.bb1_pkg.all;

entity example_engine is
  port (
    clk_i   : in  std_logic;
    rst_i   : in  std_logic;  -- synchronous, active high
    we_i    : in  std_logic;
    addr_i  : in  std_logic_vector(integer(ceil(log2(real(STIMULUS_WORDS) - 0.5))) - 1 downto 0);
    data_i  : in  std_logic_vector(STIMULUS_BITS - 1 downto 0);
    start_i : in  std_logic;
    done_o  : out std_logic;
    x_o     : out std_logic_vector(RESULT_X_BITS - 1 downto 0);
    n_o     : out std_logic_vector(RESULT_N_BITS - 1 downto 0);
    a_o     : out std_logic_vector(RESULT_A_BITS - 1 downto 0)
  );
end entity;

architecture rtl of example_engine is
  constant TOP        : natural := ANTENNAS - 1;
  constant PROJECTION : boolean := BOUND = BOUND_PROJECTION;

  subtype level_t is natural range 0 to TOP;
  subtype y_t is signed(Y_BITS - 1 downto 0);
  subtype n_t is unsigned(N_BITS - 1 downto 0);
  subtype a_t is signed(A_BITS - 1 downto 0);
  subtype rest_t is unsigned(REST_BITS - 1 downto 0);
  subtype den_t is unsigned(DEN_BITS - 1 downto 0);

  type state_t is (IDLE, PREPARE, ROW, SUMS, DIVISOR, TEST, ADVANCE);
  type words_t is array (0 to LAMBDA_ADDRESS - 1) of std_logic_vector(data_i'range);
  type codes_t is array (level_t) of unsigned(1 downto 0);
  type rests_t is array (level_t) of rest_t;
  type addresses_t is array (level_t) of natural range words_t'range;
  -- Entry L holds the sum of the node at level L of the path. The last entry is the root's.
  type ns_t is array (0 to ANTENNAS) of n_t;
  type as_t is array (0 to ANTENNAS) of a_t;

  -- R[L][j] is the word at ROW_BASE(L) + j.
  function row_bases return addresses_t is
    variable bases : addresses_t;
  begin
    for row_index in level_t loop
      bases(row_index) := R_ADDRESS + row_index * ANTENNAS - row_index * (row_index + 1) / 2;
    end loop;
    return bases;
  end function;
  constant ROW_BASE : addresses_t := row_bases;

  -- A part of a symbol is +1 or -1. Widen first: the most negative word has no negative of its own width.
  function times(value : signed; minus : std_logic; bits : positive) return signed is
  begin
    if minus = '1' then
      return -resize(value, bits);
    end if;
    return resize(value, bits);
  end function;

  function magnitude(value : signed) return unsigned is
  begin
    return unsigned(abs value);
  end function;

  function square(value : signed) return unsigned is
  begin
    return unsigned(value * value);
  end function;

  signal words_q           : words_t;
  signal state_q           : state_t;
  signal level_q, column_q : level_t;
  signal start_q, try_q    : codes_t;
  signal rest_q            : rests_t;
  signal y_re_q, y_im_q    : y_t;
  signal n_q               : ns_t;
  signal a_q               : as_t;
  signal den_q, best_den_q : den_t;
  signal best_n_q          : n_t;

  signal read_address : natural range words_t'range;
  signal word         : std_logic_vector(data_i'range);
begin
  load : process (clk_i) is
    variable address : natural range 0 to 2 ** addr_i'length - 1;
  begin
    if rising_edge(clk_i) then
      if we_i = '1' then
        address := to_integer(unsigned(addr_i));
        if address < R_ADDRESS then
          start_q(address - START_ADDRESS) <= unsigned(data_i(1 downto 0));
        elsif address < LAMBDA_ADDRESS then
          words_q(address) <= data_i;
        end if;
      end if;
    end if;
  end process;

  -- The memory's one read port gives R[L][j] while a row is summed, and otherwise v[L].
  read_address <= ROW_BASE(level_q) + column_q when state_q = ROW else V_ADDRESS + level_q;
  word         <= words_q(read_address);

  search : process (clk_i) is
    variable re, im       : signed(HALF_BITS - 1 downto 0);
    variable code         : unsigned(1 downto 0);
    variable ours, radius : unsigned(N_BITS + DEN_BITS - 1 downto 0);

    procedure form_node(level : level_t; try : unsigned(1 downto 0)) is
    begin
      level_q      <= level;
      column_q     <= level;
      try_q(level) <= try;
      y_re_q       <= (others => '0');
      y_im_q       <= (others => '0');
      state_q      <= ROW;
    end procedure;
  begin
    if rising_edge(clk_i) then
      re     := signed(word(HALF_BITS - 1 downto 0));
      im     := signed(word(2 * HALF_BITS - 1 downto HALF_BITS));
      done_o <= '0';
      case state_q is
        when IDLE =>
          level_q       <= 0;
          rest_q(0)     <= (others => '0');
          n_q(ANTENNAS) <= (others => '0');
          a_q(ANTENNAS) <= (others => '0');
          if start_i = '1' then
            -- No leaf yet: n is never 0 otherwise.
            best_n_q   <= (others => '0');
            best_den_q <= (others => '0');
            state_q    <= PREPARE;
          end if;

        -- One level a cycle: what the open rows below the next level can add.
        when PREPARE =>
          if level_q = TOP then
            form_node(TOP, "00");
          else
            if PROJECTION then
              rest_q(level_q + 1) <= rest_q(level_q) + resize(square(re) + square(im), REST_BITS);
            else
              rest_q(level_q + 1) <= rest_q(level_q) + resize(magnitude(re), REST_BITS)
                                     + resize(magnitude(im), REST_BITS);
            end if;
            level_q <= level_q + 1;
          end if;

        -- One column a cycle: y = y + R[L][j] * x[j].
        when ROW =>
          code   := start_q(column_q) xor try_q(column_q);
          y_re_q <= y_re_q + times(re, code(0), Y_BITS) - times(im, code(1), Y_BITS);
          y_im_q <= y_im_q + times(re, code(1), Y_BITS) + times(im, code(0), Y_BITS);
          if column_q = TOP then
            state_q <= SUMS;
          else
            column_q <= column_q + 1;
          end if;

        when SUMS =>
          code         := start_q(level_q) xor try_q(level_q);
          n_q(level_q) <= n_q(level_q + 1) + resize(square(y_re_q) + square(y_im_q), N_BITS);
          if PROJECTION then
            a_q(level_q) <= a_q(level_q + 1) + resize(re * y_re_q, A_BITS) + resize(im * y_im_q, A_BITS);
          else
            a_q(level_q) <= a_q(level_q + 1) + times(re, code(0), A_BITS) + times(im, code(1), A_BITS);
          end if;
          state_q <= DIVISOR;

        when DIVISOR =>
          if PROJECTION then
            den_q <= resize(square(a_q(level_q)), DEN_BITS) + resize(rest_q(level_q) * n_q(level_q), DEN_BITS);
          else
            den_q <= resize(square(abs a_q(level_q) + signed(resize(rest_q(level_q), A_BITS))), DEN_BITS);
          end if;
          state_q <= TEST;

        -- n / den against the radius, without a divider.
        when TEST =>
          ours    := n_q(level_q) * best_den_q;
          radius  := best_n_q * den_q;
          state_q <= ADVANCE;
          if level_q > 0 then
            if ours < radius or best_n_q = 0 then
              form_node(level_q - 1, "00");
            end if;
          elsif ours <= radius then
            best_n_q   <= n_q(0);
            best_den_q <= den_q;
            a_o        <= std_logic_vector(resize(magnitude(a_q(0)), RESULT_A_BITS));
            -- x and -x cost the same. The result is the one whose a is not negative.
            for level in level_t loop
              x_o(2 * level + 1 downto 2 * level) <=
                std_logic_vector(start_q(level) xor try_q(level)) xor a_q(0)(A_BITS - 1);
            end loop;
          end if;

        -- The next sibling, or else up one level. The root's tries 2 and 3 only mirror 1 and 0.
        when ADVANCE =>
          if level_q = TOP and try_q(TOP) = 1 then
            done_o  <= '1';
            state_q <= IDLE;
          elsif level_q < TOP and try_q(level_q) = 3 then
            level_q <= level_q + 1;
          else
            form_node(level_q, try_q(level_q) + 1);
          end if;
      end case;

      if rst_i = '1' then
        done_o  <= '0';
        state_q <= IDLE;
      end if;
    end if;
  end process;

  n_o <= std_logic_vector(best_n_q);
end architecture;
