"""Bit-accurate golden model of BB-1, the MSE-optimal 1-bit MU-MIMO precoder.

The names in `__all__` are the public interface. Every module of the package is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bb1.channels.problems import Result
    from bb1.frontend.fxpmath_tables import quantize
    from bb1.precoders import precode
    from bb1.precoders.solver import FixedResult, solve, solve_fixed
    from bb1.spec.profile import Profile, load_profile
    from bb1.support.errors import InputError

__all__ = [
    "FixedResult",
    "InputError",
    "Profile",
    "Result",
    "load_profile",
    "precode",
    "quantize",
    "solve",
    "solve_fixed",
]

# Imported on first use: numba alone takes longer than `bb1 --help` may.
_HOMES = {
    "FixedResult": "precoders.solver",
    "InputError": "support.errors",
    "Profile": "spec.profile",
    "Result": "channels.problems",
    "load_profile": "spec.profile",
    "precode": "precoders",
    "quantize": "frontend.fxpmath_tables",
    "solve": "precoders.solver",
    "solve_fixed": "precoders.solver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bb1' has no attribute {name!r}")
    return getattr(importlib.import_module(f"bb1.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
