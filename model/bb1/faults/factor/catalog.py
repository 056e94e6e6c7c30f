"""The factorizer's faults, by rule from its table of signals and from the specification's operations."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bb1.faults.catalog.fault import COMPARISONS, NEGATIONS, ROUNDINGS, SATURATION, TABLES, WORDS
from bb1.faults.factor import proofs
from bb1.faults.factor.sites import ABSENT, ANYWHERE, WRAPS, Effect, Injection, Left, Site
from bb1.spec import word_format
from bb1.spec.factor_widths import factor_signals
from bb1.spec.profile import Profile, has_a, inputs, levels
from bb1.spec.signal_widths import widths
from bb1.spec.word_format import Word

CARRIES, FLAG, SCALING, STATE = "carries", "the flag", "the scaling", "left-over state"
KINDS = (WORDS, CARRIES, NEGATIONS, ROUNDINGS, SATURATION, FLAG, COMPARISONS, SCALING, TABLES, STATE)

_WITH_ROWS = ("h", "a", "p", "p_a", "q", "q_inverse", "c", "c_c")
_OF_THE_SORT = ("norm", "entry", "entry_squared")
# Sums and products that are formed at most once in a step, and then lose their low bits.
_SELDOM_FORMED = (
    "quadratic",
    "square",
    "root",
    "diagonal",
    "trace",
    "gamma_product",
    "r_peak",
    "c_peak",
    "reach",
    "m_peak",
    "v_peak",
)
_MOST_ROWS = 8  # that each get faults of their own. Of more, the first and the last do


class Fault(NamedTuple):
    kind: str
    name: str
    injection: Injection
    impossible: str = ""  # why no channel can show it with this profile
    further: bool = False  # an aim beyond the rules, which few profiles let a channel reach in full


@functools.cache
def faults(p: Profile) -> tuple[Fault, ...]:
    rules = (
        _words,
        _carries,
        _negations,
        _roundings,
        _ties,
        _saturations,
        _clamps,
        _flags,
        _sort,
        _peaks,
        _scaling,
        _table,
        _state,
    )
    derived = (fault for rule in rules for fault in rule(p))
    return tuple(
        one._replace(impossible=one.impossible or proofs.lowers_v(p, one.injection)) for one in derived
    )


def injections(chosen: tuple[Fault, ...]) -> np.ndarray:
    return np.array([fault.injection for fault in chosen], np.int64).reshape(-1, len(Injection._fields))


def _rows(p: Profile, apart: bool = True) -> dict[int, str]:
    """A design may have a copy of an operation for each row. The places, and what they add to a name."""
    rows = range(inputs(p)) if inputs(p) <= _MOST_ROWS else (0, inputs(p) - 1)
    return {ANYWHERE: ""} | {row: f", in row {row}" for row in rows if apart}


def _levels(p: Profile) -> dict[int, str]:
    return {ANYWHERE: "", 0: ", in the first step", levels(p) - 1: ", in the last step"}


def _off_by_one(site: Site, place: int = ANYWHERE) -> dict[str, Injection]:
    return {
        "is one too high": Injection(site, Effect.ADD, 1, place),
        "is one too low": Injection(site, Effect.ADD, -1, place),
    }


def _words(p: Profile) -> Iterator[Fault]:
    """An unsigned word that is a bit too narrow has lost its top bit."""
    words = {name: one.word for name, one in factor_signals(p).items() if one.used}
    words |= {"shift": widths(p).shift, "r_word": Word(p.r_bits, True), "m_word": Word(p.m_bits, True)}
    for name, word in words.items():
        if name in _OF_THE_SORT and not p.sorted_qr:
            continue
        site = Site[name.upper()]
        for bit in range(word.bits):
            mask = (-1 if word.signed and bit == word.bits - 1 else 1) << bit  # a sign is extended
            for effect, level in ((Effect.CLEAR, 0), (Effect.SET, 1)):
                title = f"bit {bit} of {name} is stuck at {level}"
                yield Fault(
                    WORDS, title, Injection(site, effect, mask), proofs.stuck_bit(p, name, bit, level)
                )
        for place, where in _rows(p, name in _WITH_ROWS).items() if word.signed and word.bits > 1 else ():
            narrow = Injection(site, Effect.WRAP, word.bits - 1, place)
            yield Fault(WORDS, f"{name} is a bit too narrow{where}", narrow, proofs.narrow(p, name, place))


def _carries(p: Profile) -> Iterator[Fault]:
    """A fault inside an adder or a multiplier. A small one shows only on a value that near an edge."""
    table = factor_signals(p)
    formed = {name: (Site[name.upper()], table[name]) for name in _SELDOM_FORMED}
    formed["a positive entry in r_peak"] = (Site.ALONG_IN_PEAK, table["r_peak"])
    formed["a negative entry in r_peak"] = (Site.MINUS_ALONG_IN_PEAK, table["r_peak"])
    for name, (site, signal) in formed.items():
        for bit in range(signal.word.bits - 2) if signal.used else ():
            for title, sign in (("gains", 1), ("loses", -1)):
                injection = Injection(site, Effect.CARRY, sign << bit)
                yield Fault(CARRIES, f"{name} {title} a carry into bit {bit}", injection, further=True)


def _negations(p: Profile) -> Iterator[Fault]:
    changes = {
        "minus the most negative word of H wraps": (Effect.WRAP, p.h_bits),
        "minus the most negative word of H saturates": (Effect.CAP, Word(p.h_bits, True).highest),
        "minus Im H lacks its carry": (Effect.ADD, -1),
    }
    for place, where in _rows(p).items():
        for title, change in changes.items() if place < inputs(p) // 2 else ():
            yield Fault(NEGATIONS, title + where, Injection(Site.MINUS_IM, *change, place))
    for site, title in (
        (Site.MINUS_ALONG_IN_PEAK, "the abs in r_peak"),
        (Site.MINUS_C_IN_PEAK, "the abs in c_peak"),
        (Site.MINUS_C_IN_REACH, "the abs in reach"),
    ):
        yield Fault(NEGATIONS, f"{title} lacks its carry", Injection(site, Effect.ADD, -1))


def _roundings(p: Profile) -> Iterator[Fault]:
    modes = {"q": p.p_rounding, "square": p.p_rounding, "index": "floor", "diagonal": "floor"}
    modes |= {"c": p.p_rounding, "p": p.p_rounding, "r_diagonal": p.r_rounding, "r": p.r_rounding}
    modes |= {"m": p.m_rounding} | ({"entry": p.p_rounding} if p.sorted_qr else {})
    for name, right in (modes | ({} if has_a(p) else {"gamma": "floor"})).items():
        for code, wrong in enumerate(word_format.ROUNDINGS):
            for place, where in _rows(p, name in _WITH_ROWS).items() if wrong != right else ():
                injection = Injection(Site[f"{name.upper()}_ROUNDING"], Effect.REPLACE, code, place)
                proof = proofs.other_rounding(p, name, right, wrong)
                yield Fault(ROUNDINGS, f"{name} is rounded by {wrong}{where}", injection, proof)
    for title, injection in _off_by_one(Site.FIRST_P).items():
        yield Fault(ROUNDINGS, f"the first P's diagonal {title}", injection)


def _ties(p: Profile) -> Iterator[Fault]:
    """A shifter must tell a tie at every distance. floor and half_up round one as they do its neighbour."""
    shifted = {"c": ("q_inverse", p.p_rounding), "r": ("along", p.r_rounding), "m": ("c_gamma", p.m_rounding)}
    for name, (source, rounding) in shifted.items():
        if rounding in ("floor", "half_up"):
            continue
        for bit in range(factor_signals(p)[source].word.bits):
            for effect, title in ((Effect.CLEAR, "overlooks"), (Effect.SET, "always takes")):
                injection = Injection(Site[f"{name.upper()}_STICKY"], effect, 1 << bit)
                yield Fault(ROUNDINGS, f"the sticky bit of {name} {title} bit {bit}", injection, further=True)


def _saturations(p: Profile) -> Iterator[Fault]:
    ends = [(name, end) for name in ("q", "c", "p", "r", "m") for end in ("top", "bottom")]
    for name, end in [*ends, ("r_diagonal", "top")]:
        site = Site[f"{name}_{end}".upper()]
        for place, where in _rows(p, name in _WITH_ROWS).items():
            changes = {
                "wraps": Injection(site, Effect.REPLACE, WRAPS, place),
                "is one too far": Injection(site, Effect.ADD, 1, place),
                "is one too near": Injection(site, Effect.ADD, -1, place),
            }
            if place == ANYWHERE:
                changes["is missing"] = Injection(site, Effect.REPLACE, ABSENT)
            for title, injection in changes.items():
                full_title = f"the saturation at the {end} of {name} {title}{where}"
                yield Fault(SATURATION, full_title, injection, proofs.q_fits(p) if name == "q" else "")


def _clamps(p: Profile) -> Iterator[Fault]:
    clamps = {
        Site.D_CLAMP: "d's least value",
        Site.QUADRATIC_CLAMP: "quadratic's least value",
        Site.R_FITS_CLAMP: "r_fits's least value",
        Site.M_FITS_CLAMP: "m_fits's least value",
        Site.SHIFT_CLAMP: "the shift's largest value",
        Site.R_DIAGONAL_CLAMP: "the least value of R's diagonal",
    }
    clamps |= {Site.NORM_CLAMP: "norm's least value"} if p.sorted_qr else {}
    clamps |= {} if has_a(p) else {Site.TRACE_CLAMP: "trace's least value", Site.CUT_CLAMP: "the least cut"}
    for site, clamp in clamps.items():
        missing = Injection(site, Effect.REPLACE, ABSENT if site == Site.SHIFT_CLAMP else -ABSENT)
        changes = {"is missing": missing, "lets the next value pass": missing._replace(place=1)}
        for title, injection in (changes | _off_by_one(site)).items():
            yield Fault(SATURATION, f"{clamp} {title}", injection, proofs.clamp(p, site))


def _flags(p: Profile) -> Iterator[Fault]:
    causes = {
        Site.Q_FLAG: "a q that saturates",
        Site.C_FLAG: "a c that saturates",
        Site.P_FLAG: "a P that saturates",
        Site.QUADRATIC_FLAG: "a negative quadratic",
        Site.SMALL_P_FLAG: "a small diagonal of P",
    }
    for site, cause in causes.items():
        for place, where in _rows(p, site == Site.SMALL_P_FLAG).items():
            for title, excess in (("misses", ABSENT), ("is an LSB late for", 2), ("is an LSB early for", 0)):
                injection = Injection(site, Effect.REPLACE, excess, place)
                yield Fault(FLAG, f"the flag {title} {cause}{where}", injection, proofs.flag(p, site, excess))


def _sort(p: Profile) -> Iterator[Fault]:
    if p.sorted_qr:
        yield Fault(COMPARISONS, "the last of equal norms wins", Injection(Site.TIE, Effect.REPLACE, 1))
        for bit in range(factor_signals(p)["norm"].word.bits):
            injection = Injection(Site.COMPARED_NORM, Effect.CLEAR, 1 << bit)
            yield Fault(COMPARISONS, f"the sort overlooks bit {bit} of the norms", injection)


def _peaks(p: Profile) -> Iterator[Fault]:
    """These need two steps that nearly tie, on both sides of an edge."""
    for name in ("c_peak", "reach"):
        for bit in range(factor_signals(p)[name].word.bits):
            for place, operand in enumerate(("new", "held")):
                for effect, level in ((Effect.CLEAR, 0), (Effect.SET, 1)):
                    title = f"the comparator of {name} reads bit {bit} of the {operand} value as {level}"
                    injection = Injection(Site[f"COMPARED_{name.upper()}"], effect, 1 << bit, place)
                    yield Fault(COMPARISONS, title, injection, further=True)


def _scaling(p: Profile) -> Iterator[Fault]:
    maxima = {Site.V_FITS_TERM: ("v's term of v_fits", "M's term of v_fits")}
    maxima |= {} if has_a(p) else {Site.V_DROP_TERM: ("v's term of v_drop", "R's term of v_drop")}
    for site, terms in maxima.items():
        for place, term in enumerate(terms):
            missing = Injection(site, Effect.REPLACE, -ABSENT, place)
            for title, injection in {"is missing": missing, **_off_by_one(site, place)}.items():
                yield Fault(SCALING, f"{term} {title}", injection)

    above_last = {ANYWHERE: "", 0: ", in the first step", levels(p) - 2: ", in the last step but one"}
    left_out = {
        Site.DIAGONAL_IN_PEAK: ("r_peak leaves out the diagonal", _levels(p)),
        Site.ALONG_IN_PEAK: ("r_peak leaves out positive entries", above_last),
        Site.MINUS_ALONG_IN_PEAK: ("r_peak leaves out negative entries", above_last),
        Site.C_IN_PEAK: ("c_peak leaves out positive words", _rows(p)),
        Site.MINUS_C_IN_PEAK: ("c_peak leaves out negative words", _rows(p)),
        Site.C_IN_REACH: ("reach leaves out positive words", _rows(p)),
        Site.MINUS_C_IN_REACH: ("reach leaves out negative words", _rows(p)),
        Site.LEVEL_IN_C_PEAK: ("c_peak leaves out c", _levels(p)),
        Site.LEVEL_IN_REACH: ("reach leaves out c", _levels(p)),
    } | ({} if has_a(p) else {Site.P_IN_TRACE: ("trace leaves out P", _rows(p))})
    for site, (title, places) in left_out.items():
        for place, where in places.items():
            yield Fault(SCALING, title + where, Injection(site, Effect.REPLACE, 0, place))


def _table(p: Profile) -> Iterator[Fault]:
    """An index fills its word or all but a bit, so the first quarter of the table is never read."""
    for index in range(1 << (p.root_bits - 2), 1 << p.root_bits):
        for title, step in (("high", 1), ("low", -1)):
            injection = Injection(Site.TABLE + index, Effect.ADD, step)
            yield Fault(TABLES, f"the inverse root at {index} is an LSB too {title}", injection)


def _state(p: Profile) -> Iterator[Fault]:
    width = inputs(p)
    kept: dict[int, str] = {
        Left.FLAG: "the flag",
        Left.R_PEAK: "r_peak",
        Left.C_PEAK: "c_peak",
        Left.REACH: "reach",
    }
    if not has_a(p):
        kept[Left.TRACE] = "trace"
    for row in _rows(p).keys() - {ANYWHERE}:
        for column in (row, width - 1 - row):
            kept[Left.P + (row * width) + column] = f"P[{row}][{column}]"
    for place, name in sorted(kept.items()):
        injection = Injection(Site.LEFT_OVER, Effect.REPLACE, 1, place)
        yield Fault(STATE, f"{name} starts as the channel before left it", injection)
