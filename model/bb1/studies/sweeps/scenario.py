"""The trials of a sweep. Trial k depends on the scenario and k alone: all SNRs and curves share it."""

import dataclasses
import hashlib
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bb1.channels.draws import gaussians, integers, noise_variance
from bb1.channels.modulation import constellation
from bb1.channels.problems import Problems, check_size
from bb1.precoders.batch import unit_power
from bb1.support.errors import InputError


class Trials(NamedTuple):
    H: np.ndarray  # (N, U, B): the true channel
    estimate: np.ndarray  # what the precoder takes it to be
    labels: np.ndarray  # (N, U): indices into the constellation
    s: np.ndarray
    modulation: str

    def problems(self, snr_db: float) -> Problems:
        """As the precoder sees them."""
        return Problems(self.estimate, self.s, np.full(len(self.s), noise_variance(snr_db)))


@dataclass(frozen=True, eq=False)
class Scenario:
    users: int = 3
    antennas: int = 12
    modulation: str = "qpsk"
    seed: int = 1
    csi_error: float = 0.0  # the share of the estimate's power that is error
    channels: np.ndarray | None = None  # (N, users, antennas) from a file, or None for Rayleigh fading

    def __post_init__(self) -> None:
        check_size(self.users, self.antennas)
        constellation(self.modulation)
        if not 0 <= self.csi_error <= 1:
            raise InputError(f"the channel-estimation error must be from 0 to 1, not {self.csi_error}")

    def settings(self) -> dict[str, Any]:
        source: Any = "rayleigh"
        if self.channels is not None:
            digest = hashlib.sha256(np.ascontiguousarray(self.channels, "<c16").data).hexdigest()
            source = {"realizations": len(self.channels), "sha256": digest}
        return vars(self) | {"channels": source}

    def title(self) -> str:
        source = (
            "Rayleigh fading" if self.channels is None else f"{len(self.channels):,} channels from a file"
        )
        error = f", estimation error {self.csi_error:g}" if self.csi_error else ""
        return f"B = {self.antennas}, U = {self.users}, {self.modulation.upper()}, {source}{error}"

    def block(self, first: int, count: int) -> "Block":
        if self.channels is None:
            return Block(self, first, count)
        # A stride near the golden ratio uses each realization once a round, and spreads any run of trials
        # over the whole file, whose neighbours are often alike.
        size = len(self.channels)
        stride = next(k for k in range(size * 618 // 1000, size + 1) if math.gcd(k, size) == 1)
        rows = (first % size + np.arange(count, dtype=np.int64)) * stride % size
        return Block(dataclasses.replace(self, channels=self.channels[rows]), first, count)


class Block(NamedTuple):
    """A run of trials, small enough to send to a worker: its scenario holds their channels and no others."""

    scenario: Scenario
    first: int
    size: int

    def draw(self) -> Trials:
        of, which = self.scenario, (self.first, self.size)
        shape, points = (of.users, of.antennas), constellation(of.modulation)
        H = estimate = gaussians(of.seed, "channel", *which, shape) if of.channels is None else of.channels
        if of.csi_error and self.size:
            error = gaussians(of.seed, "estimation error", *which, shape)
            if of.channels is not None:
                rms = unit_power(H.reshape(-1, of.antennas))[1].reshape(-1, of.users) * H.any(axis=2)
                error *= rms[:, :, None]
            estimate = math.sqrt(1 - of.csi_error) * H + math.sqrt(of.csi_error) * error
        labels = integers(of.seed, "symbols", *which, of.users, len(points))
        return Trials(H, estimate, labels, points[labels], of.modulation)
