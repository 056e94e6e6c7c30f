"""Rounding, overflow and scaling, against fxpmath and against exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import given
from hypothesis import strategies as st

import bb1
from bb1.frontend.quantizer import round_to_words
from bb1.spec.word_format import OVERFLOWS, ROUNDINGS, Word
from strategies import channels

FXPMATH = dict(zip(ROUNDINGS, ("floor", "fix", "nearest_posinf", "nearest_away", "around"), strict=True))
HALF = Fraction(1, 2)
EXACT = {
    "floor": math.floor,
    "toward_zero": math.trunc,
    "half_up": lambda value: math.floor(value + HALF),
    "half_away": lambda value: math.floor(abs(value) + HALF) * (1 if value > 0 else -1),
    "half_even": round,
}


def words(values, bits, frac, rounding, overflow="saturate"):
    parts, point, overflows = np.array([values], float), np.zeros(1, np.int64), np.zeros(1, np.int64)
    round_to_words(
        parts, bits, frac is None, frac or 0, ROUNDINGS.index(rounding), overflow == "wrap", point, overflows
    )
    return parts[0].tolist(), int(point[0]), int(overflows[0])


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("floor", [-3, -2, -1, 0, 2]),
        ("toward_zero", [-2, -1, 0, 0, 2]),
        ("half_up", [-2, -1, 0, 1, 3]),
        ("half_away", [-3, -1, -1, 1, 3]),
        ("half_even", [-2, -1, 0, 0, 2]),
    ],
)
def test_each_rounding_has_its_own_meaning(rounding, expected):
    assert words([-2.5, -1.25, -0.5, 0.5, 2.5], 8, 0, rounding)[0] == expected


def test_two_plus_eight_wraps_to_minus_six_in_four_bits():
    assert words([2 + 8], 4, 0, "floor", "wrap") == ([-6], 0, 1)
    assert words([2 + 8], 4, 0, "floor", "saturate") == ([7], 0, 1)


@pytest.mark.parametrize("overflow", OVERFLOWS)
@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize(("bits", "frac"), [(3, 0), (4, 2), (5, -1)])
def test_small_formats_equal_fxpmath_on_every_quarter_lsb(bits, frac, rounding, overflow):
    values = np.arange(-12 << bits, 12 << bits) / 4 * 2.0**-frac
    theirs = Fxp(values, signed=True, n_word=bits, n_frac=frac, rounding=FXPMATH[rounding], overflow=overflow)
    assert words(values, bits, frac, rounding, overflow)[0] == theirs.val.tolist()


NEAR_HALVES = st.builds(math.nextafter, st.integers(-9, 9).map(lambda k: k / 2), st.sampled_from([-99, 99]))
VALUES = st.lists(
    (st.floats(-1e6, 1e6) | NEAR_HALVES).filter(lambda x: not 0 < abs(x) < 1e-200), min_size=1, max_size=8
)


@given(VALUES, st.integers(3, 18), st.integers(0, 80), st.sampled_from(ROUNDINGS), st.sampled_from(OVERFLOWS))
def test_any_double_is_quantized_as_its_exact_fraction(values, bits, frac, rounding, overflow):
    word = Word(bits, signed=True)
    whole = [EXACT[rounding](Fraction(value) * 2**frac) for value in values]
    limited = [min(max(one, word.lowest), word.highest) for one in whole]
    expected = [word.decode(one) for one in whole] if overflow == "wrap" else limited
    count = sum(one != other for one, other in zip(whole, limited, strict=True))
    assert words(values, bits, frac, rounding, overflow) == (expected, frac, count)


@given(
    VALUES.filter(lambda values: max(map(abs, values)) > 1e-9), st.integers(3, 18), st.sampled_from(ROUNDINGS)
)
def test_auto_scaling_is_the_largest_that_does_not_overflow(values, bits, rounding):
    found, frac, overflows = words(values, bits, None, rounding, "wrap")
    assert overflows == 0 and found == [
        EXACT[rounding](Fraction(value) * Fraction(2) ** frac) for value in values
    ]
    assert words(values, bits, frac + 1, rounding)[2] > 0


def test_words_of_a_small_format_round_trip():
    for word in (Word(4), Word(4, signed=True), Word(1)):
        values = range(word.lowest, word.highest + 1)
        assert sorted(map(word.encode, values)) == list(range(1 << word.bits))
        assert [word.decode(word.encode(value)) for value in values] == list(values)
        with pytest.raises(OverflowError):
            word.encode(word.highest + 1)
    assert Word(10, signed=True).hex(-1) == "3ff"


@pytest.mark.parametrize("bound", ["eigen", "projection"])
@pytest.mark.parametrize("scale", [1, 2.0**-9, 300])
def test_the_tables_are_the_true_ones_to_half_an_lsb(bound, scale):
    (H,), (s,) = channels(2, 1, 3, 6)
    H, n0 = H * scale, 0.1 * scale**2
    q = bb1.quantize(H, s, n0, bb1.load_profile(antennas=6, bound=bound, r_bits=14, v_bits=12))
    ordered = H[:, q.order]
    R = np.linalg.cholesky(ordered.conj().T @ ordered + 3 * n0 * np.eye(6)).conj().T
    z = ordered.conj().T @ s
    for table, true in ((q.r, R), (q.v, z if bound == "eigen" else np.linalg.solve(R.conj().T, z))):
        assert abs((table.get_val() - true).ravel().view(float)).max() <= 0.5001 * 2.0**-table.n_frac
    assert (q.r.n_word, q.v.n_word, q.r.signed) == (14, 12, True)
    if bound == "eigen":
        R = q.r.get_val()
        least = [np.linalg.svd(R[:k, :k], compute_uv=False)[-1] ** 2 for k in range(1, 6)]
        assert (least - q.lam.get_val()) * 2.0**q.lam.n_frac == pytest.approx(0.5, abs=0.501)
        T = np.concatenate([np.linalg.solve(R[:k, :k], R[:k, k:]).ravel() for k in range(1, 6)])
        assert abs((q.t.get_val() - T).view(float)).max() <= 0.5001 * 2.0**-8


def test_a_fixed_binary_point_saturates_and_counts():
    # R = sqrt(|H|^2 + n0) = 5 and w = 3 * 2 / 5, with room for 3.75 and for 0.875.
    p = bb1.load_profile(antennas=1, r_format="fxp-s5/2", v_format="fxp-s4/3")
    q = bb1.quantize([[3.0]], [2.0], 16.0, p)
    assert (q.r.get_val()[0, 0], q.v.get_val()[0]) == (3.75, 0.875)
    assert bb1.solve_fixed([[3.0]], [2.0], 16.0, p).saturations == 2


def test_the_diagonal_is_at_least_one_lsb():
    q = bb1.quantize([[1.0, 1.0]], [1.0], 1e-12, bb1.load_profile(antennas=2))
    assert q.r.get_val()[1, 1] == 2.0**-q.r.n_frac
