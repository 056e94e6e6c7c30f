"""Sequences of frames that a set's own stream does not have, for an engine that keeps the channel."""

from collections.abc import Sequence

import bb1_tb.bench.traffic as traffic
from bb1.spec import channel_length, sections, stimulus_word
from bb1.vectors import Vector, vectors
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.input_port import Pacing
from bb1_tb.bench.pending import Frame

_LONGEST = 20_000  # cycles of a search that is repeated, unless none is shorter
# An engine has room for a few channels. This many in a row come round to that of a search in flight.
_MOST_UNUSED, _MOST_WORDS = 17, 10_000
_LATE_CYCLES = 5


async def before_any_channel(bench: Bench, vector: Vector) -> None:
    bench.board.situation = "before any channel was sent"
    await bench.offer(vector, bare=True)
    await bench.drain()
    bench.board.situation = ""


async def vary_channels(bench: Bench) -> None:
    """A short search shows which channel is in use, and a long one that a new channel leaves it alone."""
    board, size = bench.board, channel_length(bench.board.p)
    ranked = sorted(bench.solved.values(), key=lambda one: one.length)
    ranked = [one for one in ranked if one.length <= bench.job.dut.slowed(_LONGEST)] or ranked[:1]
    # A directed problem's tables may be too plain to show a word of another channel.
    ranked = [one for one in ranked if not one.directed] or ranked
    many = min(_MOST_UNUSED, max(2, _MOST_WORDS // size)) if bench.overlaps else 2
    outlasts = (many + 2) * bench.beats.channel if bench.overlaps else 0
    long = next((one for one in ranked if one.length >= outlasts), ranked[-1]).vector
    others = (one.vector for one in ranked if one.vector.stimulus[:size] != long.stimulus[:size])
    short = next(others, ranked[0].vector)
    own, unused = short.stimulus[:size], unlike_channel(bench, long)
    cases: dict[str, tuple[Vector, Sequence[Frame]]] = {
        "as the channel changes": (short, [own]),
        "as its channel is sent again": (long, [long.stimulus[:size]]),
        "with a channel that is sent twice in a row": (short, [own, own]),
        "with a channel that no symbols use": (short, [unused, own]),
        f"with {many} channels that no symbols use": (short, [*[unused] * many, own]),
    }
    for turn, (situation, (vector, frames)) in enumerate(cases.items()):
        if len(frames) > 1 and bench.job.dut.new_channel:  # every channel then needs a flag, and so symbols
            continue
        board.situation = situation
        await bench.offer(long)
        await bench.offer(vector, frames, gaps=turn == 0)
        if vector is short:
            await bench.offer(short)
        await bench.drain()
        await bench.timing.hold(1 + traffic.draws(bench.job.seed, turn, "channels").randrange(8))
    if bench.sender:
        await _late_last_beats(bench, (long, short))


async def _late_last_beats(bench: Bench, vectors: Sequence[Vector]) -> None:
    """An engine that counts beats is most easily fooled just before a frame's last."""
    assert bench.sender
    bench.board.situation = "with a gap before the last beat of each frame"
    gaps = [0] * (bench.beats.whole + 1)
    gaps[bench.beats.channel - 1] = gaps[bench.beats.whole - 1] = _LATE_CYCLES
    for vector in vectors:
        junk = traffic.draws(bench.job.seed, vector.index, "late")
        await bench.sender.send(bench.whole(vector), Pacing(gaps, junk))
        await bench.drain()


def unlike_channel(bench: Bench, vector: Vector) -> Frame:
    """A legal channel that differs from the vector's: the set's first or last, with M or H inverted."""
    opened, p = bench.job.opened, bench.board.p
    size = channel_length(p)
    ends = [next(vectors(opened, range(k, k + 1))).stimulus[:size] for k in (0, opened.count - 1)]
    frame = ends[1] if ends[0] == vector.stimulus[:size] else ends[0]
    table = sections(p)["h" if p.factor == "engine" else "m"]
    frame[table] = [word ^ stimulus_word(p).highest for word in frame[table]]
    return frame
