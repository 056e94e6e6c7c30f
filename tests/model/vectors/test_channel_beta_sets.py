"""Sets of a search with one beta for each channel, whose results have fewer fields."""

import csv
import json

import numpy as np
import pytest
import scipy.io

import bb1
import bb1.spec
from model.vectors.exports.export_sets import export, make_set, manifest, shell

SIZE = {"antennas": 3, "users": 2}
FIELDS = {3: ["x", "n"], "none": ["x", "n", "nodes", "stack_peak", "stack_overflow", "budget_hit"]}


@pytest.fixture(scope="module", params=list(FIELDS))
def k_best(request):
    return request.param


@pytest.fixture(scope="module")
def folder(k_best, tmp_path_factory):
    options = ("--no-directed", "--symbols-per-channel=4", "--modulation=16qam", "--trace")
    return make_set(tmp_path_factory.mktemp("sets") / "set", "realtime", 10, *options, k_best=k_best, **SIZE)


def visits(vectors):
    """The level and n of each visited node, by the readable model."""
    p = vectors.profile
    steps = (step for one in vectors for step in bb1.spec.search(p, bb1.spec.tables_of(p, one.stimulus)))
    return [(step.node.level, step.node.n) for step in steps if step.visited]


def test_the_modulation_reaches_the_profile_and_the_set_checks(folder, k_best, cli):
    vectors = bb1.read_vectors(folder)
    assert (vectors.profile.modulation, vectors.profile.s_bits) == ("16qam", 3)
    assert all(list(vector.expected) == FIELDS[k_best] for vector in vectors)
    assert cli("check", folder).status == 0


def test_the_profiles_modulation_is_the_default(tmp_path):
    folder = make_set(tmp_path / "set", "realtime", 4, "--no-directed", modulation="64qam", **SIZE)
    assert manifest(folder)["source"]["symbols"] == "64qam"


def test_the_tables_and_the_matlab_file_hold_the_results_and_the_trace(folder, k_best, tmp_path):
    vectors, out = bb1.read_vectors(folder), export(folder, "csv", tmp_path / "csv")
    with (out / "expected.csv").open() as results, (out / "trace.csv").open() as trace:
        rows, nodes = list(csv.DictReader(results)), list(csv.DictReader(trace))
    assert [{name: int(row[name], 0) for name in FIELDS[k_best]} for row in rows] == [
        v.expected for v in vectors
    ]
    assert [(int(node["level"]), int(node["n"])) for node in nodes] == visits(vectors)

    stored = scipy.io.loadmat(export(folder, "mat", tmp_path / "mat") / "vectors.mat", simplify_cells=True)
    assert list(stored["expected"]["n"]) == [vector.expected.n for vector in vectors]
    assert list(zip(stored["trace"]["level"], stored["trace"]["n"], strict=True)) == visits(vectors)
    assert "a" not in stored["expected"] and "num" not in stored["trace"]


def test_the_c_header_compiles_to_the_same_numbers(folder, tmp_path, need):
    need("gcc")
    out, vectors = export(folder, "c", tmp_path / "c"), bb1.read_vectors(folder)
    (out / "main.c").write_text(
        '#include <stdio.h>\n#include "bb1_vectors.h"\nint main(void) {\n'
        '  printf("[%d, %d, %d]", (int)bb1_expected[9].n, BB1_TRACE_NODES, (int)bb1_trace[7].n);\n}\n'
    )
    status, printed = shell("gcc -std=c99 -pedantic-errors main.c -o main && ./main", out)
    nodes = visits(vectors)
    assert (status, json.loads(printed)) == (0, [vectors[9].expected.n, len(nodes), nodes[7][1]])


def test_a_teams_own_tables_give_the_same_results(folder, k_best, tmp_path, cli):
    vectors = bb1.read_vectors(folder)
    settings = SIZE | {"k_best": k_best, "modulation": "16qam"}
    options = ["--profile=realtime", *(f"--set={key}={value}" for key, value in settings.items())]
    stored = scipy.io.loadmat(export(folder, "mat", tmp_path / "mat") / "vectors.mat")
    np.savez(tmp_path / "own.npz", **{name: stored[name.lower()] for name in ("R", "M", "shift", "symbols")})
    for tables in (folder / "stimulus.hex", tmp_path / "own.npz"):
        assert cli("vectors", *options, "--tables", tables, "--out", tmp_path / "own").status == 0
        assert [one.expected for one in bb1.read_vectors(tmp_path / "own")] == [v.expected for v in vectors]
