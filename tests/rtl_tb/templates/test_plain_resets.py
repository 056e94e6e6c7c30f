"""The plain benches reset an engine in every cycle of short searches, and see what it leaves behind."""

import re

import pytest

from model.vectors.exports.export_sets import export, make_set, replace_once
from rtl_tb.templates.plain_runs import constant, data, edited, fails, passes, run, slow, wrapped

SEARCH = "  search : process (clk_i) is"
RESET_BRANCH = "      if rst_i = '1' then\n        done_o  <= '0';\n"


def vhdl_with(out, *changes, signals="", statements=""):
    declared = ("  signal best_n_q ", f"{signals}\n  signal best_n_q ")
    return edited(out, declared, (SEARCH, f"{statements}\n{SEARCH}"), *changes)


@pytest.mark.parametrize(("flops", "cycles"), [slow(1, 4), (2, 4), slow(2, 1)])
def test_a_registered_reset_passes(bench, flops, cycles):
    if (bench / "bb1_bench.vhd").exists():
        sources = vhdl_with(
            bench,
            ("if rst_i = '1'", f"if rst_q({flops}) = '1'"),
            signals="signal rst_q : std_logic_vector(2 downto 1);",
            statements="rst_q <= rst_q(1) & rst_i when rising_edge(clk_i);",
        )
    else:
        state = "logic [2:1] rst_nq; always @(posedge clk_i) rst_nq <= {rst_nq[1], rst_ni};"
        sources = wrapped(bench, state=state, reset=f"rst_nq[{flops}]")
    passes(run(bench, *sources, reset=cycles, sweep=600))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "reset"),
    [("done_o <= '0';", "done_o <= '0';"), ("done_o <= '0';", "done_o <= '1';")],
    ids=["until the next start", "whenever idle"],
)
def test_done_may_be_a_level(vhdl, start, reset):
    changes = [
        ("      done_o <= '0';\n      case", "      case"),
        ("-- No leaf yet: n is never 0 otherwise.", start),
        (RESET_BRANCH, f"if rst_i = '1' then {reset}\n"),
    ]
    passes(run(vhdl, *edited(vhdl, *changes)))


@pytest.mark.parametrize(
    ("faults", "cycles"),
    [
        ({"valid": "valid || !rst_ni"}, 4),
        slow({"state": "logic q; always @(posedge clk_i) q <= !rst_ni;", "valid": "valid || q"}, 1),
        slow({"reset": "rst_ni || valid === 1"}, 4),
    ],
)
def test_valid_in_reset_fails(sv, faults, cycles):
    fails(run(sv, *wrapped(sv, **faults), reset=cycles), "vector .: m_axis_tvalid is 1, .* after a reset of")


def test_done_in_reset_fails(vhdl):
    sources = edited(vhdl, (RESET_BRANCH, RESET_BRANCH.replace("'0'", "'1'")))
    fails(run(vhdl, *sources), "vector .: done is 1, .* after a reset of")


def test_every_word_and_cycle_of_a_search_gets_a_reset(tmp_path, need):
    need("iverilog")
    out = export(make_set(tmp_path / "set", "fast", 1, "--no-directed", antennas=2), "hex", tmp_path / "out")
    state = """int step = 0;
    always @(posedge clk_i) begin
      if (!rst_ni && (step > 0 || s_axis_tvalid)) $display("reset at %0d with %b.", step, s_axis_tvalid);
      if (!rst_ni || valid && m_axis_tready) step <= 0;
      else if (s_axis_tvalid || step >= STIMULUS_WORDS) step <= step + 1;
    end"""
    outcome = run(out, *wrapped(out, state=state), reset=1)
    passes(outcome, 1)
    words, cycles = constant(out, "STIMULUS_WORDS"), int(data(out, "cycles").read_text(), 16)
    assert all(f"reset at {k} with {int(k < words)}." in outcome[1] for k in range(words + cycles))
    assert "every cycle" not in outcome[1] and "resets of under" not in outcome[1]


@pytest.mark.slow
def test_so_does_every_word_and_cycle_in_vhdl(tmp_path, need):
    need("ghdl")
    out = export(make_set(tmp_path / "set", "fast", 1, "--no-directed", antennas=1), "vhdl", tmp_path / "out")
    watch = """process (clk_i) is variable step : natural := 0; begin
      if rising_edge(clk_i) then
        if rst_i then report "reset at " & to_string(step) & " with " & to_string(we_i) & "."; end if;
        if done_o then report "done at " & to_string(step); end if;
        if rst_i or done_o then step := 0;
        elsif we_i = '1' or start_i = '1' or step > STIMULUS_WORDS then step := step + 1; end if;
      end if;
    end process;"""
    outcome = run(out, *vhdl_with(out, statements=watch), reset=1)
    passes(outcome, 1)
    words, last = constant(out, "STIMULUS_WORDS"), int(re.search(r"done at (\d+)", outcome[1])[1])
    assert all(f"reset at {k} with {int(k < words)}." in outcome[1] for k in range(last + 1))


def test_a_reset_that_loses_to_valid_input_fails(sv):
    sources = wrapped(sv)
    replace_once(
        sv.parent / "mine" / "bb1_loader.sv", "if (!rst_ni) begin", "if (!rst_ni && take_i !== 1) begin"
    )
    fails(run(sv, *sources, reset=1), r"vector .: .*\(after a reset at word \d+ of vector")


@pytest.mark.slow
def test_a_stack_that_only_a_result_clears_fails(sv):
    sources = wrapped(sv)
    replace_once(
        sv.parent / "mine" / "bb1_engine.sv", "(loading),\n      .push_i", "(loading && clean),\n .push_i"
    )
    clean = (
        "logic clean = 1; always @(posedge clk_i) if (root) clean <= 0; else if (m_axis_tvalid) clean <= 1;"
    )
    replace_once(sv.parent / "mine" / "bb1_engine.sv", "  logic unused;", f"  logic unused; {clean}")
    fails(run(sv, *sources), r"vector .: .*\(after a reset in cycle \d+ of the search")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "limit"), [("stack_overflow", {"stack_depth": 3}), ("budget_hit", {"node_budget": 6})]
)
def test_a_flag_that_outlives_a_reset_fails(tmp_path, need, flag, limit):
    need("iverilog")
    folder = make_set(tmp_path / "set", "fast", 30, "--no-directed", antennas=3, **limit)
    out = export(folder, "hex", tmp_path / "out")
    state = f"""logic stuck = 0;
    always @(posedge clk_i) if (valid && m_axis_tready) stuck <= 0;
    else if (!ready && inner.{flag}) stuck <= 1;"""
    sources = wrapped(out, state=state, data=f"data | 64'(stuck) << RESULT_{flag.upper()}_LSB")
    passes(run(out, *sources, sweep=0), 30)
    fails(run(out, *sources), rf"vector \d+: {flag} is 0x1, .*after a reset")


def test_a_radius_that_outlives_a_reset_fails(vhdl):
    changes = [
        ("best_n_q   <= (others => '0');", "if clean then best_n_q <= (others => '0');"),
        ("best_den_q <= (others => '0');", "best_den_q <= (others => '0'); end if; clean <= false;"),
        ("done_o  <= '1';", "done_o <= '1'; clean <= true;"),
    ]
    sources = vhdl_with(vhdl, *changes, signals="signal clean : boolean := true;")
    passes(run(vhdl, *sources, sweep=0))
    fails(run(vhdl, *sources), r"vector .: .*\(after a reset in cycle")
