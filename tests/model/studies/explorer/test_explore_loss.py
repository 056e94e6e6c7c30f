"""The loss and its interval, on curves whose true loss is known."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.studies.explorer.loss import paired_loss
from bb1.studies.sweeps.tally import Moments

TARGET, SLOPE, SNRS = 1e-3, 0.8, (-0.4, 0.6)  # the mean BER is TARGET * exp(-SLOPE * snr)


def rates(rng, count, shift, jitter=0.0, ruined=0.0):
    """Heavy-tailed channels. The profile lags by `shift` dB on average, and guesses on a share of draws."""
    luck = rng.lognormal(-0.5, 1, (count, 1))
    floating = TARGET * luck * np.exp(-SLOPE * np.array(SNRS))
    fixed = floating * math.exp(SLOPE * shift) * rng.lognormal(-(jitter**2) / 2, jitter, (count, 1))
    fixed[rng.random(count) < ruined] = 0.5
    return Moments.of(np.hstack([floating, fixed]))


def true_loss(shift, ruined):
    above, below = ((1 - ruined) * TARGET * math.exp(SLOPE * (shift - snr)) + ruined / 2 for snr in SNRS)
    return SNRS[0] + math.log(above / TARGET) / math.log(above / below)


@settings(max_examples=20)
@given(st.floats(-0.2, 0.4), st.integers(0, 100))
def test_the_luck_of_the_channels_cancels(shift, seed):
    found = paired_loss(rates(np.random.default_rng(seed), 2000, shift), SNRS, SNRS, TARGET, 10**15)
    assert (found.low, found.db, found.high) == pytest.approx((shift,) * 3, abs=1e-6)


def test_curves_may_cross_between_different_snrs():
    moments = Moments.of(np.tile([1e-2, 1e-4, 1e-2, 1e-6], (10, 1)))
    found = paired_loss(moments, (8, 9), (11, 12), 1e-3, 10)
    assert (found.reference_db, found.db) == pytest.approx((8.5, 11.25 - 8.5))


def test_the_interval_covers_95_percent():
    rng = np.random.default_rng(1)
    found = [paired_loss(rates(rng, 3000, 0.1, 0.4), SNRS, SNRS, TARGET, 10**15) for _ in range(600)]
    assert 0.925 <= np.mean([one.low <= 0.1 <= one.high for one in found]) <= 0.975


@pytest.mark.parametrize("expected_failures", [0.7, 2])
def test_the_upper_end_allows_for_failures_that_were_not_drawn(expected_failures):
    rng, count = np.random.default_rng(2), 12_000
    truth = true_loss(0.02, expected_failures / count)
    samples = [rates(rng, count, 0.02, 0.1, expected_failures / count) for _ in range(200)]

    def misses(rare):
        return np.mean([paired_loss(one, SNRS, SNRS, TARGET, rare).high < truth for one in samples])

    assert misses(count) <= 0.025
    assert misses(10**15) > 0.05  # Student's t alone


def test_with_no_failure_seen_the_allowance_is_wilsons():
    moments = Moments.of(np.tile([2e-3, 5e-4] * 2, (10, 1)))
    found = paired_loss(moments, (0, 1), (0, 1), 1e-3, 10**6)
    extra = 0.5 * 1.96**2 / 10**6
    moved = math.log((2e-3 + extra) / 1e-3) / math.log((2e-3 + extra) / (5e-4 + extra))
    assert found.high == pytest.approx(moved - 0.5, rel=0.01)


def test_a_curve_that_is_nearly_flat_has_no_upper_limit():
    floor = np.random.default_rng(3).exponential(1, (500, 2))
    floor *= np.array([1.01e-3, 0.99e-3]) / floor.mean(axis=0)
    found = paired_loss(
        Moments.of(np.hstack([np.tile([2e-3, 5e-4], (500, 1)), floor])), SNRS, SNRS, 1e-3, 500
    )
    assert found.high == math.inf
    assert "error floor" in str(found)
