"""The linear and iterative precoders against their equations, and every precoder on awkward input."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import lsq_linear, minimize_scalar

import bb1
from bb1.precoders.iterative import clip_peak

ONE_BIT = ["bb1", "exhaustive", "wf", "wf-dp", "zf", "mrt", "c1po", "c2po", "squid", "sp", "kbest"]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def gaussian(seed, *shape):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def signs(z):
    return (np.sign(z.real) + 1j * np.sign(z.imag)) / np.sqrt(2 * len(z))


def facing(x, H, s):
    return x * np.sign(np.vdot(s, H @ x).real)


def least_mse_of(x, H, s, n0):
    return np.vdot(s, s).real - np.vdot(s, H @ x).real ** 2 / (np.linalg.norm(H @ x) ** 2 + len(s) * n0)


@pytest.mark.parametrize("shape", [(3, 12), (4, 4), (5, 2), (2, 1)])
def test_linear_precoders_follow_their_formulas(shape):
    H, s, n0 = 3 * gaussian(1, *shape), gaussian(2, shape[0]), 2.5
    T = H.conj().T @ np.linalg.inv(H @ H.conj().T + len(s) * n0 * np.eye(len(s)))
    for name, matrix in {"wf": T, "zf": np.linalg.pinv(H), "mrt": H.conj().T}.items():
        np.testing.assert_allclose(bb1.precode(name, H, s, n0).x, facing(signs(matrix @ s), H, s))
    r, beta = bb1.precode("wf-inf", H, s, n0), np.linalg.norm(T)
    np.testing.assert_allclose(r.x, T @ s / beta)
    assert (r.beta, r.mse) == pytest.approx(
        (beta, np.linalg.norm(s - H @ T @ s) ** 2 + beta**2 * len(s) * n0)
    )


def test_zero_forcing_takes_the_pseudo_inverse_of_a_rank_deficient_channel():
    H, s = gaussian(1, 4, 2) @ gaussian(2, 2, 12), gaussian(3, 4)
    np.testing.assert_allclose(bb1.precode("zf", H, s, 1).x, signs(np.linalg.pinv(H, rtol=1e-10) @ s))


@pytest.mark.parametrize("seed", range(6))
def test_direct_perturbation_ends_where_no_flip_helps(seed):
    H, s = gaussian(seed, 3, 12), gaussian(seed + 9, 3)
    r = bb1.precode("wf-dp", H, s, 0.03, iterations=100)
    neighbours = (r.x.view(float) * (1 - 2 * np.eye(24))).view(complex)
    assert r.mse < min(least_mse_of(x, H, s, 0.03) for x in neighbours)
    assert r.mse <= bb1.precode("wf", H, s, 0.03).mse


@pytest.mark.parametrize("seed", range(6))
def test_c1po_follows_its_iteration(seed):
    H, s = gaussian(seed, 3, 12), gaussian(seed + 9, 3)
    A = (np.eye(3) - np.outer(s, s.conj()) / np.vdot(s, s)) @ H / np.sqrt(np.mean(abs(H) ** 2))
    x = H.conj().T @ s
    x /= np.sqrt(np.mean(abs(x) ** 2))
    for _ in range(7):
        x = np.clip(1.4 * np.linalg.solve(np.eye(12) + A.conj().T @ A / 9, x).view(float), -1, 1).view(
            complex
        )
    found = bb1.precode("c1po", H, s, 0.1, iterations=7, gamma=9, push=1.4)
    np.testing.assert_allclose(found.x, facing(signs(x), H, s))


@pytest.mark.parametrize(("shape", "tau"), [((3, 12), None), ((16, 64), 2**-7), ((8, 256), None)])
def test_c2po_follows_its_iteration(shape, tau):
    H, s = gaussian(3, *shape), gaussian(4, shape[0])
    H, s = H / np.sqrt(np.mean(abs(H) ** 2)), s / np.sqrt(np.mean(abs(s) ** 2))
    Q = H.conj().T @ (np.eye(len(s)) - np.outer(s, s.conj()) / np.vdot(s, s)) @ H
    step, x = tau or 1.75 / np.linalg.eigvalsh(Q)[-1], H.conj().T @ s
    for _ in range(24):
        x = np.clip(1.25 * (x - step * Q @ x).view(float), -1, 1).view(complex)
    np.testing.assert_allclose(bb1.precode("c2po", 1e-5 * H, 3 * s, 1, tau=tau).x, facing(signs(x), H, s))


def test_c2po_is_maximum_ratio_transmission_for_one_user():
    H, s = gaussian(1, 20, 1, 40), gaussian(2, 20, 1)
    np.testing.assert_array_equal(bb1.precode("c2po", H, s, 1).x, bb1.precode("mrt", H, s, 1).x)


@pytest.mark.parametrize("shape", [(2, 8), (3, 12), (4, 200), (16, 64), (48, 256)])
@pytest.mark.parametrize("shared", [0, 2])
def test_c2po_needs_no_tuning_to_beat_maximum_ratio_transmission(shape, shared):
    H = gaussian(1, 30, *shape) + shared * gaussian(2, 30, 1, shape[1])  # users who hear much the same
    s, n0 = signs(gaussian(3, 30, shape[0])) * np.sqrt(30), shape[1] / shape[0] / 50
    assert bb1.precode("c2po", H, s, n0).mse.mean() < 0.9 * bb1.precode("mrt", H, s, n0).mse.mean()


@pytest.mark.parametrize(("name", "small", "large"), [("squid", 4, 1), ("c1po", 4, 0.25)])
def test_the_defaults_change_above_32_antennas(name, small, large):
    key = "gain" if name == "squid" else "gamma"
    for antennas, own, other in ((32, small, large), (33, large, small)):
        problem = gaussian(1, 40, 6, antennas), gaussian(2, 40, 6), 0.1
        x = bb1.precode(name, *problem).x
        assert (x == bb1.precode(name, *problem, **{key: own}).x).all()
        assert (x != bb1.precode(name, *problem, **{key: other}).x).any()


@pytest.mark.parametrize("name", ["wf-inf", "mrt"])
def test_memory_does_not_follow_the_size_of_a_batch_of_channels(name):
    H, s = gaussian(1, 16, 256), gaussian(2, 300, 16)
    bb1.precode(name, H, s[0], 1)
    tracemalloc.start()
    found = bb1.precode(name, H, s, 1, jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(s) * H.nbytes
    np.testing.assert_allclose(found.x[-1], bb1.precode(name, H, s[-1], 1).x)


@pytest.mark.parametrize("seed", range(4))
def test_squid_converges_to_the_signs_of_its_convex_problem(seed):
    H, s, n0 = 2 * gaussian(seed, 3, 8), gaussian(seed + 9, 3), 0.8
    A, target = np.block([[H.real, -H.imag], [H.imag, H.real]]), np.r_[s.real, s.imag]

    def boxed(peak):
        return lsq_linear(A, target, (-peak, peak), method="bvls")

    peak = minimize_scalar(lambda t: 2 * boxed(t).cost + 2 * 8 * 3 * n0 * t * t, bounds=(1e-3, 2)).x
    b = boxed(peak).x
    np.testing.assert_allclose(bb1.precode("squid", H, s, n0, iterations=600).x, signs(b[:8] + 1j * b[8:]))


def test_peak_clipping_by_hand():
    # (t - 4)^2 + (t - 3)^2 + t^2 is least at t = 7/3.
    np.testing.assert_allclose(clip_peak(np.array([[1.0, -4, 3]]), np.ones(1)), [[1, -7 / 3, 7 / 3]])


AWKWARD = {
    "plain": gaussian(1, 3, 5),
    "rank one": np.outer(gaussian(2, 3), gaussian(3, 5)),
    "dead antenna and user": gaussian(4, 3, 5) * [1, 0, 1, 1, 1] * np.c_[[1, 1, 0]],
    "zero": np.zeros((3, 5)),
    "real": gaussian(5, 3, 5).real,
    "tiny": gaussian(6, 3, 5) * 1e-200,
    "more users": gaussian(7, 3, 2),
    "one antenna": gaussian(8, 3, 1),
}


@pytest.mark.parametrize("name", ONE_BIT)
@pytest.mark.parametrize("H", AWKWARD.values(), ids=AWKWARD)
def test_gives_a_one_bit_vector_that_never_beats_bb1(name, H):
    s = np.array([[1, 1j, -1], [1, 1, 1], [0, 0, 0]]).repeat(3, axis=0)
    n0 = np.tile([1e4, 0.1, 1e-6], 3)
    r = bb1.precode(name, H, s, n0)
    np.testing.assert_allclose(abs(r.x.view(float)), 1 / np.sqrt(2 * H.shape[1]))
    expected = [least_mse_of(x, H, *rest) for x, *rest in zip(r.x, s, n0, strict=True)]
    np.testing.assert_allclose(r.mse, expected, atol=1e-12)
    excess = r.mse - bb1.solve(H, s, n0).mse
    assert -1e-12 < excess.min() <= excess.max() < (1e-12 if name == "exhaustive" else np.inf)


@pytest.mark.parametrize("name", [*ONE_BIT, "wf-inf"])
@pytest.mark.parametrize("gain", [1e-150, 1e150])
def test_scaling_channel_and_noise_together_changes_only_beta(name, gain):
    H, s = gaussian(1, 9, 3, 5), gaussian(2, 9, 3)
    plain, scaled = (
        bb1.precode(name, H, s, 0.1, jobs=1),
        bb1.precode(name, H * gain, s, 0.1 * gain**2, jobs=2),
    )
    np.testing.assert_allclose(scaled.x, plain.x)
    np.testing.assert_allclose([scaled.beta * gain, scaled.mse], [plain.beta, plain.mse])


def test_unquantized_wf_at_its_limits():
    H, s = gaussian(1, 2, 4), np.array([1, 1j])
    zero, tiny, huge = (bb1.precode("wf-inf", H * gain, s, 1) for gain in (0, 1e-200, 1e200))
    assert (zero.beta, zero.mse, abs(zero.x).max(), tiny.mse) == (0, 2, 0, 2)
    np.testing.assert_allclose(tiny.x, H.conj().T @ s / np.linalg.norm(H))
    np.testing.assert_allclose(huge.beta * 1e200 * H @ huge.x, s, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("sqiud", {}, "did you mean 'squid'"),
        (None, {}, "unknown precoder None"),
        ("squid", {"iteration": 3}, "did you mean 'iterations'"),
        ("wf", {"gain": 3}, "wf has no parameters"),
        ("squid", {"gain": float("nan")}, "gain must be a number"),
        ("c1po", {"push": "1"}, "push must be a number"),
        ("c2po", {"tau": 0}, "tau must be a number"),
        ("sp", {"iterations": 0}, "iterations must be a positive integer"),
        ("kbest", {"k": 2.5}, "k must be a positive integer"),
        ("mrt", {"jobs": 0}, "jobs must be a positive integer"),
        ("bb1", {"alphabet": "16qam"}, "unknown constant-modulus alphabet"),
        ("bb1", {"alphabet": "3psk"}, "must be symmetric"),
        ("bb1", {"alphabet": "128psk"}, "2 to 64 points"),
        ("bb1", {"alphabet": [1, -1, 2, -2]}, "one modulus"),
        ("bb1", {"alphabet": [0, 0]}, "one modulus"),
        ("bb1", {"alphabet": [[1, -1]]}, "list of finite complex points"),
        ("bb1", {"alphabet": "8psk", "bound": "eigen"}, '"projection" bound only'),
        ("exhaustive", {}, "limited to 14 antennas"),
        ("exhaustive", {"alphabet": "8psk"}, "limited to 9 antennas"),
    ],
)
def test_refuses_bad_input(name, parameters, message):
    with pytest.raises(bb1.InputError, match=message):
        bb1.precode(name, gaussian(1, 2, 15), [1, 1], 1, **parameters)
