"""The parameters that bb1_realtime_chip gives its glue."""

from bb1.spec import Profile, levels
from bb1_tb.engines.realtime.timetable import Timetable, clog2


def pass_bits(search: Timetable) -> int:
    return max(clog2(search.cycles) - 1, 0)


def owed_bits(p: Profile, search: Timetable) -> int:
    return clog2((((levels(p) + 3) * search.pass_cycles) // search.cycles) + 5)
