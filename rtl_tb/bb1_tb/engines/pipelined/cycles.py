"""The pipelined engine's timing, without simulation. docs/results.md says how exact it is.

The loading and the slots are exact. The trips beyond one for each step are taken as the square root of the
steps, and waits for the exact test are left out.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, channel_length, levels, sections, stimulus_length
from bb1_tb.engines.estimates import Times
from bb1_tb.engines.pipelined.timetable import stages

# Cycles from the last word that the loader is sent or that is read for it, until it has filled the slot.
_AFTER_PROBLEM, _AFTER_R, _AFTER_M = 5, 5, 12
# A stale node that passes takes one more trip, and a leaf two more. On Rayleigh channels, a search has about
# the square root of its steps in such trips, and half as many without the exact test of a leaf.
_RETESTS_EXACT_LEAF, _RETESTS_KEYS_ALONE = 1.0, 0.5


def schedule(p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1) -> Times:
    """For vectors whose searches take these numbers of steps."""
    return schedule_trips(p, trips_of(p, steps), symbols_per_channel, lanes)


def trips_of(p: Profile, steps: ArrayLike) -> np.ndarray:
    search = np.asarray(steps, dtype=np.int64)
    retests = (_RETESTS_EXACT_LEAF if p.exact_leaf else _RETESTS_KEYS_ALONE) * np.sqrt(search - 1)
    return search + np.rint(retests).astype(np.int64)


def schedule_trips(
    p: Profile,
    trips: np.ndarray,
    symbols_per_channel: int,
    lanes: int,
    load_channel: Callable[[int, np.ndarray], int] | None = None,
) -> Times:
    """For searches that take these numbers of trips, from the root on.

    `load_channel` stands for a source of channels that may be late. From the cycle in which the input is
    free, and those of the earlier vectors' results, it gives the cycle after the channel's last word.
    """
    ring, fill_cycles = stages(p), _fill_cycles(p)
    other_trips = levels(p) + 2  # the walk along the start vector, its leaf, and the result
    collect_cycles = 2 + (lanes // 2)  # on average, since the collector takes the lanes in turn
    symbol_words = stimulus_length(p) - channel_length(p)
    all_lanes = [_Lane(ring) for _ in range(lanes)]
    began, ended = np.zeros((2, len(trips)), dtype=np.int64)
    input_free = poll_from = first_lane = 0

    for vector, own_trips in enumerate(trips.tolist()):
        found, number = _poll(all_lanes, first_lane, poll_from)
        if p.mrt == "engine":
            if (vector % symbols_per_channel) != 0:
                first_word = input_free
            elif load_channel:
                first_word = load_channel(input_free, ended[:vector])
            else:
                first_word = input_free + channel_length(p)
            filled = max(first_word + symbol_words, found + 1) + fill_cycles
            input_free = filled + 1
        else:
            first_word = max(input_free, found + 1)
            filled = first_word + fill_cycles
            input_free = first_word + symbol_words
        done = all_lanes[number].launch(filled + 1, other_trips + own_trips)
        began[vector], ended[vector] = first_word, done + collect_cycles
        poll_from, first_lane = filled + 2, number + 1
    return Times(began, ended)


class _Lane:
    """Each slot can change hands once in a trip, as it passes the ring's last stage."""

    def __init__(self, ring: int) -> None:
        self._ring = ring
        self._idle_at = list(range(ring))  # for each slot, a cycle in which it passes idle
        self._claim(0)

    def launch(self, earliest: int, trips: int) -> int:
        """Start a search in the claimed slot, and return the cycle in which its last trip ends."""
        launched = _next_turn(self.claimed_at, self._ring, earliest)
        done = launched + (trips * self._ring)
        self._idle_at[self._slot] = done + self._ring
        self._claim(launched + 1)
        return done

    def _claim(self, earliest: int) -> None:
        passes = [_next_turn(cycle, self._ring, earliest) for cycle in self._idle_at]
        self.claimed_at = min(passes)
        self._slot = passes.index(self.claimed_at)


def _poll(lanes: list[_Lane], first_lane: int, start: int) -> tuple[int, int]:
    """The loader looks at one lane in each cycle. When it finds a vacant slot, and in which lane."""
    finds = []
    for number, lane in enumerate(lanes):
        first_look = start + ((number - first_lane) % len(lanes))
        finds.append((_next_turn(first_look, len(lanes), lane.claimed_at + 1), number))
    return min(finds)


def _next_turn(first: int, period: int, earliest: int) -> int:
    """The first of first, first + period, ... that is not before `earliest`."""
    return first if first >= earliest else earliest + ((first - earliest) % period)


def _fill_cycles(p: Profile) -> int:
    """From the cycle in which the loader begins with a slot. A stored R and M are read side by side."""
    if p.mrt == "host":
        return (stimulus_length(p) - 1) + _AFTER_PROBLEM
    r, m = sections(p)["r"], sections(p)["m"]
    return max((r.stop - r.start) + _AFTER_R, (m.stop - m.start) + _AFTER_M)
