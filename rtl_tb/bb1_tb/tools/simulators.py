"""Compile a design, and give the command that runs the bench on it.

cocotb's runner is used only for the simulators that we cannot run. It trusts time stamps, runs the design in
its build folder, and offers no hold on the processes that it starts.
"""

import os
import pickle
import sys
from dataclasses import dataclass
from pathlib import Path

import cocotb_tools.config
from cocotb_tools.runner import as_sv_literal

import bb1_tb.tools.verilator as verilator
from bb1.spec import Profile
from bb1.support import InputError
from bb1.vectors import systemverilog_package, vhdl_package
from bb1_tb.dut.description import Dut, by_library, is_vhdl
from bb1_tb.tools.build_key import PROGRAM
from bb1_tb.tools.locate import environment, printed_by, python_library
from bb1_tb.tools.process import compile_step, find_line, first_errors
from bb1_tb.tools.vhdl_generics import top_entity, with_generics
from bb1_tb.tools.vhdl_order import analyse_rivals

RESULTS_FILE, WAVES_STEM = "results.xml", "waves"

_TEST_MODULE = "bb1_tb.bench.cocotb_test"
_ONLY_VERILOG, _ONLY_VHDL = ("verilator", "icarus", "vcs", "dsim"), ("ghdl", "nvc")
_NOT_IN_PATHS = {"verilator": '"$', "icarus": '"'}
_USERS_OWN = ("COCOTB_LOG_LEVEL", "COCOTB_ANSI_OUTPUT")


@dataclass(frozen=True)
class Launch:
    command: list[str]
    env: dict[str, str]
    built: bool


def compile_design(
    simulator: str, dut: Dut, p: Profile, waves: bool, seed: int, work: Path, root: Path | None
) -> Launch:
    package = None
    if dut.package != "none":
        package = work / ("bb1_pkg.vhd" if dut.package == "vhdl" else "bb1_pkg.sv")
        package.write_text((vhdl_package if dut.package == "vhdl" else systemverilog_package)(p))
    dut = with_generics(dut, work)
    sources = [*([package] if package else []), *dut.sources]
    for source in (*sources, *(file for files in dut.libraries.values() for file in files)):
        if simulator in (_ONLY_VERILOG if is_vhdl(source) else _ONLY_VHDL):
            other = "ghdl" if is_vhdl(source) else "verilator or icarus"
            raise InputError(
                f"{simulator} cannot compile {source.name}: that needs {other}, or a mixed-language simulator"
            )
    for path in (*dut.sources, *dut.includes, *dut.module_files, *dut.module_folders):
        if bad := set(str(path)) & set(_NOT_IN_PATHS.get(simulator, "")):
            raise InputError(f"{simulator} cannot take a path with {min(bad)} in it: rename {path}")
    env, built = environment(simulator), True
    if simulator == "verilator":
        built = verilator.build(dut, package, waves, work, root, env)
        command = [
            str(work / PROGRAM),
            *(["--trace", "--trace-file", str(work / f"{WAVES_STEM}.vcd")] if waves else []),
            *("+verilator+rand+reset+2", f"+verilator+seed+{1 + seed % (2**31 - 1)}"),
            *dut.run_arguments.get(simulator, ()),
        ]
    elif simulator == "icarus":
        command = _icarus(dut, sources, waves, work, env)
    elif simulator == "ghdl":
        command = _ghdl(dut, sources, waves, work, env)
    else:
        command = _vendor(simulator, dut, sources, waves, work, env)
    return Launch(command, _cocotb_environment(simulator, dut, seed, work, env), built)


def _icarus(dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]) -> list[str]:
    program, log, dump = work / "design.vvp", work / "build.log", work / "bb1_waves.v"
    (work / "timescale.f").write_text("+timescale+1ns/1ps\n")
    dump.write_text(
        "module bb1_waves;\n  string file;\n"
        f'  initial if ($value$plusargs("bb1_waves=%s", file)) begin\n'
        f"    $dumpfile(file);\n    $dumpvars(0, {dut.top});\n  end\nendmodule\n"
    )
    command = [
        *("iverilog", "-g2012", "-o", str(program), "-s", dut.top, "-f", str(work / "timescale.f")),
        *(f"-I{folder}" for folder in dut.includes),
        *(f"-l{file}" for file in dut.module_files),
        *(f"-y{folder}" for folder in dut.module_folders),
        *(f"-Y{suffix}" for suffix in dut.module_suffixes),
        *(f"-D{name}={value}" for name, value in dut.defines.items()),
        *(f"-P{dut.top}.{name}={as_sv_literal(value)}" for name, value in dut.parameters.items()),
        *dut.build_arguments.get("icarus", ()),
        *map(str, sources),
        *(["-s", "bb1_waves", str(dump)] if waves else []),
    ]
    compile_step("icarus", command, dut.folder, env, log)
    # Icarus goes on after these, with a design that is not the one that was asked for.
    ignored = rf"parameter \S+ not found in {dut.top}\.$|Include file .* not found|^<command line>: error"
    if find_line(log, ignored) is not None:
        raise InputError(f"icarus cannot compile the design:\n{first_errors(log, ignored)}")
    return [
        *("vvp", "-n", "-m", cocotb_tools.config.lib_entry("vpi", "icarus"), str(program)),
        *([f"+bb1_waves={work / WAVES_STEM}.vcd"] if waves else ["-none"]),
        *dut.run_arguments.get("icarus", ()),
    ]


def _ghdl(dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]) -> list[str]:
    options = ["--std=08", f"--workdir={work}", f"-P{work}", *dut.build_arguments.get("ghdl", ())]
    # The other back ends link a program, which must not land in the user's folder.
    linked = "mcode" not in printed_by(["ghdl", "--version"])
    program, log = [*(["-o", str(work / "design")] if linked else []), dut.top], work / "build.log"
    unanalysed = False
    for library, files in by_library(dut, sources):
        # The user's own --work, which comes later, stands for the sources.
        own = [f"--work={library}", *options] if library == dut.library else [*options, f"--work={library}"]
        if rest := analyse_rivals(files, own, dut.folder, env, log):
            compile_step("ghdl", ["ghdl", "-i", *own, *map(str, rest)], dut.folder, env, log)
            unanalysed = True
    options = own
    if unanalysed:
        compile_step("ghdl", ["ghdl", "-m", *options, *program], dut.folder, env, log)
    return [
        *("ghdl", "--elab-run", *options, *program, f"--vpi={cocotb_tools.config.lib_entry('vpi', 'ghdl')}"),
        *("--assert-level=error", "--ieee-asserts=disable-at-0"),
        *(f"-g{name}={value}" for name, value in dut.parameters.items()),
        *([f"--wave={work / WAVES_STEM}.ghw"] if waves else []),
        *dut.run_arguments.get("ghdl", ()),
    ]


def _vendor(
    simulator: str, dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]
) -> list[str]:
    request = work / "runner.pickle"
    request.write_bytes(pickle.dumps((simulator, dut, sources, waves)))
    command = [sys.executable, "-P", "-m", "bb1_tb.tools.vendor_simulators", str(request)]
    compile_step(simulator, [*command, "build"], dut.folder, env, work / "build.log")
    return [*command, "run"]


def _cocotb_environment(
    simulator: str, dut: Dut, seed: int, work: Path, env: dict[str, str]
) -> dict[str, str]:
    # A variable left from another bench could filter our test out, or open a debugger.
    env = {name: value for name, value in env.items() if not name.startswith("COCOTB_") or name in _USERS_OWN}
    if simulator in ("verilator", "ghdl"):
        env["COCOTB_TRUST_INERTIAL_WRITES"] = "1"
    return env | {
        "GPI_USERS": f"{python_library()};{cocotb_tools.config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONUNBUFFERED": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "COCOTB_TOPLEVEL": top_entity(dut),
        "COCOTB_TEST_MODULES": _TEST_MODULE,
        "COCOTB_RANDOM_SEED": str(seed),
        "COCOTB_RESULTS_FILE": str(work / RESULTS_FILE),
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "TOPLEVEL_LANG": "vhdl" if is_vhdl(dut.sources[-1]) else "verilog",
    }
