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
_CASE_CHECK = r"\b(unique0?|priority|case[xz]?)\b"  # a plain case is checked if it has a full_case pragma
_MACRO = r"`\w+"
# Names in packages, system tasks, macros, the digits of literals, and labels.
_NOT_VARIABLES = r"\w+::\w+|[$`']\w+|\bbegin\s*:\s*\w+|\w+\s*:\s*assert"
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
    """`line` begins at `start`."""
    check = re.search(_VERILOG_CHECK, line) or re.search(_CASE_CHECK, line) or re.search(_MACRO, line)
    if not check:
        return Checked.UNKNOWN
    at = start + check.start()
    end = code.find(";", at)
    block = _last(_VERILOG_BLOCK, code[:end])
    if block is None:
        return Checked.UNKNOWN
    if check.re.pattern == _MACRO and not _is_open(code[block.end() : at]):
        return Checked.UNKNOWN  # it may hold a block of its own
    if block[0] in ("function", "task"):
        return Checked.STATE if check.re.pattern == _CASE_CHECK else Checked.UNKNOWN
    if block[0] in ("initial", "module"):
        return Checked.PARAMETERS
    return Checked.STATE if _verilog_variables(code[block.start() : end], code) else Checked.PARAMETERS


def _is_open(statements: str) -> bool:
    """Whether the block that starts with these goes on after them."""
    opened = re.findall(r"\b(?:begin|case[xz]?)\b", statements)
    closed = re.findall(r"\b(?:end|endcase)\b", statements)
    return len(opened) > len(closed)


def _verilog_variables(statements: str, code: str) -> set[str]:
    """The names in the statements that are not the file's parameters, nor in capitals like imported ones."""
    names = re.findall(r"\b[A-Za-z_]\w*", re.sub(_NOT_VARIABLES, " ", statements))
    parameters = re.findall(r"\b(?:parameter|localparam|genvar)\b[^=;]*?(\w+)\s*[=;]", code)
    return {name for name in names if not name.isupper()} - {*parameters, *_VERILOG_KEYWORDS.split()}


def _checked_in_vhdl(code: str, start: int, line: str) -> Checked:
    """`line` begins at `start`. Both are in lower case."""
    check = re.search(r"\b(assert|report)\b", line)
    if not check:
        return Checked.UNKNOWN
    at = start + check.start()
    process = _last(r"\b(?P<end>end\s+(postponed\s+)?)?process\b\s*(?P<sensitive>\()?", code[:at])
    if process is None or process["end"]:
        read = re.split(r"\breport\b|;", code[at:])[0]  # the condition
    elif process["sensitive"]:
        read = code[process.start() : code.find(";", at)]
    else:
        has_waited = re.search(r"\bwait\s+(until|on)\b", code[process.end() : at])
        return Checked.STATE if has_waited else Checked.PARAMETERS
    names = re.findall(r"\b(\w+)\b(?!\s*')", read)  # an attribute such as data'length is a constant
    return Checked.STATE if _vhdl_signals(code).intersection(names) else Checked.PARAMETERS


def _vhdl_signals(code: str) -> set[str]:
    """The file's signals and ports, less the names that also stand for a subprogram's argument."""
    signals = re.findall(r"\bsignal\s([\w\s,]+):", code)
    ports = re.findall(r"[(;]([\w\s,]+):\s*(?:in|out|inout|buffer)\b", code)
    headings = re.findall(r"(?s)\b(?:function|procedure)\s+\w+\s*\(.*?\)\s*(?:is|return|;)", code)
    arguments = re.findall(r"[(;]([\w\s,]+):", " ".join(headings))
    return _names(signals + ports) - _names(arguments)


def _names(lists: list[str]) -> set[str]:
    return set(re.findall(r"\w+", " ".join(lists)))


def _last(pattern: str, code: str) -> re.Match[str] | None:
    matches = list(re.finditer(pattern, code))
    return matches[-1] if matches else None
