"""The front end: from channels to the tables of the search, in floating point or as integers."""

from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems
from bb1.frontend.eigen import eigen_tables, quantize_eigen_tables
from bb1.frontend.factor import BY_NORM, BY_WIENER, UNSORTED, factor
from bb1.frontend.quantizer import round_to_words
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import lambda_frac
from bb1.spec.tables import SYMBOLS, Batch
from bb1.spec.word_format import ROUNDINGS
from bb1.support.errors import InputError


class Prepared(NamedTuple):
    tables: Batch
    order: np.ndarray  # (N, levels): the antenna of each level, or on the real tree its coordinate
    frac: np.ndarray  # (N, 2): fraction bits of R and of v
    saturations: np.ndarray  # (N, 3): words of R, v and T that overflowed


def check_antennas(p: Profile, antennas: int) -> None:
    if antennas != p.antennas:
        raise InputError(
            f"the channel has {antennas} antennas and the profile {p.antennas}: "
            f"set antennas={antennas} in the profile, or pick {p.antennas} of the channel's"
        )


def sort_of(p: Profile) -> int:
    return (BY_WIENER if p.column_order == "wiener" else BY_NORM) if p.sorted_qr else UNSORTED


def prepare(given: Problems, p: Profile, integer: bool, shares: np.ndarray | None = None) -> Prepared:
    """The tables for a profile's bound and tricks: quantized to its words if `integer`.

    On the complex tree, `shares` from `real_factor.antenna_shares` stand in for the profile's loading.
    """
    count, _, antennas = given.H.shape
    if integer:
        check_antennas(p, antennas)
    tables, order, frac = _real_tables(given, p) if p.tree == "real" else _complex_tables(given, p, shares)
    saturations, size = np.zeros((count, 3), np.int64), order.shape[1]
    if integer:
        formats = (
            (tables.r.reshape(count, size**2), p.r_bits, p.r_frac, p.r_rounding, p.r_overflow),
            (tables.v, p.v_bits, p.v_frac, p.v_rounding, p.v_overflow),
        )
        for k, (table, bits, point, rounding, overflow) in enumerate(formats):
            mode = ROUNDINGS.index(rounding), overflow == "wrap"
            table_frac, overflows = frac[:, k].copy(), np.zeros(count, np.int64)
            round_to_words(table.view(float), bits, point is None, point or 0, *mode, table_frac, overflows)
            frac[:, k], saturations[:, k] = table_frac, overflows
        diagonal = tables.r.reshape(count, size**2)[:, :: size + 1].real
        np.maximum(diagonal, 1, out=diagonal)
        saturations[:, 2] = derive_eigen_words(tables, p)
    elif p.bound == "eigen":
        eigen_tables(tables.r, tables.lam, tables.t)
    return Prepared(tables, order, frac, saturations)


def _complex_tables(
    given: Problems, p: Profile, shares: np.ndarray | None
) -> tuple[Batch, np.ndarray, np.ndarray]:
    count, _, antennas = given.H.shape
    tables, projection = Batch.zeros(count, antennas, p.bound == "eigen"), p.bound == "projection"
    order, frac = np.empty((count, antennas), np.int64), np.empty((count, 2), np.int64)
    if shares is None and p.loading == "weighted":
        from bb1.frontend.real_factor import antenna_shares  # which other profiles need not wait for

        shares = antenna_shares(given)
    shares = np.ones(order.shape) if shares is None else shares
    factor(*given[:3], shares, sort_of(p), projection, tables.start, tables.r, tables.v, order, frac)
    return tables, order, frac


def _real_tables(given: Problems, p: Profile) -> tuple[Batch, np.ndarray, np.ndarray]:
    from bb1.frontend.real_factor import real_tables

    found, none = real_tables(given, p.loading == "weighted", sort_of(p)), Batch.zeros(len(given.H), 0, False)
    return none._replace(start=found.start, r=found.r, v=found.w), found.order, found.frac


def derive_eigen_words(tables: Batch, p: Profile) -> np.ndarray:
    """Fill lam and t from the integer R, if the bound has them. Returns each problem's overflowed words."""
    overflows = np.zeros(len(tables.r), np.int64)
    if p.bound == "eigen":
        eigen_tables(tables.r, tables.lam, tables.t)
        quantize_eigen_tables(tables.lam, tables.t, lambda_frac(p), p.t_bits, p.t_frac, overflows)
    return overflows


def transmit_vectors(codes: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Unit-norm vectors in antenna order, from (N, B) symbol codes in tree order."""
    x = np.empty(codes.shape, complex)
    np.put_along_axis(x, order, (SYMBOLS / np.sqrt(2 * codes.shape[1]))[codes], axis=1)
    return x


def transmitted(p: Profile, codes: np.ndarray, order: np.ndarray) -> np.ndarray:
    """`transmit_vectors` for the tree of a profile."""
    if p.tree == "complex":
        return transmit_vectors(codes, order)
    from bb1.frontend.real_factor import real_transmit_vectors

    return real_transmit_vectors(codes, order)
