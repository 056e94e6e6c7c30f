"""Pass a design to cocotb's runner. A program of its own, so that the host can stop all that it starts."""

import os
import pickle
import re
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cocotb_tools.runner import VHDL, Runner, Verilog, as_vhdl_literal, get_runner

from bb1_tb.dut.description import Dut, by_library, is_vhdl
from bb1_tb.tools.verilog_literals import verilog_literal
from bb1_tb.tools.vhdl_generics import top_entity

_TIMESCALE = ("1ns", "1ps")


@dataclass(frozen=True)
class _Needs:
    """What cocotb's runner leaves out. Each text is an option with its value, if it has one."""

    verilog: tuple[str, ...] = ()  # to compile that language
    vhdl: tuple[str, ...] = ()
    waves: tuple[str, ...] = ()  # to compile for waves
    run: tuple[str, ...] = ()
    timescale_at_run: bool = True
    compiles_each_file: bool = False  # the runner starts the compiler once for each source


_ALDEC = _Needs(verilog=("-timescale 1ns/1ps",), vhdl=("-2008",), compiles_each_file=True)
_NEEDS = {
    # Without -mfcu, a macro ends with its file.
    # Questa rounds VHDL's times to 1 ns, and optimizes away the signals that it was not told to keep.
    "questa": _Needs(
        verilog=("-timescale 1ns/1ps", "-mfcu"),
        vhdl=("-2008",),
        run=("-t 1ps", "-voptargs=+acc"),
        compiles_each_file=True,
    ),
    "questa-qisqrun": _Needs(verilog=("-mfcu",), vhdl=("-2008",)),
    "xcelium": _Needs(verilog=("-sv",), vhdl=("-v200x",), timescale_at_run=False),
    "vcs": _Needs(verilog=("-timescale=1ns/1ps",), waves=("+vcs+dumpvars+waves.vcd",)),
    "riviera": _ALDEC,
    "activehdl": _ALDEC,
    "dsim": _Needs(verilog=("-timescale 1ns/1ps", "-top {top}")),
    "nvc": _Needs(vhdl=("--std=2008",)),
}
# Options that stand in for one another, so that the user's takes the place of ours.
_ALTERNATIVES = (("-87", "-93", "-2002", "-2008", "-2019", "-v93", "-v200x"), ("-mfcu", "-sfcu"))
# NVC takes these only after the command that they belong to. The runner puts every option before it.
_NVC_ANALYSIS = (
    *("--bootstrap", "--check-synthesis", "-D", "--define", "--error-limit", "-f", "--files", "-I"),
    *("--keywords", "--preserve-case", "--psl", "--relative", "--relax", "--relaxed", "--single-unit"),
)
_NVC_ELABORATION = (
    *("--cover", "--cover-file", "--cover-spec", "-g", "-j", "--jit", "-O", "--no-collapse", "--stats"),
    *("-V", "--verbose"),
)


def main(request: Path, step: str) -> None:
    simulator, dut, sources, waves = pickle.loads(request.read_bytes())
    # The runner lets these overrule its arguments.
    for name in ("PYTEST_CURRENT_TEST", "WAVES", "GUI"):
        os.environ.pop(name, None)
    tempfile.tempdir = str(request.parent)  # Aldec's runners leave their scripts behind
    try:
        _drive(simulator, dut, sources, waves, request.parent / "runner", step == "run")
    except (RuntimeError, ValueError, OSError) as error:
        sys.exit(f"error: {error}")


def _drive(simulator: str, dut: Dut, sources: list[Path], waves: bool, folder: Path, run: bool) -> None:
    runner = get_runner(simulator)
    given = list(dut.build_arguments.get(simulator, ()))
    elaboration: list[str] = []
    if simulator == "nvc":
        analysis, given = _take_nvc_options(given, _NVC_ANALYSIS)
        elaboration, given = _take_nvc_options(given, _NVC_ELABORATION)
        _add_to_analysis(runner, analysis)
    # Some runners need at run time what they noted while building, so the second step builds too.
    _build(runner, simulator, dut, sources, given, waves, folder)
    if run:
        _test(runner, simulator, dut, sources, elaboration, waves)


def _build(
    runner: Runner, simulator: str, dut: Dut, sources: list[Path], given: list[str], waves: bool, folder: Path
) -> None:
    """`given` are the user's options."""
    needs, languages = _NEEDS.get(simulator, _Needs()), _languages(sources)
    literal = as_vhdl_literal if languages[0] == "vhdl" else verilog_literal
    ours: list[str | VHDL | Verilog] = []
    if "verilog" in languages:
        ours += [Verilog(word.format(top=dut.top)) for word in _unless_given(needs.verilog, given)]
        ours += _verilog_words(dut.module_search(), needs)
    vhdl = [VHDL(word) for word in _unless_given(needs.vhdl, given)]
    if "vhdl" in languages or dut.libraries:
        ours += vhdl
    *earlier, _ = by_library(dut, sources)
    for name, files in earlier:
        if simulator == "xcelium":
            ours += ["-makelib", name, *map(str, files), "-endlib"]
        elif simulator == "questa-qisqrun":
            raise ValueError(
                "cocotb's runner compiles one library for questa-qisqrun: use --simulator questa"
            )
        else:
            runner.build(name, sources=list(map(VHDL, files)), build_args=[*vhdl, *given], build_dir=folder)
    as_options: list[Path] = []
    if needs.compiles_each_file:
        as_options, sources = _verilog_together(sources)
    # None of these records waves for being asked at this step, and Xcelium's raises.
    runner.build(
        _top_library(dut),
        sources=[VHDL(source) if is_vhdl(source) else Verilog(source) for source in sources],
        includes=dut.includes,
        defines=dut.defines,
        parameters={name: literal(value) for name, value in dut.parameters.items()},
        build_args=[
            *(*ours, *(needs.waves if waves else ()), *given),
            *_verilog_words(map(str, as_options), needs),
        ],
        hdl_toplevel=dut.top,
        build_dir=folder,
        timescale=_TIMESCALE if _unless_given(["-timescale"], given) else None,
    )


def _test(
    runner: Runner, simulator: str, dut: Dut, sources: list[Path], elaboration: list[str], waves: bool
) -> None:
    needs, languages = _NEEDS.get(simulator, _Needs()), _languages(sources)
    given = dut.run_arguments.get(simulator, ())
    _name_the_root(runner, top_entity(dut))
    runner.test(
        os.environ["COCOTB_TEST_MODULES"],
        hdl_toplevel=dut.top,
        hdl_toplevel_library=_top_library(dut),
        hdl_toplevel_lang=languages[0],
        # Left alone, Questa's runner loads the interface for Verilog whatever the top is.
        gpi_interfaces=[runner.supported_gpi_interfaces[language][0] for language in languages],
        elab_args=elaboration,
        test_args=[*_unless_given(needs.run, given), *(word for word in given if not word.startswith("+"))],
        plusargs=[word for word in given if word.startswith("+")],
        results_xml=os.environ["COCOTB_RESULTS_FILE"],
        timescale=_TIMESCALE if needs.timescale_at_run else None,
        waves=waves,
    )


def _languages(sources: list[Path]) -> list[str]:
    """The last source holds the top, whose language comes first."""
    return list(dict.fromkeys("vhdl" if is_vhdl(source) else "verilog" for source in reversed(sources)))


def _top_library(dut: Dut) -> str:
    return "top" if dut.library == "work" else dut.library  # cocotb's name: some tools reserve "work"


def _verilog_together(sources: list[Path]) -> tuple[list[Path], list[Path]]:
    """A macro lasts for one run of the compiler, so all Verilog goes into one, where the first file stands.

    Returns the files to pass as that run's last options, and the sources that are left.
    """
    verilog = [source for source in sources if not is_vhdl(source)]
    if not verilog:
        return [], sources
    left = [source for source in sources if is_vhdl(source)]
    left.insert(sources.index(verilog[0]), verilog[-1])
    return verilog[:-1], left


def _take_nvc_options(words: list[str], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The options of these names with their values, and the other words."""
    taken: list[str] = []
    others: list[str] = []
    into = others
    for word in words:
        if word.startswith("-"):
            name = word.partition("=")[0] if word.startswith("--") else word[:2]
            into = taken if name in names else others
        into.append(word)
    return taken, others


def _add_to_analysis(runner: Runner, options: list[str]) -> None:
    build_command = runner._build_command

    def with_options() -> list[list[str]]:
        (command,) = build_command()
        after = command.index("-a") + 1
        return [[*command[:after], *options, *command[after:]]]

    runner._build_command = with_options  # type: ignore[method-assign]


def _name_the_root(runner: Runner, root: str) -> None:
    """The runner has cocotb look for the unit that it loads, but a configuration's root is its entity."""
    set_environment = runner._set_env_test

    def with_root() -> None:
        set_environment()
        runner.env["COCOTB_TOPLEVEL"] = root

    runner._set_env_test = with_root  # type: ignore[method-assign]


def _verilog_words(words: Iterable[str], needs: _Needs) -> list[Verilog]:
    """Aldec's runners paste arguments into a Tcl script."""
    if needs is _ALDEC:
        words = [re.sub(r"[^\w/.+-]", r"\\\g<0>", word) for word in words]
    return [Verilog(word) for word in words]


def _unless_given(options: Iterable[str], given: Sequence[str]) -> list[str]:
    """The words of each option that the user has not set."""
    taken = set(map(_name, given))
    return [word for option in options if _name(option) not in taken for word in option.split()]


def _name(option: str) -> str:
    name = option.replace("=", " ").partition(" ")[0]
    return next((names[0] for names in _ALTERNATIVES if name in names), name)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
