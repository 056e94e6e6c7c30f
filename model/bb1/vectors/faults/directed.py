"""Generate directed vectors until coverage closes.

Recipes take turns. The compiled model throws out the long searches, the readable model scores the others, and
a problem is kept if it hits a bin that is still open. Effort is counted in steps and never in seconds, so a
profile always gets the same vectors.
"""

import dataclasses
import functools
import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bb1.frontend import derive_eigen_words
from bb1.kernels import search_all
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import full_stack_depth
from bb1.spec.tables import SYMBOLS, Batch
from bb1.spec.tree_search import run
from bb1.vectors.faults.bins import bins, hits
from bb1.vectors.faults.recipes import RECIPES, Dice, Problem, dense, images, nudged, ordinary

# Effort is in steps of the readable model, weighted by what one costs. A million take about a minute.
_EFFORT = 250_000
_PATIENCE = 1200  # problems in a row that hit nothing new
_LONGEST = 600  # steps of a directed vector, unless it is aimed at the node budget

_Candidate = tuple[Batch, int]  # one problem, and its steps


@dataclass(frozen=True)
class Directed:
    tables: Batch
    labels: list[str]  # the bins that each vector was the first to hit
    open_bins: list[str]


@functools.lru_cache(maxsize=16)
def directed_vectors(p: Profile) -> Directed:
    wanted, kept, labels = bins(p), [], []
    dice, effort, fruitless = Dice(), 0.0, 0
    source, promising = itertools.chain(_aimed(p, dice), _from_recipes(p, dice, wanted)), deque[_Candidate]()
    while wanted and effort < _EFFORT and fruitless < _PATIENCE:
        if (candidate := promising.popleft() if promising else next(source, None)) is None:
            break
        problem, steps = candidate
        hit = hits(p, problem)
        effort, fruitless = effort + (steps + p.antennas) * _step_weight(p), fruitless + 1
        if new := [name for name in wanted if name in hit]:
            wanted[:], fruitless = [name for name in wanted if name not in hit], 0
            kept.append(problem)
            labels.append(", ".join(new[:3]) + ", ..." * (len(new) > 3))
            if not promising and any(name.startswith(("order_", "tie_children")) for name in new):
                promising += _short(p, _legal(p, images(_as_problem(problem))), _LONGEST // 4)
    if p.node_budget and (pair := _cut_then_empty(p, kept)):
        kept, labels = kept + pair, [*labels, "a search cut off with a stack", "nothing left over from it"]
    return Directed(Batch(*map(np.concatenate, zip(*kept, strict=True))), labels, wanted)


def _cut_then_empty(p: Profile, kept: list[Batch]) -> list[Batch]:
    """A budget can leave entries on the stack. Only a next search that ends early would pop them."""
    outcomes = [(one, search_all(one, p).listed()[0]) for one in kept]
    cut = (one for one, found in outcomes if found.budget_hit and run(p, one.integers(0))[0][-1].depth)
    pair = [next(cut, None), next((one for one, found in outcomes if not found.nodes), None)]
    return [one for one in pair if one] if all(pair) else []


def _step_weight(p: Profile) -> float:
    return 1 + p.antennas / 24 + p.antennas**2 / 48 * (p.bound == "eigen")


def _screen(p: Profile, tables: Batch, longest: int) -> dict[str, np.ndarray]:
    """The outcomes of searches that are cut off soon after `longest` steps."""
    if p.k_best:
        return search_all(tables, dataclasses.replace(p, k_best=min(p.k_best, longest)), 1).fields()
    return search_all(
        tables, dataclasses.replace(p, node_budget=min(p.node_budget or longest, longest)), 1
    ).fields()


def _short(p: Profile, tables: Batch, longest: int) -> list[_Candidate]:
    steps = _screen(p, tables, longest)["steps"]
    return [(tables.take([k]), count) for k, count in enumerate(steps.tolist()) if count <= longest]


def _from_recipes(p: Profile, dice: Dice, wanted: list[str]) -> Iterator[_Candidate]:
    """`wanted` shrinks as the caller goes."""
    for turn in range(_PATIENCE // 2):
        longest = _LONGEST if turn % 8 == 7 else 16 + 5 * p.antennas
        for recipe, aims in RECIPES.items():
            if any(name.startswith(aims) for name in wanted):
                tables = _legal(p, [recipe(p, dice) for _ in range(2)])
                if turn % 3 == 2:  # start from the optimum: the tightest radius there is
                    x = _screen(p, tables, longest)["x"][:, None]
                    tables.start[:] = x >> np.arange(0, 2 * p.antennas, 2, dtype=np.uint64) & 3
                yield from _short(p, tables, longest)


def _aimed(p: Profile, dice: Dice) -> Iterator[_Candidate]:
    """Searches that fill the stack exactly, or that end at the node budget or just past it."""
    aims = []
    if p.stack_depth and p.stack_depth < full_stack_depth(p):
        aims.append(("stack_peak", p.stack_depth, dataclasses.replace(p, stack_depth=None), _LONGEST))
    if p.node_budget and 8 * p.node_budget * _step_weight(p) < _EFFORT:
        unlimited = dataclasses.replace(p, node_budget=None)
        aims += [("nodes", p.node_budget + extra, unlimited, 2 * p.node_budget + 8) for extra in (0, 1, 2)]
    met: list[Problem] = []  # the best start for the next aim, which is one node further
    for field, target, relaxed, longest in aims:
        # Climb: keep the problem that is nearest to the target, and try small changes to it.
        tables = _legal(p, [*(recipe(p, dice) for recipe in (ordinary, dense) * 32), *met])
        for generation in range(120):
            found = _screen(relaxed, tables, longest)
            misses = abs(found[field] - target) + target * (found["steps"] > longest)
            k = len(misses) - 1 - int(misses[::-1].argmin())
            nearest = tables.take([k])
            problem = _as_problem(nearest)
            if not misses[k]:
                met.append(problem)
                yield nearest, found["steps"][k]
                break
            fresh = [dense(p, dice) for _ in range(16 * (generation % 4 == 0))]
            tables = _legal(p, [problem, *fresh, *(nudged(p, dice, problem) for _ in range(24))])


def _as_problem(one: Batch) -> Problem:
    return one.r[0], one.v[0], SYMBOLS[one.start[0]]


def _legal(p: Profile, problems: list[Problem]) -> Batch:
    """Clip problems to their words, and derive the eigenbound's tables as the front end does."""
    r, v, start = map(np.array, zip(*problems, strict=True))
    tables = Batch.zeros(len(problems), p.antennas, p.bound == "eigen")
    tables.start[:] = (start.real < 0) + 2 * (start.imag < 0)
    for table, values, bits in ((tables.r, np.triu(r), p.r_bits), (tables.v, v, p.v_bits)):
        table[:] = values
        np.clip(table.view(float), -(1 << bits - 1), (1 << bits - 1) - 1, out=table.view(float))
    k = np.arange(p.antennas)
    tables.r[:, k, k] = np.maximum(tables.r[:, k, k].real, 1)
    derive_eigen_words(tables, p)
    return tables
