"""The faults of the comparators, each of which tests whether num * other den < other num * den."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from bb1.faults.catalog.fault import COMPARISONS, Fault, because
from bb1.faults.catalog.proofs import leaves_agree_modulo_4, n_is_even
from bb1.faults.catalog.sites import ANYWHERE, Effect, Injection, Site
from bb1.spec.blocks import round_up
from bb1.spec.profile import Profile, branches, has_a, has_fixed_steps
from bb1.spec.ranges import Largest, reached

# One wrong bit makes these look like -1, 0 or 1, at which a comparator goes by its products of mantissas.
# A vector that shows one of them taken for 1 or -1 also shows it taken for 0.
_MISREAD_EXCESSES = (2, 3, 4, 5, 8, 9, -2, -3, -4, -5, -8, -9)
# The faults with any other effect are further aims.
_BY_RULE = (
    Effect.TIE,
    Effect.INFINITE_TIE,
    Effect.ZERO_DEN,
    Effect.ZERO_OTHER_DEN,
    Effect.CUT,
    Effect.BROKEN,
)


class Comparator(NamedTuple):
    name: str
    site: Site
    place: int
    largest: int  # product

    def fault(self, what: str, effect: Effect, why: str = "", **needs: int) -> Fault:
        injection = Injection(self.site, effect, place=self.place, **needs)
        return Fault(COMPARISONS, f"{self.name} {what}", injection, why, further=effect not in _BY_RULE)


def comparators(p: Profile) -> list[Comparator]:
    """Those that multiply."""
    if not has_a(p):
        return []
    nodes = reached(p)
    leaf, stored_keys = nodes[0], nodes[1:] if p.exact_leaf else nodes

    def product(num: int, den: int) -> int:
        return round_up(num, p.cost_bits) * round_up(den, p.cost_bits)

    def with_limit(tested: list[Largest]) -> int:
        return max(product(leaf.num, leaf.a**2), *(product(leaf.n, one.den) for one in tested))

    # The eigenbound's future can bring the num of any node up to that of a leaf.
    of_siblings = max(product(leaf.num if p.bound == "eigen" else one.n, one.den) for one in nodes)
    found = [Comparator("the test of a child", Site.CHILD_TEST, ANYWHERE, with_limit(nodes))]
    for code in range(branches(p)):
        found.append(Comparator(f"the test of child {code}", Site.CHILD_TEST, code, with_limit(nodes)))
    found.append(Comparator("the sort", Site.PAIR_TEST, ANYWHERE, of_siblings))
    for i, j in itertools.combinations(range(branches(p)), 2):
        found.append(
            Comparator(f"the sort of children {i} and {j}", Site.PAIR_TEST, (4 * i) + j, of_siblings)
        )
    if stored_keys:
        found.append(
            Comparator("the test of a stored node", Site.NODE_TEST, ANYWHERE, with_limit(stored_keys))
        )
    if p.exact_leaf:
        found.append(Comparator("the leaf test", Site.LEAF_TEST, ANYWHERE, leaf.n * leaf.a**2))
    return found


def comparator_faults(p: Profile) -> Iterator[Fault]:
    if not has_a(p) and not has_fixed_steps(p):
        yield from _faults_on_n_alone(p)
    for one in comparators(p):
        yield one.fault("is <=", Effect.TIE)
        yield one.fault("is <= for a tie of unlike operands", Effect.UNLIKE_TIE)
        length = one.largest.bit_length()
        for width in (32, 48, 64, 96):
            why = because(length <= width, f"they have at most {length} bits")
            yield one.fault(f"has its products cut to {width} bits", Effect.CUT, why, width=width)
        if p.cost_bits and one.site != Site.LEAF_TEST:
            yield from _mantissa_faults(p, p.cost_bits, one)
        operand_bits = 24 if one.site == Site.LEAF_TEST else p.cost_bits or 16
        for width in (operand_bits - 4, operand_bits, operand_bits + 3):
            if 0 < width < length - 8:
                yield one.fault(f"sees only {width} leading bits of its products", Effect.COARSE, width=width)
        if one.site == Site.CHILD_TEST:
            yield one.fault("takes den = 0 for a cost of 0", Effect.ZERO_DEN)
            yield one.fault("takes a radius of den = 0 for a cost of 0", Effect.ZERO_OTHER_DEN)
            yield one.fault("is <= between infinite costs", Effect.INFINITE_TIE)
        if one.place == ANYWHERE:
            yield one.fault("always swaps" if one.site == Site.PAIR_TEST else "always passes", Effect.BROKEN)
        if one.site in (Site.CHILD_TEST, Site.PAIR_TEST):
            for power in _within_reach(p, (2, -2, 4, -4, 8, -8, 16, -16)):
                yield one.fault(
                    f"is wrong for costs a factor of 2^{power} apart", Effect.FAR_APART, amount=power
                )
        if one.site == Site.LEAF_TEST:
            yield from _whole_product_faults(p, one)


def _faults_on_n_alone(p: Profile) -> Iterator[Fault]:
    """With beta = "channel", each product is just an n. K-best's comparators are those of its selection."""
    largest = reached(p)[0].n
    found = [
        Comparator("the test of a child", Site.CHILD_TEST, ANYWHERE, largest),
        *(Comparator(f"the test of child {code}", Site.CHILD_TEST, code, largest) for code in range(2)),
        Comparator("the sort", Site.PAIR_TEST, ANYWHERE, largest),
        Comparator("the test of a stored node", Site.NODE_TEST, ANYWHERE, largest),
    ]
    for one in found:
        yield one.fault("is <=", Effect.TIE)
        if one.place == ANYWHERE:
            yield one.fault("always swaps" if one.site == Site.PAIR_TEST else "always passes", Effect.BROKEN)
        for bit in range(largest.bit_length()):
            yield one.fault(f"loses bit {bit} of its left n", Effect.CLEAR_LEFT, bit=bit)
            yield one.fault(f"loses bit {bit} of its right n", Effect.CLEAR_RIGHT, bit=bit)


def _within_reach(p: Profile, powers: tuple[int, ...]) -> list[int]:
    """Those by which two costs can well differ."""
    return [power for power in powers if abs(power) < (2 * min(p.r_bits, p.v_bits)) - 4]


def _mantissa_faults(p: Profile, bits: int, one: Comparator) -> Iterator[Fault]:
    """In a comparator of mantissas and exponents."""
    if p.bound != "projection":
        yield one.fault("loses the LSB of each product of mantissas", Effect.PRODUCT_LSB)
    if one.site != Site.NODE_TEST and one.place == ANYWHERE:
        return  # the rest are in each single comparator
    leaf = reached(p)[0]
    can_fill_mantissas = min(leaf.n, leaf.a**2).bit_length() > bits
    for bit in range(2 * bits) if can_fill_mantissas and bits <= 20 else ():
        yield one.fault(f"loses bit {bit} of its left product", Effect.LEFT_LOSES, bit=bit)
        if bit < (2 * bits) - 1:
            yield one.fault(f"gains bit {bit} of its right product", Effect.RIGHT_GAINS, bit=bit)
            # A tie shows those two. These need costs that differ, and by less than the bit.
            yield one.fault(f"gains bit {bit} of its left product", Effect.LEFT_GAINS, bit=bit)
            yield one.fault(f"loses bit {bit} of its right product", Effect.RIGHT_LOSES, bit=bit)
    for excess in _within_reach(p, _MISREAD_EXCESSES):
        what = f"takes exponents that differ by {excess:+} for ones that differ by 1"
        yield one.fault(what, Effect.MISREADS_EXCESS, amount=excess)


def _whole_product_faults(p: Profile, leaf_test: Comparator) -> Iterator[Fault]:
    for bit in range(1 if n_is_even(p) else 0, leaf_test.largest.bit_length()):
        yield leaf_test.fault(f"loses bit {bit} of the leaf's product", Effect.CLEAR_LEFT, bit=bit)
        why = because(bit == 1 and leaves_agree_modulo_4(p), "the two products differ by a multiple of 4")
        yield leaf_test.fault(f"loses bit {bit} of the radius's product", Effect.CLEAR_RIGHT, why, bit=bit)
