"""The range that each signal takes in the readable model."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from bb1.channels.scenario import Trials
from bb1.frontend import prepare
from bb1.spec.mrt import product
from bb1.spec.profile import Profile
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Node, centres, gap, narrow_row, rest, row_sum, search
from bb1.studies.sweeps.tally import Histogram, Tally

RANGE_NODES = 500  # of each search: the readable model is slow


def largest_values(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """For each signal, each trial's largest magnitude over every child that is formed, kept or not."""
    batch = prepare(trials.problems(snr_db), p, True).tables
    capped = dataclasses.replace(p, node_budget=min(p.node_budget or RANGE_NODES, RANGE_NODES))
    largest: dict[str, list[int]] = {}
    for k in range(len(trials.s)):
        tables, peaks = batch.integers(k), dict[str, int]()
        for step in search(capped, tables):
            for node in step.children:
                for name, value in _signals(p, tables, node):
                    peaks[name] = max(peaks.get(name, 0), abs(value))
        for name, peak in peaks.items():
            largest.setdefault(name, []).append(peak)
    return {name: Histogram.of(np.array(values, object)) for name, values in largest.items()}


def _signals(p: Profile, tables: Tables, node: Node) -> Iterator[tuple[str, int]]:
    level = node.level
    sums = row_sum(p, tables.r[level][level:], node.x, level)
    yield from (("row", max(map(abs, sums))), ("y", max(abs(narrow_row(p, part)) for part in sums)))
    if p.mrt == "engine":
        yield "product", max(map(abs, product(tables.m[level], tables.s)))
    yield from (("n", node.n), ("a", node.a), ("rest", rest(p, tables, level)))
    yield from (("num", node.bound.num), ("den", node.bound.den))
    if p.bound == "eigen":
        found = centres(p, tables, node.x, level)
        gaps = [gap(p, centre, level) for centre in found]
        yield "centre", max(map(abs, found), default=0)
        yield from (("gap", max(gaps, default=0)), ("distance", sum(one * one for one in gaps)))
