"""Linear precoders. Each is a function of H's singular values, so rank and shape need no special case."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems, Result, shaped
from bb1.channels.scale import unit_power
from bb1.precoders.alphabet import one_bit
from bb1.precoders.batch import in_pieces, normalized, run_batch


class Spectrum(NamedTuple):
    """A batch of matrices as left @ diag(values) @ right. Values that are only rounding error are 0."""

    left: np.ndarray
    values: np.ndarray
    right: np.ndarray

    @staticmethod
    def of(A: np.ndarray) -> "Spectrum":
        left, values, right = np.linalg.svd(A, full_matrices=False)
        floor = values[:, :1] * max(A.shape[1:]) * np.finfo(float).eps
        return Spectrum(left, np.where(values > floor, values, 0.0), right)

    def back(self, gains: np.ndarray, s: np.ndarray) -> np.ndarray:
        """A^H s, with `gains` in place of the singular values."""
        return adjoint_times(self.right, gains * adjoint_times(self.left, s))

    def damp(self, weight: float, x: np.ndarray) -> np.ndarray:
        """(I + weight A^H A)^-1 x."""
        power = weight * self.values**2
        return x - adjoint_times(self.right, power / (1 + power) * times(self.right, x))


def times(A: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.einsum("nij,nj->ni", A, x)


def adjoint_times(A: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.einsum("nij,ni->nj", A, y.conj()).conj()


def wiener_vector(unit: Problems) -> np.ndarray:
    """H^H (H H^H + U N0 I)^-1 s, of normalized problems."""
    H = Spectrum.of(unit.H)
    return H.back(H.values / (H.values**2 + unit.s.shape[1] * unit.n0[:, None]), unit.s)


def wf(given: Problems, jobs: int | None) -> Result:
    return _quantized(wiener_vector, given, jobs)


def zf(given: Problems, jobs: int | None) -> Result:
    def pseudo_inverse(unit: Problems) -> np.ndarray:
        H = Spectrum.of(unit.H)
        return H.back(_ratio(np.ones_like(H.values), H.values), unit.s)

    return _quantized(pseudo_inverse, given, jobs)


def mrt(given: Problems, jobs: int | None) -> Result:
    return _quantized(lambda unit: adjoint_times(unit.H, unit.s), given, jobs)


def wf_inf(given: Problems, jobs: int | None) -> Result:
    """x = T s / beta with beta = |T|_F, so x has unit power on average over symbols of unit energy."""
    count, users, antennas = given.H.shape
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)

    def work(part: slice, stop: np.ndarray) -> None:
        some = given.take(part)
        unit, gain = unit_power(some.H)
        H, noise = Spectrum.of(unit), np.sqrt(users) * np.sqrt(some.n0)
        # In units of the larger of gain and noise, nothing overflows.
        scale = np.maximum(gain, noise)
        gain, noise = gain / scale, noise / scale
        gains = _ratio(H.values, (H.values * gain[:, None]) ** 2 + noise[:, None] ** 2)
        norm = np.sqrt((gains * gains).sum(axis=1))
        x[part] = H.back(_ratio(gains, norm[:, None]), some.s)
        beta[part] = norm * gain / scale
        error = some.s - (norm * gain * gain)[:, None] * times(unit, x[part])
        mse[part] = (np.abs(error) ** 2).sum(axis=1) + (norm * gain * noise) ** 2

    in_pieces(work, given, jobs)
    nodes, budget_hit = np.zeros(count, np.int64), np.zeros(count, bool)
    return shaped(Result, given, x=x, beta=beta, mse=mse, nodes=nodes, budget_hit=budget_hit)


def _quantized(vector: Callable[[Problems], np.ndarray], given: Problems, jobs: int | None) -> Result:
    return run_batch(lambda some, stop: (one_bit(vector(normalized(some))), 0, False), given, jobs)


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """above / below, and 0 where below is 0."""
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
