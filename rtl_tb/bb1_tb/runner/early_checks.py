"""Tell, among the checks that fire before the first reset, those of state from those of parameters.

State is random or X until then, so its checks mean nothing yet. If it is still wrong after the reset, they
fire again. A check of parameters fires once, and must count. Only the source shows which is which.
"""

import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path

from bb1_tb.dut.description import Dut, is_vhdl
from bb1_tb.tools.vhdl_generics import vhdl_code

# A file and a line, as in top.sv:9, top.sv(9), (./top.sv,9) and "top.sv", 9.
_PLACE = r"""([^\s/\\:"(]+\.\w+)"?(?::|, ?| ?\()(\d+)"""
_NOT_VERILOG = r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"'
_VERILOG_BLOCK = r"\b(always\w*|initial|function|task|module|(?:assert|assume)\s+(?:property|final|#0))\b"
_VERILOG_CHECK = r"\b(assert|assume)\b|\$(error|fatal|stop)\b"
_VERILOG_KEYWORDS = "always always_comb always_latch begin end if else assert assume final property inside"


class Checked(Enum):
    STATE = "signals, whenever they change"
    PARAMETERS = "constants, or anything just once"
    UNKNOWN = "the message has no place, or that is in a macro or a subprogram"


def what_is_checked(message: str, dut: Dut) -> Checked:
    if not (place := re.search(_PLACE, message)):
        return Checked.UNKNOWN
    found = {_checked_at(file, int(place[2])) for file in _files_named(place[1], dut)}
    return found.pop() if len(found) == 1 else Checked.UNKNOWN


def _files_named(name: str, dut: Dut) -> Iterator[Path]:
    """A message may lack the file's folder, and a space in its name hides what comes before."""
    libraries = [file for files in dut.libraries.values() for file in files]
    for file in (*dut.sources, *libraries, *dut.module_files):
        if file.name.split()[-1] == name:
            yield file
    for folder in (*dut.includes, *dut.module_folders):
        if (folder / name).is_file():
            yield folder / name


def _checked_at(file: Path, line: int) -> Checked:
    text = file.read_bytes().decode("latin-1")
    code = vhdl_code(text) if is_vhdl(file) else _verilog_code(text)
    lines = code.split("\n")
    if not 1 <= line <= len(lines):
        return Checked.UNKNOWN
    start = sum(len(earlier) + 1 for earlier in lines[: line - 1])
    if is_vhdl(file):
        return _checked_in_vhdl(code.lower(), start, lines[line - 1].lower())
    return _checked_in_verilog(code, start, lines[line - 1])


def _verilog_code(text: str) -> str:
    """With spaces for its comments and strings."""
    return re.sub(_NOT_VERILOG, lambda match: re.sub(r"[^\n]", " ", match[0]), text, flags=re.DOTALL)


def _checked_in_verilog(code: str, start: int, line: str) -> Checked:
    if re.search(r"\b(unique0?|priority)\b", line) and not re.search(r"\binitial\b", line):
        own_block = _last(r"\b(always\w*|initial|function|task)\b", code[:start])
        return Checked.PARAMETERS if own_block and own_block[0] == "initial" else Checked.STATE
    check = re.search(_VERILOG_CHECK, line)
    if not check:
        return Checked.UNKNOWN
    end = code.find(";", start + check.start())
    block = _last(_VERILOG_BLOCK, code[:end])
    if block is None or block[0] in ("function", "task"):
        return Checked.UNKNOWN
    if block[0] in ("initial", "module"):
        return Checked.PARAMETERS
    # Leave out names in packages, system tasks, macros, the digits of literals, and labels.
    statements = re.sub(
        r"\w+::\w+|[$`']\w+|\bbegin\s*:\s*\w+|\w+\s*:\s*assert", " ", code[block.start() : end]
    )
    constants = re.findall(r"\b(?:parameter|localparam|genvar)\b[^=;]*?(\w+)\s*[=;]", code)
    names = set(re.findall(r"\b[A-Za-z_]\w*", statements)) - {*constants, *_VERILOG_KEYWORDS.split()}
    return Checked.STATE if any(not name.isupper() for name in names) else Checked.PARAMETERS


def _checked_in_vhdl(code: str, start: int, line: str) -> Checked:
    check = re.search(r"\b(assert|report)\b", line)
    if not check:
        return Checked.UNKNOWN
    at = start + check.start()
    process = _last(r"\b(end\s+(?:postponed\s+)?)?process\b\s*(\()?", code[:at])
    if process and not process[1]:  # inside it
        if not process[2]:  # it has no sensitivity list, so it may run once or on each clock
            body = code[process.end() : at]
            return Checked.STATE if re.search(r"\bwait\s+(until|on)\b", body) else Checked.PARAMETERS
        read = code[process.start() : code.find(";", at)]
    else:
        read = re.split(r"\breport\b|;", code[at:])[0]
    declared = re.findall(r"\bsignal\s([\w\s,]+):|[(;]([\w\s,]+):\s*(?:in|out|inout|buffer)\b", code)
    signals = {name for lists in declared for name in re.findall(r"\w+", " ".join(lists))}
    # An attribute such as data'length is a constant.
    names = set(re.findall(r"\b(\w+)\b(?!\s*')", read))
    return Checked.STATE if names & signals else Checked.PARAMETERS


def _last(pattern: str, code: str) -> re.Match[str] | None:
    matches = list(re.finditer(pattern, code))
    return matches[-1] if matches else None
