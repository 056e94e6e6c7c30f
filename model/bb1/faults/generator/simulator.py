"""Problems on which faults are tried, and which fields of the result each fault changes on them."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from bb1.faults.catalog.fault import Fault
from bb1.faults.catalog.sites import ANYWHERE, Site, Strike
from bb1.faults.generator.hill_climb import FOUND, hunt
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.variation import Parts
from bb1.faults.model.search import NODES_FIELD, new_nodes, new_run
from bb1.spec.profile import Profile
from bb1.spec.tables import Batch
from bb1.support.threads import in_parts

FAR = 20_000  # nodes of the longest search that the faulty model follows


_Answer = TypeVar("_Answer")


def side_by_side(work: Callable[[int], _Answer], items: Sequence[int], jobs: int | None) -> list[_Answer]:
    answers: dict[int, _Answer] = {}
    in_parts(lambda part, stop: answers.update({item: work(item) for item in items[part]}), len(items), jobs)
    return [answers[item] for item in items]


class Hunted(NamedTuple):
    fields: (
        np.ndarray
    )  # for each problem, the mask of the fields that the fault changed; 0 if it was not tried
    found: int  # that mask for the best problem of the hunt
    problem: Batch


class Trials:
    def __init__(self, p: Profile, room: int) -> None:
        self.p, self.tables = p, Batch.blank(p, room)
        self.steps, self.nodes, self.cut = np.zeros((3, room), np.int64)
        self.count, self._threads, self._parts = 0, threading.local(), Parts.of(self.tables)

    def add(self, tables: Batch, known: dict[str, np.ndarray] | None = None) -> range:
        """As many as there is room for. Without their `known` outcomes, nodes are counted only up to FAR."""
        added = range(self.count, min(self.count + len(tables.v), len(self.steps)))
        place, tables = slice(added.start, added.stop), tables.take(slice(len(added)))
        known = known or counts(self.p, tables, min(self.p.node_budget or FAR + 1, FAR + 1))
        for ours, theirs in zip(self.tables, tables, strict=True):
            ours[place] = theirs
        self.steps[place], self.nodes[place], self.cut[place] = (
            known["steps"],
            known["nodes"],
            known["budget_hit"],
        )
        self.count = added.stop
        return added

    def shortest(self, places: np.ndarray | list[int], longest: int) -> np.ndarray:
        """Those of up to `longest` steps, the shortest first."""
        places = np.asarray(places, np.int64)
        places = places[(self.steps[places] <= longest) & (self.nodes[places] <= FAR)]
        return places[np.argsort(self.steps[places], kind="stable")]

    def hunt(
        self,
        fault: Fault,
        order: np.ndarray,
        patience: int,
        longest: int,
        efforts: tuple[int, int, int],
        seed: int = 0,
    ) -> Hunted:
        """See `hunt`. A search may take `patience` steps to reach the fault, and `longest` in all."""
        p, local = self.p, self._threads
        if not hasattr(local, "runs"):
            local.runs, local.nodes = new_run(p), new_nodes(p)
        local.runs["patience"], local.runs["longest"], local.runs["effort"] = patience, longest, 0
        fields, own = np.zeros(self.count, np.int64), Batch.blank(p, 3)
        strike, state = Strike(*map(int, fault.strike)), np.array([seed], np.uint64)
        found = hunt(
            local.runs, local.nodes, strike, self._parts, order, fields, efforts, state, Parts.of(own)
        )
        return Hunted(fields, found, own.take([FOUND]))

    def long_catchers(self, fault: Fault, places: np.ndarray | list[int]) -> dict[int, int]:
        """What an outcome says by itself, however long the search: the mask for each problem that catches."""
        places, strike = np.asarray(places, np.int64), fault.strike
        if strike.site == Site.NODES:
            places = places[self.nodes[places] >> strike.size > 0]
        elif strike.site in (Site.BUDGET, Site.BUDGET_SKIPPED) and strike.place == ANYWHERE:
            places = places[(self.cut[places] > 0) & (self.nodes[places] == self.p.node_budget)]
        else:
            return {}
        return dict.fromkeys(places.tolist(), 1 << NODES_FIELD)
