"""What docs/datapath.md lets an engine assume of a stimulus, held against words from outside bb1."""

import numpy as np

from bb1.frontend import Prepared
from bb1.frontend.eigen import eigen_tables
from bb1.spec.chip_words import unpack_chip_stimulus
from bb1.spec.port_words import sections, unpack_stimulus, word_name
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import lambda_frac
from bb1.spec.tables import Batch, t_indices
from bb1.support.errors import InputError
from bb1.vectors.golden import as_given, factored

# In LSBs. It covers the guard that `eigen_tables` takes off lambda, and a tie of T that falls the other way.
_SLACK = 2.0**-8


def checked_words(
    p: Profile, words: np.ndarray, first: int | None, order: np.ndarray | None = None
) -> Prepared:
    """`checked_tables` for any profile. A chip makes its own tables and order."""
    if p.factor == "engine":
        return factored(p, *unpack_chip_stimulus(p, words, first))
    return as_given(p, checked_tables(p, words, first), order)


def checked_tables(p: Profile, words: np.ndarray, first: int | None) -> Batch:
    """The tables of (N, words per problem), which are numbered from `first`. None is for a lone problem."""
    tables = unpack_stimulus(p, words, first)
    if p.bound == "eigen":
        _check_eigenbound(p, tables, first)
    return tables


def _check_eigenbound(p: Profile, tables: Batch, first: int | None) -> None:
    """A smaller lambda is still a bound, and 0 switches its level off. T must be rounded to nearest."""

    def which(k: int) -> str:
        return "" if first is None else f"vector {first + k}, "

    lam, t = np.zeros_like(tables.lam), np.zeros_like(tables.t)
    eigen_tables(tables.r, lam, t)
    most, exact = np.floor(np.ldexp(lam, lambda_frac(p)) + _SLACK), t * 2**p.t_frac
    for k, level in np.argwhere(tables.lam > most)[:1]:
        raise InputError(
            f"{which(k)}lambda[{level}]: {tables.lam[k, level]:.0f} is not a lower bound "
            f"for this R, whose least eigenvalue allows at most {most[k, level]:.0f}"
        )
    in_use = tables.lam[:, [level for level, _, _ in t_indices(p.antennas)]] > 0
    error = tables.t - exact
    for k, at in np.argwhere(in_use & ~(np.maximum(abs(error.real), abs(error.imag)) <= 0.5 + _SLACK))[:1]:
        raise InputError(
            f"{which(k)}{word_name(p, sections(p)['t'].start + at)}: {tables.t[k, at]:.0f} "
            f"was not derived from this R, which gives {exact[k, at]:.2f} before rounding to nearest"
        )
