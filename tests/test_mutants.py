"""The mutation campaigns still fit the engines, and tell kills, holes and undecided mutants apart."""

import shutil

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import bb1
from bb1.spec.port_words import stimulus_length
from bb1_tb.engines.registry import reference_dut
from bb1_tb.proofs import miter
from bb1_tb.proofs.yosys import Design
from scripts.mutants import by_hand, by_rule, cache, netlist, profiles
from scripts.mutants.__main__ import main
from scripts.mutants.equivalence import Netlist
from scripts.mutants.harness import Engine, Failure, build, package, running, untraced_sources
from scripts.mutants.score import score
from scripts.mutants.sieve import Mutant, kills
from scripts.mutants.vectors import generated_set, pool

TINY = bb1.load_profile("small", antennas=3, cost_bits=6, stack_depth=3, node_budget=12)


@pytest.fixture(scope="module", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "ROOT", tmp_path_factory.mktemp("mutants"))
        yield


@pytest.fixture(scope="module")
def channels():
    """A set with holes, whatever the directed vectors are."""
    return generated_set(TINY, "--no-directed", "--count=20")


def test_every_hand_written_fault_can_be_planted():
    for fault in by_hand.FAULTS.values():
        assert fault.profile in profiles.NAMES
        sources = untraced_sources(profiles.named(fault.profile))
        assert len(by_hand.planted(fault, sources).items() - sources.items()) == 1
    assert sum(not fault.equivalent for fault in by_hand.FAULTS.values()) >= 40


def test_a_profile_gets_the_faults_that_apply_to_it():
    def has(name, site, kind):
        return (site, kind) in {(each.site, each.detail) for each in by_rule.faults(profiles.named(name))}

    for site, kind, there, not_there in [
        ("less_leaf", "products_of_64", "fast", "paper"),
        ("count_nodes", "bits_of_16", "fast", "six"),
        ("rule_budget", "before_the_radius", "budget1000", "six"),
        ("rule_overflow", "one_entry_long", "budget40", "budget1000"),
        ("round_limit_num", "carry_lost_from_exponent", "six", "wide"),
        ("u_rest_times_n", "one_bit_short", "six", "small"),
        ("s_centre_im", "unsigned", "small", "six"),
    ]:
        assert has(there, site, kind) and not has(not_there, site, kind)
    for name in profiles.NAMES:
        bits = [each.bit for each in by_rule.faults(profiles.named(name))]
        assert len(set(bits)) == len(bits) > 150 and max(bits) < 2048


def test_the_cache_follows_a_files_content(tmp_path):
    made = []
    for text in ("one", "two", "one"):
        (tmp_path / "input").write_text(text)
        cache.cached("probe", [tmp_path / "input"], lambda _, text=text: made.append(text))
    assert made == ["one", "two"]


def test_the_cache_keeps_nothing_whose_source_changed_meanwhile(tmp_path):
    (source := tmp_path / "input").write_text("old")
    with pytest.raises(bb1.InputError, match="changed while"):
        cache.cached("changed", [source], lambda _: source.write_text("new"))
    assert not list((cache.ROOT / "changed").iterdir())


def test_what_older_code_made_is_not_taken_for_the_edited_codes(tmp_path, monkeypatch):
    (module := tmp_path / "module.py").write_text("# edited since this process began")
    by_older_code = cache.cached("edited", [module], lambda _: None)
    monkeypatch.setattr(cache, "_BEGAN", module.stat().st_mtime + 1)
    assert cache.cached("edited", [module], lambda _: None) != by_older_code


def test_a_cached_set_follows_the_stored_vectors_and_is_checked(monkeypatch):
    keys = []
    with monkeypatch.context() as patch:
        patch.setattr(cache, "_content", lambda file: keys.append(file.name) or "")
        opened = generated_set(TINY, "--no-directed", "--count=1")
        assert {"fast.npz", "blocks.py"} <= set(keys)
        (opened.folder / "expected.hex").write_text("0\n")
        with pytest.raises(bb1.InputError, match="damaged"):
            generated_set(TINY, "--no-directed", "--count=1")


_HARMS = st.tuples(
    st.frozensets(st.integers(0, 7), min_size=1, max_size=3), st.integers(0, 19), st.integers(0, 5)
)


@given(st.lists(_HARMS, max_size=8), st.integers(1, 8))
def test_mutants_run_together_die_as_they_would_alone(harms, together):
    """A harm is some faults that together fail one vector, if so many vectors ran before it."""

    def run(bits, vectors):
        failed = [at for needed, at, past in harms if needed <= set(bits) and at in vectors[past:]]
        return Failure(min(failed), 0, "a wrong result") if failed else None

    # Which of two faults that need the same history is found first depends on the grouping.
    harms = [(needed, at, past if len(harms) == 1 else 0) for needed, at, past in harms]
    mutants = [Mutant(bit, f"site {bit // 2}", "", "") for bit in range(8)]
    alone = {mutant: failure for mutant in mutants if (failure := run([mutant.bit], range(20)))}
    assert kills(run, mutants, range(20), together) == alone


@pytest.mark.parametrize("together", [1, 3])
def test_no_vector_is_passed_over_that_was_in_flight_at_a_kill(together):
    def run(bits, vectors):
        if 0 in bits and {9, 11} <= set(vectors):  # only with a later vector beside it
            return Failure(9, 0, "a wrong result", older=9 - max(vectors.start, 2), newer=2)
        return Failure(2, 0, "a wrong result") if 1 in bits and 2 in vectors else None  # a long search

    mutants = [Mutant(bit, str(bit), "", "") for bit in range(3)]
    assert {m.bit: at.vector for m, at in kills(run, mutants, range(20), together).items()} == {0: 9, 1: 2}


def test_an_engine_that_fails_with_no_fault_kills_nothing():
    with pytest.raises(bb1.InputError, match="with no fault planted"):
        kills(lambda *_: Failure(0, 0, "a wrong result"), [Mutant(0, "", "", "")], range(5), 4)


@pytest.mark.slow
def test_the_second_engine_passes_the_bench(cli, need):
    need("c++")
    outcome = cli("sim", generated_set(TINY).folder, "--dut", cache.HERE / "second_engine.toml")
    assert outcome.status == 0 and "PASS" in outcome.out


@pytest.mark.slow
def test_a_survivor_is_a_hole_or_undecided(channels, need, tmp_path):
    need("c++")
    engine, faults = by_rule.second_engine(TINY), {(m.site, m.detail): m for m in by_rule.faults(TINY)}
    gross, rare = faults["s_y_im", "unsigned"], faults["negate_v_re_in_a", "at_its_own_width"]
    harmless = faults["u_n", "lsb_lost"]  # both parts of y have the same parity, so n is even
    found = score("rules", engine, [gross, rare, harmless], channels, 100, 32)
    assert (found.killed, list(found.holes), found.undecided) == ([gross], [rare], [harmless])

    saved = found.holes[rare].saved
    assert len((saved / "stimulus.hex").read_text().split()) == stimulus_length(TINY)
    with running(engine, saved) as run:
        assert run([rare.bit], range(1)) and not run([], range(1))

    wrong = shutil.copytree(saved, tmp_path / "wrong")
    word = (saved / "expected.hex").read_text().strip()
    (wrong / "expected.hex").write_text(f"{int(word, 16) ^ 1 << 4 * len(word) - 4:0{len(word)}x}\n")
    with running(engine, wrong) as run:
        assert run([], range(1)) == Failure(0, int(word, 16), "a wrong result")

    result = CliRunner().invoke(main, ["rules", "--vectors", str(channels.folder)])
    assert result.exit_code == 1 and "HOLE       negate_v_re_in_a: at_its_own_width" in result.output


@pytest.mark.slow
def test_netlist_mutants_are_switched_on_one_by_one(need):
    need("c++")
    p = bb1.load_profile(antennas=2, r_bits=4, v_bits=4, cost_bits=4)
    engine, mutants = netlist.mutated(p, 30, seed=1)
    two = generated_set(p, "--no-directed", "--count=2")
    found = score("netlist", engine._replace(equivalent=None), mutants, two, 100, 32)
    assert engine.equivalent(list(found.holes)[:1]) == []
    assert len(mutants) == 30 and found.killed and found.holes
    assert all(mutant.place.startswith("bb1_") for mutant in mutants)


@pytest.mark.slow
def test_only_a_mutant_that_changes_nothing_is_proved_equivalent():
    """Without a loop, a miter of the whole design decides every mutant."""
    text = """module design_ (input logic clk_i, input logic [2:0] a_i, b_i, output logic [4:0] y_o);
      logic [4:0] sum_q, twice_q;
      always_ff @(posedge clk_i) begin
        sum_q <= 5'(a_i & 3'd5) + 5'(b_i);
        twice_q <= (sum_q > 5'd13) ? 5'd1 : (sum_q + sum_q);
        y_o <= twice_q * twice_q;
      end
    endmodule"""
    mutants = miter.mutants_of(Design({"design.sv": text}, "design_"), 60, seed=1)
    whole, every = Netlist(mutants.circuit), range(len(mutants.mutations))
    harmless = {
        k for k in every if miter.compare(mutants, k, latency=3).likeness == miter.Likeness.EQUIVALENT
    }
    assert {k for k in every if whole.is_equivalent(k, 20)} == harmless and 5 < len(harmless) < 50


@pytest.mark.slow
def test_rough_traffic_kills_what_calm_traffic_misses_on_a_channel_port(need):
    need("c++")
    p = bb1.load_profile("realtime", antennas=1, users=1, k_best=1)
    sources = package(p) | {file.name: file.read_text() for file in reference_dut(p).sources}
    stalls_ignored = by_hand.Fault("", "rt_queue", "!valid_o || ready_i;", "1'b1;")
    program = build(
        by_hand.planted(stalls_ignored, sources), "bb1_realtime", fault_port=False, channel_port=True
    )
    folder, origins = pool(p, 400)
    for calm in (True, False):
        with running(Engine(program, p, 1), folder, calm) as run:
            assert (run([], range(len(origins))) is None) == calm


@pytest.mark.slow
def test_the_default_set_kills_faults_that_random_vectors_miss(need):
    need("c++")
    faults = ["result_a_one_bit_short", "a_without_abs"]
    found = by_hand.verdicts(faults, generated_set(profiles.named("small")), simulator=None)
    assert [(bool(each.default), bool(each.random)) for each in found.values()] == [
        (True, False),
        (True, True),
    ]
    assert by_hand.report(found)


@pytest.mark.slow
def test_a_survivor_fails_the_hand_written_campaign(channels, need, monkeypatch):
    need("iverilog")
    monkeypatch.setitem(
        by_hand.FAULTS, "harmless", by_hand.Fault("small", "engine", "endmodule", "endmodule ")
    )
    found = by_hand.verdicts(["harmless", "no_sign_flip"], channels, "icarus")
    assert [bool(each.default) for each in found.values()] == [False, True]
    assert not by_hand.report(found)
