"""BB-1 from channel to result: `solve` in floating point, and `solve_fixed` bit-true."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bb1.channels.problems import Problems, Result, evaluate, mse_at, problems, shaped
from bb1.frontend import check_antennas, check_users, prepare, sort_of, transmitted
from bb1.kernels import Outcomes, search_into
from bb1.precoders.choice import SMALL_ARRAY, Choice, choose
from bb1.profiles import load_profile
from bb1.spec.port_words import engine_cycles
from bb1.spec.profile import Profile, has_fixed_steps
from bb1.support.threads import in_parts


@dataclass(frozen=True, eq=False)
class BoundedResult(Result):
    """A floating-point result."""

    lower_bound: Any  # no vector has a lower MSE. It equals `mse` where the search ran to its end


@dataclass(frozen=True, eq=False)
class FixedResult(Result):
    """A bit-true result. x is the engine's even if coarse words gave it the wrong sign: `beta` is then 0.

    n, a            The integers of its cost n / a^2. a is 0 if the cost is n.
    stack_peak, stack_overflow, saturated, imprecise
                    Those fields of the result word, as docs/datapath.md defines them.
    saturations     The table words that overflowed when they were quantized.
    cycles          Of an engine that takes one step in each, as docs/datapath.md counts them.
    """

    n: Any
    a: Any
    stack_peak: Any
    stack_overflow: Any
    saturations: Any
    cycles: Any
    saturated: Any = False
    imprecise: Any = False


def solve(
    H: ArrayLike,
    s: ArrayLike,
    n0: ArrayLike,
    *,
    tree: str | None = None,
    loading: str | None = None,
    bound: str = "projection",
    sorted_qr: bool = True,
    column_order: str = "norm",
    initial_radius: bool = True,
    preprune: bool = True,
    node_budget: int | None = None,
    jobs: int | None = None,
) -> BoundedResult:
    """The MSE-optimal 1-bit vector, in floating point.

    H is (U, B) or (N, U, B), s is (U,) or (N, U), and n0 is a number or (N,). `tree` is "complex" or "real",
    `loading` is "uniform" or "weighted", and None picks one that suits the array. `bound` is "basic", "eigen"
    or "projection". All these change the number of nodes and not the optimum. `jobs` threads share the work,
    and None uses every core.

    Where `tree` and `loading` are left out, the search is:

        antennas    with all other keywords left out    with any other, `node_budget` included
        1 to 16     complex, uniform                    complex, uniform
        17 to 32    real, weighted, wiener order        complex, uniform
        33 to 256   real, weighted, wiener order        the same

    So with 17 to 32 antennas, give loading="weighted" along with a `node_budget`. The real tree is weighted
    unless you say otherwise, and refuses the paper's bounds, initial_radius=False and preprune=False. Above
    32 antennas the complex tree has only the projection bound, is weighted by default, and seldom finishes
    without a budget.

    The real tree is not searched in an engine's order. Narrow breadth-first passes find a good leaf, and an
    exact pass then expands hundreds of nodes at a time. `nodes` counts all passes. One hard problem uses
    every core, and the result does not depend on their number.

    `lower_bound` equals `mse` when the search ran to its end. When a budget ends it, the bound comes from
    letting each sign lie anywhere between -1 and 1. On the real tree, searches with smaller radii then raise
    it. They take up to a quarter of the budget again, and are not counted in `nodes`.

    A search must visit every leaf that ties with the best to about seven digits. The real tree deals
    beforehand with antennas that are dead, or equal to ten digits but for a quarter turn. It does not with
    dozens of antennas that are 80 dB or more below the rest, or with the ties of a channel of small integers.
    """
    search = {"tree": tree, "loading": loading, "bound": bound, "column_order": column_order}
    tricks = {"sorted_qr": sorted_qr, "initial_radius": initial_radius, "preprune": preprune}
    given = problems(H, s, n0, share=True)
    return solve_chosen(
        given, choose(given.H.shape[2], {**search, **tricks, "node_budget": node_budget}), jobs
    )


def optimum_within(given: Problems, node_budget: int | None, jobs: int | None = None) -> BoundedResult:
    """The search that `solve` picks by default. Unlike there, a budget never moves it to a slower tree."""
    loading = "weighted" if given.H.shape[2] > SMALL_ARRAY else None
    return solve(given.H, given.s, given.n0, loading=loading, node_budget=node_budget, jobs=jobs)


def solve_chosen(given: Problems, choice: Choice, jobs: int | None) -> BoundedResult:
    real, weighted, p = choice
    if real:
        from bb1.precoders.real_tree import search_real_tree  # which small arrays need not wait for

        fields = search_real_tree(given, weighted, sort_of(p), p.node_budget, jobs)
    else:
        fields, _, _ = _run(given, p, False, jobs, weighted)
        fields["lower_bound"] = np.where(fields["budget_hit"] | bool(p.k_best), 0.0, fields["mse"])
    unproven = np.flatnonzero(fields["budget_hit"] | bool(p.k_best))
    if len(unproven):
        from bb1.precoders.relaxation import least_mse_bound

        def work(part: slice, _: np.ndarray) -> None:
            some, least = unproven[part], fields["lower_bound"]
            least[some] = np.clip(least_mse_bound(given.take(some)), least[some], fields["mse"][some])

        in_parts(work, len(unproven), jobs, _part_size(max(given.H.shape[1:])))
    return shaped(BoundedResult, given, **fields)


def solve_floating(given: Problems, p: Profile, jobs: int | None) -> Result:
    """Floating point with a profile's bound, tricks, K and node budget."""
    common, _, _ = _run(given, p, False, jobs)
    return shaped(Result, given, **common)


def solve_fixed(
    H: ArrayLike, s: ArrayLike, n0: ArrayLike, p: Profile | str, *, jobs: int | None = None
) -> FixedResult:
    """What an engine built to the profile returns. beta and mse are measured on the unquantized H.

    With `beta = "channel"`, beta is the channel's and mse is at that beta. If also `mrt = "engine"`, or with
    `factor = "engine"`, neighbours in a batch that have the same H and n0 share one factorization.
    """
    given, p = problems(H, s, n0, share=True), load_profile(p)
    check_antennas(p, given.H.shape[2])
    check_users(p, given.H.shape[1])
    if has_fixed_steps(p) and p.mrt == "engine":
        from bb1.kernels.lockstep import runs_in_lanes  # which other profiles need not wait for
        from bb1.precoders.fixed_steps import solve_in_lanes

        if runs_in_lanes(p):
            return shaped(FixedResult, given, **solve_in_lanes(given, p, jobs))
    common, out, front_end = _run(given, p, True, jobs)
    fields = out.fields()
    return shaped(
        FixedResult,
        given,
        **common,
        n=fields["n"],
        a=fields["a"],
        stack_peak=fields["stack_peak"],
        stack_overflow=(fields["stack_overflow"] != 0) & (not has_fixed_steps(p)),  # which drops by design
        **front_end,
        cycles=engine_cycles(p, fields["steps"]),
        saturated=fields["saturated"] != 0,
    )


def _part_size(side: int) -> int:
    """How many problems a thread takes at once, so that their square tables stay within a few MB."""
    return (1 << 18) // side**2


def _run(
    given: Problems, p: Profile, integer: bool, jobs: int | None, weighted: bool = False
) -> tuple[dict[str, np.ndarray], Outcomes, dict[str, np.ndarray]]:
    """The fields of a `Result`, the searches' outcomes, and the front end's fields of a `FixedResult`."""
    count, _, antennas = given.H.shape
    out = Outcomes.blank(p, count) if integer else Outcomes.empty(count, antennas)
    saturations, imprecise = np.zeros(count, np.int64), np.zeros(count, bool)
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)

    def work(part: slice, stop: np.ndarray) -> None:
        some, shares = given.take(part), None
        if weighted:
            from bb1.frontend.real_factor import antenna_shares

            shares = antenna_shares(some)
        prepared = prepare(some, p, integer, shares)
        search_into(out.take(part), prepared.tables, p, integer, stop)
        saturations[part] = prepared.saturations.sum(axis=1)
        if prepared.imprecise is not None:
            imprecise[part] = prepared.imprecise
        # An engine picks the sign from its own words, so the host may not correct it.
        found = transmitted(p, out.codes[part], prepared.order)
        x[part], beta[part], mse[part] = evaluate(some, found, flip=not integer)
        if prepared.beta is not None:
            beta[part], mse[part] = prepared.beta, mse_at(some, found, prepared.beta)

    in_parts(work, count, jobs, _part_size(out.codes.shape[1]))
    nodes, _, _, budget_hit, _, _ = out.counts.T
    return (
        {"x": x, "beta": beta, "mse": mse, "nodes": nodes.copy(), "budget_hit": budget_hit != 0},
        out,
        {"saturations": saturations, "imprecise": imprecise},
    )
