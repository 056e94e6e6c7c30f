"""The command lines that cocotb's runner builds for the simulators that we do not have."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import bb1_tb.tools.simulators as simulators
import bb1_tb.tools.vendor_simulators as other
from bb1 import load_profile
from bb1.support.errors import InputError
from bb1_tb.dut.description import Dut

# Notes its command line and any script that it was given. As vcs, it leaves a copy of itself to run.
STAND_IN = """#!/bin/sh
if [ "$1" = --version ]; then echo "nvc 1.17.0"; exit; fi
echo "${0##*/} $*" >>"$CALLS"
if [ "$1" = -do ]; then cat "$2" >>"$CALLS"; echo >>"$CALLS"; fi
if [ "${0##*/}" = vcs ]; then cp "$0" simv; fi
"""
PROGRAMS = ("vlib", "vlog", "vcom", "vsim", "qrun", "xrun", "vcs", "vsimsa", "dsim", "nvc")

ALDEC = {
    "top.sv": ["alog.* -timescale 1ns/1ps", "asim.* -pli .*-gN=3"],
    "top.vhd": ["acom.* -2008", "asim.* -loadvhpi .*-gN=3"],
    "waves": "log -recursive",
}
EXPECTED = {
    "questa": {
        "top.sv": ["vlog.* -timescale 1ns/1ps", r"vsim.* -pli .* -t 1ps -voptargs=\+acc -gN=3"],
        "top.vhd": ["vcom.* -2008", "vsim.* -foreign .* -t 1ps .*-gN=3"],
        "waves": "vsim.*log -recursive",
    },
    "questa-qisqrun": {
        "top.sv": ["qrun -optimize.* -timescale 1ns/1ps.* -gN=3", "qrun -simulate.* -pli"],
        "top.vhd": ["qrun -optimize.* -2008", "qrun -simulate.* -foreign .* -t 1ps"],
        "waves": "qrun -simulate.* -qwavedb",
    },
    "xcelium": {
        "top.sv": ["xrun.* -elaborate.* -timescale 1ns/1ps -sv.*N => 3", "xrun.* -R "],
        "top.vhd": ["xrun.* -elaborate.* -v200x", "xrun.* -R "],
        "waves": "xrun.* -R .*@probe",
    },
    "vcs": {"top.sv": [r"vcs.* -timescale=1ns/1ps.*top\.N=3", "simv"], "waves": r"vcs .*\+vcs\+dumpvars"},
    "riviera": ALDEC,
    "activehdl": ALDEC,
    "dsim": {
        "top.sv": ["dsim.* -genimage.*N=3 -timescale 1ns/1ps -top top", "dsim.* -image"],
        "waves": "dsim.* -image.* -waves",
    },
    "nvc": {"top.vhd": ["nvc.* --std=2008 -a", "nvc.* --std=2008 -e top.* -gN=3 -r"], "waves": "--wave="},
}


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """What the simulator's programs were asked to do, a line for each."""
    for name in PROGRAMS:
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)
    log = tmp_path / "calls"
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("CALLS", str(log))

    def run(simulator, names, waves=False, apart=False, **described):
        log.write_text("")
        sources = [tmp_path / name for name in names.split()]
        for source in sources:
            source.touch()
        dut = Dut("top", tuple(sources), tmp_path, "clk", parameters={"N": 3}, **described)
        (work := tmp_path / f"{names} {waves}").mkdir()
        if apart:
            launch = simulators.compile_design(simulator, dut, load_profile("small"), waves, 1, work, None)
            subprocess.run(launch.command, env=launch.env, check=True)
        else:
            with monkeypatch.context() as patch:
                patch.delenv("PYTEST_CURRENT_TEST")
                patch.setattr("tempfile.tempdir", str(work))
                patch.setenv("COCOTB_TEST_MODULES", "bench")
                patch.setenv("COCOTB_RESULTS_FILE", str(work / "results.xml"))
                other._drive(simulator, dut, sources, waves, work / "runner", run=True)
        return log.read_text()

    return run


def test_every_simulator_of_cocotbs_is_checked_here():
    from cocotb_tools.runner import SUPPORTED_RUNNERS

    assert set(SUPPORTED_RUNNERS) == {*EXPECTED, "verilator", "icarus", "ghdl"}


@pytest.mark.parametrize("waves", [False, True])
@pytest.mark.parametrize(
    ("simulator", "source"), [(name, key) for name, row in EXPECTED.items() for key in row if key != "waves"]
)
def test_the_timescale_the_standard_and_waves_reach_the_simulator(simulator, source, waves, calls):
    made = calls(simulator, source, waves)
    assert [pattern for pattern in EXPECTED[simulator][source] if not re.search(pattern, made)] == [], made
    assert bool(re.search(EXPECTED[simulator]["waves"], made)) == waves


@pytest.mark.parametrize("simulator", ["questa", "riviera"])
def test_each_compiler_of_a_mixed_design_gets_its_own_options(simulator, calls):
    made = calls(simulator, "part.vhd top.sv")
    assert re.search("com .*-2008", made) and re.search("log .*-timescale", made)
    assert not re.search("com .*-timescale|log .*-2008", made)


def test_the_users_options_take_the_place_of_ours(calls):
    given = {"build_arguments": {"questa": ("-93",)}, "run_arguments": {"questa": ("-t", "1fs", "+loud")}}
    made = calls("questa", "top.vhd", **given)
    assert "-2008" not in made and "1ps" not in made and re.search(r"-93.*\nvsim.* -t 1fs.* \+loud", made)
    made = calls("vcs", "top.sv", build_arguments={"vcs": ("-timescale=1ps/1fs",)})
    assert re.findall(r"-timescale\S*", made) == ["-timescale=1ps/1fs"]


def test_the_environment_does_not_overrule_waves_or_open_a_window(calls, monkeypatch):
    monkeypatch.setenv("WAVES", "0")
    monkeypatch.setenv("GUI", "1")
    made = calls("xcelium", "top.sv", waves=True, apart=True)
    assert "@probe" in made and "-gui" not in made


@pytest.mark.parametrize(("simulator", "source"), [("vcs", "a.vhd"), ("dsim", "a.vhd"), ("nvc", "a.sv")])
def test_a_language_that_the_runner_lacks_is_refused(simulator, source, calls):
    with pytest.raises(InputError, match=f"{simulator} cannot compile {source}"):
        calls(simulator, source, apart=True)


@pytest.mark.parametrize(
    ("simulator", "pattern"),
    [
        ("questa", r"vlib dsp\nvcom .*-work dsp -2008 \S+fir.vhd\nvlib top\nvcom .*-work top"),
        ("xcelium", r"xrun.* -v200x -makelib dsp \S+fir.vhd -endlib .*top.vhd"),
        ("riviera", r"(?s)alib dsp\nacom -work dsp -2008 \S+fir.vhd.*acom -work top"),
        ("nvc", r"nvc --work=dsp .*--std=2008 -a \S+fir.vhd.*\nnvc --work=top -L "),
    ],
)
def test_libraries_are_compiled_first(simulator, pattern, calls, tmp_path):
    (tmp_path / "fir.vhd").touch()
    assert re.search(pattern, calls(simulator, "top.vhd", libraries={"dsp": (tmp_path / "fir.vhd",)}))


@pytest.mark.parametrize("simulator", [name for name in EXPECTED if "top.sv" in EXPECTED[name]])
def test_module_libraries_reach_the_simulator(simulator, calls):
    search = {"module_files": (Path("/ip/cells.v"),), "module_folders": (Path("/ip/rams"),)}
    assert "-v /ip/cells.v -y /ip/rams +libext+.v+.sv" in calls(simulator, "top.sv", **search)


def test_a_configuration_is_loaded_and_its_entity_is_the_root(calls, tmp_path):
    (tmp_path / "cfg.vhd").write_text("configuration top of work.engine is for rtl end for; end;")
    (tmp_path / "vsim").write_text('#!/bin/sh\necho "root $COCOTB_TOPLEVEL, $*" >>"$CALLS"\n')
    assert re.search(r"root engine, .* top\.top ", calls("questa", "cfg.vhd"))


@pytest.mark.parametrize(("simulator", "compiler"), [("questa", "vlog"), ("riviera", "alog")])
def test_all_verilog_is_one_compilation_so_that_macros_last(simulator, compiler, calls):
    made = calls(simulator, "early.vhd macros.v part.vhd ram.v top.sv")
    compiled = [re.findall(r"\w+\.s?v(?:hd)?\b", line) for line in made.splitlines() if "-work" in line]
    assert compiled[:3] == [["early.vhd"], ["macros.v", "ram.v", "top.sv"], ["part.vhd"]]
    assert made.count(f"{compiler} ") == 1 and ("-mfcu" in made) == (simulator == "questa")


def test_each_of_nvcs_options_follows_its_own_command(calls, tmp_path):
    (tmp_path / "fir.vhd").touch()
    given = {"nvc": ("--psl", "-M", "64m", "-D", "FAST=1", "-O3", "--error-limit=5")}
    made = calls("nvc", "top.vhd", build_arguments=given, libraries={"dsp": (tmp_path / "fir.vhd",)})
    *analyses, run = made.splitlines()
    assert len(analyses) == 2 and all(
        "-M 64m -a --psl -D FAST=1 --error-limit=5 /" in one for one in analyses
    )
    assert re.search(r"-M 64m -e top .*-O3 .*-r ", run) and "--psl" not in run and made.count("-O3") == 1
