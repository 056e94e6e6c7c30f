"""How wide s must be for each modulation, in an engine that forms v."""

import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bb1.spec.profile import Profile

# The bits that hold a constellation as odd integers. With 4, the diagonal points of 8-PSK are within 1%.
S_BITS = {"bpsk": 2, "qpsk": 2, "8psk": 4, "16qam": 3, "64qam": 4}

_log = logging.getLogger("bb1")


def warn_of_coarse_symbols(p: "Profile", modulation: str) -> None:
    """The engine would precode other symbols than the users are meant to hear."""
    if p.mrt == "engine" and p.s_bits < (needed := S_BITS[modulation]):
        _log.warning(
            f"s_bits = {p.s_bits} distorts the symbols of {modulation}, which need --set s_bits={needed}"
        )
