"""Make GHDL honour the order of sources where it decides what is simulated.

`ghdl -m` finds an order by itself, which lets a glob list files in any. But where files are rivals, with two
architectures of one entity or two units of one name, it picks any, and in VHDL the last one counts.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from bb1.support import InputError
from bb1_tb.tools.process import first_errors, run

_UNIT = r"(?m)^(entity|architecture .+ of|package(?: body| instance)?|configuration|context) (.+?)[ *]*$"


def analyse_rivals(
    sources: Sequence[Path], options: Sequence[str], folder: Path, env: Mapping[str, str], log: Path
) -> list[Path]:
    """If any files are rivals, analyse all that can be. Returns the files that are left to `ghdl -m`."""
    attempt = log.with_name("attempt.log")

    def ghdl(command: str, source: Path) -> bool:
        attempt.unlink(missing_ok=True)
        return run(["ghdl", command, *options, str(source)], folder, env, attempt) == 0

    units: dict[Path, set[tuple[str, str]]] = {}
    counts: Counter[tuple[str, str]] = Counter()
    for source in sources:
        ghdl("-f", source)
        found = [_slot(*unit) for unit in re.findall(_UNIT, attempt.read_text(errors="replace"))]
        units[source] = set(found)
        counts.update(found)
    rivals = [source for source in sources if any(counts[unit] > 1 for unit in units[source])]
    if not rivals:
        return list(sources)

    pending = [*rivals, *(source for source in sources if source not in rivals)]

    def analyse(source: Path) -> bool:
        """A file waits for those that it needs, and for its earlier rivals."""
        if source not in pending or any(
            units[source] & units[other] for other in pending[: pending.index(source)]
        ):
            return False
        if done := ghdl("-a", source):
            pending.remove(source)
        return done

    before = None
    while pending != before:
        before = list(pending)
        for _ in filter(analyse, before):
            # Rivals go as early as they can, so that the other files are analysed against the winner.
            for rival in rivals:
                analyse(rival)
    if pending and pending[0] in rivals:
        ghdl("-a", pending[0])
        raise InputError(f"ghdl cannot compile the design:\n{first_errors(attempt)}")
    return pending


def _slot(kind: str, name: str) -> tuple[str, str]:
    """An entity binds one architecture, a package has one body, and a library has one unit of each name."""
    return "architecture" if kind.startswith("architecture") else "body" if "body" in kind else "unit", name
