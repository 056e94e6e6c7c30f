"""BB-1 and the precoders that it is compared with, by name. docs/algorithm.md is the manual."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from bb1.channels.problems import Problems, Result, problems
from bb1.precoders.alphabet import transmit_alphabet
from bb1.precoders.choice import choose
from bb1.precoders.exhaustive import exhaustive
from bb1.precoders.iterative import LARGE_ARRAY_DEFAULTS, SMALL_ARRAY, c1po, c2po, squid, wf_dp
from bb1.precoders.linear import mrt, wf, wf_inf, zf
from bb1.precoders.solver import solve, solve_floating
from bb1.precoders.tree import search_alphabet, sphere
from bb1.spec.profile import MAX_ANTENNAS
from bb1.support.errors import InputError, check_count, unknown


def _over_alphabet(given: Problems, jobs: int | None, *, alphabet: Any = None, **search: Any) -> Result:
    antennas = given.H.shape[2]
    real, weighted, p = choose(antennas, {**search, "tree": search.get("tree") or "complex"})
    if real or weighted or antennas > MAX_ANTENNAS:
        raise InputError(
            f"an alphabet has the complex tree, uniform loading and up to {MAX_ANTENNAS} antennas"
        )
    if p.bound != "projection":
        raise InputError(f'the search over an alphabet has the "projection" bound only, not {p.bound!r}')
    return search_alphabet(given, p, transmit_alphabet(alphabet), jobs)


def _kbest(given: Problems, jobs: int | None, *, k: int = 16, bound: str = "projection") -> Result:
    p = choose(given.H.shape[2], {"bound": bound, "k_best": check_count("k", k)}).p
    return solve_floating(given, p, jobs)


# Each takes the problems and `jobs`; its keyword-only arguments are its public parameters.
_PRECODERS: dict[str, Callable[..., Result]] = {
    "bb1": _over_alphabet,
    "exhaustive": exhaustive,
    "wf": wf,
    "wf-inf": wf_inf,
    "wf-dp": wf_dp,
    "zf": zf,
    "mrt": mrt,
    "c1po": c1po,
    "c2po": c2po,
    "squid": squid,
    "sp": sphere,
    "kbest": _kbest,
}


def precode(
    name: str, H: ArrayLike, s: ArrayLike, n0: ArrayLike, *, jobs: int | None = None, **parameters: Any
) -> Result:
    """Precode with bb1, exhaustive, wf, wf-inf, wf-dp, zf, mrt, c1po, c2po, squid, sp or kbest.

    H, s, n0 and `jobs` are as for `solve`. docs/algorithm.md lists each precoder's parameters. Except with
    wf-inf, x has unit norm, and its sign and `beta` are the best for it. `nodes` is 0 where no tree is
    searched. Below, H' is the conjugate transpose, and T = H' (H H' + U N0 I)^-1.

    wf, zf, mrt  The signs of T s, of pinv(H) s, and of H' s. The pseudo-inverse serves any rank and shape.
    wf-inf       x = T s / beta, where beta is the Frobenius norm of T. x has unit power on average over
                 symbols of unit energy.
    wf-dp        Starts from wf. Each iteration tries the 2B signs in turn, beginning with the smallest part
                 of T s, and keeps every flip that lowers the MSE.
    sp           Starts from wf. Each iteration holds beta fixed, finds the x of least MSE by a sphere decoder
                 with the paper's tricks 1 to 3, and takes the best beta for it. It ends when x stays the
                 same. `nodes` and `node_budget` cover all iterations. It takes up to 32 antennas.
    squid        Minimises |s - H b|^2 + w peak(b)^2, where w = 2 B U N0 and the peak is the largest real or
                 imaginary part. From b = c = 0 and with g = `gain`, it repeats
                     a = (I + g H' H)^-1 (2 b - c + g H' s)
                     c = c + a - b
                     b = argmin |b - c|^2 + g w peak(b)^2
                 and takes the signs of b. With 12 antennas, a gain of 16 is better than the default from
                 10 dB up, and worse at 0 dB and below.
    c1po         With A = (I - s s' / |s|^2) H, it starts from H' s at unit mean power, repeats
                 x = clip(push (I + A' A / gamma)^-1 x) with each part clipped to +-1, and takes the signs.
    c2po         Starts from H' s, and repeats x = clip(push (I - tau A' A) x). With no `tau`, each problem
                 takes 1.75 over the largest eigenvalue of A' A, which is stable on any channel. Hardware has
                 a constant instead, such as 2**-7 for 128 antennas and 16 users.
    kbest        Is exact once k >= 4^(B-1). The profile setting `k_best` is its bit-true form.
    exhaustive   Takes up to 14 antennas and 4^14 vectors, and reports the paper's count as its `nodes`.

    squid, c1po and c2po first scale H and s to unit mean power, and N0 along with H, so their parameters do
    not depend on the channel's gain. c1po and c2po do not use N0. Up to 32 antennas, the defaults of squid
    and c1po are tuned for the mean MSE with 12 antennas, 3 users, QPSK and Rayleigh fading at 6 to 14 dB.
    Above that, they and those of c2po are tuned for a BER near 1e-3 by scripts/tune.py, to whose list you
    can add your own system.

    `alphabet` is "bpsk", "qpsk" (the 1-bit alphabet), "8psk" or any other even "Mpsk" (these include the
    point 1), or a list of 2 to 64 points of one modulus, which holds the negative of each. They are scaled so
    that x has unit norm. That search has only the projection bound.
    """
    name = checked_name(name, parameters)
    if name == "bb1" and parameters.get("alphabet") is None:
        parameters.pop("alphabet", None)
        return solve(H, s, n0, jobs=jobs, **parameters)
    given = problems(H, s, n0, share=True)
    return _PRECODERS[name](given, jobs, **_tuned(name, given.H.shape[2]) | parameters)


def checked_name(name: str, parameters: Iterable[str] = ()) -> str:
    """The one spelling of a precoder that exists and has these parameters."""
    plain = name.strip().lower().replace("_", "-") if isinstance(name, str) else ""
    plain = {"bb-1": "bb1", "k-best": "kbest"}.get(plain, plain)
    if plain not in _PRECODERS:
        raise unknown("precoder", name, _PRECODERS)
    valid = defaults(plain)
    for key in parameters:
        if not valid:
            raise InputError(f"{plain} has no parameters, so {key!r} cannot apply")
        if key not in valid:
            raise unknown(f"{plain} parameter", key, valid)
    return plain


def defaults(name: str, antennas: int = 1) -> dict[str, Any]:
    """Every parameter of a precoder, with its default. bb1 has those of `solve` too."""
    functions: list[Callable[..., Result]] = [_PRECODERS[name], *([solve] if name == "bb1" else [])]
    arguments = (one for function in functions for one in inspect.signature(function).parameters.values())
    keywords = (one for one in arguments if one.kind is one.KEYWORD_ONLY and one.name != "jobs")
    return {one.name: one.default for one in keywords} | _tuned(name, antennas)


def _tuned(name: str, antennas: int) -> dict[str, float]:
    return LARGE_ARRAY_DEFAULTS.get(name, {}) if antennas > SMALL_ARRAY else {}
