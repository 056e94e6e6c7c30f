"""mrt: one word of v, from one row of M, the symbols and the shift."""

import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks
from bb1.spec import profile as settings
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, code_bits
from bb1.spec.ranges import product_range
from bb1.spec.signal_widths import largest_shift, widths
from bb1.spec.tables import Complex, Tables
from bb1.spec.tree_search import Step
from bb1.spec.word_format import Word
from bb1.vectors.block_sets.block import Corners, Model, Port, Scale, Values
from bb1.vectors.block_sets.parts import joined, pairs_of, part_ports, split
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
from bb1.vectors.block_sets.scales import OF_V

_RANDOM = 500
_TRIES = 8  # of symbols with which a product can be reached


def lacks(p: Profile) -> str:
    return "" if p.mrt == "engine" else 'with mrt = "host", the host forms v'


def inputs(p: Profile) -> list[Port]:
    columns = settings.inputs(p)
    return [
        *part_ports(p, "m", Word(p.m_bits, True), Scale(v=1, shift=1), columns),
        *part_ports(p, "s", Word(p.s_bits, True), Scale(), columns),
        Port("shift", widths(p).shift),
    ]


def outputs(p: Profile) -> list[Port]:
    return part_ports(p, "v", Word(p.v_bits, True), OF_V)


def model(p: Profile) -> Model:
    def respond(given: Values) -> Values | None:
        if given["shift"] > largest_shift(p):
            return None
        product = blocks.product(joined(p, "m", given), joined(p, "s", given), NO_PROBE)
        return split(p, "v", tuple(blocks.v_word(p, part, given["shift"]) for part in product))

    return respond


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    return (_operands(p, row, tables.s, tables.shift) for row in tables.m)


def corners(p: Profile, rng: random.Random) -> Corners:
    m_span, s_span = _span(p.m_bits), _span(p.s_bits)
    columns, parts = settings.inputs(p), code_bits(p)

    for m, s in itertools.product(*(itertools.product(span, repeat=parts) for span in (m_span, s_span))):
        for shift in range(largest_shift(p) + 1):
            row, symbols = pairs_of(p, list(m) * columns), pairs_of(p, list(s) * columns)
            yield "the largest products", _operands(p, row, symbols, shift)

    # Each multiplier by itself. The shift is 0, or just keeps its product inside v.
    for place in range(columns * parts):
        for m_word in swept(m_span) if place == 0 else edges(m_span):
            words = [m_word if k == place else 0 for k in range(columns * parts)]
            shift = rng.choice((0, max(0, p.m_bits + p.s_bits - p.v_bits)))
            yield "one word of M", _operands(p, pairs_of(p, words), _drawn(p, rng, s_span), shift)

    for part in range(parts):
        for purpose, product, shift in _products(p, rng, part):
            if found := _with_product(p, rng, part, product):
                yield purpose, _operands(p, *found, shift)

    for _ in range(_RANDOM):
        shift = drawn(rng, (0, largest_shift(p)))
        yield "random words", _operands(p, _drawn(p, rng, m_span), _drawn(p, rng, s_span), shift)


def _products(p: Profile, rng: random.Random, part: int) -> Iterator[tuple[str, int, int]]:
    """A purpose, a row's product and a shift."""
    low, high = product_range(p, part)
    v_ends = [end + step for end in _span(p.v_bits) for step in (-1, 0, 1)]
    for shift in range(largest_shift(p) + 1):
        floors = (low >> shift, high >> shift)
        for remainder, negative, odd in itertools.product(remainders(shift), (False, True), (0, 1)):
            floor = drawn(rng, (floors[0], -1) if negative else (0, floors[1]))
            yield "a rounding of v", (((floor & ~1) | odd) << shift) + remainder, shift
        for floor in edges(floors):
            yield "a carry in v", (floor << shift) + rng.choice((0, (1 << shift) - 1)), shift
        for floor in v_ends:
            for remainder in sorted({0, (1 << shift) >> 1, (1 << shift) - 1}):
                yield "an end of v's range", (floor << shift) + remainder, shift
    for end in (*_span(p.v_bits), 0, -1):
        for product in one_bit_off(end, widths(p).product.bits):
            yield "an end of v's range", product, 0


def _with_product(
    p: Profile, rng: random.Random, part: int, product: int
) -> tuple[list[Complex], list[Complex]] | None:
    """A row and symbols with that product, in which large terms may cancel."""
    if not within(product, product_range(p, part)):
        return None
    s_span, count = _span(p.s_bits), settings.inputs(p) * code_bits(p)
    for attempt in range(_TRIES):
        # Only the largest symbols reach the largest products.
        words = [
            rng.randint(*s_span) if rng.randrange(_TRIES - 1) >= attempt else s_span[0] for _ in range(count)
        ]
        words[rng.randrange(count)] = rng.choice((-1, 1))
        symbols = pairs_of(p, words)
        factors = [(im, re) if part else (re, -im) for re, im in symbols]
        weights = [weight for pair in factors for weight in pair[: code_bits(p)]]
        if row := terms_for(rng, product, weights, [_span(p.m_bits)] * count):
            return pairs_of(p, row), symbols
    return None


def _span(bits: int) -> Span:
    return Word(bits, True).lowest, Word(bits, True).highest


def _drawn(p: Profile, rng: random.Random, span: Span) -> list[Complex]:
    return pairs_of(p, [drawn(rng, span) for _ in range(settings.inputs(p) * code_bits(p))])


def _operands(p: Profile, row: list[Complex], symbols: list[Complex], shift: int) -> Values:
    return {**split(p, "m", row), **split(p, "s", symbols), "shift": shift}
