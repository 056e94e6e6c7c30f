"""Results without a, and without counts, under the benches without Python and at the level loss."""

import re

import numpy as np
import pytest

import bb1
from bb1.vectors import open_set, score
from model.vectors.exports.export_sets import export
from rtl_tb.benches import DUTS, expected, make_set, write_dut
from rtl_tb.templates.plain_runs import constant, fails, flip, passes, run
from rtl_tb.test_real_tree import ENGINE, source

# Words of three bits, so that leaves tie and a short list misses the optimum.
COARSE = {"antennas": 2, "mrt": "host", "r_bits": 3, "v_bits": 3, "y_drop": 0, "y_bits": "full"}
COUNT = 24


@pytest.fixture(scope="module")
def k_best(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("k_best") / "set", "realtime", COUNT, k_best=2, **COARSE)


@pytest.fixture(scope="module")
def depth_first(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("depth") / "set", "realtime", COUNT, k_best="none", **COARSE)


@pytest.fixture(scope="module")
def realtime(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("realtime") / "set", "realtime", 6, antennas=2, users=1, k_best=2)


def test_the_vhdl_bench_takes_k_best_at_the_level_exact(k_best, tmp_path, need):
    need("ghdl")
    out, engine = export(k_best, "vhdl", tmp_path / "out"), source(tmp_path, "least_n.vhd")
    outcome = run(out, engine, sweep=200)
    passes(outcome, COUNT)
    assert "at the level exact: x, n;" in outcome[1] and "change only" not in outcome[1]
    assert "must be a number from 1 to 2" in run(out, engine, fields=3)[1]
    fails(run(out, engine, level="optimal"), "vector 0: the model's search was not exact")
    flip(out, "expected", 3, constant(out, "RESULT_N_LSB"))
    fails(run(out, engine, sweep=0), "vector 3: n is")


@pytest.mark.parametrize(
    ("form", "program", "name", "wrong_v"),
    [
        ("vhdl", "ghdl", "least_n.vhd", (":= -words(V", ":= words(V")),
        ("hex", "iverilog", "least_n.sv", ("= -words[V", "= words[V")),
    ],
)
def test_any_leaf_of_the_least_n_is_optimal(depth_first, tmp_path, need, form, program, name, wrong_v):
    need(program)
    out, engine = export(depth_first, form, tmp_path / "out"), source(tmp_path, name)
    outcome = run(out, engine, level="optimal", sweep=0)
    passes(outcome, COUNT)
    assert "change only nodes, stack_peak, stack_overflow, budget_hit;" in outcome[1]
    fails(run(out, engine, level="exact", fields=2, sweep=0), r"vector \d+: x is")  # so some leaves do tie
    fails(run(out, source(tmp_path, name, wrong_v), level="optimal"), r"vector \d+: x is .* cost is not")


@pytest.mark.slow
def test_the_systemverilog_bench_runs_the_real_time_engine(realtime, tmp_path, need):
    need("iverilog")
    out = export(realtime, "hex", tmp_path / "out")
    outcome = run(out, "icarus", sweep=300, traffic=2000)
    passes(outcome)
    assert "at the level exact: x, n;" in outcome[1]
    fails(run(out, "icarus", level="optimal"), "K-best is not exact")
    flip(out, "expected", 4, constant(out, "RESULT_BITS") - 1)
    fails(run(out, "icarus"), "vector 4: n is")


def test_x_is_scored_at_the_beta_of_its_channel(k_best):
    opened, (H, s, n0) = open_set(k_best), (np.load(k_best / f"{name}.npy") for name in ("H", "s", "n0"))
    model = bb1.solve_fixed(H, s, n0, opened.profile)
    scores = score(opened, {k: result.x ^ 0b1111 for k, result in enumerate(expected(k_best))})
    received = model.beta[:, None] * np.einsum("nub,nb->nu", H, model.x)
    noise = model.beta**2 * 3 * n0
    assert scores.model_mse == pytest.approx((abs(s - received) ** 2).sum(axis=1) + noise)
    assert scores.mse == pytest.approx((abs(s + received) ** 2).sum(axis=1) + noise)


def test_the_default_limit_of_the_loss_lies_above_the_models_own(cli, tmp_path, need):
    need("iverilog")
    folder = make_set(tmp_path / "set", "realtime", 8, k_best="none", **COARSE | {"r_bits": 8, "v_bits": 8})
    keys = {"sources": [str(DUTS / "least_n.sv")], "check_cycles": None, "trace": None}
    command = (
        "sim",
        folder,
        "--dut",
        write_dut(tmp_path, ENGINE, **keys),
        "--simulator=icarus",
        "--level=loss",
    )
    outcome = cli(*command)
    loss, limit = map(float, re.search(r"is (\S+) dB, within the limit of (\S+) dB", outcome.out).groups())
    assert outcome.status == 0 and loss > 0.2 and limit == pytest.approx(loss + 0.1, abs=2e-4)
    assert cli(*command, "--max-loss-db", 0.1).status == 1
