"""The faults of narrow words: roundings to fewer LSBs, limits, max(n, 1) and the flag `saturated`."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from bb1.faults.catalog import proofs
from bb1.faults.catalog.fault import (
    EVERY_COPY,
    IN_SEARCH,
    IN_WALK,
    ROUNDINGS,
    SATURATION,
    Copy,
    Fault,
    because,
    child_copies,
    parts,
    phase_copies,
)
from bb1.faults.catalog.sites import IM, Child, Dropped, Effect, Injection, Phase, Rounding, Site, Unformed
from bb1.spec.profile import Profile, has_a, has_fixed_steps, levels, limits_sums, preprunes
from bb1.spec.ranges import largest_rows, product_range, reached
from bb1.spec.signal_widths import ceiling
from bb1.spec.word_format import Word, shifted

SIGNS = {1: "positive", -1: "negative"}
_DROPPED = {
    Dropped.NOTHING: "adds one to an exact {} value",
    Dropped.UNDER_HALF: "goes the other way for a {} value that drops less than half",
    Dropped.OVER_HALF: "goes the other way for a {} value that drops more than half",
    Dropped.TIE_ABOVE_EVEN: "goes the other way for a {} tie above an even number",
    Dropped.TIE_ABOVE_ODD: "goes the other way for a {} tie above an odd number",
}
_CHILDREN = {
    Child.PRUNED: "a pruned child",
    Child.KEPT: "a kept child",
    Child.LEAF: "a leaf",
    Child.INNER: "an inner node",
}


def narrowing_faults(p: Profile) -> Iterator[Fault]:
    for fault in _all_faults(p):
        is_unsure = has_fixed_steps(p) and _only_among_losers(p, fault.injection)
        yield dataclasses.replace(fault, further=True) if is_unsure else fault


def only_raises(fault: Injection) -> bool:
    """Whether all that the fault does is to let a y or an n pass its limit."""
    return fault.site in (Site.Y_LIMIT, Site.N_LIMIT) and (fault.effect == Effect.BROKEN or fault.amount > 0)


def _only_among_losers(p: Profile, fault: Injection) -> bool:
    """In K-best, a child at a limit is never ahead of child 0, and seldom ahead of any that is pruned."""
    if fault.site == Site.FLAG_LOST:
        return fault.variant == Child.KEPT
    return only_raises(fault) and fault.place == 1 and (p.k_best == 1 or fault.site == Site.N_LIMIT)


def _all_faults(p: Profile) -> Iterator[Fault]:
    yield from _y_faults(p)
    for limit in _sum_limits(p):
        in_walk = proofs.walk_shows(p) if limit.site.site == Site.N_LIMIT else proofs.start_shows_a(p)
        for fault in limit.faults(phase_copies(in_walk) + child_copies(p), sure=False):
            yield _unless_negative_in_walk(p, fault)
    if has_a(p) and proofs.n_can_be_zero(p):
        yield from _zero_n_faults(p)
    if limits_sums(p):
        yield from _flag_by_each_limit(p)
        yield from _flag_by_each_node(p)
        yield from _flag_by_other_words(p)


def _in_each(copies: list[Copy], faults: Iterable[Fault]) -> Iterator[Fault]:
    for fault, copy in itertools.product(faults, copies):
        yield dataclasses.replace(fault, name=fault.name + copy.suffix, injection=copy.of(fault.injection))


class Rounder(NamedTuple):
    """Rounds a value from `lowest` to `highest` to fewer LSBs."""

    name: str
    site: Injection
    mode: str
    lowest: int
    highest: int
    drops: range  # each number of bits that it may drop
    limit: int | None  # at which the rounded value saturates

    def fault(self, what: str, effect: Effect, why: str = "", **needs: int) -> Fault:
        return Fault(
            ROUNDINGS, f"rounding {self.name} {what}", self.site._replace(effect=effect, **needs), why
        )

    def faults(self, copies: list[Copy]) -> Iterator[Fault]:
        yield from _in_each(copies, self._wrong_ways())
        if self.mode != "floor":  # which reads no dropped bit, and adds nothing
            yield from _in_each(copies, [*self._missed_bits(), *self._carries()])

    def _wrong_ways(self) -> Iterator[Fault]:
        for mode in Rounding:
            if mode.name.lower() != self.mode:
                yield self.fault(f"is by {mode.name.lower()}", Effect.OTHER_MODE, variant=mode)
        for (dropped, what), (sign, sign_name) in itertools.product(_DROPPED.items(), SIGNS.items()):
            only_ties = self.drops[-1] == 1 and dropped in (Dropped.UNDER_HALF, Dropped.OVER_HALF)
            why = because(only_ties, "it drops a single bit")
            yield self.fault(what.format(sign_name), Effect.OTHER_WAY, why, variant=dropped, sign=sign)

    def _missed_bits(self) -> Iterator[Fault]:
        yield self.fault("misses the highest dropped bit", Effect.MISSES_HIGH_BIT)
        for bit in range(self.drops[-1] - 1) if self.mode != "half_up" else ():
            # The least value whose rounding hangs on this bit, with two more bits dropped or with all.
            weight, half = 1 << bit, 1 << (max(bit + 2, self.drops[0]) - 1)
            least = {
                "toward_zero": weight - (2 * half),
                "half_away": weight - half,
                "half_even": weight + half,
            }
            why = because(not self.lowest <= least[self.mode] <= self.highest, "no sum is large enough")
            yield self.fault(f"misses dropped bit {bit}", Effect.MISSES_BIT, why, bit=bit)

    def _carries(self) -> Iterator[Fault]:
        largest = shifted(self.highest, max(self.drops[0], 1), self.mode)
        longest_carry = min(largest, self.limit or largest).bit_length()
        for bit in sorted({1, max(1, longest_carry)}):
            yield self.fault(f"loses the carry into bit {bit}", Effect.LOSES_CARRY, bit=bit)
        if self.limit:
            never = largest <= self.limit or self.mode == "toward_zero"
            why = because(never, "no sum is rounded up from the limit")
            yield self.fault(
                "wraps where it carries past the limit", Effect.CARRY_WRAPS, why, amount=self.limit
            )


class Limit(NamedTuple):
    """One end of a word's range: that of its site's sign."""

    name: str
    site: Injection
    word: Word
    edge: int  # its magnitude
    reach: int  # and that of the value before the limit, at most

    @property
    def title(self) -> str:
        end = f"{SIGNS[self.site.sign]} " if self.word.signed else ""
        return f"the {end}limit of {self.name}"

    def never_met(self) -> str:
        return because(self.reach < self.edge, f"its magnitude is at most {self.reach}")

    def never_beyond(self) -> str:
        return because(self.reach <= self.edge, f"its magnitude is at most {self.reach}")

    def faults(self, copies: list[Copy], sure: bool = True) -> Iterator[Fault]:
        """Without `sure`, no rule says that one step can carry the value far beyond the limit."""
        yield from _in_each([EVERY_COPY] if self.never_met() else copies, self._at_the_edge())
        first_above = self.word.highest.bit_length()
        length = (self.reach if self.site.sign > 0 else self.reach - 1).bit_length()
        for bit in range(first_above, length):
            injection = self.site._replace(effect=Effect.MISSES_BIT, bit=bit)
            further = not sure and bit > first_above
            yield Fault(SATURATION, f"{self.title} overlooks bit {bit}", injection, further=further)
        if self.word.signed and length > self.word.bits:
            injection = self.site._replace(effect=Effect.CUT_SIGNED, width=length)
            yield Fault(
                SATURATION, f"the value before {self.title} loses its top bit", injection, further=not sure
            )

    def _at_the_edge(self) -> Iterator[Fault]:
        def fault(what: str, effect: Effect, why: str, amount: int = 0) -> Fault:
            return Fault(
                SATURATION, f"{self.title} {what}", self.site._replace(effect=effect, amount=amount), why
            )

        yield fault("is missing", Effect.BROKEN, self.never_beyond())
        yield fault("wraps", Effect.CUT, self.never_beyond())
        yield fault("is one too near zero", Effect.ADD, self.never_met(), amount=-1)
        yield fault("is one too far from zero", Effect.ADD, self.never_beyond(), amount=1)
        yield fault("misses the first value beyond it", Effect.AT_EXCESS, self.never_beyond(), amount=1)
        if self.word.signed:
            yield fault("gives the other limit", Effect.OTHER_LIMIT, self.never_beyond())


def _y_faults(p: Profile) -> Iterator[Fault]:
    row, dropped = largest_rows(p)[0], proofs.dropped_bits(p)
    copies = phase_copies(proofs.walk_shows(p)) + child_copies(p)
    most = ceiling(p.y_bits, signed=True)
    for part, name in parts(p):
        if dropped:
            site, drops = Injection(Site.Y_ROUNDING, part=part), range(dropped, dropped + 1)
            limit = most if p.y_bits else None
            yield from Rounder(f"{name} y", site, p.y_rounding, -row, row, drops, limit).faults(copies)
        if p.y_bits:
            for sign in SIGNS:
                site, reach = (
                    Injection(Site.Y_LIMIT, part=part, sign=sign),
                    abs(proofs.unlimited_y(p, sign * row)),
                )
                yield from Limit(f"{name} y", site, Word(p.y_bits, True), most, reach).faults(copies)


def _sum_limits(p: Profile) -> list[Limit]:
    """A sum can pass its limit by one term at most."""
    leaf, unlimited, limits = reached(p)[0], proofs.unlimited_leaf(p), []
    if p.n_bits:
        word = Word(p.n_bits)
        reach = min(unlimited.n, word.highest + leaf.n_term)
        limits.append(Limit("n", Injection(Site.N_LIMIT, sign=1), word, word.highest, reach))
    if p.a_bits and has_a(p):
        word = Word(p.a_bits, signed=True)
        reach = min(unlimited.a, word.highest + leaf.a_term)
        limits += [
            Limit("a", Injection(Site.A_LIMIT, sign=sign), word, word.highest, reach) for sign in SIGNS
        ]
    return limits


def _unless_negative_in_walk(p: Profile, fault: Fault) -> Fault:
    if fault.injection.sign < 0 and fault.injection.phase == Phase.WALK and not fault.impossible:
        return dataclasses.replace(fault, impossible=proofs.start_adds_up(p))
    return fault


def _zero_n_faults(p: Profile) -> Iterator[Fault]:
    def fault(what: str, site: Site, copy: Copy, why: str = "") -> Fault:
        return Fault(ROUNDINGS, what + copy.suffix, copy.of(Injection(site)), why)

    projection, only_leaves = p.bound == "projection", levels(p) == 1
    at_a_leaf = because(projection, "with n = 0, a is 0 too, and such a leaf never passes")
    for copy in [EVERY_COPY, *child_copies(p)]:
        yield fault("num takes n for max(n, 1)", Site.ONE_IN_NUM, copy, because(only_leaves, at_a_leaf))
        if projection:
            yield fault("den takes n for max(n, 1)", Site.ONE_IN_DEN, copy, because(only_leaves, "rest is 0"))
    for copy in phase_copies() + child_copies(p):
        yield fault("a node's own n is max(n, 1)", Site.ONE_IN_NODE, copy)
    if p.exact_leaf:
        yield fault("the leaf test takes n for max(n, 1)", Site.ONE_IN_LEAF_TEST, EVERY_COPY, at_a_leaf)
    if p.initial_radius:
        yield fault("the radius takes n for max(n, 1)", Site.ONE_IN_RADIUS, IN_WALK)
    yield fault("the radius takes n for max(n, 1)", Site.ONE_IN_RADIUS, IN_SEARCH, at_a_leaf)


def _flag(what: str, injection: Injection, why: str) -> Fault:
    return Fault(SATURATION, f"saturated is {what}", injection, why)


def _flag_by_each_limit(p: Profile) -> Iterator[Fault]:
    for limit in _sum_limits(p):
        of_n = limit.site.site == Site.N_LIMIT
        missed = limit.site._replace(site=Site.FLAG_BY_N if of_n else Site.FLAG_BY_A)
        just_beyond, just_met = (missed._replace(effect=Effect.AT_EXCESS, amount=by) for by in (1, 0))
        even = because(of_n and p.tree == "complex" and proofs.y_is_whole(p), "n is even until it saturates")
        faults = [
            _flag(f"not set by {limit.title}", missed, limit.never_beyond()),
            _flag(f"not set by the first value beyond {limit.title}", just_beyond, limit.never_beyond()),
            _flag(f"set by a value that just meets {limit.title}", just_met, limit.never_met() or even),
        ]
        every = phase_copies(not has_fixed_steps(p)) + child_copies(p)
        copies = [EVERY_COPY] if limit.never_met() else every
        yield from (_unless_negative_in_walk(p, fault) for fault in _in_each(copies, faults))


def _flag_by_each_node(p: Profile) -> Iterator[Fault]:
    def set_by(node: str, which: Unformed, why: str) -> Fault:
        return _flag(f"set by {node}", Injection(Site.FLAG_EXTRA, variant=which), why)

    never = because(all(limit.never_beyond() for limit in _sum_limits(p)), "n and a stay within their limits")
    no_inner = never or because(levels(p) == 1, "the tree has one level")
    for kind, name in _CHILDREN.items():
        why = no_inner if kind == Child.INNER else never
        yield _flag(f"not set by {name}", Injection(Site.FLAG_LOST, variant=kind), why)
    yield _flag("cleared by the next expansion", Injection(Site.FLAG_CLEARED), never)
    if not has_fixed_steps(p):
        yield set_by("a sibling of a node on the start vector", Unformed.BESIDE_THE_WALK, never)
    if preprunes(p):
        why = "it mirrors a child that is formed"
        yield set_by("a child that the root does not have", Unformed.OF_THE_ROOT, why)
    if not p.k_best:
        yield set_by("a child of a dropped node", Unformed.OF_A_DROPPED_NODE, no_inner)
    if p.node_budget:
        refused = set_by("a child of the node that the budget refuses", Unformed.OF_A_REFUSED_NODE, no_inner)
        yield dataclasses.replace(refused, nodes=p.node_budget, further=True)


def _flag_by_other_words(p: Profile) -> Iterator[Fault]:
    if p.y_bits:
        most, row = ceiling(p.y_bits, signed=True), largest_rows(p)[0]
        within = all(abs(proofs.unlimited_y(p, end)) <= most for end in (-row, row))
        flagged_anyway = because(most * most > ceiling(p.n_bits), "such a y saturates n")
        why = because(within, "y stays within its limit") or flagged_anyway
        yield _flag("set by a limited y", Injection(Site.FLAG_BY_Y), why)
    if p.mrt == "engine":
        why = because(product_range(p, IM)[1] < (1 << (p.v_bits - 1)), "M s always fits v")
        yield _flag("set by an overflow of v", Injection(Site.FLAG_BY_V), why)
