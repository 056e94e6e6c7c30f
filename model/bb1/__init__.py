"""Bit-accurate golden model of BB-1, the MSE-optimal 1-bit MU-MIMO precoder.

Start reading at `bb1.spec`. Public is what the manual names, whatever a module is called.
"""

from typing import TYPE_CHECKING

from bb1.support.lazy import lazy_exports

if TYPE_CHECKING:
    from bb1.channels.problems import Result
    from bb1.frontend.fxpmath_tables import quantize
    from bb1.precoders import precode
    from bb1.precoders.solver import FixedResult, solve, solve_fixed
    from bb1.profiles import load_profile
    from bb1.spec.profile import Profile
    from bb1.support.errors import InputError
    from bb1.vectors.own_bench import read_vectors, search
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "FixedResult",
    "InputError",
    "Profile",
    "Result",
    "load_profile",
    "precode",
    "quantize",
    "read_vectors",
    "search",
    "solve",
    "solve_fixed",
]
