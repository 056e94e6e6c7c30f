import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.channels.problems import Problems
from bb1.frontend.factor import BY_NORM, BY_WIENER, UNSORTED
from bb1.frontend.real_factor import antenna_shares, real_tables, real_transmit_vectors
from strategies import channels


def one_problem(seed, users, antennas, n0):
    return Problems(*channels(seed, 1, users, antennas), np.array([n0]))


def loading_of(problem, tables):
    """D in A's column order, after checking that the tables factor A^T A + D and A^T s."""
    H, s, order = problem.H[0], problem.s[0], tables.order[0]
    A = np.block([[H.real, -H.imag], [H.imag, H.real]])[:, order]
    R, w = np.ldexp(tables.r[0], -tables.frac[0, 0]), np.ldexp(tables.w[0], -tables.frac[0, 1])
    assert sorted(order) == list(range(len(order))) and (np.triu(R) == R).all()
    np.testing.assert_allclose(R.T @ w, A.T @ np.concatenate([s.real, s.imag]), atol=1e-11)
    D = R.T @ R - A.T @ A
    np.testing.assert_allclose(D, np.diag(np.diag(D)), atol=1e-11 * abs(R).max() ** 2)
    return np.diag(D)[order.argsort()]


@settings(max_examples=60)
@given(
    st.integers(0, 999),
    st.integers(1, 9),
    st.integers(1, 20),
    st.sampled_from([1e-3, 0.1, 30]),
    st.booleans(),
    st.sampled_from([UNSORTED, BY_NORM, BY_WIENER]),
)
def test_the_tables_factor_a_loading_with_the_trace_of_the_noise(seed, users, antennas, n0, weighted, sort):
    problem = one_problem(seed, users, antennas, n0)
    tables = real_tables(problem, weighted, sort)
    d = loading_of(problem, tables)
    assert d.min() > 0 and d.mean() == pytest.approx(users * n0)
    assert weighted or d == pytest.approx(users * n0)
    assert sort != UNSORTED or (np.diff(tables.order) == 1).all()
    assert (tables.start[0] == (np.linalg.solve(tables.r[0], tables.w[0]) < 0)).all()


def test_in_heavy_noise_the_loading_follows_the_matched_filter():
    problem = one_problem(3, 4, 24, 1e9)
    z, tables = problem.H[0].conj().T @ problem.s[0], real_tables(problem, True, BY_NORM)
    pull, d = abs(np.concatenate([z.real, z.imag])), loading_of(problem, tables)
    np.testing.assert_allclose(d / d.mean(), pull / pull.mean(), atol=1e-4)
    np.testing.assert_allclose(antenna_shares(problem)[0], abs(z) / abs(z).mean(), atol=1e-4)
    x = real_transmit_vectors(tables.start, tables.order)[0]
    np.testing.assert_allclose(x, (np.sign(z.real) + 1j * np.sign(z.imag)) / np.sqrt(48))


@pytest.mark.parametrize(("n0", "symbols"), [(1e-30, 1), (0.1, 0)])
def test_the_loading_stays_uniform_without_noise_or_without_symbols(n0, symbols):
    H, s, noise, _ = one_problem(4, 3, 10, n0)
    problem = Problems(H, s * symbols, noise)
    for weighted, uniform in zip(*(real_tables(problem, how, BY_NORM) for how in (True, False)), strict=True):
        assert (weighted == uniform).all() and np.isfinite(weighted).all()
    assert (antenna_shares(problem) == 1).all()


def test_the_tables_have_the_same_bytes_on_every_machine():
    ramp = np.arange(5 * 40).reshape(1, 5, 40)
    H = (ramp**2 % 23 - 11 + 1j * (ramp**3 % 29 - 14)) / 8
    problem = Problems(H, np.array([[1 + 1j, 1 - 1j, -1 + 1j, 1 + 1j, -1 - 1j]]), np.array([0.75]))
    tables = real_tables(problem, True, BY_WIENER)
    assert (
        hashlib.sha256(b"".join(table.tobytes() for table in tables)).hexdigest()[:16] == "7c80e282f82d4ee7"
    )
