"""The worked search in docs/datapath.md is the model's, and its constants are the package's."""

import re
from pathlib import Path

import numpy as np
import pytest

import bb1
import scripts.tables
from bb1.spec.blocks import code_at, limit, mrt
from bb1.spec.chip_words import factor_frame, tables_of, unpack_channels
from bb1.spec.factor import factor
from bb1.spec.port_words import channel_length, engine_cycles, unpack_stimulus
from bb1.spec.profile import BUILT_IN, levels
from bb1.spec.tree_search import run, walk
from bb1.vectors.profile_constants import systemverilog_package

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "datapath.md").read_text(encoding="utf-8")


def ratio(cost):
    return f"{cost.num}/{cost.den}"


def row(p, number, step):
    node, is_root = step.node, number == 1
    path = " ".join(str(code_at(p, node.x, level)) for level in range(levels(p) - 1, node.level - 1, -1))
    own = ["root", "", "", "", ""] if is_root else [path, node.n, node.a, ratio(node.bound), ratio(node.key)]
    visited = "" if is_root else "yes" if step.visited else "no"
    children = ", ".join(ratio(one.key) for one in step.children)
    kept = ", ".join(str(code_at(p, one.x, one.level)) for one in step.kept)
    return [
        str(cell)
        for cell in (number, *own, ratio(limit(p, step.radius)), step.depth, visited, children, kept)
    ]


def test_the_worked_search():
    example = PAGE.partition("## A search, step by step")[2].partition("\n## ")[0]
    p = bb1.load_profile("fast", **dict(re.findall(r"`(\w+)=(\w+)`", example)))
    words = [int(word, 16) for word in re.search("stimulus words are `(.*?)`", example)[1].split()]
    batch = unpack_stimulus(p, np.array([words], np.uint64))
    drawn = [complex(word) for word in re.findall(r"-?\d[-+\dj]*", example.split("```")[1])]
    first_row, other_rows = batch.r[0, 0], batch.r[0][np.triu_indices(levels(p))][levels(p) :]
    assert drawn == [*batch.start[0], *first_row, *batch.v[0], *other_rows]

    tables = batch.integers(0)
    start, (steps, found) = walk(p, tables, tables.start), run(p, tables)
    assert f"n = {start.n} and a = {start.a}, so\nthe radius starts at {ratio(start.bound)}" in example
    table = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\| \d.*", example, re.M)
    ]
    assert table == [row(p, number, step) for number, step in enumerate(steps, 1)]
    assert not found.stack_overflow and not found.budget_hit
    assert (
        f"x = {found.x:#x}, n = {found.n}, a = {found.a}, nodes = {found.nodes} "
        f"and stack_peak = {found.stack_peak}, with no flag, "
        f"after {engine_cycles(p, np.array(found.steps))} cycles"
    ) in example


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_tables_list_each_constant_of_the_package_once(name):
    section = (DOCS / "tables.md").read_text(encoding="utf-8").partition("## Constants")[2]
    first_column = "".join(re.findall(r"^\| (`[^|]*)", section, re.M))
    declared = re.findall(r"localparam int (\w+)", systemverilog_package(bb1.load_profile(name)))
    assert "ANTENNAS" in declared
    assert sorted(re.findall(r"`(\w+)`", first_column)) == sorted(declared)


def test_the_tables_are_current():
    assert scripts.tables.PAGE.read_text(encoding="utf-8") == scripts.tables.page(), "run make tables"


def test_the_worked_k_best_search():
    example = PAGE.partition("### A K-best search")[2].partition("\n## ")[0]
    p = bb1.load_profile("realtime", **dict(re.findall(r"`(\w+)=(\w+)`", example)))
    frames = re.search("frames are `(.*?)` and `(.*?)`", example).groups()
    tables = tables_of(p, [int(word, 16) for word in " ".join(frames).split()])
    steps, found = run(p, tables)
    assert f"v = {', '.join(str(v) for v, _ in mrt(p, tables).v)}." in example
    for level in range(levels(p)):
        children = [str(one.n) for step in steps for one in step.children if one.level == level]
        listed = [step.node for step in steps if step.node.level == level]
        paths = [" ".join(f"{node.x >> level:0{levels(p) - level}b}") for node in listed]
        assert f"| {level} | {', '.join(children)} | {', '.join(paths)} |" in example
    assert f"x = {found.x:#x} and n = {found.n}." in example


def test_the_example_of_an_engine_that_forms_v():
    example = PAGE.partition("### An example")[2].partition("\n## ")[0]
    p = bb1.load_profile("stream", **dict(re.findall(r"`(\w+)=(\w+)`", example)))
    frames = re.search("frames are `(.*?)` and `(.*?)`", example).groups()
    tables = mrt(p, tables_of(p, [int(word, 16) for word in " ".join(frames).split()]))
    assert len(frames[0].split()) == channel_length(p)
    (v0, _), (v1, _) = tables.v
    leaf = walk(p, tables, tables.start)
    said = example.replace("\N{MINUS SIGN}", "-")
    assert f"v = {v0}, {v1}, and the start vector is {tables.start[0]}, {tables.start[1]}." in said
    assert f"n = {leaf.n} and a = {leaf.a}." in said


def test_the_worked_factorization():
    example = PAGE.partition("### A factorization")[2]
    p = bb1.load_profile("realtime", **dict(re.findall(r"`(\w+)=(\w+)`", example)))
    taken, sent = (
        [int(word, 16) for word in frame.split()] for frame in re.findall(r"`(1 [0-9a-f ]+)`", example)
    )
    channel = unpack_channels(p, np.array([taken], np.uint64)).integers(0)
    assert channel == ([[5, -6], [-2, 3]], 20, 3)
    found = factor(p, channel)
    for level, step in enumerate(found.steps):
        cells = (level, step.column, step.q, step.square, step.inverse, step.c, step.diagonal)
        assert f"| {' | '.join(str(cell).strip('[]') for cell in cells)} |" in example
    mantissa, exponent = found.gamma
    assert (
        f"gamma = {mantissa}, {exponent = }, r_drop = {found.drops.r} and shift = {found.shift}." in example
    )
    assert factor_frame(p, found) == sent
