"""Find in a simulator's log an error that the design reported. Most simulators print one and go on."""

import re
from pathlib import Path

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


def error_in(line: str) -> str | None:
    """The part of the line that shows an error, if it has one."""
    line = _COLOUR.sub("", line)
    if not (match := _ERROR.search(line)):
        return None
    return line[max(0, match.start() - _BEFORE) : match.start() + _SHOWN].strip()


def reported_error(log: Path) -> str | None:
    with log.open(encoding="utf-8", errors="replace") as lines:
        return next(filter(None, map(error_in, lines)), None)
