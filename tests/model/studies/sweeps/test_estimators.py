"""Tallies, draws and the receiver."""

import functools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bb1.channels.modulation import MODULATIONS, constellation
from bb1.channels.scenario import Scenario, Trials
from bb1.studies.sweeps.gaps import crossing
from bb1.studies.sweeps.receiver import expected_errors, rate_interval
from bb1.studies.sweeps.table import to_csv
from bb1.studies.sweeps.tally import Histogram, Moments, merge, restore, store


def errors(modulation, label, y, beta, n0):
    """Of one user who hears y."""
    H, labels = np.ones((1, 1, 1), complex), np.array([[label]])
    trials = Trials(H, H, labels, constellation(modulation)[labels], modulation)
    return [value.item() for value in expected_errors(trials, np.array([[y]]), np.array([beta]), n0)]


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_closed_form_equals_counted_errors(modulation):
    rng, points, n0, beta = np.random.default_rng(1), constellation(modulation), 0.15, 0.7
    noise = rng.normal(size=(30_000, 2)) @ [1, 1j] * math.sqrt(n0 / 2)
    for label in rng.permutation(len(points))[:8]:
        for y in (points[label] / beta, complex(*rng.normal(size=2)), 0j):
            heard = beta * (y + noise)
            wrong = abs(heard[:, None] - points).argmin(axis=1) ^ label
            ber, ser, mse = errors(modulation, label, y, beta, n0)
            assert ber == pytest.approx(np.bitwise_count(wrong).mean() / math.log2(len(points)), abs=0.01)
            assert ser == pytest.approx((wrong != 0).mean(), abs=0.01)
            assert mse == pytest.approx((abs(heard - points[label]) ** 2).mean(), rel=0.03)


def test_tiny_rates_keep_their_digits():
    tail = math.erfc(10 / math.sqrt(2)) / 2  # 10 deviations from each threshold
    exactly = functools.partial(pytest.approx, rel=1e-6, abs=0)
    assert errors("qpsk", 0, constellation("qpsk")[0], 1, 0.01)[:2] == exactly([tail, 2 * tail])
    assert errors("16qam", 5, constellation("16qam")[5], 1, 0.002)[:2] == exactly([tail, 4 * tail])
    n0 = 2 * (math.sin(math.pi / 8) / 10) ** 2
    assert errors("8psk", 0, 1 + 0j, 1, n0)[:2] == exactly([2 * tail / 3, 2 * tail])


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_a_dead_channel_gets_half_the_bits_wrong(modulation):
    labels = range(len(constellation(modulation)))
    assert np.mean([errors(modulation, label, 0j, 0.0, 1)[0] for label in labels]) == pytest.approx(0.5)


def test_merged_moments_give_a_paired_interval():
    values = np.random.default_rng(2).normal(size=(50, 2)) @ [[1, 1], [0, 0.1]] + 1e6
    tally = functools.reduce(merge, ({"m": Moments.of(part)} for part in np.split(values, [1, 20])), {})
    moments = restore(json.loads(json.dumps(store(tally))))["m"]
    low, high = stats.ttest_rel(*values.T).confidence_interval()
    assert moments.margin(np.array([1, -1])) == pytest.approx((high - low) / 2)
    np.testing.assert_allclose(moments.mean, values.mean(axis=0), rtol=1e-14)


def test_a_rate_that_rests_on_few_trials_gets_only_an_upper_limit():
    few, many = (np.r_[np.full(count, 1e-9), np.zeros(1000 - count)] for count in (9, 11))
    assert rate_interval(Moments.of(few))[1:] == pytest.approx((0, 3e-3))
    low, high = stats.ttest_1samp(many, 0).confidence_interval()
    assert rate_interval(Moments.of(many))[1:] == pytest.approx((low, high), rel=1e-9, abs=0)


@settings(max_examples=50)
@given(st.lists(st.integers(0, 1100) | st.integers(0, 1 << 50), min_size=2), st.sampled_from([50, 99]))
def test_percentiles_of_merged_histograms(values, percent):
    parts = [{"h": Histogram.of(np.array(part))} for part in (values[:1], values[1:])]
    histogram = restore(json.loads(json.dumps(store(merge(*parts)))))["h"]
    exact = sorted(values)[-(-percent * len(values) // 100) - 1]
    assert exact <= histogram.percentile(percent) <= (exact if exact <= 1024 else exact * 1.002)
    assert (histogram.mean, histogram.worst) == (sum(values) / len(values), max(values))


def test_a_histogram_stays_small():
    assert len(Histogram.of(np.arange(1 << 17)).bins) == 1025 + 7 * 512


@pytest.mark.parametrize("channels", [None, np.arange(1, 11).reshape(10, 1, 1) * np.ones((3, 12), complex)])
def test_a_trial_does_not_depend_on_its_block(channels):
    scenario = Scenario(csi_error=0.1, channels=channels)
    for whole, part in zip(scenario.block(0, 30).draw()[:4], scenario.block(17, 13).draw(), strict=False):
        np.testing.assert_array_equal(whole[17:], part)


@pytest.mark.parametrize("size", [1, 2, 100])
def test_each_round_uses_every_realization_of_a_file_once(size):
    scenario = Scenario(1, 1, channels=np.arange(size).reshape(size, 1, 1) + 0j)
    assert sorted(scenario.block(size, size).draw().H.real.ravel()) == list(range(size))


@pytest.mark.parametrize("gain", [None, 1e-5])
def test_estimation_error_has_its_share_of_the_power(gain):
    scenario = Scenario(csi_error=0.2, channels=gain and np.full((1, 3, 12), gain + 0j))
    trials = scenario.block(0, 2000).draw()
    error = (trials.estimate - math.sqrt(0.8) * trials.H) / (gain or 1)
    assert np.mean(abs(error) ** 2) == pytest.approx(0.2, rel=0.02)


def test_a_crossing_is_interpolated_and_never_extrapolated():
    assert crossing([0, 2, 6], [0.1, 1e-2, 1e-6], 1e-3) == pytest.approx(3)
    assert crossing([0, 2], [0.1, 2e-3], 1e-3) is None
    assert crossing([0, 2], [1e-4, 1e-5], 1e-3) is None


def test_csv_holds_no_formula():
    assert to_csv([{"a": "=1+1", "b": "x,y", "c": -1 / 3}]) == 'a,b,c\n\'=1+1,"x,y",-0.3333333\n'
