"""A PASS says what it did not show."""

import dataclasses
import json
import re
import shutil

import pytest

from bb1.spec.port_words import result_fields
from bb1.vectors.read import open_set
from bb1_tb.bench.orders import Job
from bb1_tb.runner.caveats import not_shown
from rtl_tb.benches import make_set, write_dut


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    opened = open_set(make_set(tmp_path_factory.mktemp("caveats") / "set", "small", 2, directed=True))
    return Job(opened, None, "exact", range(opened.count), 1)


def said(job, fields=None, **changes):
    return not_shown(dataclasses.replace(job, **changes), fields or list(result_fields(job.opened.profile)))


def test_a_full_run_with_every_field_leaves_only_the_further_aims(full):
    text = said(full)
    assert not any(part in text for part in ("no field", "release", "--vector", "--longest", "such as"))


def test_x_alone_names_the_kinds_and_the_field_that_would_help(full):
    text = said(full, ["x"])
    assert "change no field that was compared" in text and "counters" in text and "roundings" in text
    assert re.search(r"a result with (nodes|stack_peak) would catch \d+", text) and "--coverage" in text


def test_a_part_of_the_set_and_a_weaker_level_are_named(full):
    assert "leave out --vector" in said(full, only=range(5))
    assert "leave out --vector" not in said(full, only=range(2, full.opened.count))
    assert "use --level exact" in said(full, level="optimal")
    last = full.opened.manifest.directed_vectors[-1]
    assert f"{last!r}, since 1 long search was left out" in said(full, left_out={full.opened.count - 1})


@pytest.mark.parametrize("summary", [{"coverage_bins": 87, "coverage_open": []}, {"coverage": "damaged"}])
def test_a_set_of_an_earlier_release_is_named(full, tmp_path, summary):
    folder = shutil.copytree(full.opened.folder, tmp_path / "old")
    manifest = json.loads((folder / "manifest.json").read_text()) | {"summary": summary}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    text = said(full, ["x", "n"], opened=open_set(folder))
    assert "earlier release" in text and "bb1 vectors" in text and "change only a, nodes, " in text


def test_the_pass_of_a_set_without_directed_vectors_says_so(sim, tiny, tmp_path):
    outcome = sim(tiny, "--dut", write_dut(tmp_path))
    assert outcome.status == 0 and "Not shown: rare faults" in outcome.out
    assert "has no directed vectors" in outcome.out


def test_a_projects_vectors_must_be_its_profiles_even_if_nobody_asks(sim, tiny, tmp_path):
    folder = shutil.copytree(tiny, tmp_path / "vectors")
    dut = write_dut(tmp_path).rename(tmp_path / "dut.toml")
    (tmp_path / "profile.toml").write_text("antennas = 5\n")
    outcome = sim(folder, "--dut", dut)
    assert outcome.status == 2 and "made for another profile: antennas is 3" in outcome.err
