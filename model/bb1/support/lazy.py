"""Let a package offer names that are imported on first use: numba alone takes longer than `--help` may."""

import functools
import importlib
import sys
from collections.abc import Callable
from typing import Any


def lazy_exports(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a package that imports its `__all__` under `if TYPE_CHECKING`."""
    module = sys.modules[package]

    def get(name: str) -> Any:
        if name not in module.__all__:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_homes(package)[name]), name)

    return get, lambda: list(module.__all__)


@functools.cache
def _homes(package: str) -> dict[str, str]:
    """Read from the imports that type checkers see, so that there is no second list to go stale."""
    import ast
    import inspect

    nodes = ast.walk(ast.parse(inspect.getsource(sys.modules[package])))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    return {alias.name: str(node.module) for node in imports for alias in node.names}
