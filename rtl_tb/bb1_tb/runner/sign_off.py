"""`--report`: report.json, and report.html, which is drawn from the same data by sign_off.html.j2."""

import datetime
import json
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from bb1.support import claim, page_environment, write_atomic
from bb1_tb.runner.outcome import Campaign, Outcome

FORMAT, VERSION = "bb1-sim-report", 1
REPORT_FILES = ("report.html", "report.json")

_MOST_BARS = 40


def write_report(folder: Path, campaign: Campaign) -> None:
    claim(folder, "sim", REPORT_FILES)
    for name in REPORT_FILES:  # so that the two never stand side by side with different verdicts
        (folder / name).unlink(missing_ok=True)
    report = _data(campaign)
    template = page_environment("bb1_tb", "runner").get_template("sign_off.html.j2")
    page = template.render(report, histogram=_histogram)
    write_atomic(folder / "report.json", json.dumps(report, indent=1) + "\n")
    write_atomic(folder / "report.html", page.encode(errors="backslashreplace"))


def _data(campaign: Campaign) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "verdict": campaign.status,
        "summary": campaign.headline,
        "written": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "tools": campaign.tools,
        "designs": [asdict(design) for design in campaign.designs],
        "sets": campaign.sets,
        "runs": [_run(folder, seed, outcome) for folder, seed, outcome in campaign.runs()],
        "code_coverage": asdict(campaign.code_coverage) if campaign.code_coverage else None,
    }


def _run(folder: Path, seed: int, outcome: Outcome) -> dict[str, Any]:
    return {
        "set": str(folder),
        "seed": seed,
        "verdict": outcome.status,
        "summary": outcome.headline,
        "message": outcome.message,
        "rerun": outcome.rerun or None,
        "vectors_passed": len(outcome.passed),
        "warnings": outcome.warnings,
        "not_shown": outcome.not_shown,
        "faults": asdict(outcome.faults) if outcome.faults else None,
        "traffic": outcome.traffic,
        "timing": asdict(outcome.timing) if outcome.timing else None,
    }


class _Bar(NamedTuple):
    low: int  # cycles, with both ends included
    high: int
    vectors: int


def _histogram(runs: list[dict[str, Any]]) -> list[_Bar]:
    """The latencies of these runs, in bars of equal width."""
    counts: Counter[int] = Counter()
    for run in runs:
        counts.update(run["timing"]["latencies"])
    least, most = min(counts), max(counts)
    width = (most - least) // _MOST_BARS + 1
    heights: Counter[int] = Counter()
    for latency, count in counts.items():
        heights[(latency - least) // width] += count
    starts = range(least, most + 1, width)
    return [_Bar(low, low + width - 1, heights[k]) for k, low in enumerate(starts)]
