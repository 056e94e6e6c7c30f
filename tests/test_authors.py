"""bb1 against the code of the paper's authors. data/authors/README.md gives the credit."""

import json

import numpy as np
import pytest

import bb1
from stored import DATA

ROWS = [json.loads(line) for line in (DATA / "authors/results.jsonl").read_text().splitlines()]

pytestmark = pytest.mark.parametrize(
    "row", ROWS, ids=[f"{len(row['x'])}x{len(row['s'])}-{row['modulation']}-{row['n0']:.2g}" for row in ROWS]
)


def numbers(pairs):
    return np.array(pairs) @ [1, 1j]


def problem(row):
    return numbers(row["H"]), numbers(row["s"]), row["n0"]


def test_every_bound_finds_their_vector(row):
    for bound in ("basic", "eigen", "projection"):
        found = bb1.solve(*problem(row), bound=bound)
        assert found.x == pytest.approx(numbers(row["x"]), abs=1e-12)
        assert (found.beta, found.mse) == pytest.approx((row["beta"], row["mse"]), rel=1e-9)


def test_the_eigenbound_visits_their_nodes(row):
    assert bb1.solve(*problem(row), bound="eigen").nodes == pytest.approx(row["nodes"], abs=1)


def test_the_wiener_filter_and_the_sphere_precoder_are_theirs(row):
    wiener = bb1.precode("wf-inf", *problem(row))
    assert wiener.x == pytest.approx(numbers(row["wf_x"]), abs=1e-9)
    assert wiener.beta == pytest.approx(row["wf_beta"], rel=1e-9)
    assert bb1.precode("sp", *problem(row)).mse == pytest.approx(row["sp_mse"], rel=1e-9)
