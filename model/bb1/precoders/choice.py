"""Which floating-point search the keywords of `solve` ask for."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from bb1.profiles import floating_profile
from bb1.spec.profile import MAX_ANTENNAS, Profile, settings
from bb1.support.errors import InputError, unknown
from bb1.support.progress import warn_once
from bb1.support.text import plain_key

SMALL_ARRAY = 16  # up to here the complex tree is quick, and its nodes are those of the paper's engine
_OPTIONS = {"tree": ("complex", "real"), "loading": ("uniform", "weighted")}
_COMPLEX_ONLY = ("bound", "initial_radius", "preprune", "k_best")


class Choice(NamedTuple):
    real: bool
    weighted: bool
    p: Profile  # the other settings


def choose(antennas: int, typed: Mapping[str, Any]) -> Choice:
    """From settings as people type them. A tree or a loading that is left out, None or "auto" is picked."""
    plain = all(isinstance(value, str | int | None) for value in typed.values())
    return (_choose if plain else _choose.__wrapped__)(antennas, **typed)


@functools.lru_cache(maxsize=256, typed=True)  # checking the settings takes longer than a small search
def _choose(antennas: int, /, **typed: Any) -> Choice:
    named = {plain_key(key): value for key, value in typed.items() if plain_key(key) in _OPTIONS}
    others = {key: value for key, value in typed.items() if plain_key(key) not in _OPTIONS}
    tree, loading = (_option(key, named.get(key)) for key in _OPTIONS)
    p = floating_profile(antennas, **others)
    usual = settings(floating_profile(antennas))
    changed = {key: value for key, value in settings(p).items() if value != usual[key]}
    awkward = [f"{key} = {changed[key]!r}" for key in _COMPLEX_ONLY if key in changed]

    # Up to MAX_ANTENNAS, settings of the search go on describing the complex tree that they were made for.
    large = antennas > MAX_ANTENNAS or (antennas > SMALL_ARRAY and (loading is not None or not changed))
    real = tree == "real" if tree else large and not (awkward if antennas <= MAX_ANTENNAS else p.k_best)
    if real and awkward:
        raise InputError(
            f"{awkward[0]} has no meaning on the real tree, whose search always has the projection bound, "
            'a start vector and pre-pruning: leave it out, or use tree = "complex"'
        )
    if p.bound != "projection" and antennas > MAX_ANTENNAS:
        raise InputError(f'bound = "{p.bound}" is limited to {MAX_ANTENNAS} antennas, not {antennas}')
    if antennas > SMALL_ARRAY and not (real or tree) and changed.keys() == {"node_budget"}:
        warn_once(
            f"with {antennas} antennas, node_budget = {p.node_budget} moves the search to the complex tree, "
            'which is far slower. Set loading = "weighted" to stay on the real tree, '
            'or tree = "complex" if that is meant'
        )
    if real and not tree and p.sorted_qr:
        p = floating_profile(antennas, column_order="wiener", node_budget=p.node_budget)
    return Choice(real, loading == "weighted" if loading else real or antennas > MAX_ANTENNAS, p)


def _option(key: str, value: Any) -> str | None:
    word = plain_key(str(value)).strip("\"'")
    if word in ("none", "auto"):
        return None
    if word not in _OPTIONS[key]:
        raise unknown(key, value, _OPTIONS[key])
    return word
