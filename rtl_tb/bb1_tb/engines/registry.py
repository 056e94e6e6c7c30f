"""Pick the reference engine that fits a profile.

A reference engine is a package in this folder. It has a dut.toml, its sources in rtl/, and a function
`lacks(profile)`, which says why it cannot run a profile, or returns "". It may have an area.py.
For synthesis it may set BLOCK_RAM, if its memories are to be that, and CLOCK_MHZ, the clock to aim at.
"""

import dataclasses
import importlib
import importlib.util
import pkgutil
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

import bb1_tb.engines
from bb1.spec import Profile
from bb1.support import InputError
from bb1_tb.dut.description import Dut
from bb1_tb.dut.dut_file import read_dut


def engine_for(p: Profile) -> ModuleType:
    folders = pkgutil.iter_modules(bb1_tb.engines.__path__, "bb1_tb.engines.")
    engines = [importlib.import_module(folder.name) for folder in folders if folder.ispkg]
    for engine in engines:
        if not engine.lacks(p):
            return engine
    raise InputError("; ".join(engine.lacks(p) for engine in engines))


def reference_dut(p: Profile, sources: Iterable[Path] | None = None) -> Dut:
    """`sources` takes the place of the engine's own, to try an edited copy."""
    dut = read_dut(Path(engine_for(p).__path__[0], "dut.toml"), p)
    files = dut.sources if sources is None else tuple(source.absolute() for source in sources)
    return dataclasses.replace(dut, sources=files, path=None)  # the user named no DUT file


def area_model(p: Profile) -> Any:
    """The module with the engine's `estimate(profile)` and `LUT_ERROR`."""
    if not importlib.util.find_spec(name := f"{engine_for(p).__name__}.area"):
        raise InputError("the reference engine for this profile has no area model: `bb1 synth` measures it")
    return importlib.import_module(name)
