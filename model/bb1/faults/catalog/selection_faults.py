"""The faults of the network that selects the survivors of a search with fixed steps."""

import itertools
from collections.abc import Iterator

from bb1.faults.catalog.fault import SELECTION, Fault
from bb1.faults.catalog.sites import Gap, Injection, Site, Ties
from bb1.spec.profile import Profile, levels, narrows_y

MOST_RANKS = 8  # later ones have no faults of their own
_TIES = {
    Ties.LATER_SIBLING: "a tie between siblings goes to the later",
    Ties.LATER_PARENT: "a tie between children of two parents goes to the later",
    Ties.LOWER_CODE: "a tie goes to the lower code, before the earlier parent",
    Ties.BETTER_CHILD: "a tie goes to a parent's better child, before the earlier parent",
}


def parents(p: Profile, level: int) -> int:
    """How many nodes form this level's candidates."""
    return min(p.k_best or 1, 1 << (levels(p) - 1 - level))


def survivors(p: Profile, level: int) -> int:
    """How many of this level's candidates are read. Of the leaves, only the first is."""
    return parents(p, level - 1) if level else 1


def selection_faults(p: Profile) -> Iterator[Fault]:
    """Those that are in every level at once, as in an engine with one network for all."""
    most_parents = parents(p, 0)
    yield from list_faults(p, 2 * most_parents, most_parents)
    yield from pair_faults(p, 2 * most_parents)


def list_faults(p: Profile, candidates: int, kept: int) -> Iterator[Fault]:
    """In a selection of `kept` out of so many candidates."""

    def fault(name: str, site: Site, further: bool = False, **needs: int) -> Fault:
        return Fault(SELECTION, name, Injection(site, **needs), further=further)

    for ties, name in _TIES.items():
        if ties == Ties.BETTER_CHILD and kept == 1:
            continue  # the least candidate is its parent's better child
        if ties == Ties.LATER_SIBLING or candidates > 2:
            yield fault(name, Site.TIE_ORDER, variant=ties)
    if kept == p.k_best and kept > 1:
        yield fault("there is a survivor too few", Site.ROOM, amount=-1)
    if kept == p.k_best and kept < candidates:
        yield fault("there is a survivor too many", Site.ROOM, amount=1)
    for rank in range(min(kept, MOST_RANKS)):
        yield fault(f"survivor {rank} is lost", Site.SURVIVOR_LOST, place=rank)
        if rank + 1 < kept:
            yield fault(f"survivor {rank} also takes the next place", Site.SURVIVOR_DOUBLED, place=rank)
        for other in (rank - 1, rank + 1):
            if 0 <= other < candidates:
                name = f"survivor {rank} keeps its n, but takes the path of rank {other}"
                yield fault(name, Site.OTHER_PATH, place=rank, amount=other)
        if rank + 1 < candidates:
            # The order of two survivors decides only a later tie between their children.
            swap, inside = f"ranks {rank} and {rank + 1} change places", rank + 1 < kept
            yield fault(f"{swap} if they tie", Site.RANKS, inside, place=rank, variant=Gap.NONE)
            yield fault(f"{swap} unless they tie", Site.RANKS, inside, place=rank, variant=Gap.SOME)


def pair_faults(p: Profile, candidates: int) -> Iterator[Fault]:
    """Whatever its shape, a network must compare two candidates that end up next to each other."""
    for earlier, later in itertools.combinations(range(min(candidates, 2 * MOST_RANKS)), 2):
        for gap, ahead, behind, what in (
            (Gap.NONE_AT_EVEN, earlier, later, "ties on an even n"),
            (Gap.NONE_AT_ODD, earlier, later, "ties on an odd n"),
            (Gap.SOME, later, earlier, "has the next larger n"),
            (Gap.ONE_FROM_EVEN, later, earlier, "has an odd n that is larger by 1"),
        ):
            if gap == Gap.ONE_FROM_EVEN and not narrows_y(p):
                continue  # no sign changes the parity of a whole y
            name = f"candidate {behind} overtakes candidate {ahead} where it {what}"
            injection = Injection(Site.NEIGHBOURS, place=ahead, amount=behind, variant=gap)
            yield Fault(SELECTION, name, injection, further=candidates > 2 or gap != Gap.SOME)
