"""The state of an unfinished sweep, on disk."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from bb1.spec.profile import Profile
from bb1.spec.profile import settings as profile_settings
from bb1.studies.sweeps.tally import Tally, restore, store
from bb1.support.errors import InputError, check_count
from bb1.support.files import write_atomic

NAME = "checkpoint.json"
VERSION = 1
# The explorer stores a digest of its code. Those of the releases give the same numbers as this one.
_SAME_EXPLORERS = ("72bacac8399b6eca", "a1c23524c60dd8b5", "0bdd4f2fb6e7e10d", "42dd872a278d2076")
_SAME_CODE = {"explorer": _SAME_EXPLORERS, "measure": ("42dd872a",)}  # `bb1 size` stores the first half
_LATER_DEFAULTS = {"symbols_per_channel": 1, "receiver": "symbol", "factor": "host"}


class State(NamedTuple):
    """Trials 0..trials - 1 of one point."""

    trials: int
    tally: Tally


def save(folder: Path, settings: dict[str, Any], states: dict[str, State]) -> None:
    points = {key: [state.trials, store(state.tally)] for key, state in states.items()}
    content = {"version": VERSION, "settings": settings, "points": points, "sha256": _digest(points)}
    write_atomic(folder / NAME, json.dumps(content) + "\n")


def load(folder: Path, settings: dict[str, Any]) -> dict[str, State]:
    """What an earlier run of the same sweep had done. Another sweep's work is neither used nor lost."""
    path = folder / NAME
    if not path.exists():
        return {}
    wanted = json.loads(json.dumps(settings))
    advice = "delete it to start afresh, or choose another folder"
    try:
        content = json.loads(path.read_bytes())
        if content["version"] != VERSION:
            problem = f"has version {content['version']!r}, and this bb1 reads version {VERSION}"
        elif content["sha256"] != _digest(content["points"]):
            problem = "is damaged"
        elif difference := _difference(_completed(content["settings"], wanted), wanted):
            problem = f"is from an unfinished sweep with {difference}"
            advice = f"finish that one, {advice}"
        else:
            return {key: State(trials, restore(tally)) for key, (trials, tally) in content["points"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        problem = "is damaged"
    raise InputError(f"{path} {problem}: {advice}")


def released_trials(folder: Path | None) -> int | None:
    """Those of an earlier release's unfinished exploration, whose default was another."""
    try:
        stored = json.loads((folder / NAME).read_bytes())["settings"] if folder else {}
        return check_count("trials", stored["trials"]) if stored["explorer"] in _SAME_EXPLORERS else None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None  # `load` says what is wrong with it


def _digest(points: Any) -> str:
    return hashlib.sha256(json.dumps(points).encode()).hexdigest()


def _completed(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """A setting that is newer than a checkpoint was at its default."""
    # A precoder's label spells out every parameter that was typed, so the others are not the user's.
    done = new | old if "precoder" in old else dict(old)
    done = {key: value for key, value in _LATER_DEFAULTS.items() if key in new} | done
    if "function" in old.keys() & new.keys():  # the tallies say which code of a user's function they had
        done["sha256"] = new["sha256"]
    for key in old.keys() & {"profile", "base"}:
        done[key] = profile_settings(Profile()) | old[key]
    if len(old.get("curves", ())) == len(new.get("curves", ())) > 0:
        done["curves"] = list(map(_completed, old["curves"], new["curves"]))
    return done


def _difference(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    for key in new | old:
        if key in new and old.get(key) in _SAME_CODE.get(key, ()):
            continue
        if old.get(key) != new.get(key):
            values = f"{key} = {old.get(key)}, not {new.get(key)}"
            return values if len(values) < 100 else f"other {key}"
    return None
