"""Exhaustive search, straight on H and s. It is the oracle for BB-1, so it shares no search code with it."""

from typing import Any

import numpy as np

from bb1.channels.problems import Problems, Result
from bb1.kernels.lanes import stopped
from bb1.precoders.alphabet import transmit_alphabet
from bb1.precoders.batch import normalized, run_batch
from bb1.support.errors import InputError
from bb1.support.jit import jit
from bb1.support.limits import MAX_EXHAUSTIVE_ANTENNAS


def exhaustive(given: Problems, jobs: int | None, *, alphabet: Any = "qpsk") -> Result:
    antennas = given.H.shape[2]
    points = transmit_alphabet(alphabet) / np.sqrt(antennas)
    most = max(
        b for b in range(MAX_EXHAUSTIVE_ANTENNAS + 1) if len(points) ** b <= 4**MAX_EXHAUSTIVE_ANTENNAS
    )
    if antennas > most:
        raise InputError(
            f"exhaustive search over {len(points)} points is limited to {most} antennas, not {antennas}: "
            '"bb1" finds the same optimum'
        )

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, int, bool]:
        H, s, n0, _ = normalized(some)
        best = np.zeros((len(H), antennas), np.int64)
        _try_all(H, s, n0, points, stop, best)
        return points[best], exhaustive_nodes(antennas, len(points)), False

    return run_batch(method, given, jobs)


def exhaustive_nodes(antennas: int, points: int = 4) -> int:
    """The paper's count: every inner node, and one leaf per parent."""
    return sum(points**level for level in range(1, antennas)) + points ** (antennas - 1)


@jit
def _try_all(
    H: np.ndarray, s: np.ndarray, n0: np.ndarray, points: np.ndarray, stop: np.ndarray, best: np.ndarray
) -> None:
    """Maximise Re{s^H H x}^2 / (|Hx|^2 + U N0), which is |s|^2 less the MSE. x turns like an odometer."""
    count, users, antennas = H.shape
    last = antennas - 1
    terms = np.empty((antennas, len(points), users), np.complex128)
    sums = np.zeros((antennas, users), np.complex128)  # sums[b] is what the antennas before b send
    digits = np.zeros(antennas, np.int64)
    for k in range(count):
        for b in range(antennas):
            digits[b] = 0
            for m in range(len(points)):
                for u in range(users):
                    terms[b, m, u] = H[k, u, b] * points[m]
        record, turned = 0.0, 0
        while turned >= 0 and not stopped(stop):
            for b in range(turned, last):
                for u in range(users):
                    sums[b + 1, u] = sums[b, u] + terms[b, digits[b], u]
            # x and -x score the same, so the last antenna tries half of the points.
            for m in range(len(points) // 2):
                match, power = 0.0, users * n0[k]
                for u in range(users):
                    y = sums[last, u] + terms[last, m, u]
                    match += y.real * s[k, u].real + y.imag * s[k, u].imag
                    power += y.real * y.real + y.imag * y.imag
                if match * match > record * power:
                    record, digits[last] = match * match / power, m
                    for b in range(antennas):
                        best[k, b] = digits[b]
            turned = last - 1
            while turned >= 0 and digits[turned] == len(points) - 1:
                digits[turned] = 0
                turned -= 1
            if turned >= 0:
                digits[turned] += 1
