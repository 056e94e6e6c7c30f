"""stack: the siblings that a depth-first search has yet to visit. Each vector is one operation."""

import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks, ranges
from bb1.spec.blocks import Node, code_at
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, branches, code_bits, has_a, levels
from bb1.spec.signal_widths import root_children, widths
from bb1.spec.tables import Tables
from bb1.spec.tree_search import INFINITE, Step, root
from bb1.spec.word_format import Word
from bb1.vectors.block_sets import scales
from bb1.vectors.block_sets.block import FLAG, Corners, Port, Values
from bb1.vectors.block_sets.patterns import drawn

_OPERATIONS = 600  # of each kind of walk, at least


def lacks(p: Profile) -> str:
    return "K-best keeps a list, which is select's" if p.k_best else ""


def inputs(p: Profile) -> list[Port]:
    w, most = widths(p), branches(p) - 1
    return [
        *(Port(name, FLAG) for name in ("clear", "push", "pop")),
        Port("level", w.level),
        Port("siblings", Word.holding(most)),
        Port("codes", Word(code_bits(p)), most),
        Port("n", w.n, most, scales.OF_N),
        Port("a", w.a, most, scales.of_a(p), used=has_a(p)),
    ]


def outputs(p: Profile) -> list[Port]:
    w = widths(p)
    return [
        Port("popped", FLAG),
        Port("top_level", w.level),
        Port("top_code", Word(code_bits(p))),
        Port("top_n", w.n, scale=scales.OF_N),
        Port("top_a", w.a, scale=scales.of_a(p), used=has_a(p)),
        Port("depth", w.depth),
        Port("peak", w.depth),
        Port("overflow", FLAG),
    ]


class _Stack:
    def __init__(self, p: Profile) -> None:
        self.p = p
        self.entries: list[Node] = []
        self.level: int | None = None  # of the search's node. Nothing is known before the first clear
        self.peak = self.overflow = 0

    def __call__(self, given: Values) -> Values | None:
        if not self._is_legal(given):
            return None
        top = None
        if given["clear"]:
            self.entries, self.level, self.peak, self.overflow = [], levels(self.p), 0, 0
        elif given["pop"]:
            top, _ = blocks.stack(self.p, self.entries, (), NO_PROBE)
            self.level = top.level if top else 0
        else:
            # The best child never enters the stack, so any node can stand for it.
            _, lost = blocks.stack(self.p, self.entries, (root(self.p), *_siblings(self.p, given)), NO_PROBE)
            self.level, self.overflow = given["level"], self.overflow | lost
        self.peak = max(self.peak, len(self.entries))
        return {
            "popped": int(top is not None),
            "top_level": top.level if top else 0,
            "top_code": code_at(self.p, top.x, top.level) if top else 0,
            "top_n": top.n if top else 0,
            "top_a": top.a if top else 0,
            "depth": len(self.entries),
            "peak": self.peak,
            "overflow": self.overflow,
        }

    def _is_legal(self, given: Values) -> bool:
        p, level, count = self.p, given["level"], given["siblings"]
        if not given["push"]:
            return given == _bare(p, "clear") or (given == _bare(p, "pop") and self.level is not None)
        if level + 1 != self.level or given != _push(p, level, _siblings(p, given)):
            return False
        codes, reached = set(given["codes"][:count]), ranges.reached(p)[level]
        fits = max(given["n"]) <= reached.n and max(map(abs, given["a"])) <= reached.a
        return fits and len(codes) == count and codes < set(range(_children(p, level)))


def model(p: Profile) -> _Stack:
    return _Stack(p)


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    yield _bare(p, "clear")
    for step in steps:
        yield _push(p, step.node.level - 1, list(step.kept[1:])) if step.kept else _bare(p, "pop")


def corners(p: Profile, rng: random.Random) -> Corners:
    # The chances that a node has no child left, and that one with children keeps them all.
    walks = {
        "a full stack": (0.0, 1.0),
        "a deep stack": (0.05, 0.7),
        "pushes of every size": (0.1, 0.0),
        "pushes between pops": (0.4, 0.5),
    }
    for purpose, chances in walks.items():
        operations: list[Values] = []
        while len(operations) < _OPERATIONS:
            operations += _walk(p, rng, *chances)
        yield from ((purpose, one) for one in operations)


def _walk(p: Profile, rng: random.Random, barren: float, whole: float) -> Iterator[Values]:
    """A search that ends when every entry has been popped, or is cut off with some left."""
    stack, given = _Stack(p), _bare(p, "clear")
    growing, drains = rng.randint(levels(p), 3 * levels(p)), rng.randrange(4) > 0
    while True:
        yield given
        found, growing = stack(given), growing - 1
        if (found and given["pop"] and not found["popped"]) or (growing < 0 and not drains):
            return
        if growing < 0 or not stack.level or rng.random() < barren:
            given = _bare(p, "pop")
            continue
        level = stack.level - 1
        most, reached = _children(p, level) - 1, ranges.reached(p)[level]
        codes = rng.sample(range(most + 1), most if rng.random() < whole else rng.randint(0, most))
        sums = [(drawn(rng, (0, reached.n)), drawn(rng, (-reached.a, reached.a))) for _ in codes]
        given = _push(
            p, level, [_node(p, level, code, *pair) for code, pair in zip(codes, sums, strict=True)]
        )


def _children(p: Profile, level: int) -> int:
    return root_children(p) if level == levels(p) - 1 else branches(p)


def _node(p: Profile, level: int, code: int, n: int, a: int) -> Node:
    return Node(level, code << (code_bits(p) * level), n, a, INFINITE, INFINITE)


def _siblings(p: Profile, given: Values) -> list[Node]:
    all_places = zip(given["codes"], given["n"], given["a"], strict=True)
    return [_node(p, given["level"], *one) for one in all_places][: given["siblings"]]


def _bare(p: Profile, operation: str) -> Values:
    return _push(p, 0, []) | {"push": 0, operation: 1}


def _push(p: Profile, level: int, siblings: list[Node]) -> Values:
    unfilled = [0] * (branches(p) - 1 - len(siblings))
    return {
        "clear": 0,
        "push": 1,
        "pop": 0,
        "level": level,
        "siblings": len(siblings),
        "codes": [code_at(p, one.x, level) for one in siblings] + unfilled,
        "n": [one.n for one in siblings] + unfilled,
        "a": [one.a for one in siblings] + unfilled,
    }
