"""Find in a simulator's log an error that the design reported. Most simulators print one and go on."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from bb1_tb.bench.power_up_marks import CLOCK_STARTS, RESET_DONE
from bb1_tb.dut.description import Dut
from bb1_tb.runner.early_checks import Checked, what_is_checked
from bb1_tb.tools.simulator_warnings import Action, log_lines, warning_in

# A message begins wherever the design's own last print ended, so none of these needs the start of a line.
_MESSAGES = (
    r"(ERROR|FATAL): .*\.\w+:\d+:",  # Icarus
    r"%(Error|Fatal)(-\w+)?:",  # Verilator
    r"\((psl )?(assertion|report) (error|failure)\)",  # GHDL
    r"\*\* (Error|Fatal|Failure)( \([^)]*\))?:",  # Questa and NVC
    r"\*[EF],[A-Z]",  # Xcelium
    r'(Error|Fatal): ".*", \d+|started at \S+ failed at \S',  # VCS
    r"(KERNEL|ASSERT|EXECUTION):+ (?i:error|fatal error|failure) *:",  # Riviera and Active-HDL
    r"=[EF]:\[",  # DSim
    r"UVM_(ERROR|FATAL) [^:@]*@",
    # The design's own words. Within a line, they must not be part of a name or a path, or a count of none.
    r"^(ERROR|FATAL|Error): ",
    r"(?<![\w/\\])(?<!\b[Nn][Oo] )(ERROR|FATAL): (?! *(0+|(?i:none|no|false))\s*($|[,;)]|\w+:))",
)
_ERROR = re.compile("|".join(_MESSAGES))
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_BEFORE, _SHOWN = 100, 300  # characters
_BEFORE_RESET = "a check fired before the first reset had taken hold, and was not counted"
_NO_MATCH = "unhandled for priority or unique case"


@dataclass
class LogFindings:
    error: str = ""  # the first that counts, with what it means
    notes: dict[str, str] = field(default_factory=dict)  # the first message of each meaning
    ended_before_reset: bool = False  # after a check that would not have counted


def error_in(line: str) -> str | None:
    """The part of the line that shows an error, if it has one."""
    line = _COLOUR.sub("", line)
    if not (match := _ERROR.search(line)):
        return None
    return line[max(0, match.start() - _BEFORE) : match.start() + _SHOWN].strip()


def read_log(log: Path, dut: Dut) -> LogFindings:
    found = LogFindings()
    clock_started = reset_done = False
    for line in log_lines(log):
        clock_started = clock_started or CLOCK_STARTS in line
        reset_done = reset_done or RESET_DONE in line
        warning, error = warning_in(line), error_in(line)
        if warning and warning.action is Action.FAIL:
            found.error = f"{warning.meaning}:\n  {warning.message}"
            return found
        if error and (reset_done or _counts_before_reset(error, dut, clock_started)):
            found.error = f"the design reported an error:\n  {error}"
            return found
        if error:
            found.notes.setdefault(_BEFORE_RESET, error)
        elif warning and warning.action is Action.NOTE and (reset_done or _NO_MATCH not in line):
            found.notes.setdefault(warning.meaning, warning.message)
    if not reset_done and _BEFORE_RESET in found.notes:
        found.error = f"the design reported an error before its first reset:\n  {found.notes[_BEFORE_RESET]}"
        found.ended_before_reset = True
    return found


def _counts_before_reset(error: str, dut: Dut, clock_started: bool) -> bool:
    """Where the source does not tell, a check that waited for the clock is taken for one of state."""
    checked = what_is_checked(error, dut)
    return checked is Checked.PARAMETERS or (checked is Checked.UNKNOWN and not clock_started)
