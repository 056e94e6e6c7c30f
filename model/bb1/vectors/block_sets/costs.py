"""Keys and limits as operands: which there are, and pairs that are hard to tell apart."""

import functools
import itertools
import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from bb1.spec import blocks
from bb1.spec.blocks import Cost
from bb1.spec.profile import Profile, has_a
from bb1.spec.signal_widths import signals, widths
from bb1.spec.word_format import Word
from bb1.vectors.block_sets import scales
from bb1.vectors.block_sets.block import FLAG, Port
from bb1.vectors.block_sets.patterns import Span, drawn, edges, terms_for, within

_TRIES = 64  # to find mantissas that fit


class Costs(NamedTuple):
    """All fractions within these spans whose num and den have at most `bits` significant bits."""

    num: Span
    den: Span
    bits: int | None

    def holds(self, cost: Cost) -> bool:
        is_rounded = all(blocks.round_down(part, self.bits) == part for part in cost)
        return cost != (0, 0) and is_rounded and within(cost.num, self.num) and within(cost.den, self.den)

    def drawn(self, rng: random.Random) -> Cost:
        num, den = (blocks.round_down(drawn(rng, span), self.bits) for span in (self.num, self.den))
        return Cost(num if den else max(num, 1), den)


@functools.cache
def keys(p: Profile) -> Costs:
    table = signals(p)
    if not has_a(p):
        return Costs((0, table["n"].largest), (1, 1), None)
    largest = blocks.narrow_low(p, Cost(table["num"].largest, table["den"].largest))
    return Costs((1, largest.num), (0, largest.den), p.cost_bits)


def radii(p: Profile) -> Costs:
    """Before they are narrowed."""
    table = signals(p)
    if not has_a(p):
        return Costs((0, table["n"].largest), (0, 1), None)
    return Costs((1, table["radius_num"].largest), (0, table["radius_den"].largest), None)


@functools.cache
def limits(p: Profile) -> Costs:
    num, den, _ = radii(p)
    largest = blocks.limit(p, Cost(num[1], den[1]))
    return Costs((num[0], largest.num), (0, largest.den), keys(p).bits)


def key_ports(p: Profile, prefix: str = "", count: int | None = None) -> list[Port]:
    """Without a, num is n, and there is no den."""
    table = signals(p)
    return [
        Port(f"{prefix}num", table["key_num"].word, count, scales.OF_N),
        Port(f"{prefix}den", table["key_den"].word, count, scales.of_den(p), used=has_a(p)),
    ]


def limit_ports(p: Profile, prefix: str) -> list[Port]:
    """They hold a key too. Without a, den only says whether the limit is finite."""
    num, den = widths(p).num, signals(p)["key_den"].word
    if not has_a(p):
        return [Port(f"{prefix}num", num, scale=scales.OF_N), Port(f"{prefix}den", FLAG)]
    return [
        Port(f"{prefix}num", Word(num.bits + 1, False, num.frac), scale=scales.OF_N),
        Port(f"{prefix}den", den, scale=scales.of_den(p)),
    ]


def key_of(p: Profile, num: int, den: int) -> Cost:
    """From the words of `key_ports`."""
    return Cost(num, den if has_a(p) else 1)


def rising(rng: random.Random, kinds: list[Costs], count: int) -> list[Cost]:
    """Finite costs that are of all these kinds, the least first."""
    num, den = (min(getattr(costs, part)[1] for costs in kinds) for part in ("num", "den"))
    common = Costs((1, num), (1, den), kinds[0].bits)
    return sorted((common.drawn(rng) for _ in range(count)), key=lambda cost: Fraction(*cost))


def hard_pairs(
    rng: random.Random, first: Costs, second: Costs, each: int
) -> Iterator[tuple[str, Cost, Cost]]:
    """A purpose and two costs. `each` says how many there are of a kind."""
    kinds = (_near_integers,) if first.den == (1, 1) else (_close_products, _exponents, _far_exponents)
    for kind in (*kinds, _ends):
        for purpose, one, other in kind(rng, first, second, each):
            if first.holds(one) and second.holds(other):
                yield purpose, one, other


def _ends(rng: random.Random, first: Costs, second: Costs, each: int) -> Iterator[tuple[str, Cost, Cost]]:
    """With them, infinite costs."""

    def ends(costs: Costs) -> list[Cost]:
        return [Cost(num, den) for num in costs.num for den in sorted({*costs.den, 1})]

    yield from (("the ends of the range", one, other) for one in ends(first) for other in ends(second))
    for _ in range(4 * each):
        one, other = first.drawn(rng), second.drawn(rng)
        yield "an infinite cost", one._replace(den=0), other
        yield "an infinite cost", one, other._replace(den=0)
        yield "equal costs", other, other


def _near_integers(
    rng: random.Random, first: Costs, second: Costs, each: int
) -> Iterator[tuple[str, Cost, Cost]]:
    """For each bit, pairs that it decides: with the longest borrow, and with any bits below it."""
    for bit in range(first.num[1].bit_length()):
        for k in range(each):
            above = (rng.randint(*first.num) >> (bit + 1)) << (bit + 1) if k else 0
            less, more = (above + (1 << bit) - 1, above + (1 << bit))
            if k % 2:
                less, more = less - rng.getrandbits(bit), more + rng.getrandbits(bit)
            yield "one bit decides", Cost(less, 1), Cost(more, 1)
            yield "one bit decides", Cost(more, 1), Cost(less, 1)


def _close_products(
    rng: random.Random, first: Costs, second: Costs, each: int
) -> Iterator[tuple[str, Cost, Cost]]:
    """The two cross products of the mantissas are equal, differ by 1, or differ by any power of two."""
    num_bits, den_bits = (_mantissa_bits(first, second, part) for part in ("num", "den"))
    gaps = [-1, 0, 1] * 4 * each + [sign << bit for bit in range(1, num_bits + den_bits) for sign in (-1, 1)]
    for gap in gaps:
        for excess in (-1, 0, 1):
            shorter = rng.randrange(4) == 0  # as the mantissas of small values are
            bits = [rng.randint(1, whole) if shorter else whole for whole in (num_bits, den_bits)]
            found = _mantissas(rng, bits[0], bits[1], gap if excess >= 0 else -gap, abs(excess))
            if not found:
                continue
            one, other = found if excess >= 0 else reversed(found)
            if pair := _shifted(rng, first, second, one, other, excess):
                yield "close products" if gap else "equal products", *pair


def _mantissa_bits(first: Costs, second: Costs, part: str) -> int:
    whole = min(getattr(costs, part)[1].bit_length() for costs in (first, second))
    return min(whole, first.bits or whole)


def _mantissas(rng: random.Random, num_bits: int, den_bits: int, gap: int, excess: int) -> list[Cost] | None:
    """Two costs of these lengths with (first.num * second.den << excess) - (second.num * first.den) = gap."""
    for _ in range(_TRIES):
        num, den = _of_length(rng, num_bits), _of_length(rng, den_bits)
        if gap == 0:  # only multiples of one fraction are equal
            factor_bits = rng.randint(1, min(num_bits, den_bits))
            num, den = num >> (factor_bits - 1), den >> (factor_bits - 1)
            factor, other_factor = _of_length(rng, factor_bits), _of_length(rng, factor_bits)
            one, other = (
                Cost(num * factor, den * factor),
                Cost((num * other_factor) << excess, den * other_factor),
            )
            while other.num.bit_length() > num_bits and not (other.num | other.den) & 1:
                other = Cost(other.num >> 1, other.den >> 1)
        elif math.gcd(num << excess, den) == 1:
            other_den = (gap * pow(num << excess, -1, den)) % den
            other_den += den * ((_of_length(rng, den_bits) - other_den) // den + rng.randrange(2))
            one, other = Cost(num, den), Cost((((num * other_den) << excess) - gap) // den, other_den)
        else:
            continue
        lengths = [part.bit_length() for part in (*one, *other) if part > 0]
        if lengths == [num_bits, den_bits] * 2:
            return [one, other]
    return None


def _exponents(
    rng: random.Random, first: Costs, second: Costs, each: int
) -> Iterator[tuple[str, Cost, Cost]]:
    """Every excess of one product's exponent over the other's, with mantissas that say the opposite."""
    spans = [(1, span[1].bit_length()) for span in (first.num, first.den, second.num, second.den)]
    most = max(high for _, high in spans) * 2
    for excess in [*range(-most, most + 1), *(edges((-most, most)) * each)]:
        if lengths := terms_for(rng, excess, [1, -1, -1, 1], spans):
            parts = [blocks.round_down(_of_length(rng, bits), first.bits) for bits in lengths]
            if rng.randrange(4):
                for k in (0, 3) if excess > 0 else (1, 2):
                    parts[k] = 1 << (lengths[k] - 1)
            yield "an excess of exponents", Cost(*parts[:2]), Cost(*parts[2:])


def _far_exponents(
    rng: random.Random, first: Costs, second: Costs, each: int
) -> Iterator[tuple[str, Cost, Cost]]:
    """An excess that one wrong bit would turn into -1, 0 or 1, where the mantissas then say the opposite.

    That takes a factor above 2: powers of two in the larger product, and at least two ones in the smaller.
    """
    longest = [span[1].bit_length() for span in (first.num, first.den, second.num, second.den)]
    for bit, sign, near in itertools.product(range(1, (2 * max(longest)).bit_length()), (-1, 1), (-1, 0, 1)):
        larger = (0, 3) if sign > 0 else (1, 2)
        spans = [(1, most) if k in larger else (2, max(most - 1, 2)) for k, most in enumerate(longest)]
        if lengths := terms_for(rng, (sign << bit) + near, [1, -1, -1, 1], spans):
            parts = [blocks.round_down((1 << length) - 1, first.bits) for length in lengths]
            for k in larger:
                parts[k] = 1 << (lengths[k] - 1)
            yield "an excess of exponents", Cost(*parts[:2]), Cost(*parts[2:])


def _shifted(
    rng: random.Random, first: Costs, second: Costs, one: Cost, other: Cost, excess: int
) -> tuple[Cost, Cost] | None:
    """Mantissas with random exponents, of which the left product's exceed the right one's by `excess`."""
    parts, tops = (*one, *other), (first.num[1], first.den[1], second.num[1], second.den[1])
    spans = [(0, (top // part).bit_length() - 1) for top, part in zip(tops, parts, strict=True)]
    if not (shifts := terms_for(rng, excess, [1, -1, -1, 1], spans)):
        return None
    moved = [part << shift for part, shift in zip(parts, shifts, strict=True)]
    return Cost(*moved[:2]), Cost(*moved[2:])


def _of_length(rng: random.Random, bits: int) -> int:
    return (1 << (bits - 1)) | rng.getrandbits(bits - 1)
