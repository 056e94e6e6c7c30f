"""The real-time chip's area on an ECP5, without running synthesis: the sum of its parts."""

from bb1.spec import Profile, search_profile
from bb1_tb.engines.chip_glue import area as glue
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.factorizer import area as factorizer
from bb1_tb.engines.realtime import area as search
from bb1_tb.engines.realtime.timetable import timetable
from bb1_tb.engines.realtime_chip.timetable import owed_bits, pass_bits

LUT_ERROR = max(search.LUT_ERROR, factorizer.LUT_ERROR)


def estimate(profile: Profile, cycles: int | None = None) -> Area:
    """What `bb1 synth --target ecp5 --cycles N` would report."""
    p, times = profile, timetable(search_profile(profile), cycles)
    return glue.together(
        factorizer.estimate(p),
        search.estimate(search_profile(p), cycles),
        glue.estimate(p, bank_bits=1, owed_bits=owed_bits(p, times), pass_bits=pass_bits(times)),
    )
