"""The faults in the roundings of a cost: of a key, of the limit, and of the eigenbound's future."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from bb1.faults.catalog.fault import EVERY_COPY, ROUNDINGS, Fault, because, child_copies, parts, phase_copies
from bb1.faults.catalog.proofs import den_is_square, n_is_even, num_is_even
from bb1.faults.catalog.sites import Effect, Injection, Phase, Site
from bb1.spec.blocks import round_up
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.signal_widths import future_shift, root_children, signals

_SINGLE_LANES = 8  # with more levels, the eigenbound's gaps have no faults of their own
_IN_THE_SHIFTER = (Effect.MISSES_LEADING_ONE, Effect.MISSES_LONE_ONE, Effect.MISSES_BIT_IN_TURN)


def cost_faults(p: Profile) -> Iterator[Fault]:
    if p.cost_bits and has_a(p):
        for operand in _operands(p, p.cost_bits):
            yield from _rounding_faults(p, operand)
    if p.bound == "eigen" and levels(p) > 1:
        yield from _future_faults(p)


class _Operand(NamedTuple):
    """A value that is rounded to `bits` significant bits."""

    name: str
    site: Site
    largest: int
    bits: int
    up: bool
    even: bool = False  # always
    square: bool = False

    @property
    def dropped(self) -> int:
        """At most."""
        return self.largest.bit_length() - self.bits

    def unless_it_drops(self, count: int) -> str:
        """Why a fault that needs so many dropped bits is impossible."""
        return because(
            self.dropped < count, f"it never loses {count} bits" if count > 1 else "it loses no bit"
        )

    def fault(self, what: str, effect: Effect, why: str = "", further: bool = False, **needs: int) -> Fault:
        injection = Injection(self.site, effect, **needs)
        return Fault(ROUNDINGS, f"rounding {self.name} {what}", injection, why, further=further)


def _operands(p: Profile, bits: int) -> list[_Operand]:
    num, den, n, a_squared = (signals(p)[name].largest for name in ("num", "den", "radius_num", "radius_den"))
    return [
        _Operand("a key's num", Site.ROUND_KEY_NUM, num, bits, up=False, even=num_is_even(p)),
        _Operand("a key's den", Site.ROUND_KEY_DEN, den, bits, up=True, square=den_is_square(p)),
        _Operand("the limit's num", Site.ROUND_LIMIT_NUM, n, bits, up=p.exact_leaf, even=n_is_even(p)),
        _Operand("the limit's den", Site.ROUND_LIMIT_DEN, a_squared, bits, up=not p.exact_leaf, square=True),
    ]


def _rounding_faults(p: Profile, operand: _Operand) -> Iterator[Fault]:
    if operand.site in (Site.ROUND_KEY_NUM, Site.ROUND_KEY_DEN):
        shifters = [copy._replace(phase=Phase.BOTH) for copy in child_copies(p)]
        copies = [EVERY_COPY, *shifters]
    else:
        shifters, copies = [EVERY_COPY], phase_copies(p.initial_radius)
    faults = list(_either_way(operand))
    if operand.up:
        faults += [*_sticky_bits(operand), *_carries(operand)]
    if operand.up and p.tree == "real":
        faults += _staged_shifter(operand)
    for fault in faults:
        # One fault for each shifter is enough.
        for copy in shifters if fault.injection.effect in _IN_THE_SHIFTER else copies:
            injection = copy.of(fault.injection)
            yield Fault(
                ROUNDINGS, fault.name + copy.suffix, injection, fault.impossible, further=fault.further
            )


def _either_way(operand: _Operand) -> Iterator[Fault]:
    zeros = 1 if operand.even else 0  # low bits that it costs nothing to drop
    inexact = operand.unless_it_drops(zeros + 1)
    yield operand.fault("goes the other way", Effect.OTHER_WAY, inexact)
    yield operand.fault("is left out", Effect.BROKEN, inexact)
    # A single dropped bit is a tie, which goes up.
    yield operand.fault(
        "goes to nearest", Effect.NEAREST, operand.unless_it_drops(zeros + (2 if operand.up else 1))
    )
    yield operand.fault("keeps a bit too few", Effect.ADD, operand.unless_it_drops(zeros), amount=-1)
    yield operand.fault("keeps a bit too many", Effect.ADD, inexact, amount=1)
    for bit in range(operand.bits // 2, operand.largest.bit_length() - 2):
        yield operand.fault(
            f"misses a leading one at bit {bit}", Effect.MISSES_LEADING_ONE, further=True, bit=bit
        )
        if bit >= operand.bits - 2 and not operand.square:
            what = f"misses a lone one at bit {bit}"
            yield operand.fault(what, Effect.MISSES_LONE_ONE, further=bit > 0, bit=bit)


def _sticky_bits(operand: _Operand) -> Iterator[Fault]:
    """Rounding up adds one if any dropped bit is set."""
    one_dropped, two_dropped = operand.unless_it_drops(1), operand.unless_it_drops(2)
    yield operand.fault("always adds one", Effect.ALWAYS_ONE)
    yield operand.fault("adds one whenever bits are dropped", Effect.ALWAYS_ONE, one_dropped, amount=1)
    why = "it is even" if operand.even else one_dropped
    yield operand.fault("misses the lowest dropped bit", Effect.MISSES_BIT, why, bit=0)
    why = "a square is 0 or 1 modulo 4" if operand.square else two_dropped
    yield operand.fault("misses dropped bit 1", Effect.MISSES_BIT, why, bit=1)
    why = two_dropped if operand.even else one_dropped
    yield operand.fault("misses the highest dropped bit", Effect.MISSES_HIGH_BIT, why)
    for below in range(1, min(4, operand.dropped - 2)):
        what = f"misses the dropped bit {below} below the highest"
        yield operand.fault(what, Effect.MISSES_HIGH_BIT, further=True, bit=below)


def _carrying_lengths(operand: _Operand) -> list[int]:
    """The bit lengths at which rounding up can carry. If any value of a length does, its largest does."""
    lengths = []
    for length in range(1, operand.largest.bit_length() + 1):
        value = min(operand.largest, (1 << length) - 1)
        if operand.square:
            value = math.isqrt(value) ** 2
        elif operand.even:
            value -= value % 2
        if round_up(value, operand.bits).bit_length() > value.bit_length():
            lengths.append(value.bit_length())
    return lengths


def _carries(operand: _Operand) -> Iterator[Fault]:
    lengths = _carrying_lengths(operand)
    why = because(not lengths, "no value of it rounds up to a power of two")
    yield operand.fault("loses the carry from the mantissa", Effect.MANTISSA_CARRY, why)
    yield operand.fault("loses the carry from the exponent", Effect.EXPONENT_CARRY, why)
    yield operand.fault("saturates where it should carry", Effect.CARRY_SATURATES, why, further=True)
    # An engine adds the carry to an exponent, so that adder needs a few different operands, even and odd.
    odd_stride = max(3, len(lengths) // 5) | 1
    for length in lengths[4::odd_stride] if operand.bits <= 20 else ():
        for what, effect in (
            ("loses the carry", Effect.EXPONENT_CARRY),
            ("doubles what carries", Effect.CARRY_TWICE),
        ):
            yield operand.fault(f"{what} into bit {length}", effect, further=True, width=length)


def _staged_shifter(operand: _Operand) -> Iterator[Fault]:
    """A pipelined engine shifts in stages, so the way that a dropped bit takes depends on the exponent."""
    for below, turn in itertools.product(range(3), range(4)):
        if operand.dropped >= below + 4:
            what = f"misses the dropped bit of weight 1/{2 << below}, at a bit length of {turn} modulo 4"
            yield operand.fault(what, Effect.MISSES_BIT_IN_TURN, further=True, bit=below, width=turn)


def _future_faults(p: Profile) -> Iterator[Fault]:
    exact = because(future_shift(p) <= 0, "the shift drops no bit")
    for what, effect in (("to nearest", Effect.NEAREST), ("up", Effect.OTHER_WAY)):
        yield Fault(ROUNDINGS, f"future is rounded {what}", Injection(Site.FUTURE_ROUNDING, effect), exact)
    for amount in (-1, 1):
        for name, site in (("the margin", Site.MARGIN), ("a gap's top", Site.GAP_CEILING)):
            yield Fault(ROUNDINGS, f"{name} is off by {amount:+}", Injection(site, Effect.ADD, amount=amount))

    rows = range(levels(p) - 1 if levels(p) <= _SINGLE_LANES else 0)
    for row, (part, name), code, amount in itertools.product(rows, parts(p), range(4), (-1, 1)):
        what = f"{name} of row {row}'s gap is off by {amount:+}, for child {code}"
        absent = row == rows[-1] and code >= root_children(p)
        why = because(absent, "that row is open only for the root's children")
        injection = Injection(Site.GAP_OF_LANE, Effect.ADD, part, place=(4 * row) + code, amount=amount)
        yield Fault(ROUNDINGS, what, injection, why, further=True)

    yield Fault(ROUNDINGS, "a gap is not limited at 0", Injection(Site.GAP_FLOOR))
    yield Fault(ROUNDINGS, "a gap is not limited at its top", Injection(Site.GAP_CEILING))
    yield Fault(ROUNDINGS, "a gap wraps at its top", Injection(Site.GAP_CEILING, Effect.CUT))
