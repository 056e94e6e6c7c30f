"""The faults of narrow words: roundings to fewer LSBs, limits, max(n, 1) and the flag `saturated`."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from bb1.faults.catalog.fault import DURING, ROUNDINGS, SATURATION, Fault
from bb1.faults.catalog.ranges import (
    n_can_be_zero,
    product_range,
    row_limits,
    start_adds_up,
    start_shows_a,
    v_limit,
    whole_sums,
    y_is_whole,
    y_limits,
)
from bb1.faults.catalog.signals import parts
from bb1.faults.catalog.sites import ANYWHERE, Child, Dropped, How, Phase, Site, Strike, Unformed
from bb1.spec.profile import Profile, branches, levels, limits_sums
from bb1.spec.signal_widths import ceiling
from bb1.spec.word_format import ROUNDINGS as MODES
from bb1.spec.word_format import Word, shifted

Copy = tuple[str, Phase, int]  # of an operation: what a fault's name says of it, its phase and its place
ALONE: list[Copy] = [("", Phase.BOTH, ANYWHERE)]
SIGNS = {1: "positive", -1: "negative"}

_DROPPED = {
    Dropped.NOTHING: "adds one to an exact {} value",
    Dropped.UNDER_HALF: "goes the other way for a {} value that drops less than half",
    Dropped.OVER_HALF: "goes the other way for a {} value that drops more than half",
    Dropped.TIE_ABOVE_EVEN: "goes the other way for a {} tie above an even number",
    Dropped.TIE_ABOVE_ODD: "goes the other way for a {} tie above an odd number",
}


def narrowing_faults(p: Profile) -> Iterator[Fault]:
    row, most = row_limits(p)[0], ceiling(p.y_bits, signed=True)
    for k, part in enumerate(parts(p)):
        if p.y_drop:
            rounding = Shortened(f"{part} y", Site(Site.Y_ROUNDING_RE + k), p.y_rounding, -row, row)
            yield from rounding.faults(range(p.y_drop, p.y_drop + 1), most * bool(p.y_bits), _copies(p))
        if p.y_bits:
            low, high = (shifted(end, p.y_drop, p.y_rounding) for end in (-row, row))
            for sign, reach in ((1, high), (-1, -low)):
                limit = Limit(f"{part} y", Site(Site.Y_LIMIT_RE + k), Word(p.y_bits, True), sign, most, reach)
                yield from limit.faults(_copies(p))
    for limit in _sum_limits(p):
        walks = limit.site == Site.N_LIMIT or start_shows_a(p)
        for fault in limit.faults(_copies(p, walks), sure=False):
            yield _unless_negative_in_walk(p, fault)
    if n_can_be_zero(p):
        yield from _zero_n(p)
    if limits_sums(p):
        yield from _flag(p)


def _copies(p: Profile, walks: bool = True) -> list[Copy]:
    phases = [(DURING[phase], phase, ANYWHERE) for phase in (Phase if walks else [Phase.BOTH])]
    return [*phases, *((f", for child {code}", Phase.SEARCH, code) for code in range(branches(p)))]


class Shortened(NamedTuple):
    """A value from `lowest` to `highest` that is rounded to fewer LSBs."""

    name: str
    site: Site
    mode: str
    lowest: int
    highest: int

    def faults(self, drops: range, limit: int, copies: list[Copy]) -> Iterator[Fault]:
        """`drops` has each number of bits that it may drop. `limit` is the largest word, or 0 if none."""
        for (what, how, size, sign, why), (where, phase, place) in itertools.product(
            list(self._ways(drops, limit)), copies
        ):
            strike = Strike(self.site, how, size, phase, place, sign=sign)
            yield Fault(ROUNDINGS, f"rounding {self.name} {what}{where}", strike, why)

    def _ways(self, drops: range, limit: int) -> Iterator[tuple[str, How, int, int, str]]:
        for k, mode in enumerate(MODES):
            if mode != self.mode:
                yield f"is by {mode}", How.OTHER_MODE, k, 0, ""
        for (dropped, what), (sign, word) in itertools.product(_DROPPED.items(), SIGNS.items()):
            halves = drops[-1] == 1 and dropped in (Dropped.UNDER_HALF, Dropped.OVER_HALF)
            yield what.format(word), How.OTHER_WAY, dropped, sign, "it drops a single bit" * halves
        if self.mode == "floor":
            return
        yield "misses the highest dropped bit", How.MISSES_BIT, -1, 0, ""
        for bit in range(drops[-1] - 1 if self.mode != "half_up" else 0):
            # The least value whose rounding hangs on this bit, with two more bits dropped or with all.
            half = 1 << max(bit + 2, drops[0]) - 1
            least = {"toward_zero": (1 << bit) - 2 * half, "half_away": (1 << bit) - half}
            met = self.lowest <= least.get(self.mode, (1 << bit) + half) <= self.highest
            yield f"misses dropped bit {bit}", How.MISSES_BIT, bit, 0, "no sum is large enough" * (not met)
        largest = shifted(self.highest, drops[0] or 1, self.mode)
        for bit in sorted({1, max(1, min(largest, limit or largest).bit_length())}):
            yield f"loses the carry into bit {bit}", How.MANTISSA_CARRY, bit, 0, ""
        if limit:
            why = "no sum is rounded up from the limit" * (largest <= limit or self.mode == "toward_zero")
            yield "wraps where it carries past the limit", How.CARRY_WRAPS, limit, 0, why


class Limit(NamedTuple):
    """One end of a word's range. `edge` is its magnitude, and `reach` that of the value before the limit."""

    name: str
    site: Site
    word: Word
    sign: int
    edge: int
    reach: int

    @property
    def title(self) -> str:
        return f"the {SIGNS[self.sign] + ' ' if self.word.signed else ''}limit of {self.name}"

    def never(self, beyond: int) -> str:
        return f"its magnitude is at most {self.reach}" * (self.reach < self.edge + beyond)

    def faults(self, copies: list[Copy], sure: bool = True) -> Iterator[Fault]:
        """Without `sure`, no rule says that one step can carry the value far beyond the limit."""
        bits, signed = self.word.bits, self.word.signed
        ways = [
            ("is missing", How.BROKEN, 0, 1),
            ("wraps", How.CUT, 0, 1),
            ("is one too near zero", How.ADD, -1, 0),
            ("is one too far from zero", How.ADD, 1, 1),
            ("misses the first value beyond it", How.TIE, 0, 1),
            *[("gives the other limit", How.OTHER_WAY, 0, 1)] * signed,
        ]
        for (what, how, size, beyond), (where, phase, place) in itertools.product(
            ways, copies if self.reach >= self.edge else ALONE
        ):
            strike = Strike(self.site, how, size, phase, place, sign=self.sign)
            yield Fault(SATURATION, f"{self.title} {what}{where}", strike, self.never(beyond))
        top = (self.reach - (self.sign < 0)).bit_length()
        for bit in range(bits - signed, top):
            strike = Strike(self.site, How.MISSES_BIT, bit - bits + signed, sign=self.sign)
            further = not sure and strike.size > 0
            yield Fault(SATURATION, f"{self.title} overlooks bit {bit}", strike, further=further)
        if signed and top > bits:
            strike = Strike(self.site, How.CUT_SIGNED, top, sign=self.sign)
            yield Fault(
                SATURATION, f"the value before {self.title} loses its top bit", strike, further=not sure
            )


def _sum_limits(p: Profile) -> list[Limit]:
    (n, a), (y, other), limits = whole_sums(p), y_limits(p)[0], []
    if p.n_bits:
        most = ceiling(p.n_bits)
        limits.append(Limit("n", Site.N_LIMIT, Word(p.n_bits), 1, most, min(n, most + y * y + other**2)))
    if p.a_bits:
        most, step = (
            ceiling(p.a_bits, signed=True),
            v_limit(p) * (y + other if p.bound == "projection" else 2),
        )
        limits += [
            Limit("a", Site.A_LIMIT, Word(p.a_bits, True), sign, most, min(a, most + step)) for sign in SIGNS
        ]
    return limits


def _unless_negative_in_walk(p: Profile, fault: Fault) -> Fault:
    if fault.strike.sign < 0 and fault.strike.phase == Phase.WALK and not fault.impossible:
        return Fault(fault.kind, fault.name, fault.strike, start_adds_up(p))
    return fault


def _zero_n(p: Profile) -> Iterator[Fault]:
    def fault(what: str, site: Site, copy: Copy, why: str = "") -> Fault:
        return Fault(ROUNDINGS, f"{what}{copy[0]}", Strike(site, phase=copy[1], place=copy[2]), why)

    projection, children = p.bound == "projection", _copies(p, walks=False)
    hidden = "with n = 0, a is 0 too, and such a leaf never passes" * projection
    for copy in children:
        lone = hidden * (levels(p) == 1)
        yield fault("num takes n for max(n, 1)", Site.ONE_IN_NUM, copy, lone)
        if projection:
            yield fault("den takes n for max(n, 1)", Site.ONE_IN_DEN, copy, "rest is 0" * (levels(p) == 1))
    for copy in _copies(p):
        yield fault("a node's own n is max(n, 1)", Site.ONE_IN_NODE, copy)
    if p.exact_leaf:
        yield fault("the leaf test takes n for max(n, 1)", Site.ONE_IN_LEAF_TEST, ALONE[0], hidden)
    for phase in (Phase.WALK, Phase.SEARCH)[not p.initial_radius :]:
        copy = DURING[phase], phase, ANYWHERE
        yield fault(
            "the radius takes n for max(n, 1)", Site.ONE_IN_RADIUS, copy, hidden * (phase == Phase.SEARCH)
        )


def _flag(p: Profile) -> Iterator[Fault]:
    def fault(what: str, why: str, *strike: int, **named: int) -> Fault:
        return Fault(SATURATION, f"saturated is {what}", Strike(*strike, **named), why)

    limits = _sum_limits(p)
    for limit in limits:
        site = Site.FLAG_BY_N if limit.site == Site.N_LIMIT else Site.FLAG_BY_A
        even = site == Site.FLAG_BY_N and p.tree == "complex" and y_is_whole(p)
        ways = [
            (f"not set by {limit.title}", How.BROKEN, 0, limit.never(1)),
            (f"not set by the first value beyond {limit.title}", How.TIE, 1, limit.never(1)),
            (
                f"set by a value that just meets {limit.title}",
                How.TIE,
                0,
                limit.never(0) or "n is even until it saturates" * even,
            ),
        ]
        for (what, how, size, why), (where, phase, place) in itertools.product(
            ways, _copies(p) if limit.reach >= limit.edge else ALONE
        ):
            yield _unless_negative_in_walk(
                p, fault(what + where, why, site, how, size, phase, place, sign=limit.sign)
            )

    never = "n and a stay within their limits" * all(limit.never(1) for limit in limits)
    inner = never or "the tree has one level" * (levels(p) == 1)
    for kind in Child:
        name = {Child.LEAF: "a leaf", Child.INNER: "an inner node"}.get(kind, f"a {kind.name.lower()} child")
        yield fault(f"not set by {name}", inner if kind == Child.INNER else never, Site.FLAG_LOST, size=kind)
    yield fault("cleared by the next expansion", never, Site.FLAG_CLEARED)
    yield fault(
        "set by a sibling of a node on the start vector",
        never,
        Site.FLAG_EXTRA,
        size=Unformed.BESIDE_THE_WALK,
    )
    if p.preprune:
        why = "it mirrors a child that is formed"
        yield fault(
            "set by a child that the root does not have", why, Site.FLAG_EXTRA, size=Unformed.OF_THE_ROOT
        )
    if not p.k_best:
        yield fault(
            "set by a child of a dropped node", inner, Site.FLAG_EXTRA, size=Unformed.OF_A_DROPPED_NODE
        )
    if p.node_budget:
        strike = Strike(Site.FLAG_EXTRA, size=Unformed.OF_A_REFUSED_NODE)
        name = "saturated is set by a child of the node that the budget refuses"
        yield Fault(SATURATION, name, strike, inner, p.node_budget, further=True)
    if p.y_bits:
        most, row = ceiling(p.y_bits, signed=True), row_limits(p)[0]
        unlimited = all(abs(shifted(end, p.y_drop, p.y_rounding)) <= most for end in (-row, row))
        why = "y stays within its limit" * unlimited or "such a y saturates n" * (
            most * most > ceiling(p.n_bits)
        )
        yield fault("set by a limited y", why, Site.FLAG_BY_Y)
    if p.mrt == "engine":
        why = "M s always fits v" * (product_range(p, 1)[1] < 1 << p.v_bits - 1)
        yield fault("set by an overflow of v", why, Site.FLAG_BY_V)
