"""Every signal, register and partial term of docs/datapath.md, with the range that a profile gives it."""

import math
from dataclasses import dataclass, field

from bb1.faults.catalog.ranges import (
    n_is_even,
    node_limits,
    num_limit,
    product_range,
    row_limits,
    start_adds_up,
    start_is_zero,
    start_shows_a,
    v_limit,
    y_is_whole,
    y_limits,
)
from bb1.faults.catalog.sites import Phase, Site
from bb1.spec.profile import Profile, code_bits, inputs, levels, narrows_y
from bb1.spec.signal_widths import full_stack_depth, gap_limit, largest_shift, stack_depth, widths
from bb1.spec.word_format import Word


@dataclass(frozen=True)
class Signal:
    name: str
    site: Site
    largest: int  # magnitude
    signed: bool = False
    phases: tuple[Phase, ...] = ()  # those in which an engine may have a separate copy of it
    by_child: bool = False  # and whether it may have one for each child
    word: Word | None = None  # where that is not the narrowest that holds `largest`
    zeros: dict[int, str] = field(default_factory=dict)  # bits that are never set, and why
    top_at_root: bool = False  # only the root's children can set its top bit
    doubtful: int = 0  # top bits that no rule says are ever set, because only some nodes pass through it
    known_bits: int | None = None  # how many low bits are sure to be in use, where not all are
    first_bit: int = 0  # the bits below it are a rounding's, which has faults of its own
    positive_in_walk: str = ""  # why it is, if it is

    @property
    def bits(self) -> int:
        return (self.word or Word.holding(self.largest, self.signed)).bits


_EVEN = {0: "Re y and Im y have the same parity, so n is even"}
_SQUARE = {1: "a square is 0 or 1 modulo 4"}
_EITHER = (Phase.WALK, Phase.SEARCH)


def _even(p: Profile) -> dict[int, str]:
    return _EVEN if n_is_even(p) else {}


def signals(p: Profile) -> list[Signal]:
    return [
        *_row(p),
        *_node(p),
        *(_future(p) if p.bound == "eigen" and levels(p) > 1 else ()),
        *_registers(p),
        *(_mrt(p) if p.mrt == "engine" else ()),
    ]


def parts(p: Profile) -> tuple[str, ...]:
    """Of a word. The real tree has only the first."""
    return ("Re", "Im")[: code_bits(p)]


def _parts(p: Profile, name: str, site: Site, *more: object, **named: object) -> list[Signal]:
    return [
        Signal(name.format(part), Site(site + k), *more, **named)  # type: ignore[arg-type]
        for k, part in enumerate(parts(p))
    ]


def _beyond(largest: int, limit_bits: int | None, signed: bool = False) -> int:
    """The bits of a term above the limit of its sum. The sum may saturate with them and without."""
    return max(0, Word.holding(largest, signed).bits - limit_bits) if limit_bits else 0


def _row(p: Profile) -> list[Signal]:
    r, row, (y, other) = 1 << p.r_bits - 1, row_limits(p)[0], y_limits(p)[0]
    above = [
        *_parts(p, "{} of a word of R", Site.R_RE, r, True, _EITHER, word=Word(p.r_bits, True)),
        *_parts(p, "{} of a term R*x", Site.R_TERM_RE, code_bits(p) * r, True, _EITHER),
        *_parts(p, "{} of a row sum", Site.ROW_RE, row - r + 1, True, _EITHER),
    ]
    whole = _parts(p, "{} of a row's whole sum", Site.TOTAL_RE, row, True, _EITHER, True, first_bit=p.y_drop)
    both, even = y * y + other**2, _EVEN if y_is_whole(p) else {}
    power = Signal(
        "|y|^2", Site.POWER, both, False, _EITHER, True, zeros=even, doubtful=_beyond(both, p.n_bits)
    )
    return [
        Signal(
            "a start code", Site.START, 2 ** code_bits(p) - 1, zeros=dict.fromkeys((0, 1), start_is_zero(p))
        ),
        Signal("R's diagonal", Site.DIAGONAL, r - 1, False, _EITHER),
        *(above if levels(p) > 1 else ()),
        *(whole if narrows_y(p) else ()),
        *_parts(p, "{} y", Site.Y_RE, y, True, _EITHER, True),
        *_parts(
            p,
            "{}(y)^2",
            Site.SQUARE_RE,
            y * y,
            False,
            _EITHER,
            True,
            zeros=_SQUARE,
            doubtful=_beyond(y * y, p.n_bits),
        ),
        *([power] if p.tree == "complex" else ()),
    ]


def _node(p: Profile) -> list[Signal]:
    v, (y, other), projection = v_limit(p), y_limits(p)[0], p.bound == "projection"
    limits, phases = node_limits(p), _EITHER if start_shows_a(p) else ()
    (n, a, _, _), den = limits[0], max(den for *_, den in limits)
    along, share = ("y", v * v) if projection else ("x", v)

    def term(name: str, site: int, largest: int) -> Signal:
        doubtful = _beyond(largest, p.a_bits, signed=True)
        return Signal(
            name,
            Site(site),
            largest,
            True,
            phases,
            True,
            doubtful=doubtful,
            positive_in_walk=start_adds_up(p),
        )

    word = Word(p.v_bits, True) if v == 1 << p.v_bits - 1 else None
    found = [
        Signal("n", Site.N, n, False, _EITHER, True, zeros=_even(p)),
        *_parts(p, "{} v", Site.V_RE, v, True, phases, word=word),
        *(
            term(f"{part} v*{part} {along}", Site.MATCH_RE + k, v * (y if projection else 1))
            for k, part in enumerate(parts(p))
        ),
        term("a level's share of a", Site.MATCH, v * (y + other if projection else 2)),
        term("a", Site.A, a),
        Signal(
            "num",
            Site.NUM,
            num_limit(p),
            by_child=True,
            zeros=_even(p) if p.bound != "eigen" or levels(p) == 1 else {},
        ),
        Signal("den", Site.DEN, den, by_child=True, zeros={} if projection and levels(p) > 1 else _SQUARE),
    ]
    if projection:
        found.append(Signal("a^2", Site.A_SQUARED, a * a, by_child=True, zeros=_SQUARE))
    else:
        found.append(Signal("abs(a) + rest", Site.REACH, math.isqrt(den), by_child=True))
    if levels(p) > 1:
        name = "{}(v)^2" if projection else "abs({} v)"
        found += _parts(p, name, Site.SHARE_RE, share, zeros=_SQUARE if projection else {})
        found += [
            Signal(
                "a level's share of rest",
                Site.SHARE,
                code_bits(p) * share,
                zeros=_SQUARE if p.tree == "real" else {},
            ),
            Signal("rest", Site.REST, limits[-1][2]),
        ]
    if levels(p) > 1 and projection:
        largest = max(rest * n for n, _, rest, _ in limits)
        found.append(Signal("rest*n", Site.REST_N, largest, by_child=True, zeros=_even(p)))
    return found


def _future(p: Profile) -> list[Signal]:
    B, t, gap, w = levels(p), 1 << p.t_bits - 1, gap_limit(p), widths(p)
    # lambda is at most R's squared diagonal, and lambda * |centres|^2 at most the open rows' |row sums|^2.
    squared = 1 << 2 * (p.r_bits - 1)
    future = max(level * min(32, 4 * (B - level) ** 2 + 2) * squared for level in range(1, B))
    at_root = (2 * (B - 2) * gap * gap).bit_length() < w.distance.bits
    return [
        Signal("lambda", Site.LAMBDA, (1 << p.lambda_bits) - 1),
        *_parts(p, "{} of a word of T", Site.T_RE, t, True, word=Word(p.t_bits, True)),
        *_parts(p, "{} of a term T*x", Site.T_TERM_RE, 2 * t, True),
        *_parts(p, "{} of a centre", Site.CENTRE_RE, 2 * t * (B - 1), True, by_child=True),
        Signal("gap", Site.GAP, gap, by_child=True),
        Signal("gap^2", Site.GAP_SQUARED, gap * gap, by_child=True, zeros=_SQUARE),
        Signal("distance", Site.DISTANCE, 2 * (B - 1) * gap * gap, by_child=True, top_at_root=at_root),
        Signal("future", Site.FUTURE, future, word=w.num, known_bits=squared.bit_length()),
    ]


def _registers(p: Profile) -> list[Signal]:
    limits = node_limits(p)
    (n, a, _, _), phases = limits[0], _EITHER if p.initial_radius else ()
    # With a short stack, deep nodes are stored only where the levels above them have kept few children.
    short = (p.k_best is not None or stack_depth(p) < full_stack_depth(p)) * (levels(p).bit_length() * 2)
    even_radius = _even(p) if p.initial_radius else {}  # the infinite radius is (1, 0)
    found = [
        Signal("the best leaf's n", Site.BEST_N, n, zeros=_even(p)),
        Signal("the best leaf's a", Site.BEST_A, a, True),
        Signal("the result's n", Site.RESULT_N, n, zeros=_even(p)),
        Signal("the result's a", Site.RESULT_A, a, doubtful=1),
        Signal("the radius's num", Site.RADIUS_NUM, n, False, phases, zeros=even_radius),
        Signal("the radius's den", Site.RADIUS_DEN, a * a, False, phases, zeros=_SQUARE),
        Signal("the limit's num", Site.LIMIT_NUM, n, zeros=even_radius),
        Signal(
            "the limit's den", Site.LIMIT_DEN, a * a, zeros=_SQUARE if p.exact_leaf or not p.cost_bits else {}
        ),
        Signal("the n of a stored node", Site.STACK_N, n, zeros=_even(p), doubtful=short),
        Signal(
            "the a of a stored node",
            Site.STACK_A,
            max(1, a - p.preprune),
            True,
            doubtful=max(short, not p.cost_bits),
        ),
    ]
    if p.exact_leaf:
        found.append(Signal("a^2 in the leaf test", Site.LEAF_DEN, a * a, zeros=_SQUARE))
    # The exact test does not read a leaf's key.
    if keyed := limits[p.exact_leaf :]:
        square = p.bound != "projection" and not p.cost_bits
        found += [
            Signal(
                "the num of a stored key",
                Site.STACK_NUM,
                num_limit(p, p.exact_leaf),
                zeros={} if p.bound == "eigen" else _even(p),
                doubtful=1 + short,
            ),
            Signal(
                "the den of a stored key",
                Site.STACK_DEN,
                max(den for *_, den in keyed),
                zeros=_SQUARE if square else {},
                doubtful=1 + short,
            ),
        ]
    return found


def product_sites(p: Profile) -> dict[str, Site]:
    """The multipliers of one word of M by one of s."""
    sites = (Site.RE_M_RE_S, Site.IM_M_IM_S, Site.RE_M_IM_S, Site.IM_M_RE_S)
    names = ("Re M*Re s", "Im M*Im s", "Re M*Im s", "Im M*Re s")
    return dict(zip(names[: code_bits(p) ** 2], sites, strict=False))


def _mrt(p: Profile) -> list[Signal]:
    m, s = 1 << p.m_bits - 1, 1 << p.s_bits - 1
    found = [
        *_parts(p, "{} of a word of M", Site.M_RE, m, True, word=Word(p.m_bits, True)),
        *_parts(p, "{} of a word of s", Site.S_RE, s, True, word=Word(p.s_bits, True)),
        *(Signal(name, site, m * s, True) for name, site in product_sites(p).items()),
        Signal("the shift", Site.SHIFT, largest_shift(p)),
    ]
    for k, part in enumerate(parts(p)):
        largest = product_range(p, k)[1]
        if p.tree == "complex":
            found.append(
                Signal(f"{part} of a term M*s", Site(Site.M_TERM_RE + k), largest // inputs(p), True)
            )
        found.append(Signal(f"{part} of M s", Site(Site.PRODUCT_RE + k), largest, True))
    return found
