"""The faults of words, negations, roundings, comparisons and tables."""

import itertools
import math
from collections.abc import Iterator

from bb1.faults.catalog.fault import (
    COMPARISONS,
    DURING,
    NEGATIONS,
    ROUNDINGS,
    TABLES,
    WORDS,
    Fault,
)
from bb1.faults.catalog.ranges import (
    leaves_agree_modulo_4,
    n_is_even,
    node_limits,
    num_limit,
    product_range,
    start_is_zero,
    start_shows_a,
)
from bb1.faults.catalog.signals import Signal, parts, signals
from bb1.faults.catalog.sites import ANYWHERE, COLUMNS, How, Phase, Site, Strike
from bb1.spec.blocks import round_up
from bb1.spec.profile import Profile, branches, levels
from bb1.spec.signal_widths import future_shift, root_children

_SINGLE_WORDS = 32  # with more levels, R's faults are whole rows and columns
_SINGLE_LANES = 8  # with more, the eigenbound's gaps have no faults of their own

# One wrong bit makes these look like -1, 0 or 1, at which a comparator goes by its products of mantissas.
# A vector that shows one of them taken for 1 or -1 also shows it taken for 0.
_MISREAD_EXCESSES = (2, 3, 4, 5, 8, 9, -2, -3, -4, -5, -8, -9)


def datapath_faults(p: Profile) -> Iterator[Fault]:
    for one in signals(p):
        yield from _word_faults(p, one)
    for rule in (_parents, _negations, _roundings, _comparisons, _tables):
        yield from rule(p)


def _word_faults(p: Profile, one: Signal) -> Iterator[Fault]:
    """Each copy that an engine may have loses its top bit, its sign or its LSB; or all lose another bit."""
    top, site = one.bits - 1, one.site
    copies = [(DURING[phase], phase, ANYWHERE) for phase in (Phase.BOTH, *one.phases)]
    copies += [(f", for child {code}", Phase.SEARCH, code) for code in range(branches(p) * one.by_child)]
    for where, phase, place in copies:

        def fault(
            what: str, how: How, size: int, impossible: str = "", reach: int = 0, further: bool = False
        ) -> Fault:
            strike = Strike(site, how, size, phase, place, reach)  # noqa: B023 (called within the turn)
            return Fault(WORDS, f"{one.name} {what}{where}", strike, impossible, further=further)  # noqa: B023

        # A word that is as wide as it is for one value alone meets that value on one path alone.
        if phase == Phase.BOTH or one.word or one.largest & one.largest - 1 or site in _TERMS:
            if site in (Site.CENTRE_RE, Site.CENTRE_IM):
                for short in (1, 2):
                    size, clipped = top + 1 - short, (5 << p.t_frac) + levels(p)
                    hidden = one.largest + clipped < 1 << size
                    why = "a centre that wraps is still so far out that its gap is at the limit" * hidden
                    yield fault(f"is {short} bit{'s' * (short - 1)} short", How.CUT_SIGNED, size, why, size)
            elif one.signed:
                yield fault("loses its top bit", How.CUT_SIGNED, top, further=one.doubtful > 0)
            else:
                absent = one.top_at_root and place >= root_children(p)
                why = "only the root's children set it" if absent else _never_set(one, top)
                yield fault("loses its top bit", How.CUT, top, why, further=one.doubtful > 0)
        if one.signed:
            yield fault("loses its sign", How.CUT, one.bits, one.positive_in_walk * (phase == Phase.WALK))
        if top and not one.first_bit:
            yield fault("loses its LSB", How.CLEAR, 0, _never_set(one, 0))
        if phase == Phase.BOTH:
            for bit in range(one.first_bit or 1, one.known_bits or top):
                yield fault(
                    f"loses bit {bit}", How.CLEAR, bit, _never_set(one, bit), further=top - bit < one.doubtful
                )


_TERMS = (Site.R_TERM_RE, Site.R_TERM_IM)


def _parents(p: Profile) -> Iterator[Fault]:
    """A leaf may be all that sets the top bit of n or a, but an engine has them in each node above it too."""
    if levels(p) == 1:
        return
    (leaf_n, leaf_a, _, _), (n, a, _, _), *_ = node_limits(p)
    for name, of_leaf, of_parent, strike in (
        ("n", leaf_n, n, Strike(Site.PARENT_N, How.CUT, n.bit_length() - 1)),
        ("a", leaf_a, a, Strike(Site.PARENT_A, How.CUT_SIGNED, a.bit_length())),
    ):
        for phase in (Phase.WALK, Phase.SEARCH) if of_parent.bit_length() == of_leaf.bit_length() else ():
            what = f"a parent's {name} loses its top bit{DURING[phase]}"
            yield Fault(WORDS, what, strike._replace(phase=phase), further=True)


def _never_set(one: Signal, bit: int) -> str:
    return one.zeros.get(bit, "" if one.signed or one.largest >> bit else f"it is at most {one.largest}")


def _never_lowest(p: Profile, part: int) -> str:
    """Why this part of v is never the most negative word, if it is not."""
    top, (lowest, highest) = 1 << p.v_bits - 1, product_range(p, part)
    reached = p.mrt == "host" or lowest <= -top or (p.v_overflow == "wrap" and highest >= top)
    return "M s is too small for it" * (not reached)


def _negations(p: Profile) -> Iterator[Fault]:
    """Each negation and abs is done at its operand's own width, or without its carry; an abs is left out."""
    deep, eigen = levels(p) > 1, p.bound == "eigen"
    tables = [("R", Site.R_RE_IN_RE, p.r_bits, list(Phase)), ("T", Site.T_RE_IN_RE, p.t_bits, [Phase.BOTH])]
    for name, first, bits, phases in tables[: deep + (deep and eigen)]:
        terms = list(enumerate(itertools.product(parts(p), repeat=2)))
        for (k, (into, part)), phase in itertools.product(terms, phases):
            what = f"the most negative {part} {name} saturates in {into} of its term{DURING[phase]}"
            yield Fault(NEGATIONS, what, Strike(first + k, How.SATURATED, bits, phase), further=True)
        for (k, (into, part)), phase, code in itertools.product(terms, phases, range(branches(p))):
            what = (
                f"the most negative {part} {name} has the wrong sign in {into} of its term with code {code}"
            )
            strike = Strike(first + k, How.MOST_NEGATIVE, bits, phase, code)
            yield Fault(
                NEGATIONS, what + DURING[phase], strike, start_is_zero(p) * (phase == Phase.WALK and code > 0)
            )
    for k, part in enumerate(parts(p)):
        for phase in list(Phase) if start_shows_a(p) else [Phase.BOTH]:
            what = f"the most negative {part} v has the wrong sign{DURING[phase]}"
            yield Fault(
                NEGATIONS,
                what,
                Strike(Site.V_RE + k, How.MOST_NEGATIVE, p.v_bits, phase),
                _never_lowest(p, k),
            )
    magnitudes = [("the result's a", Site.RESULT_ABS)]
    if p.bound != "projection" and deep:
        magnitudes += [("a", Site.ABS_A), ("Re v", Site.ABS_V_RE), ("Im v", Site.ABS_V_IM)]
        for k, (name, site) in enumerate(magnitudes[2:]):
            strike = Strike(site, How.CUT_SIGNED, p.v_bits)
            yield Fault(NEGATIONS, f"abs({name}) wraps at its own width", strike, _never_lowest(p, k))
            strike = Strike(site, How.SATURATED, p.v_bits)
            yield Fault(NEGATIONS, f"abs({name}) saturates", strike, _never_lowest(p, k), further=True)
    if eigen and deep:
        magnitudes += [("centre", Site.ABS_CENTRE), ("abs(centre) - 1.0", Site.ABS_OFFSET)]
    for name, site in magnitudes:
        yield Fault(NEGATIONS, f"abs({name}) is left out", Strike(site))
        yield Fault(NEGATIONS, f"abs({name}) inverts and does not negate", Strike(site, How.INVERTED))


def _roundings(p: Profile) -> Iterator[Fault]:
    limits = node_limits(p)
    (n, a, _, _), den = limits[0], max(den for *_, den in limits)
    inner, even = levels(p) > 1, "even" * n_is_even(p)
    lanes = [
        ("", Phase.BOTH, ANYWHERE),
        *((f", for child {code}", Phase.BOTH, code) for code in range(branches(p))),
    ]
    phases = [
        (DURING[phase], phase, ANYWHERE) for phase in (list(Phase) if p.initial_radius else [Phase.BOTH])
    ]
    operands = [
        (
            "a key's num",
            Site.ROUND_KEY_NUM,
            num_limit(p),
            False,
            even * (p.bound != "eigen" or not inner),
            lanes,
        ),
        (
            "a key's den",
            Site.ROUND_KEY_DEN,
            den,
            True,
            "square" * (p.bound != "projection" or not inner),
            lanes,
        ),
        ("the limit's num", Site.ROUND_LIMIT_NUM, n, p.exact_leaf, even, phases),
        ("the limit's den", Site.ROUND_LIMIT_DEN, a * a, not p.exact_leaf, "square", phases),
    ]
    for name, site, largest, up, form, copies in operands if p.cost_bits else ():
        wrongs = list(_misroundings(p.cost_bits or 0, largest, up, form))
        if up and p.tree == "real":
            wrongs += _staged_misroundings(largest.bit_length() - (p.cost_bits or 0))
        for (what, how, size, why), (where, phase, place) in itertools.product(wrongs, copies):
            if How.MISSES_LEADING_ONE <= how <= How.MISSES_BIT_IN_TURN and (
                phase != Phase.BOTH or (place == ANYWHERE and copies is lanes)
            ):
                continue  # one fault for each shifter is enough
            strike = Strike(site, how, size, phase, place)
            further = how == How.CARRY_SATURATES or (how >= How.MISSES_LEADING_ONE and size > 0)
            further |= how == How.MISSES_BIT and size < -1
            yield Fault(ROUNDINGS, f"rounding {name} {what}{where}", strike, why, further=further)
    if p.bound == "eigen" and inner:
        exact = "" if future_shift(p) > 0 else "the shift drops no bit"
        for what, how in (("to nearest", How.NEAREST), ("up", How.OTHER_WAY)):
            yield Fault(ROUNDINGS, f"future is rounded {what}", Strike(Site.FUTURE_ROUNDING, how), exact)
        for size in (-1, 1):
            yield Fault(ROUNDINGS, f"the margin is off by {size:+}", Strike(Site.MARGIN, How.ADD, size))
            yield Fault(ROUNDINGS, f"a gap's top is off by {size:+}", Strike(Site.GAP_CEILING, How.ADD, size))
        yield from _gap_lanes(p)
        yield Fault(ROUNDINGS, "a gap is not limited at 0", Strike(Site.GAP_FLOOR))
        yield Fault(ROUNDINGS, "a gap is not limited at its top", Strike(Site.GAP_CEILING))
        yield Fault(ROUNDINGS, "a gap wraps at its top", Strike(Site.GAP_CEILING, How.CUT))


def _gap_lanes(p: Profile) -> Iterator[Fault]:
    rows = range(levels(p) - 1 if levels(p) <= _SINGLE_LANES else 0)
    for row, part, code, size in itertools.product(rows, range(2), range(4), (-1, 1)):
        name = f"{parts(p)[part]} of row {row}'s gap is off by {size:+}, for child {code}"
        why = "that row is open only for the root's children" * (row == rows[-1] and code >= root_children(p))
        strike = Strike(Site.GAP_OF_LANE, How.ADD, size, place=8 * row + 4 * part + code)
        yield Fault(ROUNDINGS, name, strike, why, further=True)


def _misroundings(bits: int, largest: int, up: bool, form: str) -> Iterator[tuple[str, How, int, str]]:
    """`form` says that the operand is always "even", or always a "square"."""
    dropped = largest.bit_length() - bits

    def needs(count: int) -> str:
        return "" if dropped >= count else f"it never loses {count} bits" if count > 1 else "it loses no bit"

    inexact = needs(2 if form == "even" else 1)
    yield "goes the other way", How.OTHER_WAY, 0, inexact
    yield "is left out", How.BROKEN, 0, inexact
    yield "goes to nearest", How.NEAREST, 0, needs(2 + (form == "even") if up else 1 + (form == "even"))
    yield "keeps a bit too few", How.ADD, -1, needs(int(form == "even"))
    yield "keeps a bit too many", How.ADD, 1, needs(2 if form == "even" else 1)
    for bit in range(bits // 2, largest.bit_length() - 2):
        yield f"misses a leading one at bit {bit}", How.MISSES_LEADING_ONE, bit, ""
        if bit >= bits - 2 and form != "square":
            yield f"misses a lone one at bit {bit}", How.MISSES_LONE_ONE, bit, ""
    if not up:
        return
    yield "always adds one", How.ALWAYS_ONE, 0, ""
    yield "adds one whenever bits are dropped", How.ALWAYS_ONE, 1, needs(1)
    yield "misses the lowest dropped bit", How.MISSES_BIT, 0, "it is even" if form == "even" else needs(1)
    yield (
        "misses dropped bit 1",
        How.MISSES_BIT,
        1,
        "a square is 0 or 1 modulo 4" if form == "square" else needs(2),
    )
    yield "misses the highest dropped bit", How.MISSES_BIT, -1, inexact
    for below in range(1, min(4, dropped - 2)):
        yield f"misses the dropped bit {below} below the highest", How.MISSES_BIT, -1 - below, ""
    # The largest value of each bit length is the one that carries, if any does.
    ends = (min(largest, (1 << length) - 1) for length in range(1, largest.bit_length() + 1))
    values = (math.isqrt(end) ** 2 if form == "square" else end - end % 2 * (form == "even") for end in ends)
    carries = [one.bit_length() for one in values if round_up(one, bits).bit_length() > one.bit_length()]
    why = "" if carries else "no value of it rounds up to a power of two"
    yield "loses the carry from the mantissa", How.MANTISSA_CARRY, 0, why
    yield "loses the carry from the exponent", How.EXPONENT_CARRY, 0, why
    yield "saturates where it should carry", How.CARRY_SATURATES, 0, why
    # An engine adds the carry to an exponent, so that adder needs a few different operands.
    for length in carries[4 :: max(3, len(carries) // 5) | 1] if bits <= 20 else ():
        yield f"loses the carry into bit {length}", How.EXPONENT_CARRY, length, ""
        yield f"doubles what carries into bit {length}", How.CARRY_TWICE, length, ""


def _staged_misroundings(dropped: int) -> Iterator[tuple[str, How, int, str]]:
    """A pipelined engine shifts in stages, so the way that a dropped bit takes depends on the exponent."""
    for rank, turn in itertools.product(range(1, 4), range(4)):
        if dropped >= rank + 3:
            name = f"misses the dropped bit of weight 1/{1 << rank}, at a bit length of {turn} modulo 4"
            yield name, How.MISSES_BIT_IN_TURN, 4 * rank + turn, ""


def comparators(p: Profile) -> list[tuple[str, Site, int, int]]:
    """The name, site, place and largest product of each."""
    limits = node_limits(p)
    (n, a, _, _), keyed = limits[0], limits[p.exact_leaf :]

    def product(num: int, den: int) -> int:
        return round_up(num, p.cost_bits) * round_up(den, p.cost_bits)

    def with_limit(nodes: list[tuple[int, int, int, int]]) -> int:
        return max(max(product(num_limit(p), a * a), product(n, den)) for *_, den in nodes)

    siblings = max(product(num_limit(p) if p.bound == "eigen" else own, den) for own, _, _, den in limits)
    tests = [("the test of a child", Site.CHILD_TEST, ANYWHERE, with_limit(limits))]
    tests += [
        (f"the test of child {code}", Site.CHILD_TEST, code, with_limit(limits))
        for code in range(branches(p))
    ]
    tests += [("the sort", Site.PAIR_TEST, ANYWHERE, siblings)]
    tests += [
        (f"the sort of children {i} and {j}", Site.PAIR_TEST, 4 * i + j, siblings)
        for i, j in itertools.combinations(range(branches(p)), 2)
    ]
    tests += [("the test of a stored node", Site.NODE_TEST, ANYWHERE, with_limit(keyed))] if keyed else []
    tests += [("the leaf test", Site.LEAF_TEST, ANYWHERE, n * a * a)] if p.exact_leaf else []
    return tests


def _comparisons(p: Profile) -> Iterator[Fault]:
    n, a, _, _ = node_limits(p)[0]
    for name, site, place, largest in comparators(p):

        def fault(what: str, how: How, size: int = 0, impossible: str = "") -> Fault:
            strike = Strike(site, how, size, place=place)  # noqa: B023 (called within the turn)
            further = how not in (How.TIE, How.INFINITE_TIE, How.ZERO_DEN, How.CUT, How.BROKEN)
            return Fault(COMPARISONS, f"{name} {what}", strike, impossible, further=further)  # noqa: B023

        yield fault("is <=", How.TIE)
        yield fault("is <= for a tie of unlike operands", How.UNLIKE_TIE)
        for bits in (32, 48, 64, 96):
            why = "" if largest >> bits else f"they have at most {largest.bit_length()} bits"
            yield fault(f"has its products cut to {bits} bits", How.CUT, bits, why)
        if site != Site.LEAF_TEST and p.cost_bits and p.bound != "projection":
            yield fault("loses the LSB of each product of mantissas", How.PRODUCT_LSB)
        if site == Site.NODE_TEST or place != ANYWHERE:
            yield from itertools.starmap(fault, _stuck_products(p.cost_bits or 0, n, a * a))
            for excess in _MISREAD_EXCESSES if p.cost_bits else ():
                if abs(excess) < 2 * min(p.r_bits, p.v_bits) - 4:
                    what = f"takes exponents that differ by {excess:+} for ones that differ by 1"
                    yield fault(what, How.MISREADS_EXCESS, excess)
        kept = 24 if site == Site.LEAF_TEST else p.cost_bits or 16
        for bits in (kept - 4, kept, kept + 3):
            if 0 < bits < largest.bit_length() - 8:
                yield fault(f"sees only {bits} leading bits of its products", How.COARSE, bits)
        if site == Site.CHILD_TEST:
            yield fault("takes den = 0 for a cost of 0", How.ZERO_DEN, 0)
            yield fault("takes a radius of den = 0 for a cost of 0", How.ZERO_DEN, 1)
            yield fault("is <= between infinite costs", How.INFINITE_TIE)
        if place == ANYWHERE:
            yield fault("always passes" if site != Site.PAIR_TEST else "always swaps", How.BROKEN)
        if site in (Site.CHILD_TEST, Site.PAIR_TEST):
            for power in (2, -2, 4, -4, 8, -8, 16, -16):
                if abs(power) < 2 * min(p.r_bits, p.v_bits) - 4:
                    yield fault(f"is wrong for costs a factor of 2^{power} apart", How.FAR_APART, power)
        if site == Site.LEAF_TEST:
            for bit in range(n_is_even(p), largest.bit_length()):
                yield fault(f"loses bit {bit} of the leaf's product", How.CLEAR_LEFT, bit)
                hidden = bit == 1 and leaves_agree_modulo_4(p)
                why = "the two products differ by a multiple of 4" if hidden else ""
                yield fault(f"loses bit {bit} of the radius's product", How.CLEAR_RIGHT, bit, why)


def _stuck_products(bits: int, num: int, den: int) -> Iterator[tuple[str, How, int]]:
    """In a comparator of mantissas and exponents, where both operands can fill their mantissas."""
    if bits > 20 or not (num >> bits and den >> bits):
        return
    for bit in range(2 * bits):
        yield f"loses bit {bit} of its left product", How.LEFT_LOSES, bit
        if bit < 2 * bits - 1:
            yield f"gains bit {bit} of its right product", How.RIGHT_GAINS, bit
            # A tie shows those two. These need costs that differ, and by less than the bit.
            yield f"gains bit {bit} of its left product", How.LEFT_GAINS, bit
            yield f"loses bit {bit} of its right product", How.RIGHT_LOSES, bit


def _tables(p: Profile) -> Iterator[Fault]:
    """A word that is stored in the wrong place, or not at all."""
    B = levels(p)

    def fault(name: str, site: Site, place: int, size: int = 0) -> Fault:
        why = start_is_zero(p) * (site == Site.START)
        return Fault(TABLES, f"{name} reads as 0", Strike(site, size=size, place=place), why)

    for level in range(B):
        yield fault(f"the start code of level {level}", Site.START, level)
        yield from (
            fault(f"{part} v[{level}]", Site(Site.V_RE + k), level) for k, part in enumerate(parts(p))
        )
        yield fault(f"R[{level}][{level}]", Site.DIAGONAL, level)
        if B <= _SINGLE_WORDS:
            yield from (
                fault(f"R[{level}][{j}]", Site.R_WORD, COLUMNS * level + j) for j in range(level + 1, B)
            )
        elif level:
            yield fault(f"row {level - 1} of R", Site.R_WORD, level - 1, 1)
            yield fault(f"column {level} of R", Site.R_WORD, COLUMNS + level, 1)
    for level in range(1, B * (p.bound == "eigen")):
        yield fault(f"lambda[{level}]", Site.LAMBDA, level)
        yield fault(f"row {level - 1} of T", Site.T_WORD, level - 1)
        yield fault(f"column {level} of T", Site.T_WORD, COLUMNS + level)
