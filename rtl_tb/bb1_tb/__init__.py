"""The cocotb bench of bb1, and its reference engine.

The names in `__all__` are the public interface. Every module of the package is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bb1_tb.bench.driver import Driver
    from bb1_tb.runner.regression import assert_passes

__all__ = ["Driver", "assert_passes"]

# Imported on first use, so that a simulator does not load what only the host needs.
_HOMES = {"Driver": "bench.driver", "assert_passes": "runner.regression"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bb1_tb' has no attribute {name!r}")
    return getattr(importlib.import_module(f"bb1_tb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
