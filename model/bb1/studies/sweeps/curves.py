"""The curves of a sweep: a precoder with its parameters, or the bit-true model of a profile."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from bb1.channels.problems import Problems, Result
from bb1.channels.scenario import Scenario
from bb1.precoders import checked_name, defaults, precode
from bb1.precoders.solver import solve_fixed
from bb1.spec.profile import Profile, settings
from bb1.support.errors import InputError
from bb1.support.progress import stage
from bb1.support.text import plain_key


@dataclass(frozen=True)
class Curve:
    label: str
    precoder: str | Profile
    parameters: dict[str, Any] = field(default_factory=dict)

    def precode(self, given: Problems) -> Result:
        """On one thread: the runner spreads blocks over the cores."""
        if isinstance(self.precoder, Profile):
            return solve_fixed(given.H, given.s, given.n0, self.precoder, jobs=1)
        return precode(self.precoder, given.H, given.s, given.n0, jobs=1, **self.parameters)

    def settings(self, antennas: int) -> dict[str, Any]:
        if isinstance(self.precoder, Profile):
            return {"label": self.label, "profile": settings(self.precoder)}
        parameters = defaults(self.precoder, antennas) | self.parameters
        return {"label": self.label, "precoder": self.precoder, **parameters}


def parse_precoders(texts: Iterable[str]) -> list[Curve]:
    """Curves from lists such as "wf,squid:gain=0.5:iterations=100"."""
    specs: list[list[str]] = []
    for piece in ",".join(texts).split(","):
        words = [word.strip() for word in piece.split(":")]
        if specs and "=" in words[0]:  # a comma between two parameters
            specs[-1] += words
        elif piece.strip():
            specs.append(words)
    if not specs:
        raise InputError("--precoder names no precoder")
    return [_curve(name, pairs) for name, *pairs in specs]


def check_curves(
    curves: Iterable[Curve], scenario: Scenario, use: Callable[[Curve, Problems], Any] = Curve.precode
) -> None:
    """Refuse a bad parameter or size now, by precoding no trials at all, and not in the middle of a sweep."""
    nothing, labels = scenario.block(0, 0).draw().problems(0), set()
    for curve in curves:
        if curve.label in labels:
            raise InputError(f"{curve.label} is listed twice")
        labels.add(curve.label)
        try:
            with stage(f"preparing {curve.label}"):
                use(curve, nothing)
        except InputError as error:
            raise InputError(f"{curve.label}: {error}") from None


def check_modulation(p: Profile, scenario: Scenario) -> None:
    if p.beta == "channel" and p.modulation != scenario.modulation:
        raise InputError(
            f"the data is {scenario.modulation} and the profile's modulation {p.modulation}: "
            "give --modulation alone, which sets both"
        )


def _curve(name: str, pairs: list[str]) -> Curve:
    typed: dict[str, str] = {}
    for pair in pairs:
        key, sign, text = pair.partition("=")
        if not sign:
            raise InputError(f"a parameter of {name} is written {name}:KEY=VALUE, not {pair!r}")
        if plain_key(key) in typed:
            raise InputError(f"{key} of {name} is set twice")
        typed[plain_key(key)] = text.strip()
    name = checked_name(name, typed)
    label = ":".join([name, *(f"{key}={text}" for key, text in typed.items())])
    return Curve(label, name, {key: _value(text) for key, text in typed.items()})


def _value(text: str) -> int | float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
