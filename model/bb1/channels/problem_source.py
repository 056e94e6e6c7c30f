"""Where problems come from: seeded Rayleigh draws, or a user's channels."""

from dataclasses import dataclass

import numpy as np

from bb1.channels.draws import gaussians, integers, noise_variance
from bb1.channels.modulation import constellation
from bb1.channels.problems import Problems, check_size
from bb1.channels.read import Channels

DEFAULT_SNR_DB = 10.0


@dataclass(frozen=True)
class Source:
    """Problem k depends on these fields and k alone. A file's channels repeat, with fresh symbols."""

    users: int
    antennas: int
    seed: int
    modulation: str
    snr_db: float | None  # None takes the file's N0, or the default
    channels: Channels | None = None

    def __post_init__(self) -> None:
        check_size(self.users, self.antennas)
        constellation(self.modulation)

    def problems(self, first: int, count: int) -> Problems:
        points, file = constellation(self.modulation), self.channels
        s = points[integers(self.seed, "symbols", first, count, self.users, len(points))]
        n0 = np.full(count, noise_variance(DEFAULT_SNR_DB if self.snr_db is None else self.snr_db))
        if file is None:
            return Problems(gaussians(self.seed, "channel", first, count, (self.users, self.antennas)), s, n0)
        which = np.arange(first, first + count) % len(file.H)
        return Problems(
            file.H[which],
            s if file.s is None else file.s[which],
            n0 if file.n0 is None or self.snr_db is not None else file.n0[which],
        )

    def noise_origin(self) -> str:
        if self.snr_db is None and self.channels and self.channels.n0 is not None:
            return "the file's N0"
        return f"{DEFAULT_SNR_DB if self.snr_db is None else self.snr_db:g} dB"

    def symbol_origin(self) -> str:
        return "the file's symbols" if self.channels and self.channels.s is not None else self.modulation
