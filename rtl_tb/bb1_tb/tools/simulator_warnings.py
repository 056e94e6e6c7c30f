"""The warnings by which a simulator says that it runs something other than the design that was written.

Simulators print these and go on. Each is decided here, for the compiler's log and the run's alike. A warning
that is not in the table is lint: the design is simulated as it stands, and the vectors judge it.
"""

import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from bb1.support import InputError

_SHOWN = 300  # characters of a message


class Action(Enum):
    FAIL = "there is no PASS"
    NOTE = "it is quoted under the PASS"
    IGNORE = "it looks like one of the others, but is harmless"


class Rule(NamedTuple):
    action: Action
    meaning: str
    patterns: tuple[str, ...]


def _rule(action: Action, meaning: str, *patterns: str) -> Rule:
    return Rule(action, meaning, patterns)


# The first rule that matches a line decides it.
RULES = (
    _rule(
        Action.NOTE,
        "a memory was loaded from a file with no name, so not at all",  # as when INIT_FILE is left ""
        r"%Warning: \$readmem file not found",  # Verilator
        r"\$readmem\w's file name argument .* is not a valid string",  # Icarus
        r'Failed to open readmem file ""',  # Questa
    ),
    _rule(
        Action.FAIL,
        "a memory's file was not read",
        r"\$readmem file not found",  # Verilator
        r"\$readmem\w: Unable to open",  # Icarus
        r"Failed to open readmem file",  # Questa
        r"\*W,RMEMNOF",  # Xcelium
        r"Warning-\[STASKW_RMCOF\]",  # VCS
    ),
    _rule(
        Action.FAIL,
        "a memory's file has more words than were loaded",  # Verilator stops by itself
        r"\$readmem\w\(.*\): Too many words",  # Icarus
    ),
    _rule(
        Action.FAIL,
        "the design's own check failed while it was elaborated",
        r"%Warning-USER(ERROR|FATAL):",  # Verilator
    ),
    _rule(
        Action.FAIL,
        "a parameter was set that the design does not have",  # an error in Verilator and GHDL
        r"warning: (parameter \S+ not found in|Scope of \S+ not found)|^<command line>: error",  # Icarus
        r"Command line generic/parameter .* not found in design",  # Questa
        r"generic value for \S+ not used",  # NVC
    ),
    _rule(
        Action.FAIL,
        "a part of the source was left out",
        r"%Warning-PROTECTED:",  # Verilator skips what is encrypted
        r"Include file .* not found|warning: macro \S+ undefined",  # Icarus
    ),
    _rule(
        Action.FAIL,
        "a component has no entity, so its instance is empty",
        r"Component instance .* is not bound",  # Questa
        r"\*W,CUNOTB",  # Xcelium
    ),
    _rule(
        Action.IGNORE,
        "GHDL also says this of a generate branch that is not taken, so vhdl_binding.py decides it",
        r"instance .* of component .* is not bound",
    ),
    _rule(
        Action.NOTE,
        "a component may have no entity",  # said while compiling, so perhaps of a branch that is not taken
        r"ELAB1_0026",  # Riviera and Active-HDL
    ),
    _rule(
        Action.NOTE,
        "a memory's file does not fit it exactly",  # legal, and usual for a program or a short table
        r"\$readmem file ended before",  # Verilator, and only if the call gives a last address
        r"\$readmem\w\(.*\): Not enough words|Excess (hex|binary) digits",  # Icarus
    ),
    _rule(
        Action.NOTE,
        "the design warned of itself while it was elaborated",
        r"%Warning-USERWARN:",  # Verilator
    ),
    _rule(
        Action.NOTE,
        "a macro has two values",  # Verilator keeps the command line's, and Icarus the later one
        r"%Warning-(DEFOVERRIDE|REDEFMACRO):",  # Verilator
        r"warning: redefinition of macro",  # Icarus
    ),
    _rule(
        Action.NOTE,
        "a name that is not declared became a wire of one bit",
        r"%Warning-IMPLICIT:",  # Verilator
        r"warning: implicit definition of wire",  # Icarus
    ),
    _rule(
        Action.NOTE,
        "a delay or a timing check was ignored",
        r"%Warning-(STMTDLY|ASSIGNDLY|RISEFALLDLY|MINTYPMAXDLY|SPECIFYIGN):",  # Verilator
        r"warning: (Omitting \$sdf_annotate|timing checks are not supported)",  # Icarus
    ),
    _rule(
        Action.NOTE,
        "another simulator, or the hardware, may behave differently",
        r"%Warning-(COMBDLY|INITIALDLY|ZERODLY|ALWNEVER):",  # Verilator: when a statement runs
        r"%Warning-(MULTIDRIVEN|SELRANGE):",  # Verilator: a value where the standard may have X
        r"%Warning-(SIDEEFFECT|STATICVAR|SHORTREAL|CONSTRAINTIGN):",  # Verilator: its own limits
        r"warning: @\* found no sensitivities",  # Icarus
        r"warning: ignoring (out of bounds|undefined) l-value",  # Icarus
    ),
    _rule(
        Action.NOTE,
        "a unique or priority case had no match",  # Icarus also says this of a glitch, and of an unused X
        r"value is unhandled for priority or unique case",
    ),
    _rule(
        Action.IGNORE,
        "Icarus wakes a process more often than it must, or leaves overlapping cases unchecked",
        r"sorry: constant selects in always_\* processes|sorry: Case unique/unique0 qualities",
    ),
    _rule(
        Action.NOTE,
        "a construct was ignored",
        r":\d+: (\S+ )?sorry: ",  # Icarus
        r"warning: .*\[-Wspecs\]",  # GHDL: a configuration that applies to no instance
        r"'bind' found in compilation unit",  # Questa
    ),
)
_PATTERNS = [(rule, re.compile("|".join(rule.patterns))) for rule in RULES]
_ANY = re.compile("|".join(pattern for rule in RULES for pattern in rule.patterns))


class SimulatorWarning(NamedTuple):
    action: Action
    meaning: str
    message: str


def warning_in(line: str) -> SimulatorWarning | None:
    if not _ANY.search(line):
        return None
    rule = next(rule for rule, pattern in _PATTERNS if pattern.search(line))
    return SimulatorWarning(rule.action, rule.meaning, line.strip()[:_SHOWN])


def log_lines(log: Path) -> Iterator[str]:
    with log.open(encoding="utf-8", errors="replace") as lines:
        yield from lines


def judge_build(simulator: str, log: Path) -> dict[str, str]:
    """Raise InputError for a warning that fails. Returns the first message of each kind of note."""
    notes: dict[str, str] = {}
    for action, meaning, message in filter(None, map(warning_in, log_lines(log))):
        if action is Action.FAIL:
            raise InputError(f"{simulator} cannot compile the design: {meaning}:\n  {message}")
        if action is Action.NOTE:
            notes.setdefault(meaning, message)
    return notes
