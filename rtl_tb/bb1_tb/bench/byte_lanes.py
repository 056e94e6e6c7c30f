"""AXI4-Stream's tkeep and tstrb: a bus may drop or change any byte that they do not mark as data."""

from collections.abc import Iterable, Mapping

from bb1.spec import Fields, packed_word
from bb1_tb.dut.description import PACKED, Tap

QUALIFIERS = {"keep": "a null byte", "strb": "a position byte"}  # by role, what a low bit makes of its byte


def used_bits(port: str, taps: Mapping[str, Tap], fields: Fields) -> int:
    """The bits of the port, or of all its beats together, that carry the result. The rest is padding."""
    used = 0
    for name, tap in taps.items():
        if tap.port == port:
            word = packed_word(fields) if name == PACKED else fields[name]
            used |= ((1 << word.bits) - 1) << tap.low
    return used


def _lanes(width: int, marks: str) -> Iterable[tuple[str, range]]:
    """Each mark with its bits of the data, lowest first. Fewer marks than bytes mean wider lanes."""
    size = width // len(marks) if width % len(marks) == 0 and width > 8 * len(marks) else 8
    spans = (range(low, min(low + size, width)) for low in range(0, width, size))
    return zip(reversed(marks), spans, strict=False)


def lost_lane(width: int, marks: str, used: int) -> int | None:
    """The first lane that holds a bit of `used`, and is not marked."""
    for lane, (mark, span) in enumerate(_lanes(width, marks)):
        used_in_lane = (used >> span.start) & ((1 << len(span)) - 1)
        if mark != "1" and used_in_lane:
            return lane
    return None


def marked(data: str, marks: str) -> str:
    """The data with zeros in the lanes that are not marked, whose content means nothing."""
    bits = list(reversed(data))
    for mark, span in _lanes(len(data), marks):
        if mark != "1":
            bits[span.start : span.stop] = "0" * len(span)
    return "".join(reversed(bits))
