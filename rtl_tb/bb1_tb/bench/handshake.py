"""What the sender and the receiver share."""

from typing import Any

from bb1_tb.bench.board import Board
from bb1_tb.bench.byte_lanes import QUALIFIERS
from bb1_tb.bench.signals import Port, Timing, find, look_up
from bb1_tb.dut.description import Interface


def interface_ports(top: Any, side: Interface, where: str, bits: dict[str, int]) -> dict[str, Port]:
    """By role. `bits` has the least width of each role that is more than a single bit."""
    return {
        role: find(top, name, f"{where}.{role}", 1 if role in QUALIFIERS else bits.get(role))
        for role, name in side.ports.items()
        if role not in side.optional or look_up(top, name) is not None
    }


async def until_high(timing: Timing, board: Board, signal: Port) -> None:
    """To the first edge with the signal high."""
    if (bit := await timing.until_not(signal, "0")) != "1":
        board.fail("X or Z on a handshake", f"{signal.name} is {bit}", x=True)
