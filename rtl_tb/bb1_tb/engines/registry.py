"""Find the engines that come with bb1, and pick the one that fits a profile.

An engine is a package in this folder that has a dut.toml. Its `__init__` has `lacks(profile)`, which says
why it cannot run a profile, or returns "". It may set LANGUAGE if that is not "systemverilog", BLOCK_RAM if
synthesis is to use that, CLOCK_MHZ, the clock to aim at, and ROUTED_MHZ, the clock that it reached, by the
antennas of each routed design. A whole chip sets SEARCH, the engine that it puts behind the factorizer.
TITLE is what reports call it. Nothing else outside an engine's package names it.

rtl/            Its sources, which take every width from bb1_pkg.
dut.toml        Its DUT file, which may also list the shared blocks of ../common/.
wrappers/       A module bb1_engine around it, if it has another name or has IDs, for the plain benches.
                With a port for channels, it uses ../wrapper_parts/.

These are optional:

area.py         `estimate(profile)` and LUT_ERROR. A change to the RTL fails a test until scripts/area_runs.py
                has fitted its weights again.
cycles.py       `schedule(profile, steps, symbols_per_channel, lanes)`, which gives each vector's timing.
blocks/         A top bb1_NAME_block around its modules for each block, which may use ../block_parts/.
mutants.toml    Faults that we wrote for it.
proofs/         A module prove_* for each proof, and proofs.toml, which lists them.
"""

import dataclasses
import importlib
import importlib.util
import json
import pkgutil
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import bb1_tb.engines
from bb1.spec import Profile
from bb1.support import InputError
from bb1_tb.dut.description import Dut
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.estimates import FixedRate

_SYSTEMVERILOG = "systemverilog"


def engines() -> list[ModuleType]:
    """In the order of their folders' names."""
    folders = pkgutil.iter_modules(bb1_tb.engines.__path__, "bb1_tb.engines.")
    packages = [importlib.import_module(folder.name) for folder in folders if folder.ispkg]
    return [package for package in packages if (folder_of(package) / "dut.toml").is_file()]


def folder_of(engine: ModuleType) -> Path:
    return Path(engine.__path__[0])


def engine_for(p: Profile, language: str = _SYSTEMVERILOG) -> ModuleType:
    candidates = [engine for engine in engines() if getattr(engine, "LANGUAGE", _SYSTEMVERILOG) == language]
    for engine in candidates:
        if not engine.lacks(p):
            return engine
    alike = [engine for engine in candidates if hasattr(engine, "SEARCH") == (p.factor == "engine")]
    raise InputError("; ".join(engine.lacks(p) for engine in alike or candidates))


def reference_dut(p: Profile, sources: Iterable[Path] | None = None, language: str = _SYSTEMVERILOG) -> Dut:
    """`sources` takes the place of the engine's own, to try an edited copy."""
    dut = read_dut(folder_of(engine_for(p, language)) / "dut.toml", p)
    files = dut.sources if sources is None else tuple(source.absolute() for source in sources)
    return dataclasses.replace(dut, sources=files, path=None)  # the user named no DUT file


def dut_text(p: Profile, parameters: Mapping[str, int]) -> str:
    """The engine's DUT file with these parameters, for any folder: it names the sources where they are."""
    engine = reference_dut(p)
    sources = "".join(f"  {json.dumps(str(one.resolve()), ensure_ascii=False)},\n" for one in engine.sources)
    values: dict[str, object] = {"sources": f"[\n{sources}]", **parameters}
    text = (engine.folder / "dut.toml").read_text("utf-8")
    text = text.replace("Paths are relative to this file.", "The sources are those of this installation.")
    return re.sub(
        f"(?m)^(?:# )?({'|'.join(values)}) = .*", lambda line: f"{line[1]} = {values[line[1]]}", text
    )


def wrappers(dut: Dut) -> list[Path]:
    """What gives a reference engine the name and the ports that the bench without Python drives."""
    shared = sorted(dut.folder.parent.glob("wrapper_parts/*.sv")) if dut.channel else []
    return [*shared, *sorted(dut.folder.glob("wrappers/*.sv"))]


def area_model(p: Profile) -> Any:
    """The module with `estimate(profile) -> Area` and `LUT_ERROR`."""
    return _model(p, "area", "no area model: `bb1 synth` measures it")


def cycle_model(p: Profile) -> Any:
    """The module with `schedule(profile, steps, symbols_per_channel=1, lanes=1) -> Times`.

    `steps` has the steps of each vector's search. With mrt = "engine", a channel is loaded before every
    `symbols_per_channel` vectors.
    """
    return _model(p, "cycles", "no cycle model: `bb1 sim` counts its cycles")


def fixed_rate(p: Profile, cycles: int | None = None) -> FixedRate | None:
    """The timing of an engine with a parameter CYCLES, whose default `None` stands for. None for any other.

    Such an engine's cycle model has `fixed_rate`, and its `schedule` and `estimate` also take `cycles`.
    """
    name = f"{engine_for(p).__name__}.cycles"
    model = importlib.import_module(name) if importlib.util.find_spec(name) else None
    if model and hasattr(model, "fixed_rate"):
        return model.fixed_rate(p, cycles)
    if cycles is not None:
        raise InputError("the engine for this profile has no fixed rate, so its cycles cannot be set")
    return None


def _model(p: Profile, name: str, if_missing: str) -> ModuleType:
    module = f"{engine_for(p).__name__}.{name}"
    if not importlib.util.find_spec(module):
        raise InputError(f"the reference engine for this profile has {if_missing}")
    return importlib.import_module(module)
