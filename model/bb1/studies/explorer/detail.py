"""A close look at the recommended profile."""

from dataclasses import dataclass

from bb1.profiles import load_profile
from bb1.spec.profile import MAX_ANTENNAS, Profile
from bb1.studies.explorer.candidates import Candidate
from bb1.studies.explorer.measure import scaling
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.ranges import largest_factor_values, largest_values
from bb1.studies.sweeps.receiver import rate_interval
from bb1.studies.sweeps.tally import Tally

Rate = tuple[float, float, float]  # a BER and its 95% interval

_RANGE_TRIALS = 64
_CURVE_STEPS_DB = (-6, -4, -2, 0, 2, 4)
_LARGE_CURVE_STEPS_DB = (-6, -4, -2, 0, 1)  # further up, a large array's searches are very long
_SLOW_BUDGET = 4096  # the paper's bounds use the whole of any budget, so theirs stop here
_FLAG_STEPS_DB = (0, 3, 6, 10, 15, 20, 30)  # above the top SNR
_RANGE_ENTRIES = 4096  # of all the channels that the readable model factors


@dataclass(frozen=True)
class FactorDetail:
    ranges: Tally  # of `largest_factor_values`
    imprecise: dict[float, int]  # by SNR, from the top one on: of `Detail.trials` channels


@dataclass(frozen=True)
class Detail:
    ranges: Tally  # of `largest_values`
    scaling: Tally
    trials: int  # behind each rate below
    floating: dict[float, Rate]  # by SNR
    fixed: dict[float, Rate]
    limits: dict[int, Rate]  # by K or else by node budget, at the meter's SNR
    factorizer: FactorDetail | None = None


def look_inside(meter: Meter, chosen: Candidate) -> Detail:
    p, trials = chosen.profile, meter.goal.share(16)
    steps = _LARGE_CURVE_STEPS_DB if p.antennas > MAX_ANTENNAS else _CURVE_STEPS_DB
    snrs = [round(meter.snr_db + step, 1) for step in steps]
    floating, fixed = (
        {snr: rate_interval(meter.rates([(which, snr)], trials)) for snr in snrs} for which in (None, p)
    )
    key, sizes = ("k_best", _survivors(p)) if p.k_best else ("node_budget", _budgets(chosen))
    limits = {
        size: rate_interval(meter.rates([(load_profile(p, **{key: size}), meter.snr_db)], trials))
        for size in sorted(sizes)
    }
    searches = min(_RANGE_TRIALS, 1 + trials // 128)
    ranges = meter.tally(largest_values, p, -(-searches // meter.scenario.symbols_per_channel), block=4)
    fixed_point = any(frac is not None for frac in (p.r_frac, p.v_frac, p.m_frac, p.s_frac))
    overflows = meter.tally(scaling, p, meter.goal.trials if fixed_point else trials)
    factorizer = _inside_factorizer(meter, p, trials) if p.factor == "engine" else None
    return Detail(ranges, overflows, trials, floating, fixed, limits, factorizer)


def _inside_factorizer(meter: Meter, p: Profile, trials: int) -> FactorDetail:
    channels = min(_RANGE_ENTRIES // (p.antennas * meter.scenario.users), _RANGE_TRIALS)
    snrs = [round(meter.top_snr_db + step, 1) for step in _FLAG_STEPS_DB]
    return FactorDetail(
        meter.tally(largest_factor_values, p, channels, block=4),
        {snr: meter.imprecise(p, trials, snr) for snr in snrs},
    )


def _survivors(p: Profile) -> set[int]:
    own = p.k_best or 1
    return {own, *(1 << shift for shift in range(max(own.bit_length() + 1, 4)))}


def _budgets(chosen: Candidate) -> set[int]:
    p, top = chosen.profile, 8 * chosen.effort["cycles"].worst
    if p.bound != "projection":
        top = min(top, max(_SLOW_BUDGET, p.node_budget or 0))
    return {size for shift in range(4, 31, 2) if (size := 1 << shift) <= top} | {p.node_budget or 16}
