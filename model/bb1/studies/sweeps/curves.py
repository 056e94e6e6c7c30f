"""The curves of a sweep: a precoder with its parameters, a user's own, or the bit-true model of a profile."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from bb1.channels.problems import Result
from bb1.channels.scenario import Scenario, Trials
from bb1.precoders import checked_name, defaults, precode
from bb1.precoders.solver import solve_fixed
from bb1.spec.profile import Profile, settings
from bb1.studies.sweeps.own_precoder import OwnPrecoder, from_file, from_function
from bb1.support.errors import InputError
from bb1.support.progress import stage
from bb1.support.text import plain_key


@dataclass(frozen=True)
class Curve:
    label: str
    precoder: str | Profile | OwnPrecoder
    parameters: dict[str, Any] = field(default_factory=dict)

    def precode(self, trials: Trials, snr_db: float) -> Result:
        """On one thread: the runner spreads blocks over the cores."""
        if isinstance(self.precoder, OwnPrecoder):
            return self.precoder.precode(trials, snr_db, self.parameters)
        given = trials.problems(snr_db)
        if isinstance(self.precoder, Profile):
            return solve_fixed(given.H, given.s, given.n0, self.precoder, jobs=1)
        return precode(self.precoder, given.H, given.s, given.n0, jobs=1, **self.parameters)

    def settings(self, antennas: int) -> dict[str, Any]:
        if isinstance(self.precoder, Profile):
            return {"label": self.label, "profile": settings(self.precoder)}
        if isinstance(self.precoder, OwnPrecoder):
            return {"label": self.label, "function": self.precoder.name, "sha256": self.precoder.sha256}
        parameters = defaults(self.precoder, antennas) | self.parameters
        return {"label": self.label, "precoder": self.precoder, **parameters}


def parse_precoders(given: Iterable[str | Callable[..., Any]]) -> list[Curve]:
    """Curves from functions, and from lists such as "wf,squid:gain=0.5:iterations=100,mine.py:precode"."""
    curves = []
    for one in given:
        if isinstance(one, str):
            curves += [_curve(name, pairs) for name, *pairs in _words(one)]
        elif callable(one):
            own = from_function(one)
            curves.append(Curve(own.name, own))
        else:
            raise InputError(f"a precoder is a name or a function, not {one!r}")
    if not curves:
        raise InputError("--precoder names no precoder")
    return curves


def _words(text: str) -> list[list[str]]:
    """For each precoder, its name or its file, and the words after that."""
    specs: list[list[str]] = []
    for piece in text.split(","):
        file = re.match(r".*\.py(?=\s*(:|$))", piece)  # its name may hold colons
        words = [word.strip() for word in piece[file.end() if file else 0 :].split(":")]
        if file:
            specs.append([file[0].strip(), *words[1:]])
        elif specs and "=" in words[0]:  # a comma between two parameters
            specs[-1] += words
        elif piece.strip():
            specs.append(words)
    return specs


def check_curves(
    curves: Iterable[Curve], scenario: Scenario, use: Callable[[Curve, Trials, float], Any] = Curve.precode
) -> None:
    """Refuse a bad parameter or size now, by precoding no trials at all, and not in the middle of a sweep."""
    nothing, labels = scenario.block(0, 0).draw(), set()
    for curve in curves:
        if curve.label in labels:
            raise InputError(f"{curve.label} is listed twice")
        labels.add(curve.label)
        try:
            with stage(f"preparing {curve.label}"):
                use(curve, nothing, 0.0)
        except InputError as error:
            raise InputError(f"{curve.label}: {error}") from None


def check_modulation(p: Profile, scenario: Scenario) -> None:
    if p.beta == "channel" and p.modulation != scenario.modulation:
        raise InputError(
            f"the data is {scenario.modulation} and the profile's modulation {p.modulation}: "
            "give --modulation alone, which sets both"
        )


def _curve(name: str, pairs: list[str]) -> Curve:
    own = None
    if name.endswith(".py"):
        if not pairs or not pairs[0].isidentifier():
            raise InputError(f"name the function too, as in {name}:precode")
        own = from_file(name, pairs[0])
        name, pairs = own.name, pairs[1:]
    typed: dict[str, str] = {}
    for pair in pairs:
        key, sign, text = pair.partition("=")
        if not sign:
            raise InputError(f"a parameter of {name} is written {name}:KEY=VALUE, not {pair!r}")
        key = key.strip() if own else plain_key(key)
        if key in typed:
            raise InputError(f"{key} of {name} is set twice")
        typed[key] = text.strip()
    if not own:
        name = checked_name(name, typed)
    label = ":".join([name, *(f"{key}={text}" for key, text in typed.items())])
    return Curve(label, own or name, {key: _value(text) for key, text in typed.items()})


def _value(text: str) -> int | float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
