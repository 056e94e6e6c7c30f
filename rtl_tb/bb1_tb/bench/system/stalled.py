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


def can_stall(bench: Bench) -> bool:
    return bool(bench.receiver and bench.receiver.can_stall)


async def send(bench: Bench, offer: Offer) -> None:
    if offer.channel_only:
        await bench.offer_channel(offer.vector)
    else:
        await bench.offer(offer.vector, bare=offer.bare)


class StalledOutput:
    """The first offer must be a problem. `search_cycles` is about what one of the searches takes."""

    def __init__(self, bench: Bench, offers: Iterable[Offer], search_cycles: int) -> None:
        self._bench, self._offers, self._search_cycles = bench, offers, search_cycles
        self._left: int | None = None  # offers, once the output has been released

    async def fill(self, leaving: Iterable[Stall] = ()) -> int:
        """Returns how many problems the engine then holds. First a beat leaves for each of `leaving`."""
        bench, sender, timing = self._bench, self._bench.sender, self._bench.timing
        assert sender and bench.receiver
        later = traffic.short_stalls(traffic.draws(bench.job.seed, timing.now(), "drain"))
        bench.listen_afresh(itertools.chain(leaving, [Stall(UNTIL_RELEASED)], later))
        start, self._sending = timing.now(), bench.spawn(self._send_all())
        await bench.receiver.holding.wait()

        # An engine that refuses a word may only be busy. It gets the time that another search would take.
        patience = bench.job.dut.slowed(_LEAST_PATIENCE) + max(2 * self._search_cycles, timing.now() - start)
        patience += bench.factoring
        taken = -1
        while sender.beats_taken != taken:
            taken = sender.beats_taken
            if busy := next(
                (task for task in (self._sending, sender.loader) if task and not task.done()), None
            ):
                await First(busy.complete, timing.hold(patience))
        return bench.board.inside

    async def release(self) -> None:
        """Until the engine is empty."""
        assert self._bench.receiver
        self._left = _AFTER_RELEASE
        self._bench.receiver.release()
        await self._sending
        await self._bench.use_up_channels()
        await self._bench.drain()
        self._bench.listen_afresh(traffic.no_stalls())

    async def _send_all(self) -> None:
        for offer in self._offers:
            if self._left == 0:
                return
            if self._left:
                self._left -= 1
            await send(self._bench, offer)


async def while_stalled(bench: Bench, offers: Iterable[Offer], search_cycles: int, wait: int = 1) -> int:
    """Fill the engine, wait, and drain it. Returns how many problems it held."""
    if not can_stall(bench):
        for offer in itertools.islice(offers, _WITHOUT_READY):
            await send(bench, offer)
        await bench.use_up_channels()
        await bench.drain()
        return 0
    stalled = StalledOutput(bench, offers, search_cycles)
    held = await stalled.fill()
    await bench.timing.hold(wait)
    await stalled.release()
    return held
