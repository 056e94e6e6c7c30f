"""A vector's words as integers and as real values."""

import math

from bb1.vectors import BlockVector, Port
from bb1_tb.bench.block.wiring import Wire

_MOST_WRONG = 8  # words that a message lists


def real_value(port: Port, word: int, vector: BlockVector) -> float:
    assert port.scale is not None
    r, v, shift = port.scale
    frac = (r * vector.r_frac) + (v * vector.v_frac) + (shift * vector.inputs.get("shift", 0))
    try:
        return math.ldexp(word, -(port.word.frac + frac))
    except OverflowError:
        return math.inf if word > 0 else -math.inf


def _shown(port: Port, word: int | str, vector: BlockVector) -> str:
    if isinstance(word, str):
        return f"0b{word}"
    return str(word) if port.scale is None else f"{word} ({real_value(port, word, vector):.6g})"


def wrong_words(wrong: list[tuple[Wire, int | str, int]], vector: BlockVector) -> list[str]:
    """From each wire, what it carried and what it should have."""
    lines = [
        f"  {wire.name} on {wire.signal} is {_shown(wire.port, got, vector)}, "
        f"and should be {_shown(wire.port, expected, vector)}"
        for wire, got, expected in wrong[:_MOST_WRONG]
    ]
    return lines + ([f"  and {len(wrong) - _MOST_WRONG} more"] if len(wrong) > _MOST_WRONG else [])


def operands(ports: list[Port], vector: BlockVector) -> list[str]:
    used = {port.name: port for port in ports if port.used}
    rows = {}
    for name, port in used.items():
        words = port.words(vector.inputs[name])
        rows[name] = (
            f"0x{words[0]:x}" if name == "x" else ", ".join(_shown(port, one, vector) for one in words)
        )
        if name.endswith("den") and port.scale is not None:
            num = used[name.removesuffix("den") + "num"]
            pairs = zip(num.words(vector.inputs[num.name]), words, strict=True)
            costs = [
                (real_value(num, top, vector), real_value(port, bottom, vector)) for top, bottom in pairs
            ]
            # Enough digits to tell the closest keys apart.
            rows[f"{num.name} / {name}"] = ", ".join(f"{n / d:.15g}" if d else "infinite" for n, d in costs)
    width = max(map(len, rows))
    title = f"operands, with real values at r_frac = {vector.r_frac} and v_frac = {vector.v_frac}:"
    return [title, *(f"  {name:{width}}  {text}" for name, text in rows.items())]
