"""Each fault in a value, planted through the specification's probe, gives the faulty model's result."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bb1
from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.sites import ANYWHERE, Effect, Phase, Site
from bb1.faults.catalog.word_faults import TITLES
from bb1.faults.generator import fixed_steps
from bb1.faults.generator.problems import Rng
from bb1.faults.generator.simulator import UNTIL_ANY_FIELD, Simulator, Steps
from bb1.faults.generator.starts import drawn
from bb1.spec import tree_search
from bb1.spec.probe import SEARCH, WALK, Probe
from bb1.spec.profile import has_a, has_fixed_steps, limits_sums
from bb1.spec.signal_widths import ceiling, signals, widths
from bb1.spec.tables import Batch
from bb1.spec.word_format import Word
from faulty import both_results
from strategies import channel_beta_profiles, chip_profiles, integer_tables, profiles, real_profiles

NARROW = {"antennas": 2, "r_bits": 4, "v_bits": 4, "cost_bits": 5}
EIGEN = bb1.load_profile("small", **NARROW, t_bits=4, t_frac=2, lambda_bits=6)
CHIP = bb1.load_profile(
    "stream", **NARROW, tree="complex", users=1, m_bits=3, y_drop=1, y_bits=4, n_bits=6, a_bits=7
)
REALTIME = bb1.load_profile("realtime", antennas=2, users=1, k_best=3, r_bits=6, v_bits=8, y_bits=4, n_bits=7)


def test_a_profile_without_a_has_faults_in_the_signals_that_it_has_and_in_no_other():
    for p in (REALTIME, bb1.load_profile(REALTIME, k_best=None), bb1.load_profile(REALTIME, mrt="host")):
        planted = {Site(fault.injection.site).name.lower() for fault in value_faults(p)}
        used = {name for name, signal in signals(p).items() if signal.used}
        assert used & set(TITLES) <= planted <= used


def test_every_signal_of_the_table_has_faults():
    of_another_kind = {
        *("level", "x"),  # the faults of the search's rules
        *("n_sum", "a_sum"),  # of the limits
        *("key_num", "key_den"),  # of the roundings
        *("inside", "before", "passes"),  # of the comparators
    }
    with_a_site = {name for name in signals(EIGEN) if name.upper() in Site.__members__}
    assert with_a_site == set(signals(EIGEN)) - of_another_kind and with_a_site >= set(TITLES)
    planted = {Site(one.injection.site).name.lower() for p in (EIGEN, CHIP) for one in value_faults(p)}
    assert planted == with_a_site


def value_faults(p):
    return [fault for fault in faults(p) if Site(fault.injection.site).name.lower() in signals(p)]


def corrupted(fault, value):
    most_negative = -(2**fault.width) // 2
    match fault.effect:
        case Effect.BROKEN:
            return 0
        case Effect.CLEAR:
            return value - 2**fault.bit * (value // 2**fault.bit % 2)
        case Effect.CUT | Effect.CUT_SIGNED:
            return Word(fault.width, fault.effect == Effect.CUT_SIGNED).decode(value)
        case Effect.MOST_NEGATIVE:
            return -value if value == most_negative else value
        case Effect.SATURATED:
            return max(value, most_negative + 1)
        case Effect.NEGATED:
            return -value
        case Effect.ONE_VALUE:
            return value ^ 1 if value == fault.amount else value
    assert fault.effect == Effect.ADD
    return value + fault.amount


def is_faulty_copy(fault, name, value, where):
    if name in ("start", "diagonal", "v", "lambda"):
        place = where.level
    else:
        place = value if name == "shift" else max(where.column, where.code)
    phase = {Phase.BOTH: where.phase, Phase.WALK: WALK, Phase.SEARCH: SEARCH}[fault.phase]
    return where.phase == phase and max(where.part, 0) == fault.part and fault.place in (ANYWHERE, place)


class Survivors:
    """The probe does not say whose value it has. So this counts each level's parents, and its survivors."""

    def __init__(self):
        self.seen = Counter()

    def is_faulty_copy(self, fault, name, where):
        self.seen[name, where.level, where.code] += 1
        counted = ("stack_n", where.level, -1) if name == "stack_n" else ("x", where.level, 0)
        rank = self.seen[counted] - 1
        if name == "stack_n" and where.level == 0 and rank > 0:
            return False  # an engine reads only the first leaf
        copy = (fault.level, where.level), (fault.survivor, rank), (fault.column, where.column)
        return all(wanted in (ANYWHERE, found) for wanted, found in copy)


class OutsideTheSpecification(Exception):
    """A fault made a value that the specification rules out, so that engines may differ in what follows."""


def probe_with(p, fault):
    """A fault can make a sum outgrow its word. It then wraps, unless the word saturates."""
    w, faulty_signal, words = widths(p), Site(fault.site).name.lower(), {}
    if w.n.bits != p.n_bits:
        words |= {"n_sum": w.n, "num": w.num}
    if w.a.bits != p.a_bits:
        words["a_sum"] = w.a

    survivors = Survivors()

    def watch(name, value, where):
        here = not has_fixed_steps(p) or survivors.is_faulty_copy(fault, name, where)
        value = words[name].decode(value) if name in words else value
        if name == faulty_signal and here and is_faulty_copy(fault, name, value, where):
            value = corrupted(fault, value)
        # Without `y_drop` an engine needs no max(n, 1), and 0/0 has no place in a sort.
        is_n = name == "num" or (name in ("n", "best_n", "stack_n") and not p.y_drop)
        if value == 0 and is_n and has_a(p):
            raise OutsideTheSpecification
        if name in ("result_n", "result_a") and limits_sums(p):
            value &= ceiling(p.n_bits) if name == "result_n" else ceiling(p.a_bits, signed=True)
        return value

    return Probe(watch)


@pytest.mark.slow
@settings(max_examples=8)
@given(
    profiles((1, 3))
    | real_profiles((1, 2))
    | chip_profiles((1, 2))
    | channel_beta_profiles((1, 2), k_best=None),
    st.integers(0, 1000),
)
@example(bb1.load_profile(REALTIME, k_best=None), 0)
@example(EIGEN, 0)
@example(CHIP, 0)
def test_a_planted_value_fault_gives_the_faulty_models_result(p, seed):
    """On the shortest problem that catches it, or else on any."""
    tables = Batch.joined([drawn(p, Rng(seed), 1), integer_tables(p, seed, 30)])
    simulator, wrong_results = Simulator(p, len(tables.v)), 0
    order = simulator.shortest(simulator.add(tables), 40)
    for k, fault in enumerate(value_faults(p)):
        best = simulator.run(fault.injection, np.roll(order, -(k % 8)), Steps(200, 200), UNTIL_ANY_FIELD)
        problem = best.problem if best.found else tables.take([order[k % len(order)]])
        try:
            planted = tree_search.run(p, problem.integers(0), probe=probe_with(p, fault.injection))[1]
        except OutsideTheSpecification:
            continue
        compiled = both_results(p, problem, fault.injection)[0]
        assert compiled == {field: getattr(planted, field) for field in compiled}, fault.name
        wrong_results += best.found != 0
    assert wrong_results > len(value_faults(p)) // 10


@pytest.mark.slow
@settings(max_examples=4)
@given(st.integers(1, 4).flatmap(lambda k: channel_beta_profiles((1, 2), k_best=k, limits=False)))
@example(REALTIME)
def test_a_value_fault_in_one_level_or_one_survivor_gives_the_faulty_models_result(p):
    """On a directed vector that catches it, or else on any. The specification shifts all of v at once."""
    tables, _ = fixed_steps.generate(p, seed=0)
    wanted = [
        one for one in value_faults(p) if one.injection.site != Site.SHIFT or one.injection.level == ANYWHERE
    ]
    wanted = wanted[:: 1 + len(wanted) // 1500]
    _, catchers = fixed_steps.catches(p, tables, wanted)
    for fault, k in zip(wanted, catchers.tolist(), strict=True):
        problem = tables.take([k])
        planted = tree_search.run(p, problem.integers(0), probe=probe_with(p, fault.injection))[1]
        faulty, sound = both_results(p, problem, fault.injection)
        assert faulty == {field: getattr(planted, field) for field in faulty}, fault.name
        assert (faulty != sound) == (k >= 0), fault.name
    assert (catchers >= 0).mean() > 0.3
