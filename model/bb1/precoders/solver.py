"""BB-1 from channel to result: `solve` in floating point, and `solve_fixed` bit-true."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bb1.channels.problems import Problems, Result, evaluate, problems, shaped
from bb1.frontend import check_antennas, prepare, transmit_vectors
from bb1.kernels import Outcomes, search_into
from bb1.profiles import floating_profile, load_profile
from bb1.spec.port_words import engine_cycles
from bb1.spec.profile import Profile
from bb1.support.threads import in_parts


@dataclass(frozen=True, eq=False)
class FixedResult(Result):
    """A bit-true result. n and a are the integers of its cost n / a^2."""

    n: Any
    a: Any
    stack_peak: Any
    stack_overflow: Any
    saturations: Any  # table words that overflowed in the front end
    cycles: Any  # of the reference engine


def solve(
    H: ArrayLike,
    s: ArrayLike,
    n0: ArrayLike,
    *,
    bound: str = "projection",
    sorted_qr: bool = True,
    column_order: str = "norm",
    initial_radius: bool = True,
    preprune: bool = True,
    node_budget: int | None = None,
    jobs: int | None = None,
) -> Result:
    """The MSE-optimal 1-bit vector, in floating point.

    H is (U, B) or (N, U, B), s is (U,) or (N, U), and n0 is a number or (N,). `bound` is "basic", "eigen" or
    "projection". The bound and the tricks change the number of nodes and not the optimum. `jobs` threads
    share a batch, and None uses every core.
    """
    given = problems(H, s, n0)
    tricks = {"sorted_qr": sorted_qr, "initial_radius": initial_radius, "preprune": preprune}
    p = floating_profile(
        given.H.shape[2], bound=bound, column_order=column_order, node_budget=node_budget, **tricks
    )
    return solve_floating(given, p, jobs)


def solve_floating(given: Problems, p: Profile, jobs: int | None) -> Result:
    """Floating point with a profile's bound, tricks, K and node budget."""
    common, _, _ = _run(given, p, False, jobs)
    return shaped(Result, given, **common)


def solve_fixed(
    H: ArrayLike, s: ArrayLike, n0: ArrayLike, p: Profile | str, *, jobs: int | None = None
) -> FixedResult:
    """What an engine built to the profile returns. beta and mse are measured on the unquantized H."""
    given, p = problems(H, s, n0), load_profile(p)
    common, out, saturations = _run(given, p, True, jobs)
    fields = out.fields()
    return shaped(
        FixedResult,
        given,
        **common,
        n=fields["n"],
        a=fields["a"],
        stack_peak=fields["stack_peak"],
        stack_overflow=fields["stack_overflow"] != 0,
        saturations=saturations,
        cycles=engine_cycles(p, fields["steps"]),
    )


def _run(
    given: Problems, p: Profile, integer: bool, jobs: int | None
) -> tuple[dict[str, np.ndarray], Outcomes, np.ndarray]:
    count, _, antennas = given.H.shape
    check_antennas(p, antennas)
    out, saturations = Outcomes.empty(count, antennas), np.zeros(count, np.int64)
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)

    def work(part: slice, stop: np.ndarray) -> None:
        some = given.take(part)
        prepared = prepare(some, p, integer)
        search_into(out.take(part), prepared.tables, p, integer, stop)
        saturations[part] = prepared.saturations.sum(axis=1)
        # An engine picks the sign from its own words, so the host may not correct it.
        found = transmit_vectors(out.codes[part], prepared.order)
        x[part], beta[part], mse[part] = evaluate(some, found, flip=not integer)

    in_parts(work, count, jobs)
    nodes, _, _, budget_hit, _ = out.counts.T
    return (
        {"x": x, "beta": beta, "mse": mse, "nodes": nodes.copy(), "budget_hit": budget_hit != 0},
        out,
        saturations,
    )
