import hashlib
import math

import numpy as np
import pytest
from scipy import stats

from bb1.channels.draws import gaussians, integers, noise_variance
from bb1.channels.modulation import MODULATIONS, constellation


def splitmix(state):
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def test_draws_are_splitmix_and_the_polar_method_on_python_numbers():
    key = int.from_bytes(hashlib.sha256(b"7/channel").digest()[:8], "big")
    trials = splitmix(key)
    state = [next(trials) for _ in range(3)][-1]
    stream = splitmix(state)
    assert integers(7, "channel", 3, 1, 5, 64)[0].tolist() == [next(stream) % 64 for _ in range(5)]
    uniform = (((word + 2**63) % 2**64 - 2**63) / 2**63 for word in splitmix(state))
    points = [point for point in (complex(next(uniform), next(uniform)) for _ in range(80)) if abs(point) < 1]
    expected = [point * math.sqrt(-math.log(abs(point) ** 2)) / abs(point) for point in points[:40]]
    assert gaussians(7, "channel", 3, 1, (40,))[0] == pytest.approx(expected, rel=1e-12)


def test_a_trial_does_not_depend_on_how_trials_are_split():
    assert (gaussians(1, "a", 0, 10, (2, 3))[7:] == gaussians(1, "a", 7, 3, (2, 3))).all()
    assert (gaussians(1, "a", 0, 1, (4,)) != gaussians(2, "a", 0, 1, (4,))).all()
    assert (gaussians(1, "a", 0, 1, (4,)) != gaussians(1, "b", 0, 1, (4,))).all()


def test_gaussians_are_circular_independent_and_of_unit_variance():
    parts = gaussians(1, "channel", 0, 20000, (4,)).view(float)
    assert stats.kstest(parts.ravel() * 2**0.5, "norm").pvalue > 0.01
    assert abs(np.corrcoef(np.hstack([parts[1:], parts[:-1]]).T) - np.eye(16)).max() < 0.03


def test_noise_variance():
    assert [noise_variance(snr) for snr in (-40, 0, 10, 60)] == [1e4, 1, 0.1, 1e-6]


@pytest.mark.parametrize("name", MODULATIONS)
def test_constellations_have_unit_energy_and_gray_labels(name):
    points = constellation(name)
    distance = abs(points[:, None] - points) + 9 * np.eye(len(points))
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    assert {int(a ^ b).bit_count() for a, b in np.argwhere(distance < distance.min() * 1.001)} == {1}
