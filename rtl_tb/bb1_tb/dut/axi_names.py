"""Find AXI4-Stream ports in the letter case that a design gives them, such as S_AXIS_TDATA."""

import dataclasses
import itertools
import re
from collections.abc import Callable, Iterable

from bb1.support import InputError
from bb1_tb.dut.description import Dut

_SIGNAL = r"(?i)t(data|valid|ready|last|keep|strb|id|user|dest)\w{0,2}"


def with_axi_names(dut: Dut, has: Callable[[str], bool], listed: Callable[[], Iterable[str]]) -> Dut:
    """`has` and `listed` tell the top's signals. Listing comes last: not all simulators do it well."""
    new: dict[str, str] = {}
    for side in dut.sides().values():
        if side.protocol != "axis":
            continue
        # Every stream has these two, so the first that bears its usual name shows the prefix.
        places = [
            (side.ports[role], side.ports[role].lower().rfind(f"t{role}")) for role in ("data", "valid")
        ]
        known, end = next((place for place in places if place[1] >= 0), ("", 0))
        if not known:
            continue
        typed, prefix = known[:end], (known if has(known) else _nearest(known, end, listed()))[:end]
        for name in dut.signals():
            if name[:end].lower() != typed.lower() or not re.fullmatch(_SIGNAL, name[end:]):
                continue
            # Only with the prefix in that case: a wrapper's inner wires may differ from its ports by that.
            found = next(filter(has, [prefix + one for one in (name[end:], *_cases(name[end:]))]), "")
            implied = any(side.ports.get(role) == name for role in side.optional)
            if implied or (found and not (prefix == typed and has(name))):
                new[name] = found or prefix + name[end:]

    def port(name: str) -> str:
        return new.get(name, name)

    sides = {
        key: dataclasses.replace(side, ports={role: port(name) for role, name in side.ports.items()})
        for key, side in dut.sides().items()
    }
    return dataclasses.replace(
        dut.with_taps(lambda tap, _: dataclasses.replace(tap, port=port(tap.port))),
        ties={port(name): value for name, value in dut.ties.items()},
        input=sides.get("input"),
        channel=sides.get("channel"),
        output=sides.get("output"),
    )


def sideband_names(data: str, has: Callable[[str], bool]) -> list[str]:
    """The tuser, tid and tdest that the design has beside the port `data`, in whatever letter case."""
    if not (stem := re.fullmatch(r"(.*)(?i:tdata)(\w*)", data)):
        return []
    spellings = ([stem[1] + one + stem[2] for one in _cases(role)] for role in ("tuser", "tid", "tdest"))
    return [name for names in spellings if (name := next(filter(has, names), None))]


def _cases(text: str) -> list[str]:
    return sorted(map("".join, itertools.product(*({letter.lower(), letter.upper()} for letter in text))))


def _nearest(name: str, end: int, signals: Iterable[str]) -> str:
    """The one that differs only in letter case, and first of all one whose prefix does not."""
    alike = sorted(one for one in signals if one.lower() == name.lower())
    best = [one for one in alike if one[:end] == name[:end]] or alike
    if len({one[:end] for one in best}) > 1:
        raise InputError(f"{name} may be {best[0]} or {best[-1]}: write the prefix as the ports have it")
    return best[0] if best else name
