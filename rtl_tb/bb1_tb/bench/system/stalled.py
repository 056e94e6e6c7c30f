"""Stall the output, and offer frames until they run out or the engine takes no more."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from cocotb.triggers import First

import bb1_tb.bench.traffic as traffic
from bb1.vectors import Vector
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.traffic import UNTIL_RELEASED, Stall

_LEAST_PATIENCE = 64  # cycles
_AFTER_RELEASE = 2  # offers that still follow, while the engine drains
_WITHOUT_READY = 24  # offers, where the output cannot be stalled


class Offer(NamedTuple):
    vector: Vector
    channel_only: bool = False  # its channel frame, without its symbols
    bare: bool = False  # its symbols, without any channel


class Filled(NamedTuple):
    problems: int  # that the engine held when the output was released
    refused: bool  # it took no more


def can_stall(bench: Bench) -> bool:
    return bool(bench.receiver and bench.receiver.can_stall)


async def send(bench: Bench, offer: Offer) -> None:
    if offer.channel_only:
        await bench.offer_channel(offer.vector.stimulus[: bench.channel_words])
    else:
        await bench.offer(offer.vector, bare=offer.bare)


async def while_stalled(bench: Bench, offers: Iterable[Offer], search_cycles: int, wait: int = 0) -> Filled:
    """Then wait, release the output and drain the engine. The first offer must be a problem."""
    if not can_stall(bench):
        for offer in itertools.islice(offers, _WITHOUT_READY):
            await send(bench, offer)
        await bench.drain()
        return Filled(0, refused=False)

    sender, receiver, timing = bench.sender, bench.receiver, bench.timing
    assert sender and receiver
    left: int | None = None  # offers, once the output has been released

    async def send_all() -> None:
        nonlocal left
        for offer in offers:
            if left is not None and (left := left - 1) < 0:
                return
            await send(bench, offer)

    later = traffic.short_stalls(traffic.draws(bench.job.seed, timing.now(), "drain"))
    bench.listen_afresh(itertools.chain([Stall(UNTIL_RELEASED)], later))
    start, sending = timing.now(), bench.spawn(send_all())
    await receiver.holding.wait()

    # An engine that refuses a word may only be busy. It gets the time that another search would take.
    patience = bench.job.dut.slowed(_LEAST_PATIENCE) + max(2 * search_cycles, timing.now() - start)
    taken = -1
    while not sending.done() and sender.words_taken != taken:
        taken = sender.words_taken
        await First(sending.complete, timing.hold(patience))
    filled = Filled(bench.board.inside, refused=not sending.done())

    await timing.hold(wait + 1)
    left = _AFTER_RELEASE
    receiver.release()
    await sending
    await bench.drain()
    bench.listen_afresh(traffic.no_stalls())
    return filled
