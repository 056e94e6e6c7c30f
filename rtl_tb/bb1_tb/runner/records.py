"""The files that record a campaign: JUnit XML and the report. They say "unfinished" until it has ended."""

from dataclasses import dataclass
from pathlib import Path

from bb1.support import InputError
from bb1_tb.runner.junit import refuse_foreign, write_junit
from bb1_tb.runner.outcome import Campaign
from bb1_tb.runner.sign_off import REPORT_FILES, write_report


@dataclass(frozen=True)
class Records:
    junit: Path | None
    report: Path | None

    def begin(self, campaign: Campaign, results: Path | None) -> None:
        """If one of the two is refused, the other still loses its earlier verdict."""
        try:
            if self.junit:
                self._refuse_junit(self.junit, campaign, results)
                self._write_junit(self.junit, campaign)
        finally:
            if self.report:
                for folder in campaign.folders:
                    refuse_inside(folder, self.report, "--report")
                write_report(self.report, campaign)

    def write(self, campaign: Campaign) -> None:
        if self.junit:
            self._write_junit(self.junit, campaign)
        if self.report:
            write_report(self.report, campaign)

    def _refuse_junit(self, junit: Path, campaign: Campaign, results: Path | None) -> None:
        for folder in campaign.folders:
            refuse_inside(folder, junit, "--junit")
        refuse_foreign(junit)
        if results and results.resolve() == junit.resolve():
            raise InputError(f"--junit and --results are both {junit}: give each a file of its own")
        if self.report and junit.resolve() in [
            (self.report / name).resolve() for name in ("", *REPORT_FILES)
        ]:
            raise InputError(f"--junit and --report both write {junit}: give each a place of its own")

    @staticmethod
    def _write_junit(junit: Path, campaign: Campaign) -> None:
        suites = {}
        for folder, seed, outcome in campaign.runs():
            suites[f"bb1 sim {folder}" if campaign.plain else f"bb1 sim {folder} --seed {seed}"] = outcome
        write_junit(junit, suites)


def refuse_inside(folder: Path, output: Path | None, option: str) -> None:
    if output and output.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{option} {output} is inside the vector set, which is never written to")
