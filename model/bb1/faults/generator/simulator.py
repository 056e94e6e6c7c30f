"""A fault simulator: it holds problems, and says which fields of the result a fault changes on them."""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, Injection, Site
from bb1.faults.generator.hill_climb import FOUND, Efforts, find_catcher
from bb1.faults.generator.long_searches import counts
from bb1.faults.model.state import NODES_FIELD, Parts, new_nodes, new_run
from bb1.spec.profile import Profile
from bb1.spec.tables import Batch
from bb1.support.progress import Stage
from bb1.support.threads import in_parts

MOST_SIMULATED = 20_000  # nodes of the longest search that the faulty model follows
TOGETHER = 16  # faults that are simulated side by side, and so cannot use each other's finds
UNTIL_X, UNTIL_ANY_FIELD = Efforts(), Efforts(screen_for_x=0)  # neither climbs

Places = np.ndarray | list[int]  # among a simulator's problems
_Answer = TypeVar("_Answer")


def on_threads(
    work: Callable[[int], _Answer], items: Sequence[int], jobs: int | None, progress: Stage
) -> list[_Answer]:
    answers: dict[int, _Answer] = {}

    def work_on(part: slice, _: np.ndarray) -> None:
        for item in items[part]:
            answers[item] = work(item)
            progress.done += 1

    in_parts(work_on, len(items), jobs, largest=4)
    return [answers[item] for item in items]


class Steps(NamedTuple):
    """What one search may take."""

    to_activate: int  # until the fault changes a value
    in_all: int


class Simulated(NamedTuple):
    fields: np.ndarray  # by place, the mask of the fields that the fault changed; 0 where it was not tried
    found: int  # that mask for the best problem, which a climb may have made
    problem: Batch


class Simulator:
    def __init__(self, p: Profile, room: int, tables: Batch | None = None) -> None:
        """Given `tables` of that room, it keeps its problems in them."""
        self.p, self.tables, self.count = p, tables or Batch.blank(p, room), 0
        self.steps, self.nodes, self.budget_hit = np.zeros((3, room), np.int64)  # without a fault
        self._last_catch, self._of_thread = np.zeros(room, np.int64), threading.local()
        self._parts = Parts.of(self.tables)

    @property
    def room(self) -> int:
        return len(self.steps) - self.count

    def add(self, tables: Batch, known: dict[str, np.ndarray] | None = None) -> list[int]:
        """As many as there is room for. Without their `known` outcomes, long searches are not counted out."""
        tables = tables.take(slice(self.room))
        most = MOST_SIMULATED + 1
        known = known or counts(self.p, tables, min(self.p.node_budget or most, most))
        place = slice(self.count, self.count + len(tables.v))
        for ours, theirs in zip(self.tables, tables, strict=True):
            ours[place] = theirs
        self.steps[place], self.nodes[place] = known["steps"], known["nodes"]
        self.budget_hit[place], self.count = known["budget_hit"], place.stop
        return list(range(place.start, place.stop))

    def shortest(self, places: Places, most_steps: int) -> np.ndarray:
        """Those of up to so many steps, the shortest first."""
        places = np.asarray(places, np.int64)
        places = places[(self.steps[places] <= most_steps) & (self.nodes[places] <= MOST_SIMULATED)]
        return places[np.argsort(self.steps[places], kind="stable")]

    def promote(self, places: Places) -> None:
        """A fault has just changed x on these. The next ones are alike, so `likeliest` puts them first."""
        self._last_catch[places] = self._last_catch.max(initial=0) + 1

    def likeliest(self, order: np.ndarray) -> np.ndarray:
        return order[np.argsort(-self._last_catch[order], kind="stable")]

    def keep_only(self, places: list[int]) -> Batch:
        """These problems, in ascending places, without the memory for a copy. The simulator is then spent."""
        for table in self.tables:
            for target, source in enumerate(places):
                table[target] = table[source]
        self.count = 0
        return self.tables.take(slice(len(places)))

    def run(
        self, fault: Injection, order: np.ndarray, steps: Steps, efforts: Efforts = UNTIL_X, seed: int = 0
    ) -> Simulated:
        """See `find_catcher`."""
        p, own = self.p, self._of_thread
        if not hasattr(own, "runs"):
            own.runs, own.nodes = new_run(p), new_nodes(p)
        own.runs["patience"], own.runs["longest"], own.runs["effort"] = steps.to_activate, steps.in_all, 0
        fields, scratch = np.zeros(self.count, np.int64), Batch.blank(p, 3)
        fault, state = Injection(*map(int, fault)), np.array([seed], np.uint64)
        found = find_catcher(
            own.runs,
            own.nodes,
            fault,
            self._parts,
            order,
            fields,
            efforts,
            state,
            Parts.of(scratch),
        )
        return Simulated(fields, found, scratch.take(slice(FOUND, FOUND + 1)))

    def long_catchers(self, fault: Injection, places: Places) -> dict[int, int]:
        """What an outcome says by itself, however long the search: the mask for each problem that catches."""
        places = np.asarray(places, np.int64)
        if fault.site == Site.NODES:
            places = places[self.nodes[places] >= (1 << fault.width)]
        elif fault.site in (Site.BUDGET, Site.BUDGET_SKIPPED) and fault.place == ANYWHERE:
            places = places[(self.budget_hit[places] > 0) & (self.nodes[places] == self.p.node_budget)]
        else:
            return {}
        return dict.fromkeys(places.tolist(), 1 << NODES_FIELD)
