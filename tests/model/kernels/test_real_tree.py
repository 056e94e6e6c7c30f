"""The real tree: the invariant, and that the compiled model equals the readable one."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.channels.problems import problems
from bb1.frontend import prepare
from bb1.kernels import search_all
from bb1.spec.chip_words import tables_of
from bb1.spec.port_words import pack_stimulus
from bb1.spec.signal_widths import is_exact
from bb1.spec.tree_search import run
from strategies import (
    BOUNDS,
    assert_models_agree,
    best_gain,
    channel_tables,
    channels,
    integer_tables,
    leaf_sums,
    least_mse,
    real_profiles,
)

SEEDS = st.integers(0, 2**32)


@settings(max_examples=100)
@given(real_profiles() | real_profiles(limits=False), SEEDS)
def test_an_unflagged_search_finds_the_optimum_of_its_tables(p, seed):
    tables = integer_tables(p, seed, count=2)
    for k, stimulus in enumerate(pack_stimulus(p, tables).tolist()):
        one, found = tables.integers(k), run(p, tables_of(p, stimulus))[1]
        assert leaf_sums(p, one, [found.x >> bit & 1 for bit in range(2 * p.antennas)]) == (found.n, found.a)
        flagged = found.stack_overflow or found.budget_hit
        assert not (flagged and is_exact(p))
        if p.exact_leaf and not flagged:
            assert Fraction(found.a**2, found.n) == best_gain(p, one)


@settings(max_examples=200)
@given(real_profiles(antennas=(1, 5)), SEEDS, st.sampled_from([integer_tables, channel_tables]))
def test_compiled_equals_readable_in_every_field(p, seed, make):
    assert_models_agree(p, make(p, seed))


@settings(max_examples=12)
@given(real_profiles(antennas=(15, 70), node_budget=300), SEEDS)
def test_compiled_equals_readable_with_many_antennas(p, seed):
    assert_models_agree(p, integer_tables(p, seed, count=2))


@pytest.mark.parametrize("cost_bits", [12, 24])
def test_compiled_equals_readable_on_whole_searches_of_a_large_array(cost_bits):
    p = bb1.load_profile("massive", antennas=36, cost_bits=cost_bits)
    H, s = channels(2, 2, 6, 36)
    tables = prepare(problems(H, s, 0.3), p, integer=True).tables
    assert search_all(tables, p).fields()["nodes"].min() > 300
    assert_models_agree(p, tables)


@pytest.mark.parametrize(
    "limit", [{"cost_bits": None}, {"cost_bits": 53}, {"cost_bits": 64}, {"k_best": 2, "node_budget": None}]
)
def test_compiled_equals_readable_where_n_outgrows_a_double(limit):
    widest = {"antennas": 128, "r_bits": 18, "v_bits": 18, "node_budget": 270, "initial_radius": False}
    p = bb1.load_profile("massive", **widest | limit)
    tables = integer_tables(p, 1, count=1)
    tables.r[0] = np.triu(np.full((256, 256), -(2**17)), 1) + np.eye(256) * (2**17 - 1)
    tables.r[0, 0, 0], tables.v[0], tables.start[0] = 2, -(2**17), 0
    assert_models_agree(p, tables)
    (stopped,) = search_all(tables, bb1.load_profile(p, k_best=None, node_budget=1)).listed()
    assert (stopped.n, stopped.a) == leaf_sums(p, tables.integers(0), [0] * 256)
    assert float(stopped.n) != stopped.n


@pytest.mark.parametrize("order", ["norm", "wiener"])
@pytest.mark.parametrize("loading", ["uniform", "weighted"])
@pytest.mark.parametrize(("tree", "bound"), [("real", "projection"), *(("complex", one) for one in BOUNDS)])
def test_wide_words_give_the_least_mse_on_either_tree_with_either_loading(tree, bound, loading, order):
    H, s = channels(4, 12, 2, 4)
    search = {"tree": tree, "bound": bound, "loading": loading, "column_order": order}
    found = bb1.solve_fixed(H, s, 0.1, bb1.load_profile(antennas=4, r_bits=18, v_bits=18, **search))
    assert found.mse == pytest.approx([least_mse(*one, 0.1) for one in zip(H, s, strict=True)], rel=1e-6)


@pytest.mark.parametrize("tree", ["complex", "real"])
def test_weighted_loading_takes_fewer_nodes(tree):
    H, s = channels(6, 10, 3, 18)
    uniform, weighted = (
        bb1.solve_fixed(H, s, 0.5, bb1.load_profile(antennas=18, tree=tree, loading=loading)).nodes.sum()
        for loading in ("uniform", "weighted")
    )
    assert 3 * weighted < uniform


@pytest.mark.parametrize(("antennas", "n0"), [(64, 10**-0.4), (128, 1.0)])
def test_massive_loses_little(antennas, n0):
    H, s = channels(7, 40, 8, antennas)
    fixed = bb1.solve_fixed(H, s, n0, bb1.load_profile("massive", antennas=antennas))
    assert 0 <= 10 * np.log10(fixed.mse.sum() / bb1.solve(H, s, n0).mse.sum()) < 0.02
    assert not (fixed.stack_overflow.any() or fixed.budget_hit.any() or fixed.saturations.any())


@pytest.mark.slow
@pytest.mark.parametrize("k_best", [None, 65536])
def test_ctrl_c_ends_a_search_and_its_threads(k_best):
    script = f"""if True:
        import os, signal, threading
        import numpy as np, bb1
        H = np.random.default_rng(1).normal(size=(500, 16, 128, 2)) @ [1, 1j]
        p = bb1.load_profile("massive", antennas=128, k_best={k_best})
        bb1.solve_fixed(H[0, :, :2], np.ones(16), 1e-3, bb1.load_profile(p, antennas=2))
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            bb1.solve_fixed(H, np.ones(16), 1e-3, p, jobs=2)
        except KeyboardInterrupt:
            for thread in set(threading.enumerate()) - {{threading.current_thread()}}:
                thread.join()
            print("stopped")
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (ended.stdout, ended.stderr) == (b"stopped\n", b"")
