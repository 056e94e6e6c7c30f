"""How wide s must be for each modulation, in an engine that forms v."""

import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bb1.spec.profile import Profile

_PSK8_BITS = 4  # its points are no integers. With so many bits, the diagonal ones are within 1%

_log = logging.getLogger("bb1")


def least_s_bits(modulation: str) -> int:
    from bb1.spec.profile import symbol_bits  # which `bb1 --help` need not wait for

    return _PSK8_BITS if modulation == "8psk" else symbol_bits(modulation)


def warn_of_coarse_symbols(p: "Profile", modulation: str) -> None:
    """The engine would precode other symbols than the users are meant to hear."""
    if p.mrt == "engine" and p.s_bits < (needed := least_s_bits(modulation)):
        _log.warning(
            f"s_bits = {p.s_bits} distorts the symbols of {modulation}, which need --set s_bits={needed}"
        )
