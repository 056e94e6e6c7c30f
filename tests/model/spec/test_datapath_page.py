"""The worked search in docs/datapath.md is the model's, and its constants are the package's."""

import re
from pathlib import Path

import numpy as np
import pytest

import bb1
from bb1.spec.blocks import code_at, limit, mrt
from bb1.spec.port_words import channel_length, engine_cycles, tables_of, unpack_stimulus
from bb1.spec.profile import levels
from bb1.spec.tree_search import run, walk
from bb1.vectors.profile_constants import systemverilog_package

PAGE = (Path(__file__).parents[3] / "docs/datapath.md").read_text(encoding="utf-8")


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


@pytest.mark.parametrize("title", ["A search, step by step", "A search of the real tree"])
def test_the_worked_search(title):
    example = PAGE.partition(f"## {title}")[2].partition("\n## ")[0]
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


@pytest.mark.parametrize("name", ["fast", "paper", "small", "massive", "stream"])
def test_the_page_lists_each_constant_of_the_package_once(name):
    section = PAGE.partition("## The constants of `bb1_pkg`")[2].partition("\n## ")[0]
    first_column = "".join(re.findall(r"^\| (`[^|]*)", section, re.M))
    declared = re.findall(r"localparam int (\w+)", systemverilog_package(bb1.load_profile(name)))
    assert "ANTENNAS" in declared
    assert sorted(re.findall(r"`(\w+)`", first_column)) == sorted(declared)


def test_the_example_of_an_engine_that_forms_v():
    example = PAGE.partition("### An example")[2]
    p = bb1.load_profile("stream", **dict(re.findall(r"`(\w+)=(\w+)`", example)))
    frames = re.search("frames are `(.*?)` and `(.*?)`", example).groups()
    tables = mrt(p, tables_of(p, [int(word, 16) for word in " ".join(frames).split()]))
    assert len(frames[0].split()) == channel_length(p)
    (v0, _), (v1, _) = tables.v
    leaf = walk(p, tables, tables.start)
    said = example.replace("\N{MINUS SIGN}", "-")
    assert f"v = {v0}, {v1}, and the start vector is {tables.start[0]}, {tables.start[1]}." in said
    assert f"n = {leaf.n} and a = {leaf.a}." in said
