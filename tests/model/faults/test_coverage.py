"""The directed vectors, and what a set says of them."""

import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest

import bb1
from bb1.faults import directed
from bb1.faults.catalog.derive import faults
from bb1.faults.directed import BUILT_IN, default_longest, directed_vectors
from bb1.faults.generator.effort import allowance
from bb1.faults.generator.problems import Rng, legal
from bb1.faults.generator.recipes import backward_start
from bb1.faults.generator.rounds import generate
from bb1.faults.generator.starts import drawn
from bb1.faults.measure import measure
from bb1.kernels import search_all
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from bb1.vectors.coverage import Coverage, field_names, summarize
from strategies import best_gain

SMALL = bb1.load_profile("small")
TINY = bb1.load_profile("fast", antennas=2, r_bits=4, v_bits=4, cost_bits=6)
LIMITED = bb1.load_profile("fast", antennas=6, stack_depth=5, node_budget=40)
OTHERS = {  # `make coverage` tries many more
    "six": bb1.load_profile("fast", antennas=6),
    "limited": LIMITED,
    "real": bb1.load_profile("fast", antennas=6, tree="real"),
    "one beta": bb1.load_profile("realtime", antennas=3, users=2, k_best=None, v_bits=10),
}


@pytest.mark.parametrize(
    "p",
    [
        *(pytest.param(bb1.load_profile(name), id=name) for name in ("small", "fast", "paper", "stream")),
        *(pytest.param(p, id=name, marks=pytest.mark.slow) for name, p in OTHERS.items()),
    ],
)
def test_every_fault_is_caught_or_impossible(p):
    built = directed_vectors(p)
    assert summarize(p, built.changed).open == []
    for k, compiled in enumerate(search_all(built.tables, p).listed()):
        if compiled.nodes < 300:
            assert compiled == run(p, built.tables.integers(k))[1]


@pytest.mark.slow
def test_the_package_holds_what_the_generator_makes():
    """If the generator has changed, run `make directed`."""
    stored, longest = directed_vectors(SMALL), default_longest(SMALL)
    made = directed.with_knife_edges(SMALL, generate(SMALL, longest), longest)
    first_try = slice(-len(made.labels), None)  # the package has those of further tries in front
    assert stored.labels[first_try] == made.labels
    assert all(map(np.array_equal, stored.tables.take(first_try), made.tables))
    assert all(ours for ours, theirs in zip(stored.changed, made.changed, strict=True) if theirs)


@pytest.mark.parametrize("name", ["small", "fast", "paper", "massive", "stream", "realtime"])
def test_the_package_holds_each_built_in_profile(name):
    p = bb1.load_profile(name)
    assert directed.load(BUILT_IN / f"{name}.npz", p), "run `make directed`"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["small", "fast", "paper", "massive", "stream", "realtime"])
def test_what_the_package_claims_is_found_again_and_no_impossible_fault_is_caught(name):
    p = bb1.load_profile(name)
    built = directed_vectors(p)
    for fault, claimed, catch in zip(faults(p), built.changed, measure(p, built.tables), strict=True):
        assert catch.fields == claimed, fault.name
        assert not (fault.impossible and catch.fields), fault.name


@pytest.mark.parametrize("antennas", [3, 6, pytest.param(12, marks=pytest.mark.slow)])
def test_a_start_vector_that_the_engine_forms_can_win_with_a_negative_a(antennas):
    p, rng = bb1.load_profile("stream", antennas=antennas), Rng(1)
    tables = legal(p, [backward_start(p, rng) for _ in range(24)])
    assert any(
        start[-1] == 1 and found.x == sum((1 - code) << level for level, code in enumerate(start))
        for start, found in zip(tables.start.tolist(), search_all(tables, p).listed(), strict=True)
    )


@pytest.mark.parametrize(
    ("settings", "derived"),
    [
        ({"stack_depth": 3}, True),
        ({"tree": "real", "k_best": 3}, True),
        ({"tree": "real", "stack_depth": 3}, False),
    ],
)
def test_an_overflow_can_lose_the_wrong_nodes_only_where_a_step_stores_several(settings, derived):
    names = {fault.name for fault in faults(bb1.load_profile("fast", antennas=4, **settings))}
    assert ("an overflow loses all that is new" in names) == derived
    assert "losing 1 does not set stack_overflow" in names


def test_directed_vectors_keep_the_invariant():
    tables = directed_vectors(SMALL).tables
    for k, found in enumerate(search_all(tables, SMALL).listed()):
        assert Fraction(found.a**2, found.n) == best_gain(SMALL, tables.integers(k))


@pytest.mark.slow
def test_the_stack_and_the_budget_are_met_at_their_edges():
    tables = directed_vectors(LIMITED).tables
    free = search_all(tables, bb1.load_profile(LIMITED, node_budget=None)).fields()
    assert 40 in free["nodes"] and free["nodes"].max() > 40
    assert set(free["stack_overflow"][free["stack_peak"] == 5]) == {0, 1}


@pytest.mark.slow
def test_the_vectors_do_not_depend_on_the_number_of_threads():
    one, three = generate(TINY, 100, jobs=1), generate(TINY, 100, jobs=3)
    assert (one.labels, one.changed) == (three.labels, three.changed)
    assert all(map(np.array_equal, one.tables, three.tables))


@pytest.mark.slow
def test_longest_limits_every_search_and_leaves_the_counters_upper_bits_open():
    p = bb1.load_profile(TINY, antennas=4)
    built = generate(p, 20)
    assert search_all(built.tables, p).fields()["nodes"].max() <= 20
    left = summarize(p, built.changed).open
    assert "the node counter has 5 bits" in left and "the node counter has 3 bits" not in left


@pytest.fixture
def generated(tmp_path, monkeypatch):
    """An empty cache in tmp_path. The list gains an entry whenever vectors are made."""
    small, calls = directed_vectors(SMALL), []
    made = dataclasses.replace(small, tables=small.tables.take(slice(2)), labels=small.labels[:2])
    monkeypatch.setattr(directed, "cache_folder", lambda *_: tmp_path)
    monkeypatch.setattr(directed, "generate", lambda *_, **__: (calls.append(1), made)[1])
    monkeypatch.setattr(directed, "measured", lambda _, made, __: made)
    monkeypatch.setattr(directed, "with_knife_edges", lambda _, made, __: made)
    return calls


@pytest.mark.parametrize(
    ("name", "of_the_host"),
    [
        ("small", {"r_rounding": "floor", "sorted_qr": False}),
        ("small", {"v_rounding": "floor", "m_bits": 5}),
        ("stream", {"m_frac": 3, "s_overflow": "wrap"}),
    ],
)
def test_a_setting_of_the_host_keeps_the_built_in_vectors(name, of_the_host, generated):
    other = bb1.load_profile(name, **of_the_host)
    assert directed_vectors(other).labels == directed_vectors(bb1.load_profile(name)).labels
    assert faults(other) == faults(bb1.load_profile(name)) and not generated


def test_the_rounding_of_v_needs_other_vectors_where_the_engine_does_it(generated):
    directed_vectors(bb1.load_profile("stream", v_rounding="floor"))
    directed_vectors(bb1.load_profile("stream", v_rounding="floor", r_rounding="floor"))
    assert len(generated) == 1


def test_the_cache_serves_a_second_call_and_survives_damage(tmp_path, generated):
    first, again = directed_vectors(TINY, 100), directed_vectors(TINY, 100)
    assert len(generated) == 1 and (again.labels, again.changed) == (first.labels, first.changed)
    assert all(map(np.array_equal, first.tables, again.tables))
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-40])
    directed_vectors(TINY, 100)
    directed_vectors(TINY, 99)
    assert len(generated) == 3


def test_no_flipped_bit_of_a_cache_entry_is_served(tmp_path, generated):
    directed_vectors(TINY, 100)
    (entry,) = tmp_path.iterdir()
    sound = entry.read_bytes()
    for place in range(0, len(sound), 41):
        damaged = bytearray(sound)
        damaged[place] ^= 1 << (place % 8)
        entry.write_bytes(damaged)
        assert directed.load(entry, TINY) is None
    directed_vectors(TINY, 100)
    assert len(generated) == 2 and directed.load(entry, TINY)


@pytest.mark.parametrize("stand_in", ["another entry", "an empty file", "a folder"])
def test_vectors_are_made_again_whatever_stands_in_for_their_entry(stand_in, tmp_path, generated):
    directed_vectors(TINY, 99)
    (other,) = tmp_path.iterdir()
    entry = tmp_path / directed.file_name(TINY, 100)
    if stand_in == "a folder":
        entry.mkdir()
    else:
        entry.write_bytes(other.read_bytes() if stand_in == "another entry" else b"")
    assert directed_vectors(TINY, 100).labels and len(generated) == 2


def test_the_largest_profile_has_a_bounded_allowance_of_memory_and_effort():
    p = bb1.load_profile("massive", antennas=128)
    allowed = allowance(p)
    problems = allowed.draws * len(drawn(p, Rng(0), 1).v) + allowed.most_vectors
    assert problems * Batch.blank(p, 1).r.nbytes < 400e6
    assert sum(one.total for one in allowed.rounds) * allowed.growth + allowed.for_x * len(faults(p)) < 2.5e9


@pytest.mark.slow
def test_the_order_of_trial_changes_no_count_and_does_not_depend_on_the_threads(monkeypatch):
    tables, some = directed_vectors(SMALL).tables.take(slice(300, 400)), faults(SMALL)[::20]
    shortest_first = measure(SMALL, tables, 1, some)
    monkeypatch.setattr("bb1.faults.measure.allowance", lambda p: allowance(p)._replace(promotes=True))
    one, three = measure(SMALL, tables, 1, some), measure(SMALL, tables, 3, some)
    assert one == three != shortest_first
    assert [field_names(catch.fields) for catch in one] == [
        field_names(catch.fields) for catch in shortest_first
    ]


def test_a_sets_results_are_those_of_its_words_whatever_the_generator_hands_over(cli, tmp_path, monkeypatch):
    built = directed_vectors(SMALL)
    built.tables.v[:] += 0.25 * np.sign(built.tables.v.real)
    monkeypatch.setattr("bb1.vectors.write.directed_vectors", lambda *_: built)
    assert cli("vectors", "--profile", "small", "--count", 0, "--out", tmp_path).status == 0
    assert cli("check", tmp_path).status == 0


def test_a_fault_is_missed_only_if_none_of_its_fields_is_compared():
    counts = {"rules": 1, "caught": 0, "change_x": 0, "impossible": 0, "further_caught": 0, "further_open": 0}
    changed = {"roundings": {"x": 5, "nodes": 3, "n nodes": 2}, "counters": {"stack_peak": 1}}
    coverage = Coverage(**counts, open=[], changed=changed)
    assert coverage.missed(["x"]) == {"roundings": 5, "counters": 1}
    assert coverage.missed(["x", "n"]) == {"roundings": 3, "counters": 1}
    assert coverage.missed(["x", "nodes", "stack_peak"]) == {}


@pytest.mark.slow
def test_the_report_shows_what_channels_alone_leave_open(cli, tmp_path):
    total = sum(not (fault.impossible or fault.further) for fault in faults(SMALL))
    closed = f"{total} of {total} faults caught"
    assert closed in cli("vectors", "--profile", "small", "--count", "3", "--out", tmp_path).out
    report = cli("check", tmp_path, "--coverage").out
    assert closed in report and "OPEN" not in report and "impossible  n loses its LSB: " in report
    summary = report.partition("    vector  faults in")[0].splitlines()
    assert len(summary) < 20 and closed in summary[1]
    assert sum(int(row.split()[-5]) for row in summary[4:] if row) == total

    cli("vectors", "--profile", "small", "--count", "20", "--no-directed", "--out", tmp_path)
    assert "coverage" not in json.loads((tmp_path / "manifest.json").read_text())["summary"]
    report = cli("check", tmp_path, "--coverage").out
    assert "OPEN  x is inverted for a = 0" in report and closed not in report
    assert "  the sort always swaps: changes " in report


@pytest.mark.slow
def test_vectors_and_check_give_the_same_counts_and_an_earlier_count_is_named(cli, tmp_path):
    settings = ["--set", "antennas=1", "--set", "r_bits=3", "--set", "v_bits=3", "--longest", 2]
    counts = cli("vectors", *settings, "--count", 5, "--out", tmp_path).out.split("coverage")[-1].strip()
    report = cli("check", tmp_path, "--coverage").out
    assert f"directed vectors:\n{counts}\n" in report and "The manifest" not in report

    manifest = json.loads((tmp_path / "manifest.json").read_text())
    manifest["summary"]["coverage"]["change_x"] -= 1
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    report = cli("check", tmp_path, "--coverage").out
    assert f"directed vectors:\n{counts}\nThe manifest" in report
