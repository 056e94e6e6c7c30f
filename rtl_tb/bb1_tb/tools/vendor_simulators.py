"""Pass a design to cocotb's runner. A program of its own, so that the host can stop all that it starts."""

import os
import pickle
import re
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cocotb_tools.runner import VHDL, Runner, Verilog, as_sv_literal, as_vhdl_literal, get_runner

from bb1_tb.dut.description import Dut, by_library, is_vhdl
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


_ALDEC = _Needs(verilog=("-timescale 1ns/1ps",), vhdl=("-2008",))
_NEEDS = {
    # Questa rounds VHDL's times to 1 ns, and optimizes away the signals that it was not told to keep.
    "questa": _Needs(verilog=("-timescale 1ns/1ps",), vhdl=("-2008",), run=("-t 1ps", "-voptargs=+acc")),
    "questa-qisqrun": _Needs(vhdl=("-2008",)),
    "xcelium": _Needs(verilog=("-sv",), vhdl=("-v200x",), timescale_at_run=False),
    "vcs": _Needs(verilog=("-timescale=1ns/1ps",), waves=("+vcs+dumpvars+waves.vcd",)),
    "riviera": _ALDEC,
    "activehdl": _ALDEC,
    "dsim": _Needs(verilog=("-timescale 1ns/1ps", "-top {top}")),
    "nvc": _Needs(vhdl=("--std=2008",)),
}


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
    runner, needs = get_runner(simulator), _NEEDS.get(simulator, _Needs())
    # The last source holds the top, whose language comes first.
    languages = list(dict.fromkeys("vhdl" if is_vhdl(source) else "verilog" for source in reversed(sources)))
    literal = as_vhdl_literal if languages[0] == "vhdl" else as_sv_literal
    given = dut.build_arguments.get(simulator, ())
    ours: list[str | VHDL | Verilog] = []
    if "verilog" in languages:
        ours += [Verilog(word.format(top=dut.top)) for word in _unless_given(needs.verilog, given)]
        search = dut.module_search()
        ours += map(Verilog, map(_tcl_word, search) if needs is _ALDEC else search)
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
    library = "top" if dut.library == "work" else dut.library  # cocotb's name: some tools reserve "work"
    # Some runners need at run time what they noted while building, so the second step builds too.
    # None of these records waves for being asked at this step, and Xcelium's raises.
    runner.build(
        library,
        sources=[VHDL(source) if is_vhdl(source) else Verilog(source) for source in sources],
        includes=dut.includes,
        defines=dut.defines,
        parameters={name: literal(value) for name, value in dut.parameters.items()},
        build_args=[*ours, *(needs.waves if waves else ()), *given],
        hdl_toplevel=dut.top,
        build_dir=folder,
        timescale=_TIMESCALE if _unless_given(["-timescale"], given) else None,
    )
    if run:
        given = dut.run_arguments.get(simulator, ())
        _name_the_root(runner, top_entity(dut))
        runner.test(
            os.environ["COCOTB_TEST_MODULES"],
            hdl_toplevel=dut.top,
            hdl_toplevel_library=library,
            hdl_toplevel_lang=languages[0],
            # Left alone, Questa's runner loads the interface for Verilog whatever the top is.
            gpi_interfaces=[runner.supported_gpi_interfaces[language][0] for language in languages],
            test_args=[
                *_unless_given(needs.run, given),
                *(word for word in given if not word.startswith("+")),
            ],
            plusargs=[word for word in given if word.startswith("+")],
            results_xml=os.environ["COCOTB_RESULTS_FILE"],
            timescale=_TIMESCALE if needs.timescale_at_run else None,
            waves=waves,
        )


def _name_the_root(runner: Runner, root: str) -> None:
    """The runner has cocotb look for the unit that it loads, but a configuration's root is its entity."""
    set_environment = runner._set_env_test

    def with_root() -> None:
        set_environment()
        runner.env["COCOTB_TOPLEVEL"] = root

    runner._set_env_test = with_root  # type: ignore[method-assign]


def _tcl_word(word: str) -> str:
    """Aldec's runners paste arguments into a script."""
    return re.sub(r"[^\w/.+-]", r"\\\g<0>", word)


def _unless_given(options: Iterable[str], given: Sequence[str]) -> list[str]:
    """The words of each option that the user has not set."""
    taken = set(map(_name, given))
    return [word for option in options if _name(option) not in taken for word in option.split()]


def _name(option: str) -> str:
    name = option.replace("=", " ").partition(" ")[0]
    return (
        "the VHDL standard" if name in ("-87", "-93", "-2002", "-2008", "-2019", "-v93", "-v200x") else name
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
