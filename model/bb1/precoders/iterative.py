"""The iterative 1-bit precoders that BB-1 is compared with. `precode` gives their equations."""

import numbers
from typing import Any

import numpy as np

from bb1.channels.problems import Problems, Result
from bb1.channels.scale import unit_power
from bb1.precoders.alphabet import one_bit
from bb1.precoders.batch import normalized, run_batch
from bb1.precoders.linear import Spectrum, adjoint_times, times, wiener_vector
from bb1.support.errors import InputError, check_count

# The defaults in the signatures suit the paper's 12 antennas. Above SMALL_ARRAY these take their place.
# scripts/tune.py finds them, and _C2PO_STEP.
SMALL_ARRAY = 32
LARGE_ARRAY_DEFAULTS = {"squid": {"gain": 1.0}, "c1po": {"gamma": 0.25}}
_C2PO_STEP = 1.75  # tau times the largest eigenvalue of Q. The iteration is unstable from about 2


def wf_dp(given: Problems, jobs: int | None, *, iterations: int = 4) -> Result:
    """Quantized WF, then each sign in turn, the least certain first, is flipped if that lowers the MSE."""
    check_count("iterations", iterations)

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, int, bool]:
        unit = normalized(some)
        wiener, rows = np.ascontiguousarray(wiener_vector(unit)), np.arange(len(unit.H))
        x = one_bit(wiener)
        parts, y = x.view(float), times(unit.H, x)

        def merit(y: np.ndarray) -> np.ndarray:
            match = (y.conj() * unit.s).real.sum(axis=1)
            return match * match / ((y.real**2 + y.imag**2).sum(axis=1) + y.shape[1] * unit.n0)

        record, order = merit(y), np.argsort(np.abs(wiener.view(float)), axis=1, kind="stable")
        for _ in range(iterations):
            before = record.copy()
            for place in order.T:
                step = -2 * parts[rows, place] * np.where(place % 2, 1j, 1)
                flipped = y + step[:, None] * unit.H[rows, :, place // 2]
                score = merit(flipped)
                better = score > record * (1 + 2.0**-40)  # rounding error must not break a tie
                parts[rows[better], place[better]] *= -1
                y[better], record[better] = flipped[better], score[better]
            if stop[0] or (record == before).all():
                break
        return x, 0, False

    return run_batch(method, given, jobs)


def c1po(
    given: Problems, jobs: int | None, *, iterations: int = 25, gamma: float = 4.0, push: float = 1.25
) -> Result:
    """Alternate between removing what Hx sends across s, and pushing x out to the corners of its box."""
    check_count("iterations", iterations)
    gamma, push = _positive("gamma", gamma), _positive("push", push)

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, int, bool]:
        H, s, _, _ = normalized(some)
        z = adjoint_times(H, s)
        across = Spectrum.of(_across(H, s, z))
        x = unit_power(z)[0]
        for _ in range(iterations):
            x = _pushed(across.damp(1 / gamma, x), push)
            if stop[0]:
                break
        return one_bit(x), 0, False

    return run_batch(method, given, jobs)


def c2po(
    given: Problems, jobs: int | None, *, iterations: int = 24, tau: float | None = None, push: float = 1.25
) -> Result:
    """C1PO with a gradient step in place of its inverse. With no `tau`, each problem gets its own."""
    check_count("iterations", iterations)
    tau, push = None if tau is None else _positive("tau", tau), _positive("push", push)

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, int, bool]:
        H, s, _, _ = normalized(some)
        x = adjoint_times(H, s)
        A = _across(H, s, x)  # Q is A^H A
        # With one user A is only rounding error, which a huge step would blow up.
        step = tau or _C2PO_STEP / np.maximum(np.linalg.svd(A, compute_uv=False)[:, :1] ** 2, 1e-6)
        for _ in range(iterations):
            x = _pushed(x - step * adjoint_times(A, times(A, x)), push)
            if stop[0]:
                break
        return one_bit(x), 0, False

    return run_batch(method, given, jobs)


def squid(given: Problems, jobs: int | None, *, iterations: int = 50, gain: float = 4.0) -> Result:
    """Douglas-Rachford splitting of |s - Hb|^2 + 2 B U N0 max(|Re b|, |Im b|)^2, then the signs of b."""
    check_count("iterations", iterations)
    gain = _positive("gain", gain)

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, int, bool]:
        H, s, n0, _ = normalized(some)
        spectrum, z = Spectrum.of(H), adjoint_times(H, s)
        weight = gain * 2 * H.shape[1] * H.shape[2] * n0
        b = c = np.zeros_like(z)
        for _ in range(iterations):
            c = c + spectrum.damp(gain, 2 * b - c + gain * z) - b
            b = clip_peak(np.ascontiguousarray(c).view(float), weight).view(complex)
            if stop[0]:
                break
        return one_bit(b), 0, False

    return run_batch(method, given, jobs)


def clip_peak(c: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """For each real row, the b that minimises |b - c|^2 + weight * max|b|^2."""
    sums = np.cumsum(np.sort(np.abs(c), axis=1)[:, ::-1], axis=1)
    level = (sums / (weight[:, None] + np.arange(1, c.shape[1] + 1))).max(axis=1, keepdims=True)
    return np.minimum(np.maximum(c, -level), level)


def _across(H: np.ndarray, s: np.ndarray, z: np.ndarray) -> np.ndarray:
    """(I - s s^H / |s|^2) H, for s of unit mean power and z = H^H s."""
    return H - s[:, :, None] * z.conj()[:, None, :] / s.shape[1]


def _pushed(x: np.ndarray, push: float) -> np.ndarray:
    return np.clip(push * np.ascontiguousarray(x).view(float), -1, 1).view(complex)


def _positive(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 1e-6 <= value <= 1e6:  # type: ignore[operator]
        raise InputError(f"{name} must be a number from 1e-6 to 1e6, not {value!r}")
    return float(value)
