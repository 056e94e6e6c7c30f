"""The plain benches fill an engine, wait long and stay on a channel, and so find the faults of its system."""

import tomllib

import pytest

from model.vectors.exports.export_sets import export, replace_once, shell
from rtl_tb.benches import DUTS, expected
from rtl_tb.kept_channel import channel_set
from rtl_tb.templates.plain_runs import COUNT, fails, flags, passes, run, tried, wrapped

pytestmark = pytest.mark.slow
BANKED = DUTS / "banked"
FAULTS = {one["name"]: one["number"] for one in tomllib.loads((BANKED / "faults.toml").read_text())["fault"]}
WITHOUT_IDS = """
module bb1_engine import bb1_pkg::*; (
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] s_axis_tdata,
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata);
  banked_engine engine (.*, .s_axis_tid(8'd0), .m_axis_tid());
  assign m_axis_tlast = 1;
endmodule
"""


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    """Some of its searches saturate, and one user's symbols come again on other channels."""
    return channel_set(tmp_path_factory.mktemp("sets") / "frames", 12, n_bits=12)


@pytest.fixture
def banked(frames, tmp_path, need):
    need("iverilog")
    out = export(frames, "hex", tmp_path / "out")
    (out / "wrapper.sv").write_text(WITHOUT_IDS)
    engine = sorted(BANKED.glob("*.sv"), key=lambda path: not path.stem.endswith("_pkg"))
    sources = ["bb1_pkg.sv", "bb1_set_pkg.sv", *engine, "wrapper.sv", "bb1_bench.sv"]
    assert shell(["iverilog", "-g2012", "-s", "bb1_bench", *sources], out)[0] == 0
    return lambda **settings: shell(["vvp", "-n", "a.out", *flags(out, **{"sweep": 0} | settings)], out)


def test_an_engine_with_banks_and_queues_passes(banked):
    passes(outcome := banked(traffic=2000, pause=300, sweep=1), 12)
    figures = tried(outcome)
    assert figures["in flight"] == 4 + 8 + 4  # its contexts, queued jobs and queued results
    assert figures["gap"] == 300 and figures["idle cycles"] >= 300 and figures["stall"] >= 300
    assert 256 < figures["problems on one channel"] < figures["problems without a reset"]
    assert "every fill level" in outcome[1] and "the order of results" in outcome[1]


@pytest.mark.parametrize(
    ("fault", "settings", "test"),
    [
        ("CHANNEL_GAP_100", {"pause": 101}, "a gap in a frame"),
        ("SYMBOLS_GAP_1024", {"pause": 1025}, "a gap in a frame"),
        ("IDLE_LOSES_WORD_2000", {"pause": 2001}, "an idle time"),
        ("JOB_WAIT_512", {"pause": 513, "traffic": 300}, "a stall"),
        ("QUEUED_NOT_COUNTED", {"traffic": 300}, "the stalled output held 16"),
        ("CHANNEL_AT_START", {"traffic": 300, "sweep": 1}, "the first channels came"),
        ("CACHE_TAG_IS_BANK", {"traffic": 600}, "the same symbols came again"),
        ("CHANNEL_AGE_256", {"traffic": 1500}, "in a long run"),
        ("RESET_MISSES_JOBS_FULL", {"traffic": 300, "sweep": 1}, "a reset with several problems"),
    ],
)
def test_a_system_fault_fails_in_the_traffic_that_is_meant_for_it(banked, fault, settings, test):
    fails(banked(fault=FAULTS[fault], timeout=500, **settings), rf"vector \d+: .*\(.*{test}")


def test_a_flag_that_stays_in_the_last_context_fails(banked):
    fails(banked(fault=FAULTS["LAST_KEEPS_SATURATED"], traffic=2000), r"vector \d+: saturated is 0x1")


def test_results_may_overtake_each_other_unless_an_order_is_promised(banked, frames):
    proven = sum(not one["saturated"] for one in expected(frames))
    passes(outcome := banked(traffic=2000, level="optimal"), proven)
    assert tried(outcome)["results came out of order"] > 0
    fails(banked(traffic=2000, ordered=1), r"vector \d+: .*\n  In flight: ")


def test_a_counter_of_results_that_wraps_fails(sv):
    sources = wrapped(sv, data="data ^ (results == 256)")
    passes(run(sv, *sources, sweep=0))
    fails(run(sv, *sources, sweep=0, traffic=6000), r"vector \d: x is .*in a long run")


def test_the_default_waits_are_beyond_16_bits(vhdl):
    """test_plain_benches.py has those of the other bench, under Verilator."""
    passes(outcome := run(vhdl, sweep=0, pause=None))
    assert min(tried(outcome)["gap"], tried(outcome)["idle cycles"]) > 2**16


COUNTERS = """
      quiet := 0 when we_i or start_i or rst_i else quiet + 1;
      if rst_i = '1' then
        channels := 0;
      elsif we_i = '1' then
        last := addr_i;
        if addr_i = 0 then
          on_channel := 0;
          channels := channels + 1;
          unused := unused + 1;
        end if;
      elsif start_i = '1' then
        last := STIMULUS_WORDS;
        on_channel := on_channel + 1;
        unused := 0;
      end if;
      broken := broken or ({fault});
      if broken then
        result_o <= (others => '0');
      end if;
    end if;
  end process;
"""


@pytest.mark.parametrize(
    ("fault", "test"),
    [
        ("quiet = 1000 and last < MRT_CHANNEL_WORDS - 1", "a gap in a frame"),
        ("quiet = 1000 and last >= MRT_CHANNEL_WORDS and last < STIMULUS_WORDS - 1", "a gap in a frame"),
        ("quiet = 1000 and last = STIMULUS_WORDS - 1", "a wait for start"),
        ("quiet = 1000 and last = STIMULUS_WORDS", "an idle time"),
        ("unused = 5", "other channels came between"),
        ("unused = 16", "the same symbols came again"),
        ("on_channel = 32", "were repeated"),
        ("on_channel = 1024", "in a long run"),
        ("channels = 900", "in a long run of channels"),
    ],
)
def test_a_system_fault_of_a_memory_engine_fails(fault, test, tmp_path, need):
    need("ghdl")
    out, mine = export(channel_set(tmp_path / "set", 12), "vhdl", tmp_path / "out"), tmp_path / "mine.vhd"
    mine.write_text((DUTS / "kept_channel.vhd").read_text())
    counters = "variable quiet, last, channels, on_channel, unused : natural := 0;"
    replace_once(mine, "    variable best ", f"{counters} variable broken : boolean; variable best ")
    replace_once(mine, "    end if;\n  end process;\n", COUNTERS.format(fault=fault))
    fails(run(out, mine, sweep=0, traffic=12_000, pause=1000), rf"vector \d+: .*\(.*{test}")


def test_a_light_run_says_so(bench):
    passes(outcome := run(bench, sweep=0), COUNT)
    assert max(tried(outcome).values()) < 1000 and "traffic)" in outcome[1].lower()
