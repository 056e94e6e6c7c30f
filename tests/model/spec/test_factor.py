"""The factorization on chip, as specified: its widths, its table, its hardest channels and its words."""

import collections
import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import bb1
from bb1.spec.chip_words import Channels, pack_chip_stimulus, search_batch, unpack_chip_stimulus
from bb1.spec.factor import Channel, factor, inverse_root, inverse_root_word
from bb1.spec.factor_widths import factor_signals, p_frac, root_frac
from bb1.spec.port_words import pack_stimulus, sections
from bb1.spec.probe import Probe
from bb1.spec.profile import levels, search_profile
from bb1.spec.word_format import Word
from scripts.c_model.draws import from_words
from strategies import channels, factor_cases

HALF = Fraction(1, 2)
BOTH = pytest.mark.parametrize("name", ["stream", "realtime"])


def chip_of(name="realtime", **chosen):
    return bb1.load_profile(name, factor="engine", **chosen)


def peaks(p, listed):
    """The largest magnitude of each signal. Every value on the way must be within its bound and its word."""
    signals, found = factor_signals(p), collections.Counter()

    def watch(name, value, place):
        signal = signals[name]
        assert abs(value) <= signal.largest and signal.word.lowest <= value <= signal.word.highest, (
            name,
            place,
        )
        found[name] = max(found[name], abs(value))
        return value

    for channel in listed:
        factor(p, channel, Probe(watch))
    assert set(found) == {name for name, signal in signals.items() if signal.used}
    return found


def corners(p, count, seed=1):
    sent = from_words(p, count, seed).sent
    return [sent.integers(k) for k in range(count)]


def legal_factors(p, channel):
    """The search must accept the frame."""
    found, search = factor(p, channel), search_profile(p)
    assert sorted(found.order) == list(range(levels(p)))
    tables = bb1.spec.tables_of(search, pack_stimulus(search, search_batch(p, found))[0].tolist())
    assert np.array(tables.r)[..., 0].tolist() == found.r and np.array(tables.m)[..., 0].tolist() == found.m
    return found


@pytest.mark.parametrize("examples", [50, pytest.param(400, marks=pytest.mark.slow)])
def test_any_words_keep_within_each_bound_and_give_a_legal_frame(examples):
    @settings(max_examples=examples)
    @given(factor_cases())
    def check(case):
        p, listed = case
        peaks(p, listed)
        for channel in listed:
            legal_factors(p, channel)

    check()


def test_each_bound_is_reached_or_nearly():
    """Narrow words reach the ends of their ranges soonest."""
    share, seeds = collections.Counter(), itertools.count()
    for h_bits, p_bits, root_bits, gain_bits in itertools.product((3, 18), (3, 5, 18), (3, 4, 12), (3, 18)):
        words = {"h_bits": h_bits, "p_bits": p_bits, "root_bits": root_bits, "gain_bits": gain_bits}
        for antennas, rounding in ((1, "floor"), (4, "half_up")):
            rounded = {"p_rounding": rounding, "root_rounding": rounding}
            p = chip_of(antennas=antennas, users=1, r_bits=4, v_bits=3, **words, **rounded)
            for name, peak in peaks(p, corners(p, 8, next(seeds))).items():
                share[name] = max(share[name], peak / factor_signals(p)[name].largest)
    short = {name for name in share if share[name] < 0.8}
    assert min(share.values()) > 0.4 and short <= {"square", "diagonal", "r_peak", "r_drop"}, share


def test_the_default_words_have_at_most_three_bits_that_corners_leave_unused():
    p = chip_of(antennas=4)
    for name, peak in peaks(p, corners(p, 100)).items():
        assert factor_signals(p)[name].largest.bit_length() - peak.bit_length() <= 3, name


@pytest.mark.parametrize("root_bits", range(3, 13))
def test_every_word_of_the_table_of_inverse_roots(root_bits):
    """A word w is the floor of x if w^2 <= x^2 < (w + 1)^2, which needs no root."""
    for rounding, to_radicand, bias in (("floor", 1, 0), ("half_up", HALF, HALF)):
        p = chip_of(root_bits=root_bits, root_rounding=rounding)
        for index in range(2**root_bits):
            word, square = inverse_root_word(p, index), Fraction(4 ** root_frac(p)) / (index + to_radicand)
            assert (word - bias) ** 2 <= square < (word - bias + 1) ** 2
            assert index < 2 ** (root_bits - 2) or word < 2 ** (root_bits + 2)


@pytest.mark.parametrize("root_bits", [3, 4, 9, 12])
def test_the_inverse_root_is_never_too_large_and_as_close_as_its_index(root_bits):
    p, error = chip_of(root_bits=root_bits), Fraction(5, 2**root_bits)
    for value in {*range(1, 2000), *((2**bits) + step for bits in range(2, 44) for step in (-1, 0, 1))}:
        half, inverse, root = inverse_root(p, value)
        scale = Fraction(2) ** half
        assert 1 - error < value * (inverse / (scale * 2 ** root_frac(p))) ** 2 < 1
        assert abs(((root * scale / 2 ** (root_frac(p) + 1)) ** 2 / value) - 1) < error


@BOTH
@pytest.mark.parametrize("d", [0, 1, 4**10 - 1])
def test_a_zero_channel_has_a_diagonal_r_and_no_m(name, d):
    found = legal_factors(chip_of(name), Channel([[0] * 6] * 12, d, 300))
    assert np.array_equal(found.r, found.r[0][0] * np.eye(24)) and found.r[0][0] >= 64
    assert not np.any(found.m) and found.order == list(range(24)) and not found.imprecise


@BOTH
def test_a_d_of_0_is_read_as_1_and_both_leave_p_no_bits(name):
    p, h = chip_of(name), np.random.default_rng(1).integers(-512, 512, (12, 6)).tolist()
    found = legal_factors(p, Channel(h, 0, 300))
    assert found == factor(p, Channel(h, 1, 300)) and found.imprecise
    assert not legal_factors(p, Channel(h, 4**10 - 1, 300)).imprecise


@BOTH
@pytest.mark.parametrize("word", [-512, 511])
@pytest.mark.parametrize("d", [4**10 - 1, 100_000])
def test_equal_columns_of_the_largest_words(name, word, d):
    """After k equal columns of squared norm g, r^2 is d (d + (k + 1) g) / (d + k g)."""
    p, g = chip_of(name), 6 * word * word
    found = legal_factors(p, Channel([[word] * 6] * 12, d, 300))
    expected = [np.sqrt(d * (d + ((k + 1) * g)) / (d + (k * g))) for k in range(12)] * 2
    scale = 2.0 ** (p_frac(p) - found.drops.r)
    assert np.diag(found.r) == pytest.approx(scale * np.array(expected), abs=1.5)
    assert found.order == list(range(24)) and not found.imprecise


@BOTH
def test_the_flag_rises_where_p_runs_out(name):
    """Orthogonal users of power g leave d / (d + g) on P's diagonal, which must be 2B LSBs or more."""
    h, g = [[256, 0]] * 12, 12 * 256**2
    for p_bits in (10, 13, 16):
        p, share = chip_of(name, users=1, p_bits=p_bits), 24 / 2 ** (p_bits - 1)
        edge = g * share / (1 - share)
        flags = [legal_factors(p, Channel(h, round(edge * times), 300)).imprecise for times in (0.6, 1.5)]
        assert flags == [True, False]


@pytest.mark.parametrize(
    ("signal", "value"), [("quadratic", -1), ("p_a", 2**40), ("q_inverse", 2**40), ("c_c", -(2**40))]
)
def test_each_other_cause_raises_the_flag(signal, value):
    """It is planted in a zero channel, where nothing else follows from it."""

    def watch(name, seen, place):
        if name == signal and place.level == 1 and place.row <= 0:
            return value
        return 0 if name in ("q", "c") else seen

    p, channel = chip_of(antennas=1, users=1), Channel([[0, 0]], 100, 300)
    assert factor(p, channel, Probe(watch)).imprecise and not factor(p, channel).imprecise


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"loading": "weighted"}, "R depends on s"),
        ({"column_order": "wiener"}, "R depends on s"),
        ({"tree": "complex"}, 'needs tree = "real"'),
        ({"mrt": "host"}, 'mrt = "engine"'),
        ({"users": 17}, "up to 16 users, not 17"),
        ({"users": None}, "needs users"),
        ({"antennas": 129}, "antennas"),
        *(({f"{table}_frac": 0}, f"leave out {table}_frac") for table in "rmv"),
        *(({f"{table}_overflow": "wrap"}, f"{table}_overflow") for table in "rmv"),
        *(({key: bits}, key) for key in ("h_bits", "p_bits", "gain_bits") for bits in (2, 19)),
        ({"root_bits": 13}, "root_bits"),
        ({"root_rounding": "half_even"}, "root_rounding"),
    ],
)
def test_a_profile_that_cannot_work_is_refused_with_the_reason(chosen, message):
    with pytest.raises(bb1.InputError, match=message):
        chip_of("stream", **chosen)


@settings(max_examples=25)
@given(factor_cases())
def test_a_chips_words_are_read_as_they_were_packed(case):
    p, listed = case
    word = Word(p.s_bits, signed=True)
    s = np.array([[word.lowest, word.highest] * p.users] * len(listed))
    found, symbols = unpack_chip_stimulus(p, pack_chip_stimulus(p, Channels.of(listed), s))
    assert [found.integers(k) for k in range(len(listed))] == listed and np.array_equal(symbols, s)


@BOTH
def test_tables_of_a_chips_words_are_the_front_ends(name):
    p, ((H,), (s,)) = chip_of(name, antennas=4), channels(1, 1, 3, 4)
    quantized = bb1.quantize(H, s, 0.1, p)
    tables = bb1.spec.tables_of(p, quantized.stimulus)
    for table in "rmvs":
        assert np.array_equal(np.array(getattr(tables, table))[..., 0], getattr(quantized, table).val)
    assert tables.shift == quantized.shift


@pytest.mark.parametrize(
    ("chosen", "section", "word", "message"),
    [
        ({}, "channel", 0, "must begin with 1"),
        ({}, "symbols", 1, "must begin with 0"),
        ({}, "s", 2, r"s\[0\]: s does not fit signed 2 bits"),
        ({}, "h", 1024, "no integer of unsigned 10 bits"),
        ({"h_bits": 8}, "h", 128, r"Re H\[0\]\[0\]: h does not fit signed 8 bits"),
        ({"h_bits": 8}, "d", 256, "the low half of d: d does not fit unsigned 8 bits"),
        ({"gain_bits": 8}, "gain", 256, "the gain: gain does not fit unsigned 8 bits"),
    ],
)
def test_tables_of_refuses_a_word_outside_its_format(chosen, section, word, message):
    p = chip_of(antennas=1, users=1, **chosen)
    words = bb1.quantize([[1j]], [1 + 1j], 0.1, p).stimulus
    words[sections(p)[section].start] = word
    with pytest.raises(bb1.InputError, match=message):
        bb1.spec.tables_of(p, words)
