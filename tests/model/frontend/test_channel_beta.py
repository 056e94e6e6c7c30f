"""The front end with one beta for each channel, against NumPy's linear algebra and exhaustive search."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.channels.modulation import constellation

WIDE = {"r_bits": 18, "m_bits": 18, "v_bits": 18, "y_drop": 0, "y_bits": "full"}
ENERGY = {"bpsk": 1, "qpsk": 2, "16qam": 10, "64qam": 42}  # of a symbol, as odd integers


def draw(seed, users, antennas, modulation, count=1):
    rng = np.random.default_rng(seed)
    H = rng.normal(size=(users, antennas, 2)) @ [1, 1j] / np.sqrt(2)
    return H, rng.choice(constellation(modulation), (count, users))


@settings(max_examples=25)
@given(
    st.integers(0, 999), st.integers(1, 4), st.sampled_from(list(ENERGY)), st.sampled_from(["host", "engine"])
)
def test_depth_first_returns_the_closest_vector_at_the_channels_beta(seed, users, modulation, mrt):
    (H, s), n0 = draw(seed, users, 3, modulation, count=4), 0.05
    size = {"antennas": 3, "users": users, "modulation": modulation, "mrt": mrt}
    p = bb1.load_profile("realtime", k_best=None, drive=0.7, loading_factor=2, **size, **WIDE)
    found = bb1.solve_fixed(H, s, n0, p)

    trace = 2 * np.trace(np.linalg.inv((H @ H.conj().T) + (2 * users * n0 * np.eye(users)))).real
    gamma = 0.7 * np.sqrt(6 / (ENERGY[modulation] / 2 * trace))
    beta = np.sqrt(6) / gamma / np.sqrt(ENERGY[modulation])
    assert found.beta == pytest.approx(beta)

    every_x = np.array(list(itertools.product((1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j), repeat=3))) / np.sqrt(6)
    errors = (abs(s[:, None] - (beta * every_x @ H.T)) ** 2).sum(axis=2)
    assert found.mse == pytest.approx(errors.min(axis=1) + (beta**2 * users * n0), rel=1e-3)


@pytest.mark.parametrize("modulation", ENERGY)
def test_symbols_count_the_same_at_unit_energy_and_as_integers(modulation):
    H, s = draw(1, 3, 12, modulation, count=50)
    s[0] = s[0].real.max() + (1j * s[0].imag.max())  # which a rule for each vector could take for QPSK
    p, scale = bb1.load_profile("realtime", modulation=modulation), np.sqrt(ENERGY[modulation])
    unit, whole = bb1.solve_fixed(H, s, 0.1, p), bb1.solve_fixed(H, np.rint(s * scale), 0.1, p)
    assert (unit.x == whole.x).all() and len(set(unit.beta)) == 1
    assert whole.beta == pytest.approx(unit.beta * scale) and not unit.saturations.any()


@pytest.mark.parametrize(
    ("s", "advice"),
    [(constellation("16qam")[:3], 'set modulation = "16qam"'), (constellation("8psk")[:3], "may be one of")],
)
def test_other_symbols_are_refused_by_name(s, advice):
    with pytest.raises(bb1.InputError, match=f"are not qpsk.*{advice}"):
        bb1.solve_fixed(draw(1, 3, 12, "qpsk")[0], s, 0.1, "realtime")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tree": "complex"}, 'needs tree = "real"'),
        ({"v_frac": 3}, "leave out v_frac"),
        ({"modulation": "64qam", "s_bits": 3}, "need 4 bits"),
        ({"modulation": "8psk"}, "those of 8psk are not"),
        ({"loading": "weighted"}, "R depends on s"),
        ({"drive": 0}, "drive = 0.0 should be"),
        ({"loading_factor": "nan"}, "loading_factor = nan should be"),
    ],
)
def test_a_profile_that_cannot_work_is_refused(changes, reason):
    with pytest.raises(bb1.InputError, match=reason):
        bb1.load_profile("realtime", **changes)


@pytest.mark.filterwarnings("ignore:Object dtype reached")  # fxpmath, at hundreds of fraction bits
@pytest.mark.parametrize("n0", [1e-300, 1e-30, 0.1, 1e30, 1e300])
@pytest.mark.parametrize("kind", ["zero", "equal users", "equal antennas", "more users", "tiny", "huge"])
@pytest.mark.parametrize("changes", [{}, {"loading_factor": 0.001, "k_best": None}])
def test_any_channel_and_noise_give_a_defined_result(kind, n0, changes):
    H, s = draw(2, 5 if kind == "more users" else 2, 3, "qpsk", count=3)
    H = {"zero": 0 * H, "equal users": H[[0, 0]], "equal antennas": H[:, [0, 0, 0]]}.get(kind, H)
    H = H * {"tiny": 1e-150, "huge": 1e150}.get(kind, 1)
    p = bb1.load_profile("realtime", antennas=3, users=len(H), **changes)
    found = bb1.solve_fixed(H, s, n0, p)
    assert abs(found.x) == pytest.approx(np.sqrt(1 / 3)) and not found.saturations.any()
    assert np.isfinite(found.mse).all() and np.isfinite(found.beta).all() and (found.beta > 0).all()
    assert bb1.search(bb1.quantize(H, s[0], n0, p).stimulus, p).n == found.n[0]


def test_scaling_the_channel_and_the_noise_together_keeps_x():
    H, s = draw(3, 3, 12, "qpsk", count=20)
    plain, scaled = (bb1.solve_fixed(H * gain, s, 0.1 * gain**2, "realtime") for gain in (1, 2.0**-17))
    assert (plain.x == scaled.x).all() and scaled.mse == pytest.approx(plain.mse)
