"""Summaries of trials that merge, so that memory does not grow with the number of trials."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

_BIN_BITS = 10


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and covariance of K quantities. Those of the same trials give paired comparisons."""

    count: int
    mean: np.ndarray  # (K,)
    scatter: np.ndarray  # (K, K): the sum of products of deviations from the mean

    @staticmethod
    def of(values: np.ndarray) -> "Moments":
        """From (trials, K), or (trials,) for K = 1."""
        rows = np.ascontiguousarray(values.reshape(len(values), -1).T, float)
        mean = rows.mean(axis=1)
        rows = rows - mean[:, None]
        # Not a matrix product: the order of BLAS's sums depends on its threads.
        return Moments(len(values), mean, np.array([(rows * row).sum(axis=1) for row in rows]))

    def merged(self, other: "Moments") -> "Moments":
        count, step = self.count + other.count, other.mean - self.mean
        between = np.outer(step, step) * (self.count * other.count / count)
        return Moments(
            count, self.mean + step * (other.count / count), self.scatter + other.scatter + between
        )

    def margin(self, weights: np.ndarray | None = None) -> float:
        """Half the 95% confidence interval of weights @ mean, by Student's t. K = 1 needs no weights."""
        if self.count < 2:
            return math.inf
        scatter = (
            self.scatter.item() if weights is None else (np.outer(weights, weights) * self.scatter).sum()
        )
        return float(stdtrit(self.count - 1, 0.975)) * math.sqrt(
            max(scatter, 0) / (self.count - 1) / self.count
        )

    def interval(self) -> tuple[float, float, float]:
        """The mean and 95% confidence interval of one quantity that is never negative."""
        mean, margin = self.mean.item(), self.margin()
        return mean, max(mean - margin, 0.0), mean + margin

    def stored(self) -> dict[str, Any]:
        return {"count": self.count, "mean": self.mean.tolist(), "scatter": self.scatter.tolist()}


@dataclass(frozen=True)
class Histogram:
    """Integers from 0 up. Bins are exact up to 1024, and at most 0.2% wide above."""

    bins: dict[int, int]  # by the largest value of each bin
    total: int
    worst: int

    @staticmethod
    def of(values: np.ndarray) -> "Histogram":
        listed = [int(value) for value in values.tolist()]
        return Histogram(dict(Counter(map(_bin_top, listed))), sum(listed), max(listed))

    @property
    def count(self) -> int:
        return sum(self.bins.values())

    @property
    def mean(self) -> float:
        return self.total / self.count

    def merged(self, other: "Histogram") -> "Histogram":
        bins = dict(Counter(self.bins) + Counter(other.bins))
        return Histogram(bins, self.total + other.total, max(self.worst, other.worst))

    def percentile(self, percent: float) -> int:
        """The least value that this share of the trials does not exceed, rounded up to its bin."""
        wanted, seen = percent * self.count, 0
        for top in sorted(self.bins):
            seen += self.bins[top]
            if 100 * seen >= wanted:
                return min(top, self.worst)
        return self.worst

    def stored(self) -> dict[str, Any]:
        return {"bins": sorted(self.bins.items()), "total": self.total, "worst": self.worst}


# Named Moments and Histograms of the same trials.
Tally = dict[str, Any]


def merge(first: Tally, second: Tally) -> Tally:
    """Rounding depends on the order of merging, so the runner always merges in trial order."""
    # A part that is newer than a checkpoint starts late, which its count shows.
    return {name: first[name].merged(part) if name in first else part for name, part in second.items()}


def store(tally: Tally) -> dict[str, Any]:
    """For JSON, which keeps every double exactly."""
    return {name: part.stored() for name, part in tally.items()}


def restore(stored: dict[str, Any]) -> Tally:
    return {
        name: Histogram(dict(part["bins"]), part["total"], part["worst"])
        if "bins" in part
        else Moments(part["count"], np.array(part["mean"], float), np.array(part["scatter"], float))
        for name, part in stored.items()
    }


def _bin_top(value: int) -> int:
    dropped = max(value.bit_length() - _BIN_BITS, 0)
    return -(-value >> dropped) << dropped
