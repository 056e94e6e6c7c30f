"""[steps]: the port on which a factorizer, alone or in a chip, shows each step."""

from typing import Any

from bb1.spec import Fields, Profile, step_fields
from bb1.support import InputError
from bb1_tb.dut.description import PACKED, Tap
from bb1_tb.dut.values import flag

ARRAYS = ("q", "c")  # each of these keys stands for all its words, with word 0 lowest


def steps_fields(taps: dict[str, Tap] | None, p: Profile) -> dict[str, Any]:
    """Those of the description."""
    if not taps:
        return {}
    named = dict(taps)
    if not (valid := named.pop("valid", None)):
        raise InputError("valid is missing from [steps]")
    if valid.high not in (None, valid.low):
        raise InputError(f"steps.valid must be one bit, not {valid}")
    if not named:
        raise InputError(f"[steps] needs {PACKED}, or a field such as column")
    if PACKED in named and len(named) > 1:
        raise InputError(f"steps.{PACKED} holds every field: give either it or the fields")
    for array in ARRAYS:
        if whole := named.pop(array, None):
            words = _words(array, whole, step_fields(p))
            if twice := sorted(words.keys() & named.keys()):
                raise InputError(f"steps.{array} holds {twice[0]} too: give either it or its words")
            named |= words
    return {"steps_valid": flag(valid), "steps": named}


def _words(array: str, whole: Tap, fields: Fields) -> dict[str, Tap]:
    names = [name for name in fields if name.rstrip("0123456789") == array]
    bits = fields[names[0]].bits
    if whole.high is not None and (whole.rising or (whole.high - whole.low) + 1 != len(names) * bits):
        raise InputError(f"steps.{array} is {whole}, and must be {len(names)} words of {bits} bits, high:low")
    lows = {name: whole.low + (place * bits) for place, name in enumerate(names)}
    return {name: Tap(whole.port, (low + bits) - 1, low) for name, low in lows.items()}
