"""A fault that is held to be impossible has a proof. A vector that catches it shows the proof to be wrong."""

import dataclasses

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bb1
from bb1.faults.catalog.derive import faults
from bb1.faults.generator import fixed_steps
from bb1.faults.generator.hill_climb import Efforts
from bb1.faults.generator.problems import Rng
from bb1.faults.generator.simulator import Simulator, Steps
from bb1.faults.generator.starts import drawn
from bb1.spec.port_words import pack_stimulus, unpack_stimulus
from bb1.spec.tables import Batch
from faulty import both_results
from strategies import engine_mrt, inner_words, integer_tables, profiles, real_profiles

pytestmark = pytest.mark.slow  # compiling the faulty model takes half a minute

STEPS, EFFORTS = Steps(500, 500), Efforts(screen_for_x=0, climb=30_000, per_start=3_000)
LIMITED_A = bb1.load_profile("fast", antennas=2, r_bits=3, v_bits=3, cost_bits=2, a_bits=2)
LIMITED_Y = bb1.load_profile("fast", tree="real", antennas=2, r_bits=5, y_drop=4, y_bits=3)


@st.composite
def tiny_profiles(draw, k_best=None):
    """Words so short that a value often ends just at a limit."""
    words = {"r_bits": draw(st.integers(3, 6)), "v_bits": draw(st.integers(3, 5)), "r_frac": None}
    words["cost_bits"] = draw(st.none() | st.integers(2, 8))
    p = draw(profiles((1, 3), **words) | real_profiles((1, 3), **words))
    if k_best or draw(st.integers(0, 3)) == 0:
        limits = {"k_best": k_best, "stack_depth": None, "node_budget": None} if k_best else {"k_best": None}
        p = bb1.load_profile(p, tree="real", bound="projection", beta="channel", v_frac=None, **limits)
    for add in draw(st.sampled_from([[], [inner_words], [inner_words], [engine_mrt, inner_words]])):
        p = draw(add(p))
    return p


@settings(max_examples=50)
@given(tiny_profiles(), st.integers(0, 1000))
@example(LIMITED_A, 0)
@example(LIMITED_Y, 0)
def test_neither_random_stimulus_nor_the_generator_catches_an_impossible_fault(p, seed):
    tables = Batch.joined([drawn(p, Rng(seed), 1), integer_tables(p, seed, 40)])
    simulator = Simulator(p, len(tables.v))
    order = simulator.shortest(simulator.add(tables), STEPS.in_all)
    for fault in faults(p):
        if fault.impossible:
            best = simulator.run(fault.injection, order, STEPS, EFFORTS, seed)
            assert not best.found, (fault, pack_stimulus(p, best.problem))


@settings(max_examples=20)
@given(st.integers(1, 4).flatmap(tiny_profiles), st.integers(0, 1000))
@example(bb1.load_profile("realtime", antennas=2, users=2, k_best=2), 0)
def test_nor_does_either_in_a_search_with_fixed_steps(p, seed):
    """The generator is told that they are possible, among a few faults that are."""
    impossible = [dataclasses.replace(fault, impossible="") for fault in faults(p) if fault.impossible]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fixed_steps, "faults", lambda _: [*faults(p)[:: len(faults(p)) // 20], *impossible])
        aimed, _ = fixed_steps.generate(p, seed, thoroughness=2)
    fields, _ = fixed_steps.catches(p, Batch.joined([aimed, integer_tables(p, seed, 100)]), impossible)
    assert [fault.name for fault, changed in zip(impossible, fields, strict=True) if changed] == []


def test_a_limited_a_lets_two_leaves_differ_by_2():
    (fault,) = (one for one in faults(LIMITED_A) if one.name.endswith("loses bit 1 of the radius's product"))
    tables = unpack_stimulus(LIMITED_A, np.array([[0, 3, 3, 3, 1, 0, 15]], np.uint64))
    faulty, sound = both_results(LIMITED_A, tables, fault.injection)
    assert faulty["x"] != sound["x"] and not fault.impossible
