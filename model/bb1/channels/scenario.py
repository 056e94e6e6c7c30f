"""Where problems come from: seeded Rayleigh draws, or a user's channels.

A trial is one channel with its symbol vectors. Trial k depends on the scenario and k alone, so all SNRs and
curves of a sweep share it.
"""

import dataclasses
import hashlib
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bb1.channels.draws import gaussians, integers, noise_variance
from bb1.channels.modulation import constellation
from bb1.channels.problems import Problems, check_size
from bb1.channels.read import Channels
from bb1.channels.scale import unit_power
from bb1.support.errors import InputError

DEFAULT_SNR_DB = 10.0


class Trials(NamedTuple):
    """A row for each symbol vector. Those of one trial are neighbours, and repeat its channel."""

    H: np.ndarray  # (N, U, B): the true channel
    estimate: np.ndarray  # what the precoder takes it to be
    labels: np.ndarray  # (N, U): indices into the constellation
    s: np.ndarray
    modulation: str
    symbols_per_channel: int = 1
    receiver: str = "symbol"
    first: int = 0  # the number of the first trial

    def problems(self, snr_db: float) -> Problems:
        """As the precoder sees them."""
        return Problems(self.estimate, self.s, np.full(len(self.s), noise_variance(snr_db)))

    def take(self, rows: np.ndarray) -> "Trials":
        return self._replace(
            H=self.H[rows], estimate=self.estimate[rows], labels=self.labels[rows], s=self.s[rows]
        )

    def by_trial(self, values: np.ndarray) -> np.ndarray:
        """From (rows, ...) to (trials, symbols_per_channel, ...)."""
        return values.reshape(-1, self.symbols_per_channel, *values.shape[1:])


@dataclass(frozen=True, eq=False)
class Scenario:
    users: int = 3
    antennas: int = 12
    modulation: str = "qpsk"
    seed: int = 1
    csi_error: float = 0.0  # the share of the estimate's power that is error
    channels: np.ndarray | None = None  # (N, users, antennas) from a file, or None for Rayleigh fading
    # Only `problems` uses these three. A sweep draws its own symbols and sets its own noise.
    symbols: np.ndarray | None = None  # (N, users) from the file
    n0: np.ndarray | None = None  # (N,) from the file
    snr_db: float | None = None  # None takes the file's N0, or the default
    symbols_per_channel: int = 1
    receiver: str = "symbol"  # whether the users know a beta for each "symbol" vector, or for each "channel"

    def __post_init__(self) -> None:
        check_size(self.users, self.antennas)
        constellation(self.modulation)
        if not 0 <= self.csi_error <= 1:
            raise InputError(f"the channel-estimation error must be from 0 to 1, not {self.csi_error}")

    def on(self, file: Channels | None) -> "Scenario":
        """With a file's sizes, channels, symbols and noise, if there is a file."""
        if file is None:
            return self
        _, users, antennas = file.H.shape
        return dataclasses.replace(
            self, users=users, antennas=antennas, channels=file.H, symbols=file.s, n0=file.n0
        )

    def settings(self) -> dict[str, Any]:
        source: Any = "rayleigh"
        if self.channels is not None:
            digest = hashlib.sha256(np.ascontiguousarray(self.channels, "<c16").data).hexdigest()
            source = {"realizations": len(self.channels), "sha256": digest}
        drawn = ("users", "antennas", "modulation", "seed", "csi_error", "symbols_per_channel", "receiver")
        return {name: getattr(self, name) for name in drawn} | {"channels": source}

    def title(self) -> str:
        source = (
            "Rayleigh fading" if self.channels is None else f"{len(self.channels):,} channels from a file"
        )
        error = f", estimation error {self.csi_error:g}" if self.csi_error else ""
        return f"B = {self.antennas}, U = {self.users}, {self.modulation.upper()}, {source}{error}"

    def receiver_text(self) -> str:
        if self.receiver == "symbol":
            return "symbol receiver: users know the beta of each symbol vector"
        return (
            f"channel receiver: users know one beta for the {self.symbols_per_channel} vectors of a channel"
        )

    def receiver_matters(self) -> bool:
        """Whether a figure must name its receiver. The decisions of PSK do not depend on beta."""
        return "qam" in self.modulation or self.receiver != "symbol"

    def noise_origin(self) -> str:
        return "the file's N0" if self.snr_db is None and self.n0 is not None else f"{self._snr_db():g} dB"

    def symbol_origin(self) -> str:
        return self.modulation if self.symbols is None else "the file's symbols"

    def problems(self, first: int, count: int) -> Problems:
        """A file's channels come in its own order, and then again with fresh symbols."""
        rows = np.arange(first, first + count) // self.symbols_per_channel
        low, drawn = first // self.symbols_per_channel, len(np.unique(rows))
        row_by_row = dataclasses.replace(self, symbols_per_channel=1)
        if self.channels is None:
            block = Block(row_by_row, low, drawn)
        else:
            block = row_by_row._block_of(self.channels[(low + np.arange(drawn)) % len(self.channels)], low)
        # The vectors that share a channel share its estimate too.
        H = block.draw().estimate[rows - low]
        known = dataclasses.replace(row_by_row, csi_error=0.0)
        H, s, n0, _ = known._block_of(H, first).draw().problems(self._snr_db())
        if self.channels is not None:
            rows %= len(self.channels)
        own_noise = self.n0 if self.snr_db is None else None
        return Problems(
            H, s if self.symbols is None else self.symbols[rows], n0 if own_noise is None else own_noise[rows]
        )

    def block(self, first: int, count: int) -> "Block":
        if self.channels is None:
            return Block(self, first, count)
        # A stride near the golden ratio uses each realization once a round, and spreads any run of trials
        # over the whole file, whose neighbours are often alike.
        size = len(self.channels)
        stride = next(k for k in range(size * 618 // 1000, size + 1) if math.gcd(k, size) == 1)
        rows = (first % size + np.arange(count, dtype=np.int64)) * stride % size
        return self._block_of(self.channels[rows], first)

    def _block_of(self, channels: np.ndarray, first: int) -> "Block":
        return Block(dataclasses.replace(self, channels=channels), first, len(channels))

    def _snr_db(self) -> float:
        return DEFAULT_SNR_DB if self.snr_db is None else self.snr_db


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
        each = of.symbols_per_channel
        if each > 1:
            H, estimate = np.repeat(H, each, axis=0), np.repeat(estimate, each, axis=0)
        labels = integers(of.seed, "symbols", self.first * each, self.size * each, of.users, len(points))
        return Trials(H, estimate, labels, points[labels], of.modulation, each, of.receiver, self.first)
