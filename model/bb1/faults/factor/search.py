"""Find few channels that catch the faults. Work is counted, not timed, so every machine finds the same."""

from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from bb1.faults.catalog.fault import ROUNDINGS, TABLES
from bb1.faults.factor import recipes
from bb1.faults.factor.catalog import STATE, Fault, faults, injections
from bb1.faults.factor.model import extremes_of, try_faults
from bb1.faults.factor.records import Records, range_scores, scaling_scores
from bb1.faults.factor.sites import Site
from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile, has_a, inputs, levels

# A real fault is seldom one of ours, but near one. Several catches of ours make it likely to be caught too.
_CATCHES = 3
# A channel has only one of each of these products, and a fault in a multiplier needs the right operands too.
_PRODUCTS_AT_EDGES, _CATCHES_AT_EDGES = (Site.GAMMA_PRODUCT, Site.M_PEAK, Site.V_PEAK), 10
_WORK = 1 << 31  # in products, for the search at 12 x 3. Other sizes get it in proportion to their levels
_FEWEST_RUNS = 25_000  # with a fault, which sets the time for the largest arrays
_MOST_ROUNDS = 60
_LARGEST_BATCH = 128


class DirectedChannels(NamedTuple):
    channels: Channels
    labels: list[str]  # what each is for. The plain corners come first, and then those that catch most
    caught: list[bool]  # for each of the profile's faults


def generate(p: Profile, thoroughness: int = 1, seed: int = 1) -> DirectedChannels:
    """The time grows with `thoroughness`."""
    every = faults(p)
    wanted = np.array([0 if one.impossible or one.kind == STATE else _catches(p, one) for one in every])
    found, missing = _search(p, wanted, thoroughness, RandomState(seed))

    # The later channels were found for rarer faults, so they get the first chance at the common ones.
    corners, labels = recipes.plain_corners(p)
    listed = Channels.joined([corners, found.take(slice(None, None, -1))])
    caught = try_faults(p, listed, injections(every), wanted - missing).caught
    useful = _most_valuable_first(p, caught, len(labels))
    labels += [every[_rarest(caught, k)].name for k in useful]
    channels = Channels.joined([corners, listed.take(useful)])

    # Left-over state shows in a pair of channels. Those that this order lacks are added at the end.
    of_state = np.array([one.kind == STATE for one in every])
    unseen = of_state.astype(np.int64)
    try_faults(p, channels, injections(every), unseen)
    for k, fault in np.argwhere(try_faults(p, listed, injections(every), unseen).caught):
        channels = Channels.joined([channels, listed.take([k - 1, k])])
        labels = labels + ([every[fault].name] * 2)

    again = (caught.any(axis=0) | of_state).astype(np.int64)
    caught = try_faults(p, channels, injections(every), again).caught
    return DirectedChannels(channels, labels, [bool(by.any()) for by in caught.T])


def _products(p: Profile) -> int:
    """About those of one channel."""
    return levels(p) * inputs(p) * ((2 * inputs(p)) + levels(p))


def _batch(p: Profile) -> int:
    return min(max(_WORK // (_products(p) << 11), 4), _LARGEST_BATCH)


def _catches(p: Profile, fault: Fault) -> int:
    if fault.kind == TABLES or _batch(p) < _LARGEST_BATCH:
        return 1
    if fault.injection.site in _PRODUCTS_AT_EDGES and fault.further:
        return _CATCHES_AT_EDGES
    return 1 if fault.further and fault.kind != ROUNDINGS else _CATCHES


def _search(
    p: Profile, wanted: np.ndarray, thoroughness: int, rng: RandomState
) -> tuple[Channels, np.ndarray]:
    """The channels that caught something, in the order in which they were found, and the catches to go."""
    planted, missing, count = injections(faults(p)), wanted.copy(), _batch(p)
    candidates = recipes.plain_corners(p)[0]
    kept = candidates.take([])
    widest = nearest = Records(kept, np.zeros((0, 0), np.int64))
    runs_left = thoroughness * max((_WORK * levels(p)) // (24 * _products(p)), _FEWEST_RUNS)
    for _ in range(thoroughness * _MOST_ROUNDS):
        tried = try_faults(p, candidates, planted, missing)
        kept = Channels.joined([kept, candidates.take(np.flatnonzero(tried.caught.any(axis=1)))])
        widest = widest.with_those(Records(candidates, range_scores(tried.extremes)))
        nearest = nearest.with_those(Records(candidates, scaling_scores(p, tried.extremes)))
        runs_left -= tried.runs
        if runs_left <= 0:
            break
        nearest = _nearer(p, rng, nearest, 4 * count)
        parents = _some(rng, Channels.joined([kept.take(slice(-count, None)), widest.channels]), count)
        fresh = recipes.drawn(p, rng, count)
        starts = Channels.joined([parents.take(slice(count // 2)), fresh.take(slice(count // 2))])
        parts = [fresh, recipes.varied(p, rng, parents), recipes.at_edges(p, rng, starts), nearest.channels]
        parts.append(recipes.varied(p, rng, _some(rng, nearest.channels, count // 4)))
        parts += [] if has_a(p) else [recipes.at_gamma_edges(p, rng, recipes.drawn(p, rng, 4 * count))]
        candidates = Channels.joined(parts)
    return kept, missing


def _some(rng: RandomState, channels: Channels, count: int) -> Channels:
    return channels.take(rng.randint(len(channels.d), size=count, dtype=np.int64))


def _nearer(p: Profile, rng: RandomState, records: Records, count: int) -> Records:
    """No fault is tried here, so there is time for many variations."""
    varied = recipes.varied(p, rng, _some(rng, records.channels, count))
    varied = Channels.joined([varied, recipes.varied(p, rng, varied)])
    return records.with_those(Records(varied, scaling_scores(p, extremes_of(p, varied))))


def _most_valuable_first(p: Profile, caught: np.ndarray, first: int) -> list[int]:
    """The channels from `first` on that catch anything. The table's many faults count last."""
    outside_table = caught[:, [one.kind != TABLES for one in faults(p)]]
    left, unseen = (
        [k for k in range(first, len(caught)) if caught[k].any()],
        ~outside_table[:first].any(axis=0),
    )
    chosen = []
    while left:
        chosen.append(left.pop(int((outside_table[left] & unseen).sum(axis=1).argmax())))
        unseen &= ~outside_table[chosen[-1]]
    return chosen


def _rarest(caught: np.ndarray, channel: int) -> int:
    """Of the faults that a channel catches, the one that waited longest for its last catch."""
    own = np.flatnonzero(caught[channel])
    return int(own[caught[::-1, own].argmax(axis=0).argmin()])
