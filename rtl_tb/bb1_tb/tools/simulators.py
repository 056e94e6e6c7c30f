"""Compile a design, and give the command that runs the bench on it.

cocotb's runner is used only for the simulators that we cannot run. It trusts time stamps, runs the design in
its build folder, and offers no hold on the processes that it starts.
"""

import os
import pickle
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import cocotb_tools.config

import bb1_tb.tools.verilator as verilator
from bb1.spec import Profile
from bb1.support import InputError
from bb1.vectors import systemverilog_package, vhdl_package
from bb1_tb.dut.description import Dut, by_library, is_vhdl
from bb1_tb.tools.build_key import PROGRAM
from bb1_tb.tools.locate import environment, printed_by, python_library
from bb1_tb.tools.process import compile_step, run
from bb1_tb.tools.simulator_warnings import judge_build
from bb1_tb.tools.top_inputs import icarus_inputs, undriven, vhdl_inputs
from bb1_tb.tools.verilog_keywords import keyword_hint
from bb1_tb.tools.verilog_literals import verilog_literal
from bb1_tb.tools.vhdl_binding import refuse_unbound
from bb1_tb.tools.vhdl_generics import top_entity, with_generics
from bb1_tb.tools.vhdl_order import analyse_rivals

RESULTS_FILE, WAVES_STEM = "results.xml", "waves"

_TEST_MODULE = "bb1_tb.bench.cocotb_test"
_VVP_FILE = "design.vvp"
_ONLY_VERILOG, _ONLY_VHDL = ("verilator", "icarus", "vcs", "dsim"), ("ghdl", "nvc")
_NOT_IN_PATHS = {"verilator": '"$', "icarus": '"'}
_USERS_OWN = ("COCOTB_LOG_LEVEL", "COCOTB_ANSI_OUTPUT")
_GHDL_STOPS, _GHDL_GOES_ON = "--assert-level=error", "--assert-level=none"


@dataclass(frozen=True)
class Launch:
    command: list[str]
    undriven: list[str]  # inputs of the top, as far as they are known
    env: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)  # the compiler's warnings that belong under a PASS
    built: bool = True
    command_past_errors: list[str] | None = None  # where `command` stops at the design's first error
    reset_twice: bool = False  # the design may make a reset of its own, which starts at random


def compile_design(
    simulator: str, dut: Dut, p: Profile, waves: bool, seed: int, work: Path, root: Path | None
) -> Launch:
    package = None
    if dut.package != "none":
        package = work / ("bb1_pkg.vhd" if dut.package == "vhdl" else "bb1_pkg.sv")
        package.write_text((vhdl_package if dut.package == "vhdl" else systemverilog_package)(p))
    dut = with_generics(dut, work)
    sources = [*([package] if package else []), *dut.sources]
    _refuse_unreadable(simulator, dut, sources)
    env = environment(simulator)
    try:
        if simulator == "verilator":
            launch = _verilator(dut, package, waves, seed, work, root, env)
        else:
            launch = _other(simulator, dut, sources, waves, work, env)
    except InputError as error:
        raise InputError(f"{error}{keyword_hint(str(error), dut.folder)}") from None
    notes = judge_build(simulator, work / "build.log")
    return replace(launch, env=_cocotb_environment(simulator, dut, seed, work, env), notes=notes)


def _refuse_unreadable(simulator: str, dut: Dut, sources: list[Path]) -> None:
    for source in (*sources, *(file for files in dut.libraries.values() for file in files)):
        if simulator in (_ONLY_VERILOG if is_vhdl(source) else _ONLY_VHDL):
            other = "ghdl" if is_vhdl(source) else "verilator or icarus"
            raise InputError(
                f"{simulator} cannot compile {source.name}: that needs {other}, or a mixed-language simulator"
            )
    for path in (*dut.sources, *dut.includes, *dut.module_files, *dut.module_folders):
        if bad := set(str(path)) & set(_NOT_IN_PATHS.get(simulator, "")):
            raise InputError(f"{simulator} cannot take a path with {min(bad)} in it: rename {path}")


def _verilator(
    dut: Dut, package: Path | None, waves: bool, seed: int, work: Path, root: Path | None, env: dict[str, str]
) -> Launch:
    build = verilator.build(dut, package, waves, work, root, env)
    positive_seed = 1 + (seed % (2**31 - 1))
    command = [
        str(work / PROGRAM),
        *(["--trace", "--trace-file", str(work / f"{WAVES_STEM}.vcd")] if waves else []),
        *("+verilator+rand+reset+2", f"+verilator+seed+{positive_seed}"),
        *dut.run_arguments.get("verilator", ()),
    ]
    return Launch(command, undriven(build.inputs, dut), built=build.built, reset_twice=build.has_inner_reset)


def _other(
    simulator: str, dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]
) -> Launch:
    """Any simulator but Verilator. These compile the design on every run."""
    if simulator == "icarus":
        command = _icarus(dut, sources, waves, work, env)
        return Launch(command, undriven(icarus_inputs(work / _VVP_FILE, dut.top), dut))
    if simulator == "ghdl":
        command = _ghdl(dut, sources, waves, work, env)
        past_errors = command.copy()
        past_errors[command.index(_GHDL_STOPS)] = _GHDL_GOES_ON
        return Launch(command, undriven(vhdl_inputs(dut), dut), command_past_errors=past_errors)
    return Launch(_vendor(simulator, dut, sources, waves, work, env), undriven(vhdl_inputs(dut), dut))


def _icarus(dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]) -> list[str]:
    program, log, dump = work / _VVP_FILE, work / "build.log", work / "bb1_waves.v"
    (work / "timescale.f").write_text("+timescale+1ns/1ps\n")
    dump.write_text(
        "module bb1_waves;\n  string file;\n"
        f'  initial if ($value$plusargs("bb1_waves=%s", file)) begin\n'
        f"    $dumpfile(file);\n    $dumpvars(0, {dut.top});\n  end\nendmodule\n"
    )
    command = [
        *("iverilog", "-g2012", "-o", str(program), "-s", dut.top, "-f", str(work / "timescale.f")),
        *("-Wimplicit", "-Wmacro-replacement"),
        *(f"-I{folder}" for folder in dut.includes),
        *(f"-l{file}" for file in dut.module_files),
        *(f"-y{folder}" for folder in dut.module_folders),
        *(f"-Y{suffix}" for suffix in dut.module_suffixes),
        *(f"-D{name}={value}" for name, value in dut.defines.items()),
        *(f"-P{dut.top}.{name}={verilog_literal(value)}" for name, value in dut.parameters.items()),
        *dut.build_arguments.get("icarus", ()),
        *map(str, sources),
        *(["-s", "bb1_waves", str(dump)] if waves else []),
    ]
    compile_step("icarus", command, dut.folder, env, log)
    return [
        *("vvp", "-n", "-m", cocotb_tools.config.lib_entry("vpi", "icarus"), str(program)),
        *([f"+bb1_waves={work / WAVES_STEM}.vcd"] if waves else ["-none"]),
        *dut.run_arguments.get("icarus", ()),
    ]


def _ghdl_analyse(
    dut: Dut, sources: list[Path], work: Path, env: dict[str, str], program: list[str]
) -> list[str]:
    """Leave the elaborator's warnings in the log. Returns the options for the top's library."""
    log = work / "build.log"
    common = ["--std=08", f"--workdir={work}", f"-P{work}", *dut.build_arguments.get("ghdl", ())]
    # The user's own --work, which comes later, stands for the sources.
    top_options = [f"--work={dut.library}", *common]
    only_imported = False
    for library, files in by_library(dut, sources):
        options = top_options if library == dut.library else [*common, f"--work={library}"]
        if rest := analyse_rivals(files, options, dut.folder, env, log):
            compile_step("ghdl", ["ghdl", "-i", *options, *map(str, rest)], dut.folder, env, log)
            only_imported = True
    if only_imported:
        compile_step("ghdl", ["ghdl", "-m", *top_options, *program], dut.folder, env, log)
    else:
        run(["ghdl", "-e", *top_options, *program], dut.folder, env, log)  # the run reports any error
    return top_options


def _ghdl(dut: Dut, sources: list[Path], waves: bool, work: Path, env: dict[str, str]) -> list[str]:
    program = [dut.top]
    if "mcode" not in printed_by(["ghdl", "--version"]):
        # The other back ends link a program, which must not land in the user's folder.
        program = ["-o", str(work / "design"), dut.top]
    options = _ghdl_analyse(dut, sources, work, env, program)
    elaborate = ["ghdl", "--elab-run", *options, *program]
    generics = [f"-g{name}={value}" for name, value in dut.parameters.items()]
    given = dut.run_arguments.get("ghdl", ())
    refuse_unbound([*elaborate, *generics, *given], dut.folder, env, work / "build.log")
    return [
        *(*elaborate, f"--vpi={cocotb_tools.config.lib_entry('vpi', 'ghdl')}"),
        *(_GHDL_STOPS, "--ieee-asserts=disable-at-0", *generics),
        *([f"--wave={work / WAVES_STEM}.ghw"] if waves else []),
        *given,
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
