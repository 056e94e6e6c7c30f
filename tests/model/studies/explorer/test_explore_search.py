"""The search and its confirmation, on a made-up datapath whose cheapest profile can be enumerated."""

import itertools
import math
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from bb1 import load_profile
from bb1.channels.scenario import Scenario
from bb1.spec import is_exact, levels, widths
from bb1.studies.explorer.candidates import Candidate, pareto_front
from bb1.studies.explorer.counts import counts, words_per_vector
from bb1.studies.explorer.engine import Engine, rate
from bb1.studies.explorer.k_best import search_k_best
from bb1.studies.explorer.loss import Loss, unmeasured
from bb1.studies.explorer.meter import Goal
from bb1.studies.explorer.search import search
from bb1.studies.explorer.structure import preferred
from bb1.studies.explorer.study import confirm
from bb1.studies.sweeps.tally import Histogram, Moments

GOAL = Goal(1e-3, 0.1, 200_000)
STRUCTURES = ("norm", "uniform"), ("norm", "weighted"), ("wiener", "weighted")


def toy_loss(p):
    words = 160 * 4.0**-p.r_bits + 700 * 4.0**-p.v_bits
    crude = 0.2 * ((p.r_rounding, p.v_rounding, p.r_frac, p.v_frac) != ("half_even", "half_even", None, None))
    return words + crude + (100 / p.node_budget if p.node_budget else 0) + bool(p.stack_depth)


def toy_cycles(p):
    slowdown = {"projection": 1, "eigen": 100, "basic": 300}[p.bound] * (1 + 2.0 ** (9 - p.cost_bits))
    return round(slowdown * math.sqrt(min(p.node_budget or 50_000, 50_000)) * 10)


def toy_area(p):
    return 100 + 10 * (p.r_bits + p.v_bits) + 4 * p.cost_bits


@dataclass
class ToyMeter:
    penalty: float = 0.0  # on these draws, of any profile with a node budget
    goal: Goal = GOAL
    scenario: Scenario = field(default_factory=Scenario)
    asked: list = field(default_factory=list)

    def loss(self, p, trials, reach_db, near_db):
        self.asked.append(p)
        db = toy_loss(p) + self.penalty * bool(p.node_budget)
        return Loss(db, db - 0.005, db + 0.005, trials, 9.0)

    def effort(self, p, trials):
        return {
            "cycles": Histogram({50_000: 1}, toy_cycles(p), 50_000),
            "budget_hit": Histogram({0: 1}, 0, 0),
        }

    def tally(self, measure, p, trials):
        return {"frac": Moments.of(np.array([[3.5, 4.5]]))}


def toy_engine(area):
    """One search after another, with no loading."""

    def schedule(p, steps, symbols_per_channel):
        cycles = steps + levels(p) + 1
        return SimpleNamespace(began=cycles.cumsum() - cycles, ended=cycles.cumsum() - 1)

    def estimate(p):
        return SimpleNamespace(luts=area(p), multipliers=0, block_rams=0)

    return lambda p: Engine("toy", estimate, 0.0, schedule, 100.0)


toy_models = toy_engine(toy_area)


def toy_candidate(stage, p, loss, cycles):
    effort = {"cycles": Histogram.of(np.array([cycles]))}
    return Candidate(stage, p, loss, effort, rate(toy_models(p), p, effort["cycles"]))


def test_the_search_finds_what_enumeration_finds():
    budgets = [size << shift for shift in range(8, 15) for size in (2, 3)]
    everything = [
        load_profile(r_bits=r, v_bits=v, cost_bits=cost, node_budget=budget)
        for r, v, cost, budget in itertools.product(range(5, 11), range(5, 11), range(10, 20, 2), budgets)
    ]
    holding = [p for p in everything if toy_loss(p) + 0.005 <= 0.1]
    cheapest = min(holding, key=lambda p: toy_area(p) * toy_cycles(p))
    assert search(ToyMeter(), toy_models, load_profile("paper"), frozenset()).ranked()[0].profile == cheapest


def test_pinned_and_unsearched_settings_reach_every_candidate():
    base = load_profile(v_bits=9, bound="eigen", node_budget=30_000, preprune=False, r_overflow="wrap")
    found = search(ToyMeter(), toy_models, base, frozenset({"v_bits", "bound", "node_budget"})).found
    kept = {(p.v_bits, p.bound, p.node_budget, p.preprune, p.r_overflow) for p in found}
    assert kept == {(9, "eigen", 30_000, False, "wrap")}
    assert all(len({getattr(p, key) for p in found}) > 1 for key in ("r_bits", "t_frac", "lambda_bits"))


def test_a_failed_confirmation_falls_back_to_a_costlier_profile():
    searched = search(ToyMeter(), toy_models, load_profile(), frozenset())
    first, *_, last = confirm(ToyMeter(penalty=0.03), searched)
    assert first.profile == searched.ranked()[0].profile
    assert first.loss.high > 0.1 >= last.loss.high
    assert last.cost > first.cost


def test_the_last_attempt_is_the_safest_and_there_are_three_at_most():
    searched, fresh = search(ToyMeter(), toy_models, load_profile(), frozenset()), ToyMeter(penalty=1)
    attempts = confirm(fresh, searched)
    assert len(fresh.asked) <= 3
    assert attempts[-1].profile.node_budget is None
    assert attempts[-1].holds(0.1)


class InnerMeter(ToyMeter):
    """Dropped LSBs of y cost loss, and the searches use these bits of y, n and a."""

    @staticmethod
    def used(p):
        y = p.r_bits - p.y_drop + 2
        return {"y_bits": y, "n_bits": 2 * y, "a_bits": y + p.v_bits}

    def short(self, p):
        return [key for key, bits in self.used(p).items() if (getattr(p, key) or 99) < bits]

    def loss(self, p, trials, reach_db, near_db):
        db = toy_loss(p) + 4.0 ** (p.y_drop - p.r_bits) * 10 * bool(p.y_drop) + len(self.short(p))
        db += 100 * 4.0**-p.m_bits * (p.mrt == "engine") + 0.01 * (p.y_rounding != "half_even")
        return Loss(db, db - 0.005, db + 0.005, trials, 9.0)

    def effort(self, p, trials):
        short = self.short(p)
        cycles = Histogram({50_000: 1}, toy_cycles(p) + len(short), 50_000)
        flags = Histogram.of(np.array([bool({"n_bits", "a_bits"} & set(short))]))
        return super().effort(p, trials) | {"cycles": cycles, "saturated": flags}


def inner_area(p):
    w = widths(p)
    return toy_area(p) + 10 * (w.y.bits + w.n.bits + w.a.bits) + 3 * p.m_bits


def inner_search(pins, **base):
    pins = {"bound": "projection", "cost_bits": 14, **pins}
    return search(InnerMeter(), toy_engine(inner_area), load_profile(**base, **pins), frozenset(pins))


@pytest.mark.parametrize("base", [{}, {"mrt": "engine", "users": 3}])
def test_the_inner_words_come_within_a_few_percent_of_enumeration(base):
    meter, best = InnerMeter(), inner_search({"node_budget": 8192}, **base).ranked()[0].profile
    m_bits = range(6, 10) if base else [8]
    words = [
        load_profile(best, r_bits=r, v_bits=v, m_bits=m, y_drop=drop)
        for r, v, m, drop in itertools.product(range(5, 11), range(6, 10), m_bits, range(5))
    ]
    everything = [load_profile(p, **meter.used(p)) for p in words]
    least = min(inner_area(p) for p in everything if meter.loss(p, 1, 0, 0).high <= 0.1)
    assert least <= inner_area(best) <= 1.05 * least
    assert best.y_drop and {key: getattr(best, key) for key in meter.used(best)} == meter.used(best)
    assert (best.m_bits < 8) == bool(base)


def test_whoever_pins_an_exact_search_gets_one():
    found = inner_search({"node_budget": "none", "stack_depth": "full"}, n_bits=12)
    assert all(map(is_exact, found.found))
    assert found.ranked()[0].profile.y_bits


def test_the_words_are_made_to_fit_pinned_limits():
    found = inner_search({"n_bits": 12, "a_bits": 14})
    assert {(p.n_bits, p.a_bits) for p in found.found} == {(12, 14)}
    assert found.ranked() and not InnerMeter().short(found.ranked()[0].profile)


def test_the_pareto_front():
    def candidate(db, bits, cycles, stage="search"):
        return toy_candidate(stage, load_profile(r_bits=bits), Loss(db, db, db, 1, 9.0), cycles)

    precise, small, quick = candidate(0.01, 9, 900), candidate(0.2, 5, 900), candidate(0.3, 9, 100)
    others = [candidate(0.2, 6, 900), candidate(math.inf, 3, 1), candidate(0.0, 3, 1, "confirm")]
    assert pareto_front([quick, *others, small, precise]) == [precise, small, quick]


@pytest.mark.parametrize(
    ("cycles", "chosen"),
    [
        ((1000, 500, 10), 1),
        ((1000, 950, 10), 0),  # too small a saving for a factorization of each symbol vector
        ((900_000, 200_000, 5000), 2),
        ((900_000, 200_000, 300_000), 1),
    ],
)
def test_the_complex_tree_is_preferred_wherever_it_does_the_job(cycles, chosen):
    profiles = load_profile(), load_profile(column_order="wiener"), load_profile(tree="real")
    weighed = [
        toy_candidate("structure", p, unmeasured(""), n) for p, n in zip(profiles, cycles, strict=True)
    ]
    assert preferred(weighed, profiles[0]) is weighed[chosen]
    assert preferred(weighed, load_profile("stream")) is weighed[2]


def test_under_a_budget_the_least_loss_comes_before_the_cost():
    profiles = [load_profile("massive", column_order=order, loading=way) for order, way in STRUCTURES]
    weighed = [
        toy_candidate("structure", p, Loss(db, db, db, 1, 9.0), cycles)
        for p, db, cycles in zip(profiles, (1.5, 0.2, 0.21), (700, 900, 800), strict=True)
    ]
    assert preferred(weighed, profiles[0]) is weighed[2]


def test_a_limit_that_makes_searches_run_away_is_stopped_after_a_glance():
    class Runaway(InnerMeter):
        def effort(self, p, trials):
            if not self.short(p):
                return super().effort(p, trials)
            assert p.node_budget and trials <= 16
            hits = Histogram.of(np.ones(trials))
            return {"cycles": Histogram.of(np.array([p.node_budget])), "budget_hit": hits, "saturated": hits}

    base, pinned = load_profile(tree="real"), frozenset({"tree", "node_budget"})
    assert search(Runaway(), toy_engine(inner_area), base, pinned).ranked()[0].profile.n_bits


class SurvivorMeter(ToyMeter):
    def loss(self, p, trials, reach_db, near_db):
        y_range = (p.y_bits + p.y_drop) - p.r_bits
        n_range = (p.n_bits or 99) - (2 * (p.r_bits - p.y_drop))
        db = (
            (0.2 / p.k_best)
            + (200 * 4.0**-p.r_bits)
            + (100 * 4.0**-p.m_bits)
            + (4 * 4.0 ** (p.y_drop - p.r_bits))
        )
        db += (y_range < 0) + (n_range < 0) + (p.v_bits < p.r_bits + 2)
        return Loss(db, db - 0.005, db + 0.005, trials, 9.0)

    def effort(self, p, trials):
        return {"cycles": Histogram.of(np.array([100]))}


def survivor_area(p):
    return p.k_best * ((4 * p.r_bits) + p.y_bits + widths(p).n.bits) + p.m_bits + p.v_bits


@pytest.mark.parametrize("budget", [0.06, 0.1, 0.3])
def test_k_and_the_words_come_within_a_few_percent_of_enumeration(budget):
    meter, base = SurvivorMeter(goal=Goal(1e-3, budget, 200_000)), load_profile("realtime")
    everything = [
        load_profile(base, k_best=k, r_bits=r, m_bits=m, v_bits=r + 2, y_drop=r - y, y_bits=y, n_bits=2 * y)
        for k, r, m, y in itertools.product(range(1, 9), range(6, 11), (6, 7, 8, 9), range(3, 9))
        if y <= r
    ]
    least = min(survivor_area(p) for p in everything if meter.loss(p, 1, 0, 0).high <= budget)
    found = search_k_best(meter, toy_engine(survivor_area), base, frozenset())
    assert survivor_area(found.ranked()[0].profile) == pytest.approx(least, rel=0.1)


def test_a_limit_above_its_words_width_is_still_narrowed():
    base = load_profile("realtime", n_bits=40)
    found = search_k_best(SurvivorMeter(), toy_engine(survivor_area), base, frozenset())
    best = found.ranked()[0].profile
    assert best.n_bits == 2 * (best.r_bits - best.y_drop)


def test_a_pinned_k_stays_and_one_that_the_engine_lacks_is_not_tried():
    def up_to_two(p):
        return toy_engine(survivor_area)(p) if p.k_best <= 2 else None

    base = load_profile("realtime")
    assert {
        p.k_best for p in search_k_best(SurvivorMeter(), up_to_two, base, frozenset({"k_best"})).found
    } == {4}
    found = search_k_best(SurvivorMeter(), up_to_two, base, frozenset())
    assert {p.k_best for p in found.found} == {1, 2} and "no K above 2" in found.notes[0]


def test_a_real_tree_whose_searches_explode_is_not_measured():
    class Exploding(ToyMeter):
        def effort(self, p, trials):
            cycles = min(10**12 if p.r_bits < 8 else 100, p.node_budget or 10**12)
            assert cycles < 10**12
            return {"cycles": Histogram({cycles: 1}, cycles, cycles), "budget_hit": Histogram({0: 1}, 0, 0)}

    meter, pinned = Exploding(), frozenset({"tree", "node_budget"})
    found = search(meter, toy_models, load_profile(tree="real"), pinned)
    assert min(p.r_bits for p in meter.asked) == 8 > min(p.r_bits for p in found.found)
    assert found.ranked()[0].profile.v_bits == 7


def test_the_counts_of_one_antenna_by_hand():
    # Two levels of 3-bit words. y reaches 7, 4 bits; n 9 + 49, 6; a 4 * (3 + 7), 7; rest 16, 5; den 1600, 11
    p = load_profile(antennas=1, tree="real", r_bits=3, v_bits=3, cost_bits=5)
    each_child = 4 * 4 + 7 * 7 + 3 * 4 + 5 * 6
    tables, stack = 2 + 3 * 3 + 2 * 3, 1 + 1 + 6 + 7
    assert counts(p) == (2 * 4 + 8 + 2, 2 * each_child + 8 * 5 * 5 + 2 * 6 * 11, tables + stack)


def test_an_engine_that_forms_v_stores_m_and_is_sent_little():
    host = load_profile(antennas=2, users=3, m_bits=5, s_bits=2)
    engine = load_profile(host, mrt="engine")
    # M s reaches 6 * 16 * 2 = 192, which has 9 bits with its sign, so the shift has 4.
    more = 4, 4 * 5 * 2, 2 * 3 * 2 * 5 + 3 * 2 * 2 + 4
    assert tuple(np.subtract(counts(engine), counts(host))) == more
    assert words_per_vector(host) == 2 + 3 + 2
    assert words_per_vector(engine) == pytest.approx(1 + 3 + (2 + 3 + 6) / 14)
