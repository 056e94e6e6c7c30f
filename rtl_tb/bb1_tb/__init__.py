"""The cocotb bench of bb1, and its reference engine. The names in `__all__` are the public interface."""

from typing import TYPE_CHECKING

from bb1.support import lazy_exports

if TYPE_CHECKING:
    from bb1_tb.bench.driver import Driver
    from bb1_tb.runner.regression import assert_passes
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Driver", "assert_passes"]
