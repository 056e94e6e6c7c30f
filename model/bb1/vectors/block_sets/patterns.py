"""Integers at which adders, shifters, roundings and comparators go wrong."""

import functools
import random

Span = tuple[int, int]  # the lowest and the highest value

SWEPT = 2048  # a signal with no more values than this takes every one


def within(value: int, span: Span) -> bool:
    return span[0] <= value <= span[1]


@functools.cache
def edges(span: Span) -> list[int]:
    """The ends, and each power of two with its neighbours: every length of a carry, and every single bit."""
    low, high = span
    powers = [sign << bit for bit in range(max(high, -low).bit_length() + 1) for sign in (1, -1)]
    near = {centre + step for centre in (low, high, 0, *powers) for step in (-1, 0, 1)}
    return sorted(value for value in near if within(value, span))


def swept(span: Span) -> list[int]:
    """Every value of a small span, and the edges of a large one."""
    return list(range(span[0], span[1] + 1)) if span[1] - span[0] < SWEPT else edges(span)


def one_bit_off(value: int, bits: int) -> list[int]:
    """The value, and all that a detector of it could take for it by ignoring one bit."""
    return [value, *(value ^ (1 << bit) for bit in range(bits)), value ^ (-1 << bits)]


def drawn(rng: random.Random, span: Span) -> int:
    """Any value, an edge, or a value of any length. Even draws alone would hardly give a short one."""
    low, high = span
    kind = rng.randrange(4)
    if kind == 0:
        return rng.choice(edges(span))
    if kind == 1:
        largest = 1 << rng.randint(0, max(high, -low).bit_length())
        if max(low, -largest) <= min(high, largest):
            return rng.randint(max(low, -largest), min(high, largest))
    return rng.randint(low, high)


def remainders(dropped: int) -> list[int]:
    """Of the bits that a rounding drops: none, all, a tie, and each bit alone and beside the tie."""
    if not dropped:
        return [0]
    half = 1 << (dropped - 1)
    single = [1 << bit for bit in range(dropped - 1)]
    return sorted({0, half - 1, half, (2 * half) - 1, *single, *(half + bit for bit in single)})


def terms_for(rng: random.Random, target: int, weights: list[int], spans: list[Span]) -> list[int] | None:
    """Random words whose weighted sum is the target, or None. It helps if a weight is 1 or -1."""
    reach = [
        sorted((weight * low, weight * high)) for weight, (low, high) in zip(weights, spans, strict=True)
    ]
    least, most = sum(low for low, _ in reach), sum(high for _, high in reach)
    order = rng.sample(range(len(weights)), len(weights))
    words = [0] * len(weights)
    for k in sorted(order, key=lambda k: -abs(weights[k])):
        least, most = least - reach[k][0], most - reach[k][1]  # of the terms that are left
        low, high = spans[k]
        if weight := weights[k]:
            # What this term leaves of the target must be within their reach.
            under, over = (target - most, target - least) if weight > 0 else (least - target, most - target)
            low, high = max(low, -(-under // abs(weight))), min(high, over // abs(weight))
        if low > high:
            return None
        words[k] = rng.randint(low, high)
        target -= weight * words[k]
    return None if target else words
