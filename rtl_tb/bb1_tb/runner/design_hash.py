"""Name a design by its content, so that a report can be matched with the RTL that it was made for."""

import hashlib
import json
import os
import re
from pathlib import Path

from bb1.support import digest
from bb1_tb.dut.description import Dut
from bb1_tb.runner.outcome import Design

_INCLUDE = rb'`include\s*"([^"\n\0]+)"'


def design_files(dut: Dut) -> list[Path]:
    """The sources, and what they include by a literal name. Every file that may be meant counts."""
    files = [*(file for files in dut.libraries.values() for file in files), *dut.sources, *dut.module_files]
    for folder in dut.module_folders:
        files += sorted(file for suffix in dut.module_suffixes for file in folder.glob(f"*{suffix}"))
    files = list(dict.fromkeys(file.resolve() for file in files if file.is_file()))
    for file in files:  # it grows meanwhile
        for name in map(os.fsdecode, re.findall(_INCLUDE, file.read_bytes())):
            for folder in (*dut.includes, *dut.module_folders, dut.folder, file.parent):
                if (folder / name).is_file() and (header := (folder / name).resolve()) not in files:
                    files.append(header)
    return files


def shown_name(file: Path, folder: Path) -> str:
    """From the DUT file's folder, so that it is the same in every checkout."""
    return Path(os.path.relpath(file, folder.resolve())).as_posix()


def described(simulator: str, dut: Dut, package: str) -> Design:
    own = [*([dut.path] if dut.path else []), *([dut.driver[0]] if dut.driver else [])]
    files = [*design_files(dut), *(file.resolve() for file in own if file.is_file())]
    hashes = {shown_name(file, dut.folder): digest(file) for file in files}
    defines, parameters = dict(dut.defines), dict(dut.parameters)
    arguments = [*dut.build_arguments.get(simulator, ()), *dut.run_arguments.get(simulator, ())]
    total = _sha256(json.dumps([dut.top, list(hashes.values()), defines, parameters, arguments]))
    package_hash = _sha256(package) if package else None
    return Design(dut.top, simulator, total, hashes, defines, parameters, arguments, package_hash)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
