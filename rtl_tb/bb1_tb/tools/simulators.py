"""Compile a design, and give the command that runs the bench on it.

cocotb's runner is used only for the simulators that we cannot run. It trusts time stamps, runs the design in
its build folder, and offers no hold on the processes that it starts.
"""

import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import cocotb_tools.config

import bb1_tb.tools.verilator as verilator
from bb1.spec import Profile
from bb1.support import InputError
from bb1.vectors import block_package, systemverilog_package, vhdl_package
from bb1_tb.dut.description import FACTOR, Dut, by_library, is_vhdl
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

RESULTS_FILE, WAVES_STEM, COVERAGE_SUFFIX = "results.xml", "waves", ".coverage"

_TEST_MODULES = {None: "bb1_tb.bench.cocotb_test", FACTOR: "bb1_tb.bench.factor.cocotb_test"}  # by block
_BLOCK_TEST_MODULE = "bb1_tb.bench.block.cocotb_test"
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
    coverage_file: Path | None = None  # where the run leaves its counts of lines


# A compiled design. It gives the launch of a run, from the run's seed and folder.
Launcher = Callable[[int, Path], Launch]


def compile_design(
    simulator: str, dut: Dut, p: Profile, waves: bool, seed: int, work: Path, root: Path | None
) -> Launch:
    """For a single run, in the folder of its build."""
    return build_design(simulator, dut, package_text(dut, p), work, root, waves=waves)(seed, work)


def package_text(dut: Dut, p: Profile) -> str:
    """bb1_pkg in the design's language, and for a block bb1_block_pkg too. Empty if the design takes none."""
    if dut.package == "none":
        return ""
    text = vhdl_package(p) if dut.package == "vhdl" else systemverilog_package(p)
    return text + (block_package(p, dut.block, dut.package) if dut.block else "")


def build_design(
    simulator: str,
    dut: Dut,
    package_source: str,
    folder: Path,
    root: Path | None,
    *,
    waves: bool = False,
    code_coverage: bool = False,
) -> Launcher:
    """Compile into `folder`. Several runs may use that at once, if the simulator is one of SIMULATORS."""
    package = None
    if package_source:
        package = folder / ("bb1_pkg.vhd" if dut.package == "vhdl" else "bb1_pkg.sv")
        package.write_text(package_source)
    dut = with_generics(dut, folder)
    sources = [*([package] if package else []), *dut.sources]
    _refuse_unreadable(simulator, dut, sources)
    env = environment(simulator)
    try:
        if simulator == "verilator":
            launcher = _verilator(dut, package, waves, code_coverage, folder, root, env)
        else:
            compiler = {"icarus": _icarus, "ghdl": _ghdl}.get(simulator, partial(_vendor, simulator))
            launcher = compiler(dut, sources, waves, folder, env)
    except InputError as error:
        raise InputError(f"{error}{keyword_hint(str(error), dut.folder)}") from None
    notes = judge_build(simulator, folder / "build.log")

    def launch(seed: int, work: Path) -> Launch:
        run_env = _cocotb_environment(simulator, dut, seed, work, env)
        return replace(launcher(seed, work), env=run_env, notes=notes)

    return launch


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
    dut: Dut,
    package: Path | None,
    waves: bool,
    code_coverage: bool,
    folder: Path,
    root: Path | None,
    env: dict[str, str],
) -> Launcher:
    build = verilator.build(dut, package, waves, folder, root, env, code_coverage)

    def launch(seed: int, work: Path) -> Launch:
        positive_seed = 1 + (seed % (2**31 - 1))
        coverage_file = folder / f"{work.name}{COVERAGE_SUFFIX}" if code_coverage else None
        command = [
            str(folder / PROGRAM),
            *(["--trace", "--trace-file", str(work / f"{WAVES_STEM}.vcd")] if waves else []),
            *("+verilator+rand+reset+2", f"+verilator+seed+{positive_seed}"),
            *dut.run_arguments.get("verilator", ()),
            *([f"+verilator+coverage+file+{coverage_file}"] if coverage_file else []),
        ]
        return Launch(
            command,
            undriven(build.inputs, dut),
            built=build.built,
            reset_twice=build.has_inner_reset,
            coverage_file=coverage_file,
        )

    return launch


def _icarus(dut: Dut, sources: list[Path], waves: bool, folder: Path, env: dict[str, str]) -> Launcher:
    program, log, dump = folder / _VVP_FILE, folder / "build.log", folder / "bb1_waves.v"
    (folder / "timescale.f").write_text("+timescale+1ns/1ps\n")
    dump.write_text(
        "module bb1_waves;\n  string file;\n"
        f'  initial if ($value$plusargs("bb1_waves=%s", file)) begin\n'
        f"    $dumpfile(file);\n    $dumpvars(0, {dut.top});\n  end\nendmodule\n"
    )
    command = [
        *("iverilog", "-g2012", "-o", str(program), "-s", dut.top, "-f", str(folder / "timescale.f")),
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
    not_driven = undriven(icarus_inputs(program, dut.top), dut)

    def launch(seed: int, work: Path) -> Launch:
        command = [
            *("vvp", "-n", "-m", cocotb_tools.config.lib_entry("vpi", "icarus"), str(program)),
            *([f"+bb1_waves={work / WAVES_STEM}.vcd"] if waves else ["-none"]),
            *dut.run_arguments.get("icarus", ()),
        ]
        return Launch(command, not_driven)

    return launch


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


def _ghdl(dut: Dut, sources: list[Path], waves: bool, folder: Path, env: dict[str, str]) -> Launcher:
    links = "mcode" not in printed_by(["ghdl", "--version"])

    def program(place: Path) -> list[str]:
        """The other back ends link a program, which must not land in the user's folder."""
        return ["-o", str(place / "design"), dut.top] if links else [dut.top]

    elaborate = ["ghdl", "--elab-run", *_ghdl_analyse(dut, sources, folder, env, program(folder))]
    generics = [f"-g{name}={value}" for name, value in dut.parameters.items()]
    given = dut.run_arguments.get("ghdl", ())
    refuse_unbound([*elaborate, *program(folder), *generics, *given], dut.folder, env, folder / "build.log")
    not_driven = undriven(vhdl_inputs(dut), dut)

    def launch(seed: int, work: Path) -> Launch:
        start = [*elaborate, *program(work), f"--vpi={cocotb_tools.config.lib_entry('vpi', 'ghdl')}"]
        end = [
            *("--ieee-asserts=disable-at-0", *generics),
            *([f"--wave={work / WAVES_STEM}.ghw"] if waves else []),
            *given,
        ]
        past_errors = [*start, _GHDL_GOES_ON, *end]
        return Launch([*start, _GHDL_STOPS, *end], not_driven, command_past_errors=past_errors)

    return launch


def _vendor(
    simulator: str, dut: Dut, sources: list[Path], waves: bool, folder: Path, env: dict[str, str]
) -> Launcher:
    """cocotb's runner simulates in the folder of the build, so that serves one run."""
    request = folder / "runner.pickle"
    request.write_bytes(pickle.dumps((simulator, dut, sources, waves)))
    command = [sys.executable, "-P", "-m", "bb1_tb.tools.vendor_simulators", str(request)]
    compile_step(simulator, [*command, "build"], dut.folder, env, folder / "build.log")
    return lambda seed, work: Launch([*command, "run"], undriven(vhdl_inputs(dut), dut))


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
        "COCOTB_TEST_MODULES": _TEST_MODULES.get(dut.block, _BLOCK_TEST_MODULE),
        "COCOTB_RANDOM_SEED": str(seed),
        "COCOTB_RESULTS_FILE": str(work / RESULTS_FILE),
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "TOPLEVEL_LANG": "vhdl" if is_vhdl(dut.sources[-1]) else "verilog",
    }
