"""Level `loss`: score an engine's x on the unquantized channels, against the optimum and the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from bb1.support import InputError, counted
from bb1.vectors import Scores, VectorSet, holds_beta, scorable, score
from bb1_tb.bench.orders import Answer, Job
from bb1_tb.runner.interval import Loss, decibels, loss_of
from bb1_tb.runner.wording import numbers

DEFAULT_LIMIT_DB = 0.1
NONE_SCORED = "--level loss can score none of the chosen vectors: it needs a channel, and its optimum"

_ROUNDING_DB = 1e-9  # two vectors of the same cost differ by this little in floating point
_WORST = 5
_CHANNEL_BETA = "held for each channel, while the optimum has its own for each vector: the same x can lose"
_BEST_BETA = "each vector's best, since the tables came without `beta`: one for each channel would lose more"


def checked_limit(opened: VectorSet, level: str, limit: float | None) -> float | None:
    """None stands for a limit just above the model's own loss, which is not known yet."""
    if level != "loss" and limit is not None:
        raise InputError(f"--max-loss-db is a limit for --level loss, and the level is {level}")
    if level == "loss" and not scorable(opened):
        raise InputError(
            f"--level loss scores x on the channels that a set was made from, and {opened.folder} has none: "
            "its vectors are directed, or come from --tables without H, s, N0 and the order"
        )
    if limit is None:
        return None if opened.profile.beta == "channel" else DEFAULT_LIMIT_DB
    if isinstance(limit, bool) or not isinstance(limit, Real) or not 0 <= limit < math.inf:
        raise InputError(f"--max-loss-db must be a number of dB from 0 up, not {limit!r}")
    return float(limit)


def only_scorable(job: Job) -> Job:
    """Many directed tables hold nothing but a few LSBs. Another arithmetic may search their whole tree."""
    with_channel = scorable(job.opened)
    job = replace(job, left_out=frozenset(index for index in job.only if index not in with_channel))
    if not job.chosen:
        raise InputError(NONE_SCORED)
    return job


@dataclass(frozen=True)
class LossReport:
    scores: Scores
    limit: float
    unscored: Mapping[str, list[int]]  # the vectors, by the reason
    beta: str = ""  # the one at which x is scored, where the profile has one for each channel

    @property
    def loss(self) -> Loss:
        """Against the optimum, which nothing can beat."""
        return Loss(*(max(db, 0.0) for db in loss_of(self.scores.mse, self.scores.optimum_mse)))

    @property
    def passed(self) -> bool:
        return self.loss.db <= self.limit + _ROUNDING_DB

    @property
    def by_vector(self) -> dict[int, float]:
        scores = self.scores
        ratios = np.maximum(scores.mse / scores.optimum_mse, 1).tolist()
        return dict(zip(scores.vectors.tolist(), map(decibels, ratios), strict=True))

    @property
    def headline(self) -> str:
        side = "within" if self.passed else "above"
        return f"the loss in MSE is {self.loss.db:.4f} dB, {side} the limit of {self.limit:g} dB"

    def __str__(self) -> str:
        scores, count = self.scores, len(self.scores.vectors)

        def row(same: np.ndarray, loss: Loss) -> str:
            return (
                f"same x in {same.sum()} of {count} ({same.mean():.1%}), "
                f"loss {loss.db:.4f} dB (95% interval {loss.low:.4f} to {loss.high:.4f})"
            )

        ranked = sorted(self.by_vector.items(), key=lambda pair: -pair[1])[:_WORST]
        rows = [
            ("against floating point", row(scores.same_as_optimum, self.loss)),
            ("against the model", row(scores.same_as_model, loss_of(scores.mse, scores.model_mse))),
            ("the model's own loss", f"{_own_loss(scores):.4f} dB"),
            ("beta", self.beta),
            ("worst vectors", ", ".join(f"{k} ({db:.3f} dB)" for k, db in ranked if db > _ROUNDING_DB)),
            ("x has the wrong sign", numbers(scores.vectors[scores.inverted].tolist())),
            *(
                ("not scored", f"{counted(len(vectors), 'vector')} {reason}: {numbers(vectors)}")
                for reason, vectors in self.unscored.items()
                if vectors
            ),
        ]
        return "\n".join([*(f"  {title:24}{text}" for title, text in rows if text), *self._cautions()])

    def _cautions(self) -> list[str]:
        if not self.passed:
            return []
        lines = []
        useless = decibels(float(self.scores.useless_mse.sum() / self.scores.optimum_mse.sum()))
        if useless <= self.limit:
            lines.append(f"No x can fail this limit: on these channels the worst loses {useless:.4f} dB.")
        elif self.loss.high > self.limit:
            lines.append("The interval reaches past the limit: a set with more vectors would narrow it.")
        if unproven := self.scores.vectors[self.scores.unproven].tolist():
            lines.append(
                f"The true loss may be larger. The optimum of {counted(len(unproven), 'vector')} is out of "
                f"reach, and the best x known stands in for it: {numbers(unproven)}."
            )
        return [*lines, "A small loss is no proof of correctness: a rare fault hardly moves an average."]


def _own_loss(scores: Scores) -> float:
    return max(0.0, decibels(float(scores.model_mse.sum() / scores.optimum_mse.sum())))


def judge_loss(job: Job, answers: Mapping[int, Answer], limit: float | None) -> LossReport | None:
    """None if no vector could be scored."""
    with_channel = scorable(job.opened)
    given = {
        index: x
        for index, answer in answers.items()
        if index in with_channel and not answer.mismatch and isinstance(x := answer.fields["x"], int)
    }
    scores = score(job.opened, given) if given else None
    if not scores or not len(scores.vectors):
        return None
    unscored = {
        "without a channel": [index for index in job.only if index not in with_channel],
        "without a usable result": [k for k in job.only if k in with_channel and k not in given],
        "whose optimum has no error": sorted(given.keys() - set(scores.vectors.tolist())),
    }
    if limit is None:
        limit = round(_own_loss(scores) + DEFAULT_LIMIT_DB, 4)
    beta = _CHANNEL_BETA if holds_beta(job.opened) else _BEST_BETA
    return LossReport(scores, limit, unscored, beta if job.opened.profile.beta == "channel" else "")
