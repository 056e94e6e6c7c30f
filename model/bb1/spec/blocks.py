"""The blocks of the datapath, in the order of the hardware.

They are mrt, row, sums, bound, key, compare and sort, and then stack or K-best's select.

`probe(name, value)` is the value itself, unless a probe is attached. Read past it: it only names a signal.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cmp_to_key
from typing import NamedTuple

from bb1.spec.probe import NO_PROBE, Probe
from bb1.spec.profile import Profile, branches, code_bits, has_a, levels, narrows_y, y_format
from bb1.spec.signal_widths import future_shift, gap_limit, stack_depth
from bb1.spec.tables import Complex, Tables
from bb1.spec.word_format import Word

# By code: a set bit is a minus sign. The real tree's symbols, like its words, have no imaginary part.
SYMBOL_PARTS = {"complex": ((1, 1), (-1, 1), (1, -1), (-1, -1)), "real": ((1, 0), (-1, 0))}


class Cost(NamedTuple):
    """The fraction num / den, where den = 0 is infinite. Without a it is n / 1: no multiplier is left."""

    num: int
    den: int


@dataclass(frozen=True)
class Node:
    level: int  # levels - 1 for the root's children, 0 for a leaf
    x: int  # the symbol code of each level, level 0 in the lowest bits, and 0 below `level`
    n: int
    a: int
    bound: Cost  # no leaf below costs less
    key: Cost  # the bound, narrowed
    saturated: bool = False  # n or a was, here or at a node above


def code_at(p: Profile, x: int, level: int) -> int:
    return (x >> (code_bits(p) * level)) & (branches(p) - 1)


def _total(terms: list[Complex]) -> Complex:
    """An adder tree for each part."""
    return sum(re for re, _ in terms), sum(im for _, im in terms)


# mrt: v and the start vector, where the engine forms them from a channel's M and the symbols


def m_term(m: Complex, s: Complex, probe: Probe) -> Complex:
    (m_re, m_im), (s_re, s_im) = probe.parts("m", m), probe.parts("s", s)
    re = probe("re_m_re_s", m_re * s_re) - probe("im_m_im_s", m_im * s_im)
    im = probe("re_m_im_s", m_re * s_im) + probe("im_m_re_s", m_im * s_re)
    return probe.parts("m_term", (re, im))


def product(m_row: list[Complex], s: list[Complex], probe: Probe) -> Complex:
    """One row of M times s, exactly."""
    terms = [m_term(m_row[column], s[column], probe.at(column=column)) for column in range(len(s))]
    return probe.parts("product", _total(terms))


def v_word(p: Profile, exact: int, shift: int) -> int:
    return Word(p.v_bits, signed=True).resize(exact, shift, p.v_rounding, p.v_overflow)


def mrt(p: Profile, tables: Tables, probe: Probe = NO_PROBE) -> Tables:
    """The tables with v, and with its signs as the start vector."""
    shift = probe("shift", tables.shift)
    products = [product(m_row, tables.s, probe.at(level=level)) for level, m_row in enumerate(tables.m)]
    v = [(v_word(p, re, shift), v_word(p, im, shift)) for re, im in products]
    start = [(1 if re < 0 else 0) | (2 if im < 0 else 0) for re, im in v]
    return replace(tables, v=v, start=start)


# row: y, from one row of R and the path


def times(word: Complex, symbol: Complex) -> Complex:
    """word * symbol: two adders, or one negation on the real tree."""
    (re, im), (x_re, x_im) = word, symbol
    return (re * x_re) - (im * x_im), (re * x_im) + (im * x_re)


def row_sum(p: Profile, table: str, words: list[Complex], x: int, first: int, probe: Probe) -> Complex:
    """The sum of word * symbol over a row of the table "r" or "t", from column `first` on."""
    symbols, bits = SYMBOL_PARTS[p.tree], code_bits(p)
    terms = []
    for column, word in enumerate(probe.columns(table, words, first), first):
        code = (x >> (bits * column)) % len(symbols)
        terms.append(times(word, symbols[code]))
    return _total(probe.columns(f"{table}_term", terms, first))


def narrow_row(p: Profile, exact: int) -> int:
    """One part of y, from the row's sum."""
    return y_format(p).resize(exact, 0, p.y_rounding, "symmetric")


def row(p: Profile, tables: Tables, x: int, level: int, probe: Probe) -> Complex:
    words = tables.r[level]
    re, im = probe.parts("off_diagonal", row_sum(p, "r", words[level + 1 :], x, level + 1, probe))
    diagonal = probe("diagonal", words[level][0])
    x_re, x_im = SYMBOL_PARTS[p.tree][code_at(p, x, level)]
    re, im = re + (diagonal * x_re), im + (diagonal * x_im)
    if p.beta == "channel":
        re -= probe.at(part=0)("v", tables.v[level][0])
    re, im = probe.parts("row", (re, im))
    if narrows_y(p):
        re, im = narrow_row(p, re), narrow_row(p, im)
    return probe.parts("y", (re, im))


# sums: a child's n and a, from its parent's


def saturate(value: int, bits: int | None, signed: bool = True) -> int:
    """Both signs saturate alike, so that x and -x cost the same."""
    return Word(bits, signed).resize(value, overflow="symmetric") if bits else value


def sums(p: Profile, parent: Node, y: Complex, v: Complex, code: int, probe: Probe) -> tuple[int, int, bool]:
    """n, a, and whether either saturated."""
    y_re, y_im = y
    n_term = probe("n_term", sum(probe.parts("y_squared", (y_re * y_re, y_im * y_im))))
    n_sum = probe("n_sum", probe("parent_n", parent.n) + n_term)
    n = saturate(n_sum, p.n_bits, signed=False)
    if not has_a(p):
        return probe("n", n), 0, n != n_sum

    v_re, v_im = probe.parts("v", v)
    along_re, along_im = y if p.bound == "projection" else SYMBOL_PARTS[p.tree][code]
    a_term = probe("a_term", sum(probe.parts("a_product", (v_re * along_re, v_im * along_im))))
    a_sum = probe("a_sum", probe("parent_a", parent.a) + a_term)
    a = saturate(a_sum, p.a_bits)

    return probe("n", n), probe("a", a), n != n_sum or a != a_sum


# bound: the least that a leaf below a node can cost


def rests(p: Profile, tables: Tables, probe: Probe = NO_PROBE) -> list[int]:
    """For each level, what the open rows can still add: W for the projection bound, and to |a| otherwise."""
    if not has_a(p):
        return [0] * levels(p)
    found = [0]
    for level in range(levels(p) - 1):
        here = probe.at(level=level)
        re, im = here.parts("v", tables.v[level])
        parts = (re * re, im * im) if p.bound == "projection" else (abs(re), abs(im))
        term = here("rest_term", sum(here.parts("rest_part", parts)))
        found.append(probe.at(level=level + 1)("rest", found[level] + term))
    return found


def gap(p: Profile, centre: int, level: int) -> int:
    """How far a centre is from the nearer of +1 and -1, at least: the margin covers T's rounding."""
    one, margin = 1 << p.t_frac, p.antennas - level + 1
    away = abs(abs(centre) - one) - margin
    return min(max(away, 0), gap_limit(p))


def future(p: Profile, tables: Tables, x: int, level: int, probe: Probe) -> int:
    """The eigenbound: the open rows add at least this much to n."""
    distance = 0
    for open_row in range(level):
        words = [tables.t[level, open_row, column] for column in range(level, p.antennas)]
        for centre in probe.parts("centre", row_sum(p, "t", words, x, level, probe)):
            away = probe("gap", gap(p, centre, level))
            distance += probe("gap_squared", away * away)
    scaled, shift = probe("lambda", tables.lam[level]) * probe("distance", distance), future_shift(p)
    return probe("future", (scaled >> shift) if shift >= 0 else (scaled << -shift))


def bound(p: Profile, n: int, a: int, rest: int, eigen_future: int, probe: Probe) -> Cost:
    if not has_a(p):
        return Cost(n, 1)
    n = max(n, 1)  # n is 0 if every y so far was rounded to 0
    if p.bound == "projection":
        den = probe("a_squared", a * a) + probe("rest_n", rest * n)
    else:
        reach = probe("reach", abs(a) + rest)
        den = reach * reach
    return Cost(probe("num", n + eigen_future), probe("den", den))


# key: a cost, cut to `cost_bits` significant bits


def round_down(value: int, bits: int | None) -> int:
    """The largest number not above `value` that has at most `bits` significant bits."""
    dropped = max(0, value.bit_length() - bits) if bits else 0
    return (value >> dropped) << dropped


def round_up(value: int, bits: int | None) -> int:
    """The smallest number not below `value` that has at most `bits` significant bits."""
    return -round_down(-value, bits)


def narrow_low(p: Profile, cost: Cost) -> Cost:
    return Cost(round_down(cost.num, p.cost_bits), round_up(cost.den, p.cost_bits))


def narrow_high(p: Profile, cost: Cost) -> Cost:
    return Cost(round_up(cost.num, p.cost_bits), round_down(cost.den, p.cost_bits))


def key(p: Profile, node_bound: Cost, probe: Probe) -> Cost:
    """Rounded down, a key is never above its bound."""
    if not has_a(p):
        return node_bound
    num, den = narrow_low(p, node_bound)
    return Cost(probe("key_num", num), probe("key_den", den))


def limit(p: Profile, radius: Cost, probe: Probe = NO_PROBE) -> Cost:
    """The radius as keys are compared with it. Rounded up, it never prunes a better leaf."""
    if not has_a(p):
        return radius
    num, den = narrow_high(p, radius) if p.exact_leaf else narrow_low(p, radius)
    return Cost(probe("limit_num", num), probe("limit_den", den))


# compare: two multipliers, and no divider


def less(first: Cost, second: Cost) -> bool:
    return (first.num * second.den) < (second.num * first.den)


def compare(result_name: str, first: Cost, second: Cost, probe: Probe) -> bool:
    return bool(probe(result_name, less(first, second)))


# sort


def sort(nodes: Iterable[Node], probe: Probe) -> tuple[Node, ...]:
    """The least key first. Of two equal keys, the earlier node stays first."""

    def order(one: Node, other: Node) -> int:
        return -1 if compare("before", one.key, other.key, probe) else 0

    return tuple(sorted(nodes, key=cmp_to_key(order)))


# stack and select


def read_back(p: Profile, node: Node, probe: Probe) -> Node:
    """A node that leaves the stack, or K-best's list."""
    here = probe.at(level=node.level)
    if not has_a(p):
        n = here("stack_n", node.n)
        return replace(node, n=n, key=Cost(n, 1))
    stored_key = Cost(here("stack_num", node.key.num), here("stack_den", node.key.den))
    return replace(node, n=here("stack_n", node.n), a=here("stack_a", node.a), key=stored_key)


def stack(p: Profile, entries: list[Node], kept: tuple[Node, ...], probe: Probe) -> tuple[Node | None, bool]:
    """One step's pushes to `entries`, or its pop. Returns the next node, and whether a child was lost."""
    if not kept:
        return (read_back(p, entries.pop(), probe) if entries else None), False
    # The best child goes next and never enters the stack. A full stack turns the worst siblings away.
    best_child, *siblings = kept
    room = stack_depth(p) - len(entries)
    entries.extend(reversed(siblings[:room]))
    return best_child, len(siblings) > room


def select(p: Profile, candidates: Iterable[Node], probe: Probe) -> list[Node]:
    """K-best's survivors of one level: the K least keys, in order."""
    return [read_back(p, node, probe) for node in sort(candidates, probe)[: p.k_best]]
