"""What the run of a block refuses, and what its pass says."""

import shlex
from collections.abc import Mapping

from bb1.support import InputError, counted
from bb1_tb.runner.caveats import has_every_directed_vector
from bb1_tb.runner.outcome import Outcome
from bb1_tb.runner.report import Report
from bb1_tb.runner.wording import warning_lines


def refuse_engine_options(block: str, given: Mapping[str, object]) -> None:
    """`given` says, by option, whether it was."""
    if options := [option for option, value in given.items() if value]:
        raise InputError(f"{options[0]} is for an engine, and this set is for the block {block}")


class BlockReport(Report):
    def __str__(self) -> str:
        dut, verdict = self.job.dut, self.verdict
        lines = [
            f"PASS: {dut.top} under {self.simulator} as the block {dut.block}: "
            f"compared {self._compared()}; {verdict.resets} reset tests",
            self._protocol(),
            *self._not_shown(),
            *warning_lines(verdict.warnings),
            f"waves: {self.waves}" if self.waves else "",
        ]
        return "\n".join(filter(None, lines))

    def outcome(self) -> Outcome:
        passed = [self.job.opened.label(index) for index in self.job.chosen]
        traffic, warnings = self._extremes(), self.verdict.warnings
        return Outcome(
            "pass",
            str(self),
            passed,
            warnings=warnings,
            not_shown=self._not_shown(),
            traffic=traffic,
            timing=self._timing(),
        )

    def _protocol(self) -> str:
        if not self.job.dut.clock:
            return "It is combinational."
        latency, tried = counted(min(self.verdict.latencies), "cycle"), self.verdict.tried
        gap, stall = (counted(cycles, "cycle") if cycles else "none" for cycles in (tried.gap, tried.stall))
        return f"Its shortest latency was {latency}. Longest tried: gap {gap}; output stall {stall}."

    def _not_shown(self) -> list[str]:
        if self.job.opened.manifest.directed_vectors:
            return []
        return ["The set has no directed vectors, so the block's corner cases were not tried."]


class FactorReport(BlockReport):
    def _protocol(self) -> str:
        if (rate := self.verdict.rate) and rate.channel:
            return f"Full rate: {rate.channel.line()}"
        held = max(self.verdict.most_in_flight, self.verdict.tried.fill)
        return f"{self._traffic()} It held up to {counted(held, 'frame')} at once."

    def _not_shown(self) -> list[str]:
        cut_short = "Long waits and most resets were not tried, since the run was cut short."
        notes = [cut_short] if self.is_cut_short else []
        if (untried := self.verdict.cycles_without_a_reset) and not self.is_cut_short:
            notes.append(f"No reset came in {untried} of a channel's cycles: more --seeds try others.")
        return [*super()._not_shown(), *self._open_faults(), *notes, *filter(None, [self.reset_caveat])]

    def _open_faults(self) -> list[str]:
        manifest = self.job.opened.manifest
        if manifest.directed_vectors and not has_every_directed_vector(self.job):
            return ["Not shown: the faults that the other directed vectors catch (leave out --vector)."]
        match manifest.summary:
            case {"faults": {"open": [str(first), *others]}}:
                command = shlex.join(["bb1", "check", str(self.job.opened.folder), "--coverage"])
                count = counted(1 + len(others), "open fault")
                return [f"Not shown: {count}, such as {first!r}. `{command}` lists them."]
        return []
