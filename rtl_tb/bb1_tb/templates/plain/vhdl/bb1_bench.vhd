-- A self-checking VHDL-2008 bench for an engine with a memory-write port, start and done.
-- It stops at the first failure. A run has passed only if the bench prints a line that begins with "PASS: ",
-- and the design reports no error.

-- include "bench_pkg.vhd"

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
use work.bb1_pkg.all;
use work.bb1_set_pkg.all;
use work.bb1_bench_pkg.all;

entity bb1_bench is
  generic (
    FOLDER  : string  := ".";        -- holds stimulus.txt and expected.txt
    -- "optimal" takes any x of the least cost, and "exact" only the model's. The first is the default where it applies.
    LEVEL   : string  := default_level;
    -- How many of the result's fields the engine drives, from x on. The default is x, n and, if the profile has it, a.
    -- For a whole chip it is all of them.
    FIELDS  : integer := default_fields;
    TIMEOUT : integer := -1;         -- clock cycles for one search. -1 is 10^6 + 1024 for each of the model's nodes
    LONGEST : integer := -1;         -- leave out directed searches of more nodes. -1 is none, or 10000 at optimal
    RESET   : integer := 4;          -- clock cycles of a reset
    SWEEP   : integer := 4_000;      -- about how many cycles each sweep of resets may take. 0 leaves them out
    VERDICT : string  := "";         -- a file for the PASS line, where a design's output cannot be taken for it
    TRAFFIC : integer := 300_000;    -- about how many cycles each kind of repeated problems may take. 0 leaves them out
    PAUSE   : integer := 66_000      -- the cycles of a long gap and idle time. 0 leaves them out
  );
end entity;

architecture bench of bb1_bench is
  constant RESET_DELAY : natural := 4;  -- the edges that a registered reset may take to begin, and to end
  constant NEVER       : integer := -1;
  constant PERIOD      : time    := 10 ns;

  function checked_fields return positive is
  begin
    if LEVEL = "optimal" then
      return field_after(minimum(FIELDS, COST_FIELDS));  -- the others describe the model's own order
    end if;
    return field_after(FIELDS);
  end function;

  function most_nodes return natural is
  begin
    if LONGEST >= 0 then
      return LONGEST;
    elsif LEVEL = "optimal" then
      return 10_000;  -- an order of the engine's own may visit far more nodes than the model's
    end if;
    return natural'high;
  end function;

  signal clk, we, start : std_logic := '0';
  signal rst            : std_logic := '1';
  signal addr           : natural range words_t'range := 0;
  signal data           : word_t := (others => '0');
  signal done           : std_logic;
  signal result         : result_t;
begin
  dut : entity work.bb1_dut
    port map (
      clk_i => clk, rst_i => rst, we_i => we, addr_i => addr, data_i => data, start_i => start,
      done_o => done, result_o => result);

  -- One process makes the clock too, so that no sample can race with it.
  run : process is
    file stimulus_file, expected_file : text;
    file verdict_file                 : text;
    variable index                    : integer := -1;
    variable words                    : words_t;
    variable expected, actual         : result_t;
    variable was_done, finished       : boolean := false;
    variable running, rests_high      : boolean := false;
    variable seen_done                : std_logic;
    variable latency, left_out        : natural := 0;  -- latency: cycles from start to done, of the latest search
    variable factor_latency           : natural := 0;  -- of a whole chip: the least of a channel's first vector
    variable sends_channel            : boolean;
    variable unproven                 : natural := 0;  -- vectors whose search saturated, at the level optimal
    variable first                    : natural := 0;  -- the word that is sent first, which may be past the channel
    variable channel                  : natural := 0;  -- counts those of the file, or the vectors if they have none
    variable pause_step               : integer := NEVER;  -- the step of a search before which the bench pauses, once
    variable bare                     : boolean := MRT_ENGINE = 1;  -- the engine has no channel
    variable during                   : line    := new string'("");  -- the test under way, for a failure's message

    procedure say(message : string) is
      variable buffered : line;
    begin
      write(buffered, message);
      writeline(output, buffered);
    end procedure;

    procedure fail(message : string) is
    begin
      if index >= 0 and index < VECTORS and bare and first > 0 then
        say("FAIL: vector " & to_string(index) & ": " & message & " for symbols before any channel" & during.all);
      elsif index >= 0 and index < VECTORS then
        say("FAIL: vector " & to_string(index) & ": " & message & during.all);
      else
        say("FAIL: " & message);
      end if;
      report "the bench failed" severity failure;
      std.env.stop(1);
      wait;
    end procedure;

    procedure open_file(file handle : text; name : string) is
      variable status : file_open_status;
    begin
      file_open(status, handle, FOLDER & "/" & name, read_mode);
      if status /= open_ok then
        fail("cannot open " & name);
      end if;
    end procedure;

    procedure read_word(file handle : text; name : string; word : out std_logic_vector) is
      variable digits : line;
      variable bits   : bit_vector(word'range);
      variable good   : boolean;
    begin
      if endfile(handle) then
        fail(name & " ends too early");
      end if;
      readline(handle, digits);
      read(digits, bits, good);
      if not good or (digits'length > 0 and digits.all /= (1 => CR)) then
        fail(name & " has a line that is not " & to_string(word'length) & " binary digits");
      end if;
      deallocate(digits);
      word := to_stdlogicvector(bits);
    end procedure;

    -- Where the engine keeps the channel, the file is a stream of frames. `words` keeps the latest channel's.
    procedure read_problem is
      variable word : word_t;
      variable k    : natural := 0;
    begin
      while k < CHIP_STIMULUS_WORDS loop
        read_word(stimulus_file, "stimulus.txt", word);
        if MRT_ENGINE = 1 and k = 0 and unsigned(word) = 1 then
          first := 0;
        elsif MRT_ENGINE = 1 and (k = 0 or k = CHIP_CHANNEL_WORDS) then
          if unsigned(word) /= 0 or (k = 0 and index = 0) then
            fail("stimulus.txt has a frame with a wrong header");
          end if;
          k := CHIP_CHANNEL_WORDS;
        end if;
        if k = 0 then
          channel := channel + 1;
        end if;
        words(k) := word;
        k        := k + 1;
      end loop;
    end procedure;

    -- include "measure.vhd"

    -- include "memory_port.vhd"

    -- include "judge.vhd"

    -- include "kept.vhd"

    -- include "resets.vhd"

    -- include "traffic.vhd"

    procedure check_range(name : string; value, least, most : integer) is
    begin
      if value < least or value > most then
        fail(name & " must be a number from " & to_string(least) & " to " & to_string(most) & ", not "
          & to_string(value));
      end if;
    end procedure;

    procedure check_settings is
    begin
      if LEVEL /= "optimal" and LEVEL /= "exact" then
        fail("the level is exact or optimal, not '" & LEVEL & "'");
      end if;
      if LEVEL = "optimal" and CHIP_FACTORS = 1 then
        fail("a whole chip's stimulus does not hold its tables: use the level exact");
      end if;
      check_range("FIELDS", FIELDS, 1, PROFILE_FIELDS);
      check_range("RESET", RESET, 1, 1_000_000);
      check_range("SWEEP", SWEEP, 0, 1_000_000_000);
      check_range("TRAFFIC", TRAFFIC, 0, 1_000_000_000);
      check_range("PAUSE", PAUSE, 0, 1_000_000_000);
      if TIMEOUT /= -1 then
        check_range("TIMEOUT", TIMEOUT, 1, integer'high);
      end if;
      if LONGEST /= -1 then
        check_range("LONGEST", LONGEST, 0, integer'high);
      end if;
    end procedure;

    procedure report_pass(file destination : text) is
      variable buffered : line;

      procedure add(applies : boolean; phrase : string) is
      begin
        if applies then
          write(buffered, phrase);
        end if;
      end procedure;
    begin
      add(true, "PASS: " & to_string(VECTORS - left_out - unproven) & " vectors at the level " & LEVEL & ": "
        & field_names(0, checked_fields - 1) & "; " & to_string(resets) & " reset tests");
      add(left_out + unproven > 0, "; " & to_string(left_out + unproven) & " left out");
      writeline(destination, buffered);
      add(true, "Tried: a gap of " & to_string(longest_gap) & " cycles in a frame, " & to_string(longest_idle)
        & " idle cycles; ");
      add(MRT_ENGINE = 1, to_string(most_on_channel) & " problems on one channel, " & to_string(most_channels)
        & " channels and ");
      add(true, to_string(most_since_reset) & " problems without a reset");
      writeline(destination, buffered);
      add(true, "Not shown: ");
      add(checked_fields < ALL_FIELDS, "faults that change only " & field_names(checked_fields, ALL_FIELDS - 1) & "; ");
      add(CHANNEL_VECTORS = VECTORS, "corner cases, since the set has no directed vectors; ");
      add(CHANNEL_VECTORS < VECTORS and FAULT_RULES = 0 and CHIP_FACTORS = 0,
          "rare faults, since an earlier release made the set (bb1 vectors); ");
      add(MISSING_ROUTES > 0, to_string(MISSING_ROUTES) & " routes from a level to a bit of x; ");
      add(left_out > 0, "directed searches of more than " & to_string(most_nodes) & " nodes (LONGEST); ");
      add(unproven > 0, "searches that saturate, which have no proven optimum (LEVEL); ");
      add(MRT_ENGINE = 1, "a new channel during a search; ");
      add(TRAFFIC = 0 or cut_short, "every flag in every context (TRAFFIC); ");
      add(resets = 0, "resets (SWEEP); ");
      add(sampled, "a reset in every cycle (SWEEP); ");
      add(resets > 0 and RESET > 1, "resets of under " & to_string(RESET) & " cycles (RESET); ");
      add(true, "traces and cycle counts. ");
      add(CHIP_FACTORS = 1, "The sets of `--set factor=host` and `--block factor` test each half in depth.");
      add(CHIP_FACTORS = 0, "`bb1 check SET --coverage` lists the faults that the set catches.");
      writeline(destination, buffered);
    end procedure;
  begin
    check_settings;
    if VECTORS < 1 then
      fail("there are no vectors");
    end if;
    open_file(stimulus_file, "stimulus.txt");
    open_file(expected_file, "expected.txt");
    -- An engine whose done means "idle" holds it high from here until start. Only a rise is a result.
    rests_high := true;
    apply_reset(RESET, busy => true);
    rests_high := was_done;

    for number in 0 to VECTORS - 1 loop
      index := number;
      read_problem;
      read_word(expected_file, "expected.txt", expected);
      if LEVEL = "optimal" and raised(expected, F_SATURATED) then
        unproven := unproven + 1;
      elsif number >= CHANNEL_VECTORS and nodes_of(expected) > most_nodes then
        left_out := left_out + 1;
      else
        sends_channel := first = 0;
        solve(gaps => true);
        -- A kept search is sent again with its channel, so it will wait for the factorization.
        if not sends_channel then
          latency := latency + factor_latency;
        elsif CHIP_FACTORS = 1 and (factor_latency = 0 or latency < factor_latency) then
          factor_latency := latency;
        end if;
        keep_if_short;
      end if;
    end loop;

    index := VECTORS;
    if not endfile(stimulus_file) or not endfile(expected_file) then
      fail("stimulus.txt or expected.txt goes on after the last vector");
    elsif unproven = VECTORS then
      fail("every search saturates, so no least cost is known: use the level exact");
    elsif left_out + unproven = VECTORS then
      fail("LONGEST leaves out every vector");
    end if;
    expect_silence;
    if MRT_ENGINE = 1 then
      test_unused_channels;
    end if;
    if SWEEP > 0 then
      test_resets;
    end if;
    test_traffic;
    if VERDICT = "" then
      report_pass(output);
    else
      file_open(verdict_file, VERDICT, write_mode);
      report_pass(verdict_file);
      file_close(verdict_file);
    end if;
    std.env.finish;
    wait;
  end process;
end architecture;
