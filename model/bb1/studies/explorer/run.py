"""Run an exploration and write its outputs."""

import dataclasses
import functools
from dataclasses import dataclass
from pathlib import Path

from bb1.spec.profile import Profile, settings, to_toml
from bb1.studies.explorer import plots
from bb1.studies.explorer.candidates import factorization, label, pareto_front, row, speed_text
from bb1.studies.explorer.report import report
from bb1.studies.explorer.study import Request, Study, study
from bb1.studies.records import Plot, Record
from bb1.studies.sweeps.runner import open_sweep
from bb1.studies.sweeps.table import Table, receiver_columns, receiver_lines, to_csv
from bb1.support.jit import source_digest

_OUTPUTS = ("results.csv", "pareto.csv", "report.html", "profile.toml")
_SHOWN = (
    "loss_db",
    "loss_low_db",
    "loss_high_db",
    "area",
    "cycles_per_vector",
    "vectors_per_second",
    "latency_worst_us",
)
_STRUCTURE = ("tree", "loading", "column_order", "factorization", "nodes_mean", "budget_hits")


@dataclass(frozen=True, repr=False, eq=False)
class Exploration(Record):
    study: Study

    @property
    def profile(self) -> Profile | None:
        """The recommended profile. A grid has none, nor has a search that failed."""
        return self.study.chosen.profile if self.study.chosen else None

    @property
    def failure(self) -> str:
        """Why a search has no profile, or ""."""
        return self.study.failure

    @functools.cached_property
    def table(self) -> Table:
        """The rows of results.csv."""
        found, receiver = self.study, receiver_columns(self.study.request.scenario)
        front, budget = pareto_front(found.candidates), found.request.goal.loss_db
        rows = [row(one, budget, one in front, one is found.chosen) | receiver for one in found.candidates]
        return Table(rows, ("stage", "candidate", *_SHOWN))

    @functools.cached_property
    def plot(self) -> Plot | None:
        """What each candidate loses and costs. None if no loss was measured."""
        if not pareto_front(self.study.candidates):
            return None
        return Plot(plots.grid(self.study) if self.study.request.grid else plots.trade_offs(self.study))

    def sections(self) -> list[str | Table]:
        return [*self.findings(), *([f"FAIL: {self.failure}"] if self.failure else [])]

    def findings(self) -> list[str | Table]:
        request, chosen = self.study.request, self.study.chosen
        parts: list[str | Table] = [*receiver_lines(request.scenario)]
        if weighed := [row for row in self.table if row["stage"] == "structure"]:
            loss = ["loss_db"] if any(row["trials"] for row in weighed) else []
            parts.append(
                Table(weighed, (*_STRUCTURE, *loss, "area", "cycles_per_vector", "vectors_per_second"))
            )
        if shown := [row for row in self.table if row["stage"] in ("confirm", "grid")]:
            notes = [f"the loss of {row['candidate']} is {row['note']}" for row in shown if row["note"]]
            flag = ["imprecise"] if any(row["imprecise"] for row in shown) else []
            parts.append(Table(shown, (*(request.grid or ["candidate"]), *_SHOWN, *flag), notes=notes))
        if chosen:
            factors = "host" if chosen.profile.factor == "host" else "chip"
            lines = [
                f"recommended: {label(chosen.profile)}",
                f"loss at a BER of {request.goal.target_ber:g}: {chosen.loss}",
                f"the {factors} factors once for {factorization(chosen.profile)}",
                speed_text(chosen.rating),
            ]
            parts.append("\n".join(lines))
        return parts if chosen else [*parts, *self.study.notes]


def run_study(request: Request, folder: Path | None, jobs: int | None, scheduler: str | None) -> Exploration:
    stored = {
        **request.scenario.settings(),
        **dataclasses.asdict(request.goal),
        "base": settings(request.base),
        "pinned": sorted(request.pinned),
        "grid": request.grid,
        "explorer": source_digest("bb1.studies.explorer.measure")[:8]
        + source_digest("bb1.studies.explorer.ranges")[:8],
    }
    with open_sweep(folder, "explore", stored, _OUTPUTS, jobs, scheduler) as sweep:
        found = Exploration(study(sweep, request))
        if folder:
            files = _files(found, report(found.study, sweep.settings))
            # An earlier run's profile must never lie beside this run's report, even for a moment.
            for name in reversed(_OUTPUTS):
                (folder / name).unlink(missing_ok=True)
            sweep.finish(files)
    return found


def _files(found: Exploration, page: str) -> dict[str, str]:
    front = sorted((one for one in found.table if one["pareto"]), key=lambda one: one["loss_db"])
    files = {
        name: to_csv(rows) for name, rows in (("results.csv", found.table), ("pareto.csv", front)) if rows
    }
    files["report.html"] = page
    if found.profile:
        files["profile.toml"] = to_toml(found.profile)
    return files
