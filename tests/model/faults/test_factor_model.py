"""The faulty factorizer gives what the specification gives with the same fault in it."""

import functools
import inspect
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1 import load_profile
from bb1.faults.factor import directed_channels, recipes
from bb1.faults.factor.catalog import faults, injections
from bb1.faults.factor.model import try_faults
from bb1.faults.factor.sites import ANYWHERE, Effect, Injection, Site
from bb1.spec import factor as specification
from bb1.spec.chip_words import Channels, factor_frame
from bb1.spec.factor_widths import factor_signals
from bb1.spec.probe import Probe
from bb1.spec.word_format import ROUNDINGS, Word
from strategies import factor_cases, factor_profiles

# Words at which nearly every fault can show, and soon.
NARROW = load_profile(
    "realtime", factor="engine", antennas=3, users=2, h_bits=6, p_bits=8, root_bits=5, gain_bits=5,
    r_bits=9, m_bits=11, v_bits=11,
)  # fmt: skip
NO_FAULT = Injection(Site.R_WORD, Effect.ADD, 0)


def faulty_frame(p, channels, injection):
    """Of the last channel. The model leaves out a run that its fault cannot change."""
    tried = try_faults(p, channels, np.array([injection]), np.array([len(channels.d)]))
    if tried.caught[-1, 0] or injection == NO_FAULT:
        return tried.last_frame.tolist()
    return faulty_frame(p, channels, NO_FAULT)


@settings(max_examples=40)
@given(factor_cases())
def test_without_a_fault_it_is_the_specification(case):
    p, channels = case
    wanted = factor_frame(p, specification.factor(p, channels[-1]))
    assert faulty_frame(p, Channels.of(channels), NO_FAULT) == wanted


class OutOfItsWord(Exception):
    """The specification's integers have no width, so from here on it is no guide."""


def probed_frame(p, channel, fault):
    site, effect, amount, row = fault.injection
    words = {name: one.word for name, one in factor_signals(p).items()}

    def watch(name, value, place):
        word = words[name]
        if not word.lowest <= value <= word.highest:
            raise OutOfItsWord
        if name != Site(site).name.lower() or row not in (ANYWHERE, place.row):
            return value
        if effect == Effect.WRAP:
            return Word(word.bits - 1, signed=True).decode(value)
        if effect == Effect.CARRY:
            return value + amount if abs(value) > abs(amount) else value
        bit, level = map(int, re.match(r"bit (\d+) .* at (\d)", fault.name).groups())
        return word.decode((word.encode(value) & ~(1 << bit)) | (level << bit))

    return factor_frame(p, specification.factor(p, channel, Probe(watch)))


def signal_faults(p):
    """The specification cannot take a column twice, so that signal's faults are in the order that is sent."""
    sites = {Site[name.upper()] for name in factor_signals(p) if name != "column"}
    return [fault for fault in faults(p) if fault.injection.site in sites]


def compare_through_the_probe(p, channel, fault):
    """Whether they could be compared."""
    try:
        wanted = probed_frame(p, channel, fault)
    except (OutOfItsWord, ZeroDivisionError):
        return False
    found = faulty_frame(p, Channels.of([channel]), fault.injection)
    # A shift that a fault has made negative is no word.
    assert found[2:] == wanted[2:] and (found[1] == wanted[1] or wanted[1] >> 32), fault.name
    return True


@settings(max_examples=25)
@given(factor_cases(antennas=(1, 3), users=(1, 2)), st.randoms(use_true_random=True))
def test_a_fault_in_a_signal_is_what_a_probe_plants(case, rng):
    p, channels = case
    for fault in rng.sample(signal_faults(p), 12):
        compare_through_the_probe(p, rng.choice(channels), fault)


@functools.cache
def catchers(p):
    """By the name of each caught fault: the fault, and a channel that catches it."""
    channels = directed_channels(p).channels
    caught = try_faults(p, channels, injections(faults(p)), np.ones(len(faults(p)), np.int64)).caught
    return {
        fault.name: (fault, channels.integers(by.argmax()))
        for fault, by in zip(faults(p), caught.T, strict=True)
        if by.any()
    }


@pytest.mark.slow
def test_each_signal_is_compared_on_channels_that_show_its_faults():
    found = [catchers(NARROW)[one.name] for one in signal_faults(NARROW) if one.name in catchers(NARROW)]
    compared = [fault for fault, channel in found if compare_through_the_probe(NARROW, channel, fault)]
    assert {Site(one.injection.site).name.lower() for one in compared} == set(factor_signals(NARROW)) - {
        "column"
    }
    assert len(compared) > 0.7 * len(found)


def rounded_by(name, old, new=None):
    """`old` ends in the rounding's mode."""
    start = old[: old.rindex(", ")]
    return {f"{name} is rounded by {mode}": (old, f"{new or start}, {mode!r})") for mode in ROUNDINGS}


def saturations(name, old, whole, bits):
    top = f"((1 << ({bits} - 1)) - 1)"
    wrapped = f"((({whole} + {top} + 1) % (2 * {top} + 2)) - {top} - 1)"
    edits = {}
    for end, sign in (("top", 1), ("bottom", -1)):
        faulty = {
            "wraps": wrapped,
            "is missing": whole,
            "is one too far": f"{sign} * min(abs({whole}), {top} + 1)",
            "is one too near": f"{sign} * min(abs({whole}), {top} - 1)",
        }
        for title, value in faulty.items():
            new = f"({value} if {sign} * {whole} > 0 else saturated({whole}, {bits}))"
            edits[f"the saturation at the {end} of {name} {title}"] = (
                old,
                old.replace(old[old.index("saturated") :], new),
            )
    return edits


def off_by_one(title, old, term, missing="-(1 << 99)"):
    """`term` is the last of its kind in `old`."""
    before, _, after = old.rpartition(term)
    changes = {"is missing": missing, "is one too high": f"{term} + 1", "is one too low": f"{term} - 1"}
    return {f"{title} {how}": (old, before + new + after) for how, new in changes.items()}


R_WORD = "saturated(rounded(exact, dropped.r, {}), p.r_bits)"
M_WHOLE = "rounded(exact, dropped.m, p.m_rounding)"
SMALL_P = "P[row][row] < levels(p) for"
# The faults of operations, as edits of the specification's text.
EDITS = {
    **rounded_by("q", "(p_a, p_frac(p) - q_frac(p), p.p_rounding)"),
    **rounded_by("square", "0), q_frac(p), p.p_rounding)"),
    **rounded_by("diagonal", '- p_frac(p), "floor")'),
    **rounded_by("c", "half) - p_frac(p), p.p_rounding)"),
    **rounded_by("p", "(c_c, p_frac(p), p.p_rounding)"),
    **rounded_by("entry", "(along, p_frac(p), p.p_rounding)"),
    **rounded_by("m", M_WHOLE),
    "the sticky bit of m overlooks bit 0": (
        M_WHOLE,
        M_WHOLE.replace("exact", "(exact & ~1 if dropped.m > 1 else exact)"),
    ),
    **{
        f"r is rounded by {mode}": ("[r_word(", f"[(lambda exact: {R_WORD.format(repr(mode))})(")
        for mode in ROUNDINGS
    },
    **saturations("q", '"q", saturated(whole, q_bits)', "whole", "q_bits"),
    **saturations("c", '"c", saturated(whole, p.p_bits)', "whole", "p.p_bits"),
    **saturations("p", '"p", saturated(whole, p.p_bits)', "whole", "p.p_bits"),
    **saturations("m", f"saturated({M_WHOLE}, p.m_bits)", M_WHOLE, "p.m_bits"),
    **off_by_one("norm's least value", "entry * entry), 0)", "0"),
    **off_by_one("r_fits's least value", "(p.r_bits - 1), 0)", "0"),
    **off_by_one("m_fits's least value", "(p.m_bits - 1), 0)", "0"),
    **off_by_one("the least value of R's diagonal", "r_word(step.diagonal), 1)", "1"),
    **off_by_one("the shift's largest value", "m_fits, largest_shift(p))", "largest_shift(p)", "1 << 99"),
    **off_by_one("v's term of v_fits", "max(v_peak.bit_length() - (p.v_bits - 1),", "v_peak.bit_length()"),
    **off_by_one("M's term of v_fits", "(p.v_bits - 1), m_fits)", "m_fits"),
    **off_by_one("v's term of v_drop", "max(v_fits, r_fits", "v_fits"),
    **off_by_one("R's term of v_drop", "max(v_fits, r_fits", "r_fits"),
    "quadratic's least value is one too high": ("max(quadratic, 0)", "max(quadratic, 1)"),
    "d's least value is one too high": ("channel.d), 1)", "channel.d), 2)"),
    "trace's least value is one too high": ("max(trace, 1)", "max(trace, 2)"),
    "trace's least value lets the next value pass": ("max(trace, 1)", "(max(trace, 1) if trace else 0)"),
    "the first P's diagonal is one too low": ("[[one if", "[[one - 1 if"),
    "minus Im H lacks its carry": ("[-im for", "[~im for"),
    "minus the most negative word of H wraps": ("[-im for", "[im if -im == 32 else -im for"),
    "minus the most negative word of H saturates": ("[-im for", "[min(-im, 31) for"),
    "the last of equal norms wins": ("min(norms, key", "min(reversed(norms), key"),
    "the sort overlooks bit 3 of the norms": ("key=norms.__getitem__", "key=lambda j: norms[j] & ~8"),
    "the flag misses a negative quadratic": ("|= quadratic < 0", "|= False"),
    "the flag is an LSB early for a negative quadratic": ("|= quadratic < 0", "|= quadratic <= 0"),
    "the flag misses a small diagonal of P, in row 1": (SMALL_P, f"row != 1 and {SMALL_P}"),
    "the flag is an LSB late for a small diagonal of P": (SMALL_P, f"1 + {SMALL_P}"),
    "the flag is an LSB early for a small diagonal of P": (SMALL_P, f"-1 + {SMALL_P}"),
    "r_peak leaves out the diagonal": ("(step.diagonal, *alongs", "(0, *alongs"),
    "r_peak leaves out negative entries": ("r_peak = max(abs(word)", "r_peak = max(word"),
    "c_peak leaves out negative words": ("max(abs(word) for row in c", "max(max(word, 0) for row in c"),
    "the abs in reach lacks its carry": ("sum(abs(word) for", "sum(max(word, ~word) for"),
    "reach leaves out c, in the first step": ("in row) for row in c)", "in row) for row in c[1:])"),
    "trace leaves out P, in row 0": ("for row in range(len(P)))", "for row in range(1, len(P)))"),
}  # fmt: skip


@pytest.mark.slow
def test_a_fault_in_an_operation_is_what_an_edit_of_the_specification_gives():
    source, shown = inspect.getsource(specification), [name for name in EDITS if name in catchers(NARROW)]
    for name in shown:
        (fault, channel), (old, new), edited = catchers(NARROW)[name], EDITS[name], {}
        assert source.count(old) == 1, name
        exec(source.replace(old, new), edited)
        wanted = factor_frame(NARROW, edited["factor"](NARROW, channel))
        assert faulty_frame(NARROW, Channels.of([channel]), fault.injection) == wanted, name
        assert wanted != factor_frame(NARROW, specification.factor(NARROW, channel)), name
    assert len(shown) > 90


def test_left_over_state_shows_only_after_the_channel_that_leaves_it():
    (fault,) = (one for one in faults(NARROW) if one.name.startswith("the flag starts"))
    corners, labels = recipes.plain_corners(NARROW)
    calm, flagged = labels.index("a zero channel, with a d of 0"), labels.index("a P that runs out of bits")
    flags = [
        faulty_frame(NARROW, corners.take([before, calm]), fault.injection)[-1] for before in (calm, flagged)
    ]
    assert flags == [0, 1]


@pytest.mark.slow
@settings(max_examples=60)
@given(factor_profiles(antennas=(1, 3)), st.integers(0, 1 << 30))
def test_no_channel_shows_a_fault_that_is_held_impossible(p, seed):
    rng, impossible = np.random.RandomState(seed), tuple(fault for fault in faults(p) if fault.impossible)
    fresh = recipes.drawn(p, rng, 400)
    channels = Channels.joined([fresh, recipes.at_edges(p, rng, fresh)])
    caught = try_faults(p, channels, injections(impossible), np.ones(len(impossible), np.int64)).caught
    assert [impossible[k].name for k in np.flatnonzero(caught.any(axis=0))] == []
