"""Floating-point tree searches over any transmit alphabet: BB-1's projection bound, and sphere precoding."""

import numpy as np

from bb1.channels.problems import Problems, Result
from bb1.frontend import prepare
from bb1.frontend.factor import back_substitute
from bb1.kernels.lanes import stopped
from bb1.precoders.batch import run_batch
from bb1.profiles import load_profile
from bb1.spec.profile import Profile
from bb1.spec.tables import SYMBOLS
from bb1.support.errors import check_count
from bb1.support.jit import jit

_NO_BUDGET = 1 << 62


def search_alphabet(given: Problems, p: Profile, points: np.ndarray, jobs: int | None) -> Result:
    """The optimum over `transmit_alphabet` points, with a profile's tricks and node budget."""

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        R, w, order, codes = _tables(some, p, points)
        nodes, budget_hit = np.zeros(len(R), np.int64), np.zeros(len(R), bool)
        roots, budget = len(points) // (2 if p.preprune else 1), p.node_budget or _NO_BUDGET
        _search(R, w, points, False, p.initial_radius, roots, budget, stop, codes, nodes, budget_hit)
        return _transmitted(points[codes], order), nodes, budget_hit

    return run_batch(method, given, jobs)


def sphere(
    given: Problems, jobs: int | None, *, iterations: int = 10, node_budget: int | None = None
) -> Result:
    """Alternate between the best x for a fixed beta, which is a closest-vector problem, and the best beta."""
    check_count("iterations", iterations)
    p, points = load_profile(antennas=given.H.shape[2], node_budget=node_budget), SYMBOLS / np.sqrt(2)

    def method(some: Problems, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        R, w, order, codes = _tables(some, p, points)
        nodes, budget_hit = np.zeros(len(R), np.int64), np.zeros(len(R), bool)
        budget, moving = p.node_budget or _NO_BUDGET, np.arange(len(R))
        for _ in range(iterations):
            # mse = beta^2 |w / beta - Rx|^2 + a constant, and the best beta is Re{w^H Rx} / |Rx|^2.
            y = np.einsum("nij,nj->ni", R[moving], points[codes[moving]])
            match, power = (y.conj() * w[moving]).real.sum(axis=1), (y.real**2 + y.imag**2).sum(axis=1)
            target = w[moving] * (power / np.where(match == 0, 1.0, match))[:, None]
            found, spent, hit = codes[moving], nodes[moving], budget_hit[moving]
            _search(R[moving], target, points, True, True, len(points), budget, stop, found, spent, hit)
            changed = (found != codes[moving]).any(axis=1)
            codes[moving], nodes[moving], budget_hit[moving] = found, spent, hit
            moving = moving[changed & ~hit]
            if stop[0] or not len(moving):
                break
        return _transmitted(points[codes], order), nodes, budget_hit

    return run_batch(method, given, jobs)


def _tables(
    some: Problems, p: Profile, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """R, w, the antenna of each level, and the Wiener-filter vector as indices of its nearest points."""
    prepared = prepare(some, p, integer=False)
    R, w = prepared.tables.r, prepared.tables.v
    wiener = w.copy()
    _back_substitute_all(R, wiener)
    return R, w, prepared.order, (wiener[:, :, None] * points.conj()).real.argmax(axis=2)


def _transmitted(symbols: np.ndarray, order: np.ndarray) -> np.ndarray:
    return np.take_along_axis(symbols, order.argsort(axis=1), axis=1) / np.sqrt(order.shape[1])


@jit
def _back_substitute_all(R: np.ndarray, x: np.ndarray) -> None:
    for k in range(len(R)):
        back_substitute(R[k], x[k], x.shape[1])


@jit
def _search(
    R: np.ndarray,
    w: np.ndarray,
    points: np.ndarray,
    closest: bool,
    initial_radius: bool,
    roots: int,
    budget: int,
    stop: np.ndarray,
    best: np.ndarray,
    nodes: np.ndarray,
    budget_hit: np.ndarray,
) -> None:
    """Depth first, best child first. `best` comes in as the start vector, and `nodes` is added to.

    The cost is |w - Rx|^2 if `closest`, and otherwise the projection bound, as -(a^2 / n + W).
    """
    antennas, size = w.shape[1], len(points)
    path, rest = np.zeros(antennas, np.int64), np.zeros(antennas)
    # For each level, the n, a and cost of every child. A child that has had its turn costs Inf.
    n, a, cost = np.zeros((antennas, size)), np.zeros((antennas, size)), np.zeros((antennas, size))
    for k in range(len(R)):
        for b in range(1, antennas):
            rest[b] = rest[b - 1] + w[k, b - 1].real ** 2 + w[k, b - 1].imag ** 2
        # The first descent follows the start vector, for its cost, and counts no nodes.
        radius, guided = np.inf, initial_radius
        level, fresh = antennas - 1, True
        while level < antennas and not stopped(stop):
            top = level == antennas - 1
            if fresh:
                n_past = 0.0 if top else n[level + 1, path[level + 1]]
                a_past = 0.0 if top else a[level + 1, path[level + 1]]
                centre = -w[k, level] if closest else 0j
                for b in range(level + 1, antennas):
                    centre += R[k, level, b] * points[path[b]]
                for m in range(size):
                    y = centre + R[k, level, level].real * points[m]
                    n[level, m] = n_past + y.real * y.real + y.imag * y.imag
                    a[level, m] = a_past + w[k, level].real * y.real + w[k, level].imag * y.imag
                    cost[level, m] = (
                        n[level, m] if closest else -(a[level, m] ** 2 / n[level, m] + rest[level])
                    )
            pick = best[k, level] if guided else 0
            for m in range(0 if guided else roots if top else size):
                if cost[level, m] < cost[level, pick]:
                    pick = m
            turn, cost[level, pick] = cost[level, pick], np.inf
            path[level], fresh = pick, False
            if guided:
                level, fresh = level - 1, True
                if level < 0:
                    radius, guided, level = turn, False, antennas - 1
            elif not turn < radius:
                level += 1
            elif nodes[k] >= budget:
                budget_hit[k] = True
                break
            elif level:
                nodes[k] += 1
                level, fresh = level - 1, True
            else:
                nodes[k] += 1
                radius = turn
                for b in range(antennas):
                    best[k, b] = path[b]
