"""A user's own precoder: a function precode(H, s, n0) that takes a batch and returns x."""

import functools
import hashlib
import inspect
import secrets
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from bb1.channels.problems import Problems, Result, evaluate
from bb1.channels.scenario import Trials
from bb1.support.errors import InputError, unknown

_MOST_POWER = 1 + 1e-5  # which allows for x in single precision


@dataclass(frozen=True, eq=False)
class OwnPrecoder:
    name: str
    function: Callable[..., Any]
    sha256: str  # of its code, so that a checkpoint can tell that it has changed

    def precode(self, trials: Trials, snr_db: float, parameters: Mapping[str, Any]) -> Result:
        """x is measured as it is, with the beta that suits it best."""
        given = trials.problems(snr_db)
        count, _, antennas = given.H.shape

        def refusal(first_row: int, last_row: int, cause: str) -> InputError:
            first, last = (
                trials.first + (row // trials.symbols_per_channel) for row in (first_row, last_row)
            )
            which = f"trial {first}" if first == last else f"trials {first} to {last}"
            return InputError(f"{self.name}, {which} at {snr_db:g} dB: {cause}")

        try:
            returned = self._call(given, parameters) if count else np.zeros((0, antennas))
        except (Exception, SystemExit) as error:
            rows = self._failing_rows(given, parameters, type(error))
            raise refusal(*rows, f"it raised {_described(error)}") from error
        x = _as_array(returned)
        if x is None or x.shape != (count, antennas):
            what = f"a {type(returned).__name__}" if x is None else f"the shape {x.shape}"
            raise refusal(0, count - 1, f"it returned {what}, but x must be ({count}, {antennas}) numbers")
        for row, antenna in np.argwhere(~np.isfinite(x))[:1]:
            kind = "NaN" if np.isnan(x[row, antenna]) else "Inf"
            raise refusal(row, row, f"x is {kind} at antenna {antenna}")
        with np.errstate(over="ignore"):
            power = (np.abs(x) ** 2).sum(axis=1)
        for row in np.flatnonzero(power > _MOST_POWER)[:1]:
            one_bit = f"(±1 ± 1j) / sqrt({2 * antennas})"
            raise refusal(row, row, f"x has a power of {power[row]:.6g}, above the 1 of entries {one_bit}")
        x, beta, mse = evaluate(given, x, flip=False)
        return Result(x, beta, mse, nodes=np.zeros(count, np.int64), budget_hit=np.zeros(count, bool))

    def _call(self, given: Problems, parameters: Mapping[str, Any]) -> Any:
        # It gets copies, because the other curves share these arrays.
        return self.function(given.H.copy(), given.s.copy(), given.n0.copy(), **parameters)

    def _failing_rows(self, given: Problems, parameters: Mapping[str, Any], kind: type) -> tuple[int, int]:
        """The first row that fails alone in the same way, or else all of them."""
        for row in range(len(given.s)):
            try:
                self._call(given.take(slice(row, row + 1)), parameters)
            except (Exception, SystemExit) as error:
                if type(error) is kind:
                    return row, row
        return 0, len(given.s) - 1


def from_function(function: Callable[..., Any]) -> OwnPrecoder:
    inner, keywords = function, {}
    if isinstance(function, functools.partial):
        inner, keywords = function.func, function.keywords
    name = getattr(inner, "__name__", type(inner).__name__)
    name += "".join(
        f":{key}={value}" for key, value in keywords.items() if isinstance(value, int | float | str)
    )
    try:
        # The pickle of a notebook's function has its code, and the values that it uses. A module's has
        # only its name.
        content = cloudpickle.dumps(function)
        file = Path(getattr(inspect.getmodule(inner), "__file__", None) or "")
        content += file.read_bytes() if file.is_file() else b""
    except Exception:
        content = secrets.token_bytes()  # it may have changed, so it never resumes
    return OwnPrecoder(name, function, hashlib.sha256(content).hexdigest())


def from_file(path: str, function: str) -> OwnPrecoder:
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    in_file = _FileFunction(Path(path).absolute(), source, function)
    names = vars(_module(in_file.path, source))
    if not callable(names.get(function)):
        functions = [name for name, value in names.items() if callable(value)]
        if not functions:
            raise InputError(f"{path} has no function")
        raise InputError(f"{path}: {unknown('function', function, functions)}")
    return OwnPrecoder(f"{path}:{function}", in_file, hashlib.sha256(source).hexdigest())


@dataclass(frozen=True)
class _FileFunction:
    """It carries the file's text, so a worker needs no copy, and an edit cannot reach a running sweep."""

    path: Path
    source: bytes = field(repr=False)
    name: str

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return getattr(_module(self.path, self.source), self.name)(*arguments, **keywords)


@functools.cache
def _module(path: Path, source: bytes) -> types.ModuleType:
    module = types.ModuleType(f"precoder_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"loading {path} raised {_described(error)}") from error
    return module


def _as_array(returned: Any) -> np.ndarray | None:
    try:
        x = np.asarray(returned.x if isinstance(returned, Result) else returned)
    except (TypeError, ValueError):
        return None
    return x.astype(complex) if x.dtype.kind in "iufc" else None


def _described(error: BaseException) -> str:
    """With the last line of the user's own file that it passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" (line {own[-1].lineno} of {Path(own[-1].filename).name})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
