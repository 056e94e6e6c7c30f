"""The faults of one copy, where each level, survivor, child and column may have hardware of its own.

Most are faults that all copies share, planted again in a single one. Whether that one can ever hold the value
that shows a fault, and decide the result with it, no rule says. So most are further aims.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from bb1.faults.catalog import proofs
from bb1.faults.catalog.fault import SELECTION, Fault
from bb1.faults.catalog.narrowing_faults import SIGNS, only_raises
from bb1.faults.catalog.selection_faults import MOST_RANKS, list_faults, pair_faults, parents, survivors
from bb1.faults.catalog.sites import ANYWHERE, Effect, Injection, Site, Ties
from bb1.spec.profile import Profile, inputs, levels, narrows_y
from bb1.spec.ranges import largest_rows, reached

_MOST_IN_DETAIL = 42_000  # faults. The levels that these do not reach get only their main ones
_MOST_COLUMNS = 24  # of a row, the nearest to the diagonal have faults of their own

_OF_A_LEVEL = (Site.PRODUCT, Site.SHIFT, Site.V_ROUNDING, Site.V_LIMIT, Site.V, Site.DIAGONAL)
_OF_A_CHILD = (Site.Y_ROUNDING, Site.Y_LIMIT, Site.Y, Site.Y_SQUARED, Site.N_LIMIT, Site.N)
_IN_EVERY_ROUNDING = (Effect.OTHER_WAY, Effect.CUT)  # a vector that shows these shows the other modes too

_BySite = dict[int, list[Fault]]


def unrolled_faults(p: Profile, shared: Sequence[Fault]) -> Iterator[Fault]:
    by_site: _BySite = defaultdict(list)
    for fault in shared:
        injection = fault.injection
        in_all_copies = injection.place == ANYWHERE or injection.site in (Site.SHIFT, Site.V_ROUNDING)
        is_rounding = injection.site in (Site.V_ROUNDING, Site.Y_ROUNDING)
        is_implied = is_rounding and injection.effect not in _IN_EVERY_ROUNDING
        if in_all_copies and not (fault.impossible or is_implied):
            by_site[injection.site].append(fault)

    by_level, left = {}, _MOST_IN_DETAIL
    for level in _spread(levels(p)):
        by_level[level] = list(_in_detail(p, by_site, level) if left > 0 else _main(p, by_site, level))
        left -= len(by_level[level])
    for level in reversed(range(levels(p))):
        yield from by_level[level]


def _spread(count: int) -> list[int]:
    """The levels, in an order of which any beginning is spread evenly: 0, 4, 2, 6, 1, ..."""
    return sorted(range(count), key=lambda level: f"{level:08b}"[::-1])


def _copy(fault: Fault, where: str, level: int, further: bool = True, **copy: int) -> Fault:
    injection = fault.injection._replace(level=level, **copy)
    return Fault(fault.kind, f"{fault.name}, {where}at level {level}", injection, further=further)


def _ranks(count: int) -> range:
    return range(min(count, MOST_RANKS))


def _main(p: Profile, by_site: _BySite, level: int) -> Iterator[Fault]:
    """The selection's faults, and in each survivor's place a small y, a large one, a limit and a large n."""
    yield from _list_faults(p, level)
    for rank in _ranks(parents(p, level)):
        squares = _stuck_bits(by_site[Site.Y_SQUARED], reached(p)[level].n_term)
        wraps = [fault for fault in by_site[Site.Y_LIMIT] if fault.injection.effect == Effect.CUT]
        top_of_n = _stuck_bits(by_site[Site.N], reached(p)[level].n)[-1:]
        for fault in squares[:1] + squares[1:][-1:] + wraps + top_of_n:
            yield _copy(fault, f"from survivor {rank} ", level, survivor=rank)


def _list_faults(p: Profile, level: int) -> Iterator[Fault]:
    for fault in list_faults(p, 2 * parents(p, level), survivors(p, level)):
        if level or fault.injection.site != Site.ROOM:
            # Where every candidate survives, only a later tie can show their order.
            order_alone = fault.injection.site == Site.TIE_ORDER and survivors(p, level) == 2 * parents(
                p, level
            )
            yield _copy(fault, "", level, fault.further or order_alone)


def _stuck_bits(faults: list[Fault], largest: int) -> list[Fault]:
    """Those of an unsigned word that a value up to `largest` can show, the lowest bit first."""
    stuck = [fault for fault in faults if fault.injection.effect != Effect.ONE_VALUE]
    return sorted(_within(stuck, largest), key=lambda fault: fault.injection.bit + fault.injection.width)


def _within(faults: list[Fault], largest: int) -> list[Fault]:
    """Those that name no bit above a magnitude of `largest`."""

    def weight(injection: Injection) -> int:
        if injection.effect == Effect.ONE_VALUE:
            return injection.amount
        if injection.effect == Effect.CUT_SIGNED:
            return 1 << max(injection.width - 1, 0)
        is_sign = injection.effect == Effect.CUT and injection.site in (Site.Y, Site.OFF_DIAGONAL)
        return 1 if is_sign else 1 << max(injection.bit, injection.width)

    return [fault for fault in faults if weight(fault.injection) <= largest]


def _in_detail(p: Profile, by_site: _BySite, level: int) -> Iterator[Fault]:
    yield from _list_faults(p, level)
    for site in _OF_A_LEVEL:
        yield from (_copy(fault, "", level) for fault in by_site[site])
    yield from _of_words(p, by_site, level)
    yield from _of_children(p, by_site, level)
    yield from _of_the_network(p, by_site, level)


def _columns(p: Profile, first: int) -> range:
    return range(first, levels(p))[:_MOST_COLUMNS]


def _of_words(p: Profile, by_site: _BySite, level: int) -> Iterator[Fault]:
    """The stored words of a row, and each survivor's terms and their sum."""
    for column, fault in itertools.product(range(inputs(p))[:_MOST_COLUMNS], by_site[Site.M]):
        yield _copy(fault, f"in column {column} ", level, place=column)
    for column, fault in itertools.product(_columns(p, level + 1), by_site[Site.R]):
        yield _copy(fault, f"in column {column} ", level, column=column)

    largest_sum = (levels(p) - 1 - level) << (p.r_bits - 1)
    of_a_term = [*by_site[Site.R_NEGATION], *_within(by_site[Site.R_TERM], 1)]
    for rank in _ranks(parents(p, level)):
        for fault in _within(by_site[Site.OFF_DIAGONAL], largest_sum):
            yield _copy(fault, f"for survivor {rank} ", level, survivor=rank)
        for column, fault in itertools.product(_columns(p, level + 1), of_a_term):
            yield _copy(
                fault, f"for survivor {rank} in column {column} ", level, survivor=rank, column=column
            )


def _of_children(p: Profile, by_site: _BySite, level: int) -> Iterator[Fault]:
    here, unlimited_y = reached(p)[level], proofs.unlimited_y(p, largest_rows(p)[level])
    largest = {Site.Y_ROUNDING: 1, Site.Y_LIMIT: unlimited_y, Site.Y: here.y, Site.Y_SQUARED: here.n_term}
    largest |= {Site.N_LIMIT: here.n + here.n_term, Site.N: here.n}
    for rank, code in itertools.product(_ranks(parents(p, level)), range(2)):
        # No earlier candidate is worse than one whose y is at the limit.
        survives_at_the_limit = (2 * rank) + code < survivors(p, level)
        for site in _OF_A_CHILD:
            if site == Site.N_LIMIT and here.n < (1 << (p.n_bits or 64)) - 1:
                continue
            for fault in _within(by_site[site], largest[site]):
                if survives_at_the_limit or not only_raises(fault.injection):
                    yield _copy(
                        fault, f"for child {code} of survivor {rank} ", level, survivor=rank, place=code
                    )


def _of_the_network(p: Profile, by_site: _BySite, level: int) -> Iterator[Fault]:
    largest, candidates = reached(p)[level].n, 2 * parents(p, level)
    if survivors(p, level) < candidates:  # otherwise it loses none
        yield from (_copy(fault, "", level) for fault in pair_faults(p, candidates))
        for rank in _ranks(parents(p, level)):
            yield from _of_one_parents_keys(p, rank, level, largest)
    for rank in _ranks(survivors(p, level)):
        for fault in _within(by_site[Site.STACK_N], largest):
            yield _copy(fault, f"in survivor {rank} ", level, survivor=rank)
        for column in _columns(p, level):
            injection = Injection(Site.PATH_BIT, place=rank, column=column)
            yield _copy(
                Fault(SELECTION, f"survivor {rank} loses bit {column} of its path", injection), "", level
            )


def _of_one_parents_keys(p: Profile, rank: int, level: int, largest: int) -> Iterator[Fault]:
    effects = {Effect.CLEAR: "loses", Effect.SET: "gains"}
    for code, bit, (effect, what) in itertools.product(
        range(2), range(largest.bit_length()), effects.items()
    ):
        name = f"the n that is compared {what} bit {bit}"
        fault = Fault(SELECTION, name, Injection(Site.SORT_KEY, effect, bit=bit))
        yield _copy(fault, f"for child {code} of survivor {rank} ", level, survivor=rank, place=code)
    # An engine may tell the better child by the sign of its row, which a rounding or a limit makes wrong.
    for sign, which in SIGNS.items() if narrows_y(p) else ():
        injection = Injection(Site.TIE_ORDER, variant=Ties.LATER_SIBLING, sign=sign)
        fault = Fault(
            SELECTION, f"a tie between siblings goes to the later if their row is {which}", injection
        )
        yield _copy(fault, f"for survivor {rank} ", level, survivor=rank)
