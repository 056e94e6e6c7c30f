"""The faults of word widths: each signal of the specification's table loses a bit or its sign."""

import dataclasses
from collections.abc import Iterator

from bb1.faults.catalog import proofs
from bb1.faults.catalog.fault import (
    EVERY_COPY,
    IN_SEARCH,
    IN_WALK,
    WORDS,
    Copy,
    Fault,
    because,
    child_copies,
    parts,
    phase_copies,
)
from bb1.faults.catalog.sites import RE, Effect, Injection, Site
from bb1.spec.profile import Profile, has_a, inputs, levels
from bb1.spec.ranges import product_range, reached
from bb1.spec.signal_widths import Copies, Signal, full_stack_depth, root_children, signals, stack_depth
from bb1.spec.word_format import Word

# What a fault's name calls each signal. Its range, its word and its copies come from the table.
TITLES = {
    "start": "a start code",
    "diagonal": "R's diagonal",
    "r": "{part} of a word of R",
    "r_term": "{part} of a term R*x",
    "off_diagonal": "{part} of a row sum",
    "row": "{part} of a row's whole sum",
    "y": "{part} y",
    "y_squared": "{part}(y)^2",
    "n_term": "|y|^2",
    "n": "n",
    "v": "{part} v",
    "a_product": "{part} v*{part} {along}",
    "a_term": "a level's share of a",
    "a": "a",
    "num": "num",
    "den": "den",
    "a_squared": "a^2",
    "reach": "abs(a) + rest",
    "rest_part": "{size_of_v}",
    "rest_term": "a level's share of rest",
    "rest": "rest",
    "rest_n": "rest*n",
    "lambda": "lambda",
    "t": "{part} of a word of T",
    "t_term": "{part} of a term T*x",
    "centre": "{part} of a centre",
    "gap": "gap",
    "gap_squared": "gap^2",
    "distance": "distance",
    "future": "future",
    "best_n": "the best leaf's n",
    "best_a": "the best leaf's a",
    "result_n": "the result's n",
    "result_a": "the result's a",
    "radius_num": "the radius's num",
    "radius_den": "the radius's den",
    "limit_num": "the limit's num",
    "limit_den": "the limit's den",
    "stack_n": "the n of a stored node",
    "stack_a": "the a of a stored node",
    "leaf_den": "a^2 in the leaf test",
    "stack_num": "the num of a stored key",
    "stack_den": "the den of a stored key",
    "m": "{part} of a word of M",
    "s": "{part} of a word of s",
    "re_m_re_s": "Re M*Re s",
    "im_m_im_s": "Im M*Im s",
    "re_m_im_s": "Re M*Im s",
    "im_m_re_s": "Im M*Re s",
    "shift": "the shift",
    "m_term": "{part} of a term M*s",
    "product": "{part} of M s",
}
_OF_OPEN_ROWS = ("rest", "lambda", "t", "t_term", "centre", "gap", "gap_squared", "distance", "future")
_LARGEST_IN_A_TABLE = 63
_HOLD_N = ("n", "stack_n", "best_n", "result_n")
_TERMS_OF_A = ("a_product", "a_term", "a")


def word_faults(p: Profile) -> Iterator[Fault]:
    for name, template in TITLES.items():
        signal = signals(p)[name]
        if not _is_read(p, signal):
            continue
        for part, part_name in parts(p) if Copies.PART in signal.copies else [(RE, "")]:
            projection = p.bound == "projection"
            size_of_v = f"{part_name}(v)^2" if projection else f"abs({part_name} v)"
            title = template.format(part=part_name, along="y" if projection else "x", size_of_v=size_of_v)
            narrowest = dataclasses.replace(signal, largest=_largest(p, signal, part))
            for copy in _copies(p, signal):
                site = copy.of(Injection(Site[name.upper()], part=part))
                for fault in _lost_bits(p, narrowest, site, copy):
                    yield dataclasses.replace(fault, name=f"{title} {fault.name}{copy.suffix}")
    yield from _parent_faults(p)
    yield from _table_of_squares(p)


def _is_read(p: Profile, signal: Signal) -> bool:
    """A tree of one level has no open rows, and the exact test does not read a leaf's key."""
    if levels(p) == 1 and signal.name in ("stack_num", "stack_den"):
        return not p.exact_leaf
    return signal.used and (levels(p) > 1 or signal.name not in _OF_OPEN_ROWS)


def _largest(p: Profile, signal: Signal, part: int) -> int:
    """Some signals are known to use less than the range that sizes their word."""
    stored_keys = reached(p)[1:] if p.exact_leaf else reached(p)
    match signal.name:
        case "product":
            return product_range(p, part)[1]
        case "m_term":
            return product_range(p, part)[1] // inputs(p)
        case "limit_num" | "limit_den":  # the carry of a rounding has faults of its own
            return signals(p)[signal.name.replace("limit", "radius")].largest
        case "stack_a" if p.preprune:
            return max(1, signal.largest - 1)
        case "stack_num":
            return stored_keys[0].num
        case "stack_den":
            return max(one.den for one in stored_keys)
    return signal.largest


def _copies(p: Profile, signal: Signal) -> list[Copy]:
    """The walk's own copy counts only where what it computes can reach the result."""
    by_phase = Copies.PHASE in signal.copies and proofs.walk_shows(p)
    if signal.name in ("v", *_TERMS_OF_A):
        by_phase = by_phase and proofs.start_shows_a(p)
    if signal.name in ("radius_num", "radius_den"):
        by_phase = by_phase and p.initial_radius
    return phase_copies(by_phase) + (child_copies(p) if Copies.CHILD in signal.copies else [])


def _lost_bits(p: Profile, signal: Signal, site: Injection, copy: Copy) -> Iterator[Fault]:
    """Each copy loses its top bit, its sign or its LSB, or all lose another bit. Names lack their signal."""
    bits = signal.word.bits if signal.name == "future" else signal.live_bits
    top, unproven = bits - 1, _unproven_bits(p, signal)
    lowest = proofs.dropped_bits(p) if signal.name == "row" else 0  # those below are a rounding's
    # Only so many bits of the future are sure to be in use.
    end = 2 * (p.r_bits - 1) + 1 if signal.name == "future" else top

    if copy == EVERY_COPY or not _one_value_sets_the_top_bit(signal):
        yield from _short_word(p, signal, site, top, further=unproven > 0)
    if signal.word.signed:
        why = proofs.start_adds_up(p) if signal.name in _TERMS_OF_A and copy == IN_WALK else ""
        yield Fault(WORDS, "loses its sign", site._replace(effect=Effect.CUT, width=bits), why)
    if top > 0 and lowest == 0:
        yield Fault(WORDS, "loses its LSB", site._replace(effect=Effect.CLEAR), _never_set(p, signal, 0))
    for bit in range(max(lowest, 1), end) if copy == EVERY_COPY else ():
        stuck, why = site._replace(effect=Effect.CLEAR, bit=bit), _never_set(p, signal, bit)
        yield Fault(WORDS, f"loses bit {bit}", stuck, why, further=top - bit < unproven)


def _one_value_sets_the_top_bit(signal: Signal) -> bool:
    """Such a word meets that value on one path alone. But any copy can be given any word of a table."""
    from_a_table = signal.largest == -signal.word.lowest or signal.name == "r_term"
    return signal.largest.bit_count() <= 1 and not from_a_table


def _short_word(p: Profile, signal: Signal, site: Injection, top: int, further: bool) -> Iterator[Fault]:
    if signal.name == "centre":
        gap_is_clipped_from = (5 << p.t_frac) + levels(p)
        for what, width in (("is 1 bit short", top), ("is 2 bits short", top - 1)):
            hidden = signal.largest + gap_is_clipped_from < (1 << width)
            why = because(hidden, "a centre that wraps is still so far out that its gap is at the limit")
            yield Fault(
                WORDS, what, site._replace(effect=Effect.CUT_SIGNED, width=width, shows_from=width), why
            )
        return
    why = "" if signal.word.signed else _never_set(p, signal, top)
    if signal.name == "distance" and site.place >= root_children(p):
        below_the_root = 2 * (levels(p) - 2) * signals(p)["gap_squared"].largest
        why = because(below_the_root.bit_length() <= top, "only the root's children set it") or why
    short = site._replace(effect=Effect.CUT_SIGNED if signal.word.signed else Effect.CUT, width=top)
    yield Fault(WORDS, "loses its top bit", short, why, further=further)


def _never_set(p: Profile, signal: Signal, bit: int) -> str:
    if signal.name == "start" and proofs.start_is_zero(p):
        return proofs.start_is_zero(p)
    if bit == 0 and _is_even(p, signal.name):
        return "Re y and Im y have the same parity, so n is even"
    if bit == 1 and _is_square(p, signal.name):
        return "a square is 0 or 1 modulo 4"
    return because(not signal.word.signed and signal.largest < (1 << bit), f"it is at most {signal.largest}")


def _is_even(p: Profile, name: str) -> bool:
    match name:
        case "n_term":
            return proofs.y_is_whole(p)
        case "n" | "rest_n" | "best_n" | "result_n" | "stack_n":
            return proofs.n_is_even(p)
        case "num":
            return proofs.num_is_even(p)
        case "stack_num":
            return proofs.n_is_even(p) and p.bound != "eigen"
        case "radius_num" | "limit_num":  # the infinite radius is (1, 0)
            return proofs.n_is_even(p) and p.initial_radius
    return False


def _is_square(p: Profile, name: str) -> bool:
    """Or a square that is rounded down."""
    match name:
        case "rest_part":
            return p.bound == "projection"
        case "rest_term":
            return p.tree == "real"
        case "den":
            return proofs.den_is_square(p)
        case "stack_den":
            return p.bound != "projection" and not p.cost_bits
        case "limit_den":
            return p.exact_leaf or not p.cost_bits
    return name in ("y_squared", "a_squared", "gap_squared", "radius_den", "leaf_den")


def _unproven_bits(p: Profile, signal: Signal) -> int:
    """Top bits of which no rule says that they can reach the result. Their faults are further aims."""

    def above(limit_bits: int | None) -> int:
        """The sum may saturate with a term's bits above its limit, and without them."""
        return max(0, Word.holding(signal.largest, signal.word.signed).bits - limit_bits) if limit_bits else 0

    if not has_a(p) and signal.name in _HOLD_N:
        return max(0, signal.live_bits - proofs.sure_n(p).bit_length())
    # With a short stack, deep nodes are stored only where the levels above them have kept few children.
    is_short = p.k_best is not None or stack_depth(p) < full_stack_depth(p)
    deep_nodes = 2 * levels(p).bit_length() if is_short else 0
    match signal.name:
        case "y_squared" | "n_term":
            return above(p.n_bits)
        case "a_product" | "a_term" | "a":
            return above(p.a_bits)
        case "result_a":
            return 1
        case "stack_n":
            return deep_nodes
        case "stack_a":
            return max(deep_nodes, 0 if p.cost_bits else 1)
        case "stack_num" | "stack_den":
            return deep_nodes + 1
    return 0


def _table_of_squares(p: Profile) -> Iterator[Fault]:
    """An engine without multipliers looks a narrow y's square up."""
    largest = signals(p)["y"].largest
    for y in range(largest + 1) if not has_a(p) and largest <= _LARGEST_IN_A_TABLE else ():
        yield Fault(
            WORDS, f"the square of {y} is wrong", Injection(Site.Y_SQUARED, Effect.ONE_VALUE, amount=y * y)
        )


def _parent_faults(p: Profile) -> Iterator[Fault]:
    """A leaf may be all that sets the top bit of n or a, but an engine has them in each node above it too."""
    if levels(p) == 1 or not has_a(p):
        return
    leaf, parent = reached(p)[:2]
    for name, of_leaf, of_parent, short in (
        ("n", leaf.n, parent.n, Injection(Site.PARENT_N, Effect.CUT, width=parent.n.bit_length() - 1)),
        ("a", leaf.a, parent.a, Injection(Site.PARENT_A, Effect.CUT_SIGNED, width=parent.a.bit_length())),
    ):
        for copy in (IN_WALK, IN_SEARCH) if of_parent.bit_length() == of_leaf.bit_length() else ():
            yield Fault(
                WORDS, f"a parent's {name} loses its top bit{copy.suffix}", copy.of(short), further=True
            )
