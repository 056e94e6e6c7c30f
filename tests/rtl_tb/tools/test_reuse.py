"""When a Verilator build is reused. Verilator really runs, and a stand-in takes the place of the compiler."""

import importlib.metadata
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

import bb1_tb.tools.verilator as verilator
from bb1.support.errors import InputError
from bb1_tb.dut.description import Dut
from bb1_tb.tools.locate import environment
from rtl_tb.benches import DUTS, ENGINE, slow, write_dut

TOP = "module top (input clk, output [7:0] q);\n  leaf u (.q);\nendmodule\n"


def leaf(value, body=""):
    return f"module leaf (output [7:0] q);\n  assign q = {value};\n{body}\nendmodule\n"


class Design:
    def __init__(self, folder):
        self.folder, self.makes = folder, []
        self.write({"top.sv": TOP})

    def write(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

    def make(self, obj, home, known, work, root):
        self.makes.append(known)
        (obj / "Vtop").touch()

    def built(self, *arguments):
        sources = (self.folder / "top.sv",)
        dut = Dut("top", sources, self.folder, "clk", build_arguments={"verilator": arguments})
        (root := self.folder / "builds").mkdir(exist_ok=True)
        work = Path(tempfile.mkdtemp(dir=root))
        return verilator.build(dut, None, False, work, root, environment("verilator")).built


@pytest.fixture
def design(tmp_path, monkeypatch, need):
    need("c++")
    design = Design(tmp_path)
    monkeypatch.setattr(verilator, "_make", design.make)
    return design


@pytest.mark.parametrize(
    ("arguments", "before", "after"),
    [
        (
            ["-f", "a.f"],
            {"a.f": "-F ip/b.f", "ip/b.f": "leaf.sv", "ip/leaf.sv": leaf(1)},
            {"ip/leaf.sv": leaf(2)},
        ),
        slow(["-f", "a.f", "leaf.sv"], {"a.f": "+define+N=1", "leaf.sv": leaf("`N")}, {"a.f": "+define+N=2"}),
        (["-y", "new", "-y", "old"], {"new/notes": "", "old/leaf.sv": leaf(1)}, {"new/leaf.sv": leaf(2)}),
        slow(["-y", "ip", "+libext+.rtl+.old"], {"ip/leaf.old": leaf(1)}, {"ip/leaf.rtl": leaf(2)}),
        slow(["-v", "cells"], {"cells": leaf(1)}, {"cells": leaf(2)}),
        slow(
            ["+incdir+new+old", "leaf.sv"],
            {"leaf.sv": '`include "sub/n.def"\n' + leaf("`N"), "old/sub/n.def": "`define N 1\n"},
            {"new/sub/n.def": "`define N 2\n"},
        ),
    ],
)
def test_a_file_that_is_edited_or_shadowed_builds_again(arguments, before, after, design):
    design.write(before)
    assert [design.built(*arguments), design.built(*arguments)] == [True, False]
    design.write(after)
    assert design.built(*arguments)


def test_a_variable_or_a_link_that_leads_elsewhere_builds_again(design, monkeypatch):
    design.write({"one/leaf.sv": leaf(1), "two/leaf.sv": leaf(2), "three/leaf.sv": leaf(3)})
    design.write({"a.f": "-f b.f", "b.f": "${WHERE}/leaf.sv"})
    (design.folder / "link").symlink_to("one")
    monkeypatch.setenv("WHERE", "link")
    assert [design.built("-f", "a.f"), design.built("-f", "a.f")] == [True, False]
    (design.folder / "link").unlink()
    (design.folder / "link").symlink_to("two")
    assert design.built("-f", "a.f")
    monkeypatch.setenv("WHERE", "three")
    assert design.built("-f", "a.f")


@pytest.mark.parametrize(
    ("listed", "body", "variables", "runtime"),
    [
        ("Vtop_model.cc", "", {}, True),
        slow("verilator.cpp", "", {}, True),
        slow("verilated_model.c", "", {}, True),
        ("libmodel.a", "", {}, True),
        slow("-LDFLAGS -lmodel", "", {}, True),
        slow("-FI model.h", "", {}, True),
        ("", '`systemc_header\n# include "/opt/model.h"\n`verilog', {}, True),
        slow("", "`systemc_imp_header\n#include <model.h>\n`verilog", {}, True),
        ('-CFLAGS "-include model.h"', "", {}, False),
        slow("-CFLAGS @flags", "", {}, False),
        ("", "", {"CPATH": "headers"}, False),
        slow("", "", {"CXXFLAGS": "-O2 -Iheaders"}, False),
        ("", "", {"OBJCACHE": "wrapper"}, False),
        slow("", "", {"LDLIBS": "model.o"}, False),
        slow("", "", {"USER_CPPFLAGS": "-Iheaders"}, False),
    ],
)
def test_what_is_out_of_sight_is_never_reused(listed, body, variables, runtime, design, monkeypatch):
    design.write({"a.f": f"leaf.sv\n{listed}\n", "leaf.sv": leaf(1, body)})
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert design.built("-f", "a.f") and design.built("-f", "a.f")
    assert (design.makes[0].runtime is not None) == runtime


def test_the_compilers_side_is_in_the_key_and_other_variables_do_not_reach_it(design, monkeypatch):
    design.write({"leaf.sv": leaf(1)})
    options = ["-CFLAGS", "-O2 -DFAST=1", "--timing", "--coverage"]
    assert design.built(*options)
    monkeypatch.setenv("JOB_NUMBER", "7")
    assert not design.built(*options)
    monkeypatch.setenv("CXXFLAGS", "-DOTHER")
    assert design.built(*options) and "JOB_NUMBER" not in design.makes[-1].env

    with monkeypatch.context() as patch:
        version = importlib.metadata.version
        patch.setattr(importlib.metadata, "version", lambda name: "9" if name == "cocotb" else version(name))
        assert design.built(*options)

    script = f'#!/bin/sh\nexec {shutil.which("c++")} "$@"'
    design.write({"bin/c++": script, "bin/g++": script})
    for wrapper in design.folder.glob("bin/*"):
        wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", f"{design.folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    assert design.built(*options)
    design.write({"bin/c++": f"{script} -DMORE", "bin/g++": f"{script} -DMORE"})
    assert design.built(*options)
    monkeypatch.setenv("JOB_NUMBER", "8")
    assert design.built(*options)
    assert len({known.runtime for known in design.makes}) == 5


@pytest.mark.parametrize("options", [[], slow(["-Wno-lint", "-Wno-style"])])
def test_a_module_with_two_definitions_is_refused_unless_they_are_the_same(options, design):
    design.write({"a.sv": leaf(1), "copy.sv": leaf(1), "b.sv": leaf(2)})
    assert design.built(*options, "a.sv", "copy.sv")
    with pytest.raises(InputError, match=r"(?s)module 'leaf' is defined twice.*a\.sv:1.*b\.sv:1"):
        design.built(*options, "a.sv", "copy.sv", "b.sv")


def test_icarus_refuses_a_module_with_two_definitions(sim, tiny, tmp_path):
    (tmp_path / "again.sv").write_text("module wrapped;\nendmodule\n")
    outcome = sim(tiny, "--dut", write_dut(tmp_path, sources=[*ENGINE, str(DUTS / "wrapped.sv"), "again.sv"]))
    assert outcome.status == 2 and "already" in outcome.err


def test_an_option_that_moves_verilators_output_is_bad_input(design):
    design.write({"leaf.sv": leaf(1)})
    with pytest.raises(InputError, match="no makefile"):
        design.built("--prefix", "Vmine")


@pytest.mark.slow
def test_an_archive_that_is_made_anew_is_linked_anew(sim, tiny, tmp_path):
    check = 'import "DPI-C" function int healthy();\nalways @(posedge clk) assert (healthy() == 1);\n'
    head, _, tail = (DUTS / "wrapped.sv").read_text().rpartition("endmodule")
    (tmp_path / "top.sv").write_text(f"{head}{check}endmodule{tail}")
    (tmp_path / "libs.f").write_text(f"{tmp_path / 'libhealth.a'}\n")
    dut = write_dut(
        tmp_path, sources=[*ENGINE, "top.sv"], arguments={"verilator": {"build": ["-F", "libs.f"]}}
    )
    for answer, status in ((1, 0), (0, 1)):
        (tmp_path / "h.cpp").write_text(f'extern "C" int healthy() {{ return {answer}; }}\n')
        subprocess.run("c++ -c h.cpp && ar rc libhealth.a h.o", shell=True, cwd=tmp_path, check=True)
        outcome = sim(tiny, "--dut", dut, "--vector", "0", simulator="verilator")
        assert outcome.status == status and "as always while it links" in outcome.err, outcome
