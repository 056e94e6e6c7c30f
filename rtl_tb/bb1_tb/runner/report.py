"""What a pass says."""

import itertools
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from bb1.spec import has_a, step_fields
from bb1.support import counted
from bb1_tb.bench.orders import QUICK_EFFORT, Job, Verdict
from bb1_tb.runner.caveats import faults_by_kind, faults_not_shown, not_shown
from bb1_tb.runner.loss import LossReport
from bb1_tb.runner.outcome import Outcome, Timing
from bb1_tb.runner.wording import share, warning_lines

_CUT_SHORT = "timeouts and counters that wrap, since the system traffic was cut short (--quick)"


@dataclass(frozen=True)
class Report:
    """A pass."""

    job: Job
    simulator: str
    verdict: Verdict
    built: bool
    waves: Path | None
    loss: LossReport | None = None

    @property
    def left_out(self) -> int:
        """Directed vectors that were too long to run."""
        return len(self.job.left_out - self.job.unproven)

    @property
    def reset_caveat(self) -> str:
        """What the run left untried of resets. Empty if the DUT file has chosen their length."""
        if self.job.full_rate:
            return "Gaps, back-pressure and resets were not tried: leave out --full-rate to try them."
        reset = self.job.dut.reset
        if not reset or reset.stated or reset.cycles == 1:
            return ""
        return f"Resets shorter than {reset.cycles} cycles were not tried: reset.cycles = 1 tries them."

    @property
    def is_cut_short(self) -> bool:
        return self.job.effort == QUICK_EFFORT and not self.job.full_rate

    def __str__(self) -> str:
        job = self.job
        found = f"{self.loss.headline}; ran {self._share()}" if self.loss else f"compared {self._compared()}"
        lines = [
            f"PASS: {job.dut.top} under {self.simulator} at level {job.level}: {found}; "
            f"{self.verdict.resets} reset tests",
            str(self.loss) if self.loss else not_shown(job, self.verdict.result_fields),
            self._channels(),
            self._order(),
            *(self.verdict.rate.lines() if self.verdict.rate else [self._traffic(), self._distances()]),
            self._fill(),
            f"This run does not show {_CUT_SHORT}." if self.is_cut_short else "",
            self.reset_caveat,
            *warning_lines(self.verdict.warnings),
            f"waves: {self.waves}" if self.waves else "",
        ]
        return "\n".join(filter(None, lines))

    def outcome(self) -> Outcome:
        job, verdict = self.job, self.verdict
        if self.loss:
            unshown = ["rare faults, which hardly move the average that level loss scores"]
        else:
            unshown = faults_not_shown(job, verdict.result_fields)
        if self.is_cut_short:
            unshown.append(_CUT_SHORT)
        return Outcome(
            "pass",
            str(self),
            passed=[job.opened.label(index) for index in job.chosen],
            warnings=verdict.warnings,
            not_shown=[*unshown, *([self.reset_caveat] if self.reset_caveat else [])],
            faults=faults_by_kind(job, verdict.result_fields),
            traffic=self._extremes(),
            timing=self._timing(),
        )

    def _extremes(self) -> dict[str, int]:
        verdict, tried = self.verdict, self.verdict.tried
        return {
            "vectors": verdict.compared,
            "reset_tests": verdict.resets,
            "longest_gap": tried.gap,
            "longest_idle_time": tried.idle,
            "longest_stall": tried.stall,
            "problems_without_a_reset": tried.between_resets,
            "problems_on_one_channel": tried.on_one_channel if tried.channels else 0,
            "channels_without_a_reset": tried.channels,
            "most_in_flight": max(verdict.most_in_flight, tried.fill),
            "results_out_of_order": verdict.overtook,
        }

    def _timing(self) -> Timing | None:
        if not (rate := self.verdict.rate):
            return None
        latencies, steady = (
            dict(Counter(rate.latencies)),
            rate.steady.cycles_per_vector if rate.steady else None,
        )
        channel = (rate.channel.period, rate.channel.alone) if rate.channel else ()
        return Timing(rate.cycles_per_vector, rate.median, rate.p99, rate.worst, latencies, steady, *channel)

    def _share(self) -> str:
        return share(self.verdict.compared, self.job.opened.count)

    def _compared(self) -> str:
        job, verdict = self.job, self.verdict
        fields = ", ".join(verdict.result_fields)
        if job.level == "optimal":
            fields = fields.replace(
                "x", "the cost and sign of x" if has_a(job.opened.profile) else "the cost of x"
            )
        parts = [f"{self._share()} ({fields})"]
        if job.level == "trace":
            traced = f" in {verdict.compared - verdict.untraced} of them" if verdict.untraced else ""
            parts.append(f"{verdict.nodes} nodes{traced} ({', '.join(verdict.trace_fields)})")
        if verdict.step_fields:
            parts.append(self._steps())
        if job.dut.check_cycles:
            parts.append(f"{verdict.timed} cycle counts")
        return ", ".join(parts)

    def _steps(self) -> str:
        """A whole array goes by its own name."""
        names, every = self.verdict.step_fields, step_fields(self.job.opened.profile)
        arrays = {name: name.rstrip("0123456789") for name in every}
        partial = {array for name, array in arrays.items() if name not in names}
        shown = dict.fromkeys(name if arrays[name] in partial else arrays[name] for name in names)
        return f"{counted(self.verdict.steps, 'step')} ({', '.join(shown)})"

    def _channels(self) -> str:
        if not (verdict := self.verdict).channels:
            return ""
        return (
            f"The vectors came after {counted(verdict.channels, 'channel frame')}. "
            f"Symbols before any channel returned zeros {counted(verdict.bare, 'time')}."
        )

    def _traffic(self) -> str:
        tried = self.verdict.tried
        gap = counted(tried.gap, "cycle") if self.job.dut.input else "left to the driver"
        stall = counted(tried.stall, "cycle") if tried.stall else "none"
        run = counted(tried.between_resets, "problem")
        if tried.channels:
            on_one = counted(tried.on_one_channel, "problem")
            run = f"{on_one} on one channel, and {run} and {counted(tried.channels, 'channel')}"
        return (
            f"Longest tried: gap inside a frame {gap}; idle time {counted(tried.idle, 'cycle')}; "
            f"output stall {stall}; run {run} without a reset."
        )

    def _distances(self) -> str:
        if not (tried := self.verdict.tried.distances):
            return ""
        every = next(count for count in itertools.count(1) if count not in tried) - 1
        kinds = [f"every distance from 1 to {every}"] if every > 1 else []
        if others := [distance for distance in tried if distance > every or not kinds]:
            kinds.append(
                f"{counted(len(others), 'other distance' if kinds else 'distance')} up to {max(others)}"
            )
        return f"A new channel began at {', and at '.join(kinds)}, in problems since the one before."

    def _fill(self) -> str:
        tried = self.verdict.tried
        if tried.fill <= 1:
            return ""
        held = f"Behind a stalled output it held up to {tried.fill} problems"
        if not tried.fill_levels:
            return f"{held}."
        return f"{held}, and was offered channels at {len(tried.fill_levels)} of those fill levels."

    def _order(self) -> str:
        verdict = self.verdict
        if not self.job.dut.ids:
            return ""
        if self.job.level == "trace" and not self.job.dut.trace_id:
            return (
                "The trace has no ID, so problems were sent one at a time: "
                "name trace.id, or run --level exact too."
            )
        bits, problems = counted(verdict.id_bits, "bit"), counted(verdict.most_in_flight, "problem")
        overtook = counted(verdict.overtook, "result")
        return f"With IDs of {bits}: up to {problems} in flight, and {overtook} out of order."
