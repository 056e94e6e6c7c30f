"""Vector sets: writing, reading, checking and exporting them. `__all__` is what the bench may use."""

from typing import TYPE_CHECKING

from bb1.support.lazy import lazy_exports

if TYPE_CHECKING:
    from bb1.vectors.check import require_hashes
    from bb1.vectors.coverage import Coverage, stored_coverage
    from bb1.vectors.profile_constants import constants, systemverilog_package, vhdl_package
    from bb1.vectors.read import Vector, VectorSet, open_set, vectors
    from bb1.vectors.scoring import Scores, scorable, score
    from bb1.vectors.write import write_set
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "Coverage",
    "Scores",
    "Vector",
    "VectorSet",
    "constants",
    "open_set",
    "require_hashes",
    "scorable",
    "score",
    "stored_coverage",
    "systemverilog_package",
    "vectors",
    "vhdl_package",
    "write_set",
]
