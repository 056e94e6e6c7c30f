"""When a channel passes from the factorizer through bb1_chip_glue to a search. It is exact."""

from bb1.spec import Profile, channel_length, levels, search_profile
from bb1_tb.engines.factorizer.cycles import timing

BANK_OPENS_AFTER = 2  # cycles after the last pass of its old channel's last result


def reorder_cycles(pass_bits: int) -> int:
    """What the glue adds to the latency of a result."""
    return (1 << pass_bits) + 1


class Channels:
    """One channel after another. The factorizer's input is always on offer."""

    def __init__(self, p: Profile) -> None:
        self._frame_words, self._order_words = channel_length(search_profile(p)), levels(p)
        self._factor_cycles = timing(p).load + timing(p).compute
        self._offered = self._factor_cycles  # the cycle of the factorizer's first word

    def next_whole(self, port_opens: int, bank_opens: int) -> int:
        """The first cycle in which the search has the next channel, from when it and its bank take words."""
        header_passed = max(self._offered + 1, port_opens)
        order_begins = max(header_passed + self._frame_words - 1, bank_opens)
        flag = order_begins + self._order_words
        self._offered = flag + 1 + self._factor_cycles
        return flag + 2  # the search's last word follows the flag
