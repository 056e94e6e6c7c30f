"""What a design must do, and how it can fall short."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bb1.spec.profile import choices
from bb1.support.errors import InputError, unknown

RESOURCES = {
    "luts": "LUTs",
    "flip_flops": "flip-flops",
    "multipliers": "multipliers",
    "block_rams": "block RAMs",
}
USUAL_UPDATE_US = 1000.0
MOST_LOSS_DB = 10

_RANGES = {
    "rate": (1, 1e12),
    "latency_us": (1e-3, 1e9),
    "update_us": (1e-3, 1e9),
    "clock_mhz": (1, 1e4),
    "loss_db": (0.001, MOST_LOSS_DB),
    "target_ber": (1e-9, 0.25),
}
# The allowance for rare draws is about 2 / (trials * target) dB. This makes it a sixth of the budget.
_TRIALS_BY_BER_AND_DB = 12
_LEAST_TRIALS = 2048


@dataclass(frozen=True)
class Requirement:
    """Each field is the option of that name."""

    rate: float
    latency_us: float
    loss_db: float
    target_ber: float
    update_us: float | None = None
    clock_mhz: float | None = None
    device: Mapping[str, float] = field(default_factory=dict)
    trials: int | None = None
    factor: str = "host"

    def __post_init__(self) -> None:
        if self.factor not in choices("factor"):
            raise unknown("factor", str(self.factor), choices("factor"))
        for name, (least, most) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                raise InputError(
                    f"--{name.replace('_', '-')} must be from {least:g} to {most:g}, not {value:g}"
                )
        for name, count in self.device.items():
            if name not in RESOURCES:
                raise unknown("resource", name, RESOURCES)
            if not (count >= 0 and float(count).is_integer()):
                raise InputError(f"--device takes a whole number of {name}, not {count:g}")
        if self.vectors_per_channel < 0.999:
            raise InputError(
                f"at --rate {self.rate:g}, a vector comes every {1e6 / self.rate:g} us, "
                f"so a channel that lasts --update-us {self.period_us:g} would have none"
            )

    @property
    def period_us(self) -> float:
        """From one channel to the next."""
        return self.update_us or max(USUAL_UPDATE_US, 1e6 / self.rate)

    @property
    def vectors_per_channel(self) -> float:
        return (self.rate * self.period_us) / 1e6

    @property
    def confirming_trials(self) -> int:
        usual = _TRIALS_BY_BER_AND_DB / (min(self.target_ber, 0.01) * self.loss_db)
        return self.trials or max(round(usual), _LEAST_TRIALS)


class Change(NamedTuple):
    """The value that a requirement would need to have."""

    name: str  # a field of `Requirement`, or a key of RESOURCES
    given: float
    needed: float

    @property
    def factor(self) -> float:
        if self.name == "rate":
            return self.given / self.needed
        return self.needed / (self.given or 0.5)  # a device may have none of a resource

    @property
    def option(self) -> str:
        if self.name in RESOURCES:
            return f"--device {self.name}={self.needed:.0f}"
        return f"--{self.name.replace('_', '-')} {self.needed:.12g}"

    def __str__(self) -> str:
        return f"{self.option} in place of {self.given:.12g}"


def rounded(value: float, digits: int, up: bool = True) -> float:
    """To so many significant digits, away from the side on which a requirement would be missed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    units = math.ceil(value / unit) if up else math.floor(value / unit)
    return float(f"{units * unit:.{digits}g}")
