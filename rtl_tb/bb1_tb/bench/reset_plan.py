"""Which problems to interrupt with a reset, at which cycles, and which problem to send next.

Only the first problem after a reset can show what the reset left behind, so a moment is tried with two.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import TypeVar

from bb1.spec import Profile, channel_length, levels, search, sections
from bb1_tb.bench.beats import BeatMap
from bb1_tb.bench.orders import FLAGS, RESET_DELAY, Solved
from bb1_tb.dut.description import Dut

IDLE, LOAD, SEARCH = "while idle", "in mid-load", "in mid-search"
WAITING, LEAVING = "with a result waiting", "as a result leaves"
CHANNEL, BETWEEN, SYMBOL_FRAME = (
    "inside a channel frame",
    "between a channel and its symbols",
    "inside a frame of symbols",
)
FACTORING = "in mid-factorization"

# Python's time goes on the words that it sends, two problems for each reset.
_MOST_WORDS = 200_000
_CYCLES_A_WORD = 4  # the simulator runs about this many by itself in the time of a word
_USUAL_LIMIT, _LEAST_LIMIT = 100, 24  # resets: the first if twice those words allow it
# The searches may take as long as the set's own did. Where that is little, they get these steps for each
# reset, within this many cycles.
_STEPS_A_RESET, _SPARE_CYCLES = 40, 300_000
_FAR = 1000  # cycles: the longest wait for an interrupted search, and the deepest reset into a long one
_DRIVER_START = 3  # cycles in which a driver's bus model takes up what it was handed

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Moment:
    state: str
    victim: Solved | None = None
    beat: int | None = None  # the reset comes with this beat, or with `start`, which follows the last
    cycle: int = 0  # or else this many edges after the load ended. With a driver or FACTORING, after it began
    busy: bool = True  # the input stays as it is for the reset's first edge
    ready: bool = False  # the output's, up to that edge
    long: bool = False  # the reset lasts well beyond reset.cycles
    quiet: int = 0  # cycles in which the interrupted search would have ended


@dataclass(frozen=True)
class Trial:
    moment: Moment
    follower: Solved | None
    bare: int = 0  # frames of symbols before the follower's channel. The bench waits for a lone one's result


def victims(p: Profile, solved: Sequence[Solved]) -> list[Solved]:
    """The shortest search that pushes the most siblings at once, that reaches a leaf, and with each flag."""
    ranked = sorted(solved, key=lambda one: one.length)

    def most_kept(one: Solved) -> int:
        return max(len(step.kept) for step in itertools.islice(search(p, one.vector.tables), 4 * levels(p)))

    pushing = [one for one in ranked if _field(one, "stack_peak") > 1][:16] or ranked[:1]
    chosen = [
        max(pushing, key=most_kept),
        *(one for flag in FLAGS for one in [one for one in ranked if flag in one.flags][:1]),
        *[one for one in ranked if one.nodes > levels(p) and _field(one, "stack_peak")][:1],
    ]
    return list({one.vector.index: one for one in chosen}.values())


def _field(one: Solved, name: str) -> int:
    """0 if the profile's result has none."""
    return one.vector.expected.get(name, 0)


def followers(solved: Sequence[Solved], moment: Moment) -> list[Solved]:
    """Without the victim's flags, which would hide a flag that was kept, and on another channel."""
    victim = moment.victim

    def hides(one: Solved) -> tuple[int, bool]:
        if not victim:
            return 0, False
        return len(victim.flags & one.flags), one.vector.channel == victim.vector.channel

    least = min(map(hides, solved))
    fit = sorted((one for one in solved if hides(one) == least), key=lambda one: one.length)
    short = [one for one in fit if one.length <= 4 * fit[0].length + _STEPS_A_RESET]

    # This one pops at once, and with a = 0 its radius is infinite: a stale entry is visited, and may win.
    empty = min(short, key=lambda one: (one.nodes, _field(one, "a") != 0))
    # A directed problem's tables may be too plain to show a word in the wrong place.
    channel = min(short, key=lambda one: one.directed)
    # This one shows a stale push, and a stale depth where the peak is noted only at a push.
    shallow = min(short, key=lambda one: (not _field(one, "stack_peak"), _field(one, "stack_peak")))
    second = channel if moment.state == LOAD else shallow
    return [empty] if second is empty else [second, empty]


def trials(
    p: Profile,
    dut: Dut,
    solved: Sequence[Solved],
    interrupted: Sequence[Solved],
    beats: int,
    random: Random,
    spent: int | None = None,
    factoring: int = 0,
) -> list[Trial]:
    """`interrupted` are the victims, timed without gaps. The effort grows with the set, up to a limit.

    `spent` is the cycles that the set took, if its searches ran side by side. `factoring` is those
    that a chip takes for a channel.
    """
    affordable = _MOST_WORDS // (2 * (BeatMap(p, dut).whole + (factoring // _CYCLES_A_WORD)))
    limit = min(12 + 6 * len(solved), max(affordable, min(2 * affordable, _USUAL_LIMIT), _LEAST_LIMIT))
    total = sum(one.length for one in solved)
    pace = total / sum(one.steps for one in solved)
    cycles = max(min(total, spent or total), min(pace * _STEPS_A_RESET * limit, _SPARE_CYCLES))

    def paired(moments: list[Moment], share: float) -> Iterator[Trial]:
        """Every moment with one follower, in turn, and then with the other, until the cycles are spent."""
        both, used = followers(solved, moments[0]) if moments else [], 0
        for turn in range(len(both)):
            for place, moment in enumerate(moments):
                if used > share * cycles:
                    return
                follower = both[(place + turn) % len(both)]
                used += moment.cycle + follower.length
                yield Trial(moment, follower)

    first, longest = interrupted[0], max(solved, key=lambda one: one.length)
    groups = [paired(_in_load(p, dut, first, random), 1 / 4)]
    for victim in interrupted:
        groups.append(paired(_in_search(dut, victim, random), 1 if victim.flags else 1 / 3))
    for victim in [first, *(one for one in interrupted[1:] if "imprecise" in one.flags)] if factoring else ():
        moments = _in_factoring(BeatMap(p, dut).channel, factoring, victim, random)
        groups.append(map(Trial, moments, itertools.cycle(followers(solved, moments[0]))))
    groups.append(paired(_at_result(dut, first, beats), 1 / 4))
    deep = [min(longest.latency * thirds // 3, _FAR * thirds // 2) for thirds in (2, 1)]
    groups.append(paired(_after_load(dut, longest, deep), 0))

    held = [Moment(IDLE, busy=False), Moment(IDLE, busy=False, long=True)]
    stuck = [replace(moment, long=True) for moment in _at_result(dut, first, beats)[:1]]
    quickest = min(solved, key=lambda one: one.length)
    planned = [
        *(Trial(moment, None) for moment in held),
        *itertools.islice(_in_turn(*groups), limit),
        *(Trial(moment, quickest) for moment in stuck),
    ]
    if not channel_length(p):
        return planned
    # On the victim's own channel, a follower would not show that the engine had kept that.
    elsewhere = min(solved, key=lambda one: (one.vector.channel == first.vector.channel, one.length))
    follower = elsewhere if elsewhere.length <= (4 * quickest.length) + _STEPS_A_RESET else quickest
    return [*_around_channels(p, dut, first, follower), *_with_bare_symbols(planned, random)]


def _around_channels(p: Profile, dut: Dut, victim: Solved, follower: Solved) -> list[Trial]:
    beats = BeatMap(p, dut)
    size, last = beats.channel, beats.whole - 1
    if dut.input:
        places = [(CHANNEL, beat) for beat in (size // 2, 1, size - 1) if beat < size]
        places += [(SYMBOL_FRAME, beat) for beat in dict.fromkeys((size + 1, last)) if beat <= last]
        moments = [
            Moment(BETWEEN, victim, size, busy=False),
            Moment(BETWEEN, victim, size),
            *(
                Moment(state, victim, beat, quiet=min(victim.latency, _FAR) if beat == last else 0)
                for state, beat in places
            ),
        ]
    else:
        moments = [Moment(BETWEEN, victim, size, busy=False), *_in_load(p, dut, victim, Random(0))[:3]]
    return [*(Trial(moment, follower, 1) for moment in moments), Trial(moments[0], follower, 2)]


def _with_bare_symbols(planned: list[Trial], random: Random) -> Iterator[Trial]:
    """After the first reset of each kind, and then only half: they may clear what a follower shows."""
    seen = set()
    for trial in planned:
        kind = trial.moment.state, trial.moment.long
        yield replace(trial, bare=random.choice((0, 0, 1, 2)) if kind in seen else 1)
        seen.add(kind)


def _in_load(p: Profile, dut: Dut, victim: Solved, random: Random) -> list[Moment]:
    """The moments that matter most come first, here and below, since a small set gets only the first few."""
    quiet = min(victim.latency, _FAR)
    if not dut.input:
        last = min(victim.load, victim.load + victim.latency - dut.slowed(RESET_DELAY))
        cycles = range(_DRIVER_START, last + 1)
        chosen = [*cycles[len(cycles) // 2 :][:1], *cycles[:-3:-1], *cycles[:2], *_some(cycles, 12, random)]
        return [Moment(LOAD, victim, cycle=cycle, busy=False, quiet=quiet) for cycle in dict.fromkeys(chosen)]
    start_strobe = 1 if dut.input.protocol == "memory" else 0
    beat_map = BeatMap(p, dut)
    beats = range(beat_map.whole + start_strobe)
    starts = [beat_map.beat_of(part.start) for part in sections(p).values()]
    borders = [beat for start in starts for beat in (start - 1, start) if beat in beats]
    chosen = [len(beats) // 2, *beats[:-3:-1], *beats[:3], *borders, *_some(beats, 32, random)]
    # Only the last beat can start a search, so the others are followed as soon as may be.
    moments = [
        Moment(LOAD, victim, beat, quiet=quiet if beat == beats[-1] else 0) for beat in dict.fromkeys(chosen)
    ]
    return [*moments[:4], *_in_turn(moments[4:], [replace(moment, busy=False) for moment in moments[:4]])]


def _in_factoring(load: int, factoring: int, victim: Solved, random: Random) -> list[Moment]:
    """Every other one is followed by the time in which the interrupted factorization would have ended."""
    cycles = range(1, factoring + 1)
    chosen = [
        cycles[len(cycles) // 2],
        cycles[-1],
        *_in_turn(_some(cycles, 32, random), cycles[:4], cycles[-2::-3][:4]),
    ]
    return [
        Moment(FACTORING, victim, cycle=load + cycle, busy=False, quiet=0 if turn % 2 else factoring)
        for turn, cycle in enumerate(dict.fromkeys(chosen))
    ]


def _in_search(dut: Dut, victim: Solved, random: Random) -> list[Moment]:
    cycles = range(1, victim.latency)
    chosen = _in_turn(cycles[:-13:-1], _some(cycles, _FAR, random), cycles[:4])
    moments = _after_load(dut, victim, dict.fromkeys(chosen))
    return [*moments[:2], *_at_result(dut, victim, 1)[:3], *moments[2:]]


def _after_load(dut: Dut, victim: Solved, cycles: Iterable[int]) -> list[Moment]:
    moments = [
        Moment(SEARCH, victim, cycle=cycle, quiet=min(victim.latency - cycle, _FAR))
        for cycle in cycles
        if cycle
    ]
    if dut.input:
        return moments
    # A driver's bus model could keep a result that slips out before a late reset acts.
    return [
        replace(moment, cycle=victim.load + moment.cycle, busy=False)
        for moment in moments
        if _DRIVER_START - victim.load <= moment.cycle <= victim.latency - dut.slowed(RESET_DELAY)
    ]


def _at_result(dut: Dut, victim: Solved, beats: int) -> list[Moment]:
    if not dut.output:
        return []
    waiting = [Moment(WAITING, victim, cycle=victim.latency + late) for late in (1, 0, 2, 20)]
    leaving = [Moment(LEAVING, victim, cycle=victim.latency + late, ready=True) for late in range(beats + 2)]
    return list(_in_turn(waiting, leaving)) if "ready" in dut.output.ports else leaving


def _some(numbers: range, count: int, random: Random) -> list[int]:
    return random.sample(numbers, min(count, len(numbers)))


def _in_turn(*lists: Iterable[_Item]) -> Iterator[_Item]:
    return (item for items in itertools.zip_longest(*lists) for item in items if item is not None)
