"""What the explorer measures, against the bit-true model and closed forms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

import bb1
from bb1.channels.scenario import Scenario
from bb1.frontend import prepare
from bb1.kernels import search_all
from bb1.spec.tables import SYMBOLS
from bb1.studies.explorer.measure import error_rates, optimum, scaling
from bb1.studies.explorer.meter import Goal, calibrated
from bb1.studies.explorer.ranges import largest_values
from bb1.studies.sweeps.receiver import expected_errors
from bb1.studies.sweeps.runner import open_sweep


@settings(max_examples=25)
@given(st.sampled_from(["basic", "eigen"]), st.integers(3, 12), st.integers(3, 12), st.integers(-5, 25))
def test_the_shortcut_finds_the_cost_of_the_true_model(bound, r_bits, v_bits, snr_db):
    p = bb1.load_profile("paper", antennas=7, bound=bound, r_bits=r_bits, v_bits=v_bits)
    tables = prepare(Scenario(antennas=7).block(0, 40).draw().problems(snr_db), p, True).tables
    x, true = SYMBOLS[optimum(tables).codes], search_all(tables, p, jobs=1).costs
    y = np.einsum("nij,nj->ni", tables.r, x)
    n, a = (y.real**2 + y.imag**2).sum(axis=1), (x.conj() * tables.v).real.sum(axis=1)
    assert (a > 0).all()
    assert [Fraction(int(n), int(a) ** 2) for n, a in zip(n, a, strict=True)] == [
        Fraction(int(n), int(a) ** 2) for n, a in true
    ]


@pytest.mark.parametrize(
    "limit",
    [
        *({}, {"node_budget": 20}, {"stack_depth": 3}, {"a_bits": 11}),
        *({"bound": "basic", "y_drop": 7}, {"mrt": "engine", "users": 2}),
    ],
)
def test_the_ber_of_the_papers_datapath_is_the_true_models(limit):
    p, trials = bb1.load_profile("paper", antennas=6, **limit), Scenario(2, 6).block(0, 200).draw()
    result = bb1.solve_fixed(trials.H, trials.s, 0.1, p)
    expected = expected_errors(trials, result.x, result.beta, 0.1).ber.mean()
    assert error_rates([(p, 10.0)], False, trials)["ber"].mean.item() == pytest.approx(expected, rel=1e-9)


def test_remembering_the_problems_of_a_small_file_changes_no_result():
    scenario = Scenario(2, 5, channels=Scenario(2, 5).block(0, 9).draw().H)
    columns = [(None, 8.0), (None, 9.0), (bb1.load_profile(antennas=5, r_bits=4), 8.0)]
    for first in (0, 100, 200):
        trials = scenario.block(first, 100).draw()
        singly, whole = (error_rates(columns, repeats, trials)["ber"].stored() for repeats in (True, False))
        assert singly == whole


@pytest.mark.parametrize("gain_db", [0, -60])
def test_one_fixed_channel_meets_the_target_where_qpsk_does(tmp_path, gain_db):
    scenario = Scenario(1, 1, channels=np.full((1, 1, 1), 10 ** (gain_db / 20), complex))
    with open_sweep(tmp_path, "explore", {}, [], jobs=1) as sweep:
        loss = calibrated(sweep, scenario, Goal(1e-3, 0.1, 512), 1).loss(bb1.load_profile(antennas=1), 512, 2)
    assert loss.reference_db == pytest.approx(20 * math.log10(-ndtri(1e-3)) - gain_db, abs=0.03)
    assert loss.db == pytest.approx(0, abs=1e-9)


def test_ranges_and_saturations_of_one_antenna():
    # H = 1 at 0 dB: R = sqrt(2), and each part of w is 1/2.
    trials = Scenario(1, 1, channels=np.ones((1, 1, 1), complex)).block(0, 5).draw()
    p = bb1.load_profile(antennas=1, r_format="fxp-s4/2", v_format="fxp-s4/3")
    largest = {name: one.worst for name, one in largest_values(p, 0.0, trials).items()}
    assert {name: largest[name] for name in ("y", "n", "rest")} == {"y": 6, "n": 72, "rest": 0}
    assert (largest["a"], largest["den"]) == (48, 48**2)
    # y = 6 / 4 rounds to 2. M is 0.707 * 8, rounded to 6, and each part of s is 1.
    narrow = bb1.load_profile(p, y_drop=2, mrt="engine", users=1, m_format="fxp-s4/3")
    largest = {name: one.worst for name, one in largest_values(narrow, 0.0, trials).items()}
    assert [largest[name] for name in ("row", "y", "n", "product")] == [6, 2, 8, 6]
    overflowed = scaling(bb1.load_profile(p, r_frac=3), 0.0, trials)
    assert (overflowed["r"].total, overflowed["v"].total) == (5, 0)
