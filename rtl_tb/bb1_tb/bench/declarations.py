"""Fit the DUT file's names and slices to the way in which the design declares its ports."""

import dataclasses
from typing import Any

from bb1.support import InputError
from bb1_tb.bench.signals import declared_bits, look_up
from bb1_tb.dut.axi_names import with_axi_names
from bb1_tb.dut.description import Dut, Tap


def as_declared(top: Any, dut: Dut) -> Dut:
    """Afterwards each name is the design's own, and each slice counts from the rightmost bit."""
    dut = with_axi_names(dut, lambda name: look_up(top, name) is not None, lambda: map(str, top._keys()))
    slices = [tap for tap in dut.taps().values() if tap.high is not None]

    def placed(tap: Tap, key: str) -> Tap:
        if tap.high is None or not (bits := declared_bits(look_up(top, tap.port))):
            return tap
        # A port such as [19:4] is counted as it is declared once a slice makes sense in no other way.
        beyond = any(one.port == tap.port and (one.high or 0) >= len(bits) for one in slices)
        return _placed(tap, key, bits, tap.rising or (beyond and bits.step < 0 and bits[-1] != 0))

    return dut.with_taps(placed)


def _placed(tap: Tap, key: str, bits: range, as_declared: bool) -> Tap:
    """`bits` are the port's indices, from left to right."""
    assert tap.high is not None
    port, from_right = f"{tap.port}[{bits[0]}:{bits[-1]}]", bits[::-1]
    if as_declared:
        if tap.rising and tap.high > tap.low and bits.step < 0:
            raise InputError(
                f"{key}: the port is {port}, so write the higher bit first, {tap.port}[{tap.high}:{tap.low}]"
            )
        if tap.low not in bits or tap.high not in bits:
            raise InputError(f"{key}: {tap} is outside the port, which is {port}")
        low, high = sorted(map(from_right.index, (tap.low, tap.high)))
        return Tap(tap.port, high, low, label=str(tap))
    if tap.high >= len(bits) or (from_right[tap.high], from_right[tap.low]) == (tap.high, tap.low):
        return tap
    left, right = from_right[tap.high], from_right[tap.low]
    advice = f"; write ({tap.low} to {tap.high}) for the declared bits" if bits.step > 0 else ""
    return dataclasses.replace(
        tap, label=f"{tap} (counted from the right, so [{left}:{right}] as {port} is declared{advice})"
    )
