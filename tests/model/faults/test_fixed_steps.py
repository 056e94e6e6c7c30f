"""The faults of K-best on n alone, and its directed vectors."""

import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bb1
from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import SELECTION
from bb1.faults.catalog.sites import ANYWHERE, Effect, Gap, Injection, Site, Ties
from bb1.faults.directed import directed_vectors
from bb1.faults.generator import fixed_steps
from bb1.faults.generator.rounds import for_fixed_steps
from bb1.spec import blocks
from bb1.spec.port_words import pack_stimulus, unpack_stimulus
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import levels
from bb1.spec.tree_search import run
from bb1.vectors.coverage import summarize
from faulty import both_results
from strategies import channel_beta_profiles, integer_tables

REALTIME = bb1.load_profile("realtime")
SMALL = bb1.load_profile(REALTIME, antennas=3, users=2, k_best=3)


def misselected(fault, candidates, kept):
    """One level's survivors, from (n, path, number, row without the diagonal) of each candidate."""

    def key(one):
        n, _, number, row = one
        parent, code = divmod(number, 2)
        is_here = fault.survivor in (ANYWHERE, parent)
        if fault.site == Site.SORT_KEY and is_here and fault.place == code:
            return (n | 2**fault.bit if fault.effect == Effect.SET else n & ~(2**fault.bit)), number
        if fault.site != Site.TIE_ORDER:
            return n, number
        sibling = candidates[number ^ 1]
        return {
            Ties.LATER_SIBLING: (n, parent, -code if is_here and fault.sign in (0, np.sign(row)) else code),
            Ties.LATER_PARENT: (n, -parent, code),
            Ties.LOWER_CODE: (n, code, parent),
            Ties.BETTER_CHILD: (n, (n, number) > (sibling[0], sibling[2]), parent),
        }[fault.variant]

    ranked, place = sorted(candidates, key=key), fault.place
    for rank, (this, following) in enumerate(itertools.pairwise(ranked)):
        gap, even = following[0] - this[0], this[0] % 2 == 0
        fits = {
            Gap.NONE: gap == 0,
            Gap.SOME: gap > 0,
            Gap.NONE_AT_EVEN: gap == 0 and even,
            Gap.NONE_AT_ODD: gap == 0 and not even,
            Gap.ONE_FROM_EVEN: gap == 1 and even,
        }
        is_the_pair = fault.site == Site.NEIGHBOURS and (this[2], following[2]) == (place, fault.amount)
        if (is_the_pair or (fault.site == Site.RANKS and rank == place)) and fits[fault.variant]:
            ranked[rank : rank + 2] = following, this
            break
    if fault.site == Site.SURVIVOR_LOST:
        del ranked[place : place + 1]
    if fault.site == Site.SURVIVOR_DOUBLED and place + 1 < len(ranked):
        ranked[place + 1] = ranked[place]
    survivors = [one[:2] for one in ranked]
    if fault.site == Site.OTHER_PATH and max(place, fault.amount) < len(ranked):
        survivors[place] = ranked[place][0], ranked[fault.amount][1]
    if fault.site == Site.PATH_BIT:
        survivors[place] = ranked[place][0], ranked[place][1] & ~(2**fault.column)
    return survivors[: kept + (fault.amount if fault.site == Site.ROOM else 0)]


def plain_k_best(p, tables, fault):
    """Yields each level's candidates, and then the result."""
    survivors = [(0, 0)]
    for level in reversed(range(levels(p))):
        words, candidates = [word for word, _ in tables.r[level]], []
        for n, x in survivors:
            terms = [-word if (x >> column) & 1 else word for column, word in enumerate(words)]
            row = sum(terms[level + 1 :]) - tables.v[level][0]
            for code, sign in enumerate((1, -1)):
                y = blocks.narrow_row(p, row + sign * words[level])
                candidates.append((n + y * y, x | (code << level), len(candidates), row))
        yield candidates
        here = fault if fault.level in (ANYWHERE, level) else Injection(Site.NOWHERE)
        survivors = misselected(here, candidates, p.k_best)
    yield {"n": survivors[0][0], "x": survivors[0][1]}


def test_the_stored_vectors_catch_every_fault_and_nearly_every_further_aim():
    found = summarize(REALTIME, directed_vectors(REALTIME).changed)
    assert found.open == [] and found.further_open < found.further_caught / 100


def test_the_winner_passes_through_every_place_with_a_small_y_a_large_one_and_a_large_n():
    """Read off the vectors, without the faulty model."""
    tables, seen = directed_vectors(REALTIME).tables, {}
    for k in range(len(tables.v)):
        *lists, result = plain_k_best(
            REALTIME, blocks.mrt(REALTIME, tables.integers(k), NO_PROBE), Injection(0)
        )
        parent_n = 0
        for level, candidates in zip(reversed(range(24)), lists, strict=True):
            (n, _, number, _), *_ = (one for one in candidates if one[1] == result["x"] >> level << level)
            seen.setdefault((level, number), []).append((n - parent_n, n))
            parent_n = n
    assert len(seen) == 2 + 4 + 22 * 8
    for (level, number), values in seen.items():
        squares, sums = zip(*values, strict=True)
        assert min(squares) <= 1 and max(squares) >= 23**2, (level, number)
        assert max(sums) >= (24 - level) * 31**2 // 4, (level, number)


@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 32, "users": 4, "k_best": 1},
        pytest.param({"antennas": 128, "users": 8, "k_best": 8, "s_bits": 4}, marks=pytest.mark.slow),
    ],
)
def test_a_large_profile_has_a_bounded_number_of_faults_and_some_in_every_place(settings):
    p = bb1.load_profile(REALTIME, **settings)
    places = {(one.injection.level, one.injection.survivor) for one in faults(p)}
    assert len(faults(p)) < 80_000
    assert places >= {(level, rank) for level in range(levels(p) - 3) for rank in range(p.k_best)}


@pytest.mark.slow
@pytest.mark.parametrize("k_best", [1, 3])
def test_a_fault_of_the_selection_does_what_a_plain_search_with_it_does(k_best):
    p = bb1.load_profile(SMALL, k_best=k_best)
    tables, wanted = directed_vectors(p).tables, [fault for fault in faults(p) if fault.kind == SELECTION]
    _, catchers = fixed_steps.catches(p, tables, wanted)
    for fault, k in zip(wanted, catchers.tolist(), strict=True):
        *_, expected = plain_k_best(p, tables.integers(k), fault.injection)
        faulty, sound = both_results(p, tables.take([k]), fault.injection)
        assert faulty == expected and (faulty != sound) == (k >= 0), fault.name
        assert k >= 0 or fault.further, fault.name


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(1, 9).flatmap(lambda k: channel_beta_profiles((1, 2), k_best=k, limits=False)))
@example(bb1.load_profile(SMALL, antennas=2, m_bits=18, s_bits=18, r_bits=18, v_bits=18, y_bits=None))
def test_the_vectors_are_legal_stimulus(p):
    tables, labels = fixed_steps.generate(p, seed=1)
    assert all(map(np.array_equal, unpack_stimulus(p, pack_stimulus(p, tables)), tables))
    assert len(labels) == len(tables.v)


@pytest.mark.slow
def test_the_vectors_depend_on_the_seed_alone():
    first, again, other = (
        fixed_steps.generate(bb1.load_profile(SMALL, antennas=1), seed) for seed in (1, 1, 2)
    )
    assert all(map(np.array_equal, first[0], again[0])) and first[1] == again[1] != other[1]


@pytest.mark.slow
@pytest.mark.parametrize(("antennas", "k_best"), [(33, 2), (128, 1), (5, 40)])
def test_without_a_fault_a_long_path_or_a_long_list_is_the_readable_models(antennas, k_best):
    p = bb1.load_profile(REALTIME, antennas=antennas, k_best=k_best)
    tables = integer_tables(p, seed=antennas, count=3)
    for k in range(3):
        expected = run(p, tables.integers(k))[1]
        assert both_results(p, tables.take([k]), Injection(Site.NOWHERE))[0] == {
            "x": expected.x,
            "n": expected.n,
        }


@pytest.mark.slow
def test_a_list_that_is_too_long_to_simulate_gets_vectors_and_claims_nothing(monkeypatch):
    monkeypatch.setattr(fixed_steps, "MOST_SIMULATED", 32)
    made = for_fixed_steps(bb1.load_profile(SMALL, antennas=2, k_best=16))
    assert made.labels and not any(made.changed)


@pytest.mark.slow
def test_the_report_repeats_the_counts_and_shows_what_channels_alone_leave_open(cli, tmp_path):
    chosen = ["--profile", "realtime", "--set", "antennas=3", "--set", "users=2", "--set", "k_best=3"]
    counts = cli("vectors", *chosen, "--count", 5, "--out", tmp_path).out.split("coverage")[-1].strip()
    report = cli("check", tmp_path, "--coverage").out
    assert f"directed vectors:\n{counts}\n" in report and "The manifest" not in report

    cli("vectors", *chosen, "--count", 20, "--no-directed", "--out", tmp_path)
    assert (
        "OPEN  a tie between siblings goes to the later, at level" in cli("check", tmp_path, "--coverage").out
    )
