"""node: the children of one node. It is the specification's row, sums and bound, once for each code."""

import functools
import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks, ranges
from bb1.spec.blocks import SYMBOL_PARTS, Node, code_at
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, branches, code_bits, has_a, levels, limits_sums, narrows_y
from bb1.spec.signal_widths import signals, widths
from bb1.spec.tables import Complex, Tables
from bb1.spec.tree_search import INFINITE, Step
from bb1.spec.word_format import Word
from bb1.vectors.block_sets import scales
from bb1.vectors.block_sets.block import FLAG, Corners, Model, Port, Values
from bb1.vectors.block_sets.parts import joined, pairs_of, part_names, part_ports, split
from bb1.vectors.block_sets.patterns import (
    Span,
    drawn,
    edges,
    one_bit_off,
    remainders,
    swept,
    terms_for,
    within,
)

_RANDOM, _WHOLE_ROWS = 1000, 300
_TRIES = 16  # of rows and levels at which a sum can be reached


def lacks(p: Profile) -> str:
    return ""


def inputs(p: Profile) -> list[Port]:
    w = widths(p)
    return [
        Port("level", w.level),
        Port("x", w.x),
        *part_ports(p, "r", Word(p.r_bits, True), scales.OF_R, levels(p)),
        Port("diagonal", signals(p)["diagonal"].word, scale=scales.OF_R),
        *part_ports(p, "v", Word(p.v_bits, True), scales.OF_V),
        Port("parent_n", w.n, scale=scales.OF_N),
        Port("parent_a", w.a, scale=scales.of_a(p), used=has_a(p)),
        Port("rest", w.rest, scale=scales.of_rest(p), used=has_a(p)),
        Port("future", w.num, branches(p), scales.OF_N, used=p.bound == "eigen"),
    ]


def outputs(p: Profile) -> list[Port]:
    w, count = widths(p), branches(p)
    return [
        Port("n", w.n, count, scales.OF_N),
        Port("a", w.a, count, scales.of_a(p), used=has_a(p)),
        Port("num", w.num, count, scales.OF_N, used=has_a(p)),
        Port("den", w.den, count, scales.of_den(p), used=has_a(p)),
        Port("saturated", FLAG, count, used=limits_sums(p)),
    ]


def model(p: Profile) -> Model:
    def respond(given: Values) -> Values | None:
        if not _is_legal(p, given):
            return None
        parent = Node(
            given["level"] + 1, given["x"], given["parent_n"], given["parent_a"], INFINITE, INFINITE
        )
        children = []
        for code, future in enumerate(given["future"]):
            y = _y(p, given, code)
            n, a, saturated = blocks.sums(p, parent, y, joined(p, "v", given), code, NO_PROBE)
            children.append((n, a, *blocks.bound(p, n, a, given["rest"], future, NO_PROBE), int(saturated)))
        names = ("n", "a", "num", "den", "saturated")
        return dict(zip(names, map(list, zip(*children, strict=True)), strict=True))

    return respond


def _y(p: Profile, given: Values, code: int) -> Complex:
    level, row = given["level"], joined(p, "r", given)
    row[level] = (given["diagonal"], 0)
    tables = Tables(start=[], r=[row] * levels(p), v=[joined(p, "v", given)] * levels(p), lam=[], t={})
    return blocks.row(p, tables, given["x"] | (code << (code_bits(p) * level)), level, NO_PROBE)


@functools.cache
def spans_at(p: Profile, level: int) -> dict[str, Span]:
    """An engine may size each level's words for what that level can reach."""
    reached = ranges.reached(p)
    here, is_root = reached[level], level == levels(p) - 1
    n, a = (0, 0) if is_root else (reached[level + 1].n, reached[level + 1].a)
    future = min(ranges.largest_future(p), reached[0].num - here.n) if p.bound == "eigen" and level else 0
    # The top row is its diagonal alone. So unless that is rounded away, or v is taken off it, n is never 0.
    least_n = code_bits(p) if has_a(p) and not (is_root or p.y_drop) else 0
    spans = {"parent_n": (least_n, n), "parent_a": (-a, a), "rest": (0, here.rest), "future": (0, future)}
    spans["diagonal"] = (1, signals(p)["diagonal"].largest)
    v = Word(p.v_bits, True)
    for part, name in enumerate(part_names(p, "v")):
        low, high = ranges.product_range(p, part) if p.mrt == "engine" else (v.lowest, v.highest)
        spans[name] = (max(low, v.lowest), min(high, v.highest))
    return spans


def _is_legal(p: Profile, given: Values) -> bool:
    if (level := given["level"]) >= levels(p):
        return False
    open_codes = given["x"] % (1 << (code_bits(p) * (level + 1)))
    if open_codes or any(word != (0, 0) for word in joined(p, "r", given)[: level + 1]):
        return False
    values = given | {"future": max(given["future"])}
    return all(within(values[name], span) for name, span in spans_at(p, level).items())


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    rests = blocks.rests(p, tables)
    for step in filter(lambda step: step.children, steps):
        parent, level = step.node, step.node.level - 1
        futures = [child.bound.num - max(child.n, 1) if p.bound == "eigen" else 0 for child in step.children]
        yield {
            "level": level,
            "x": parent.x,
            **split(p, "r", ([(0, 0)] * (level + 1)) + tables.r[level][level + 1 :]),
            "diagonal": tables.r[level][level][0],
            **split(p, "v", tables.v[level]),
            "parent_n": parent.n,
            "parent_a": parent.a,
            "rest": rests[level],
            "future": futures + ([0] * (branches(p) - len(futures))),
        }


def corners(p: Profile, rng: random.Random) -> Corners:
    for level in edges((0, levels(p) - 1)):
        yield from (("the largest sums", one) for one in _largest(p, rng, level))
    for part in range(code_bits(p)):
        for purpose, row in _rows(p, rng):
            if found := _with_row(p, rng, part, row):
                yield purpose, found
        # Only level 0 has a word in every column, and only next to a step of y does each of its bits show.
        for _ in range(_WHOLE_ROWS):
            if found := _with_row(p, rng, part, _next_to_a_step(p, rng), whole=True):
                yield "a whole row", found
    for name, target in _sums(p):
        if reaching := _with_sum(p, rng, name, target):
            yield f"an edge of {name}", reaching
    for k in range(_RANDOM):
        yield "random words", _random(p, rng, k % levels(p))


def _random(p: Profile, rng: random.Random, level: int) -> Values:
    spans, closed = spans_at(p, level), code_bits(p) * (levels(p) - level - 1)
    # Words of any one length, or the row's sum would nearly always saturate y.
    largest = 1 << rng.choice((p.r_bits - 1, rng.randrange(p.r_bits)))
    words = [drawn(rng, (-largest, largest - 1)) for _ in range(closed)]
    return {
        **{name: drawn(rng, span) for name, span in spans.items()},
        "level": level,
        "x": rng.getrandbits(closed) << (code_bits(p) * (level + 1)),
        **split(p, "r", ([(0, 0)] * (level + 1)) + pairs_of(p, words)),
        "future": [drawn(rng, spans["future"]) for _ in range(branches(p))],
    }


def _largest(p: Profile, rng: random.Random, level: int) -> Iterator[Values]:
    """Every word at an end of its range, and one code all along the path."""
    spans, closed, r = spans_at(p, level), levels(p) - level - 1, Word(p.r_bits, True)
    for code, r_end, v_end, a_end in itertools.product(
        range(branches(p)), (r.lowest, r.highest), (0, 1), (0, 1)
    ):
        yield {
            **{name: span[1] for name, span in spans.items()},
            **{name: spans[name][v_end] for name in part_names(p, "v")},
            "level": level,
            "x": sum(code << (code_bits(p) * column) for column in range(level + 1, levels(p))),
            **split(p, "r", ([(0, 0)] * (level + 1)) + pairs_of(p, [r_end] * (code_bits(p) * closed))),
            "parent_a": spans["parent_a"][a_end],
            "future": [spans["future"][1]] * branches(p),
        }


def _rows(p: Profile, rng: random.Random) -> Iterator[tuple[str, int]]:
    """A purpose, and one part of a row's sum. Each comes often enough to meet either sign of the diagonal."""
    row, y = ranges.largest_rows(p)[0], signals(p)["y"].largest
    for value in edges((-row, row)) * 4:
        yield "a carry in the row's sum", value
    for floor in swept((-y - 2, y + 2)):
        yield "each y", (floor << p.y_drop) + rng.getrandbits(p.y_drop)
    if not narrows_y(p):
        return
    for floor, remainder in itertools.product(edges((-y - 2, y + 2)), remainders(p.y_drop)):
        yield from [("a rounding of y", (floor << p.y_drop) + remainder)] * 2
    for end in (y, -y, -y - 1, 0, -1):
        for floor in one_bit_off(end, widths(p).row.bits - p.y_drop) * 4:
            yield "an end of y's range", floor << p.y_drop


def _next_to_a_step(p: Profile, rng: random.Random) -> int:
    """A row's sum for which 1 more, or 1 less, gives another y."""
    largest, half = min(signals(p)["y"].largest, 1 << (p.r_bits - p.y_drop)), (1 << p.y_drop) >> 1
    floor = rng.randrange(-largest, largest) << p.y_drop
    near = [floor + offset for offset in (-1, 0, half - 1, half)]
    below = next((row for row in near if blocks.narrow_row(p, row) != blocks.narrow_row(p, row + 1)), floor)
    return below + rng.randrange(2)


def _with_row(p: Profile, rng: random.Random, part: int, row: int, whole: bool = False) -> Values | None:
    """Operands for which this part of one child's row has that sum. A `whole` row is that of level 0."""
    r = Word(p.r_bits, True)
    for attempt in range(_TRIES):
        level = rng.randrange(levels(p)) if attempt < _TRIES // 2 and not whole else 0
        given, code, spans = _random(p, rng, level), rng.randrange(branches(p)), spans_at(p, level)
        symbols = [
            SYMBOL_PARTS[p.tree][code_at(p, given["x"], column)] for column in range(level + 1, levels(p))
        ]
        factors = [(im, re) if part else (re, -im) for re, im in symbols]
        weights = [weight for pair in factors for weight in pair[: code_bits(p)]]
        others = {"diagonal": SYMBOL_PARTS[p.tree][code][part]} | ({} if has_a(p) else {"v": -1})
        all_spans = [spans[name] for name in others] + ([(r.lowest, r.highest)] * len(weights))
        if words := terms_for(rng, row, [*others.values(), *weights], all_spans):
            given |= dict(zip(others, words, strict=False))
            return given | split(p, "r", ([(0, 0)] * (level + 1)) + pairs_of(p, words[len(others) :]))
    return None


def _sums(p: Profile) -> Iterator[tuple[str, int]]:
    """Values for a child's n and a before they saturate, each often enough to meet every code."""
    for name in ("n", "a") if has_a(p) else ("n",):
        word, whole = signals(p)[name].word, signals(p)[f"{name}_sum"]
        targets = edges((-whole.largest if word.signed else 0, whole.largest))
        for end in {0, word.lowest, word.highest, max(word.lowest, -word.highest)}:
            targets = targets + one_bit_off(end, whole.word.bits)
        yield from ((name, target) for target in sorted(set(targets)) * 2 * branches(p))


def _with_sum(p: Profile, rng: random.Random, name: str, target: int) -> Values | None:
    """Operands for which one child's n or a has that value, because the parent's makes up the difference."""
    for attempt in range(_TRIES):
        level = rng.randrange(levels(p)) if attempt < _TRIES // 2 else 0
        given, code = _random(p, rng, level), rng.randrange(branches(p))
        if name == "n" and target < 1 << (2 * p.r_bits) and attempt % 2:  # a small n needs a small y
            zeros = split(p, "r", [(0, 0)] * levels(p))
            given |= zeros | {"diagonal": 1} | ({} if has_a(p) else {"v": 0})
        y, v = _y(p, given, code), joined(p, "v", given)
        along = y if p.bound == "projection" else SYMBOL_PARTS[p.tree][code]
        factors = zip(y, y, strict=True) if name == "n" else zip(v, along, strict=True)
        parent = target - sum(left * right for left, right in factors)
        if within(parent, spans_at(p, level)[f"parent_{name}"]):
            return given | {f"parent_{name}": parent}
    return None
