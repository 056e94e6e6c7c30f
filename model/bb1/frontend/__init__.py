"""The front end: from channels to the tables of the search, in floating point or as integers."""

from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems
from bb1.frontend.eigen import eigen_tables, quantize_eigen_tables
from bb1.frontend.factor import BY_NORM, BY_WIENER, UNSORTED, factor
from bb1.frontend.quantizer import quantize_table, raise_diagonal
from bb1.spec.chip_words import Channels, pack_chip_stimulus
from bb1.spec.port_words import pack_stimulus
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import lambda_frac
from bb1.spec.tables import SYMBOLS, Batch
from bb1.support.errors import InputError


class Prepared(NamedTuple):
    tables: Batch
    order: np.ndarray  # (N, levels): the antenna of each level, or on the real tree its coordinate
    frac: np.ndarray  # (N, 2): fraction bits of R and of v
    saturations: np.ndarray  # (N, 3): words that overflowed: of R, of v with M and s, and of T
    beta: np.ndarray | None = None  # (N,): the precoding factor, where it is the channel's
    # With `factor = "engine"`:
    sent: Channels | None = None  # the words that the host sends, from which the chip made the tables
    imprecise: np.ndarray | None = None  # (N,) bool

    def stimulus(self, p: Profile) -> np.ndarray:
        """(N, words per problem) uint64."""
        if self.sent is None:
            return pack_stimulus(p, self.tables)
        return pack_chip_stimulus(p, self.sent, self.tables.s)


def check_antennas(p: Profile, antennas: int) -> None:
    if antennas != p.antennas:
        too_many = antennas > p.antennas
        remedy = f"pick {p.antennas} of the channel's" if too_many else "check the channel's axes"
        raise InputError(
            f"the channel has {antennas} antennas and the profile {p.antennas}: "
            f"set antennas={antennas} in the profile, or {remedy}"
        )


def check_users(p: Profile, users: int) -> None:
    if p.mrt == "engine" and users != p.users:
        raise InputError(
            f"the channel has {users} users and the profile {p.users}: "
            f"set users={users} in the profile, or use a channel of {p.users}"
        )


def sort_of(p: Profile) -> int:
    return (BY_WIENER if p.column_order == "wiener" else BY_NORM) if p.sorted_qr else UNSORTED


def prepare(given: Problems, p: Profile, integer: bool, shares: np.ndarray | None = None) -> Prepared:
    """The tables for a profile's bound and tricks: quantized to its words if `integer`.

    On the complex tree, `shares` from `real_factor.antenna_shares` stand in for the profile's loading.
    """
    count, users, antennas = given.H.shape
    if integer:
        check_antennas(p, antennas)
        check_users(p, users)
    if p.beta == "channel" or p.factor == "engine":
        return _prepare_by_channel(given, p)
    tables, order, frac = _real_tables(given, p) if p.tree == "real" else _complex_tables(given, p, shares)
    saturations = np.zeros((count, 3), np.int64)
    if integer:
        r_frac, v_frac = frac.T.copy()
        if p.mrt == "engine":
            from bb1.frontend.channel_once import fill_m_and_s  # which other profiles need not wait for

            blank = Batch.blank(p, count)
            tables = tables._replace(m=blank.m, s=blank.s, shift=blank.shift)
            v_frac, saturations[:, 1] = fill_m_and_s(given, p, tables, order, r_frac)
        else:
            saturations[:, 1] = quantize_table(tables.v, p, "v", v_frac)
        saturations[:, 0] = quantize_table(tables.r, p, "r", r_frac)
        frac = np.column_stack([r_frac, v_frac])
        raise_diagonal(tables.r)
        saturations[:, 2] = derive_eigen_words(tables, p)
    elif p.bound == "eigen":
        eigen_tables(tables.r, tables.lam, tables.t)
    return Prepared(tables, order, frac, saturations)


def _prepare_by_channel(given: Problems, p: Profile) -> Prepared:
    from bb1.frontend.channel_beta import channel_tables  # which other profiles need not wait for
    from bb1.frontend.on_chip import symbol_beta_tables

    found = channel_tables(given, p, sort_of(p)) if p.beta == "channel" else symbol_beta_tables(given, p)
    saturations = np.column_stack([found.r_overflows, found.v_overflows, np.zeros_like(found.r_overflows)])
    beta = found.beta if p.beta == "channel" else None
    imprecise = found.imprecise if p.factor == "engine" else None
    return Prepared(found.tables, found.order, found.frac, saturations, beta, found.sent, imprecise)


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
    tables = none._replace(start=found.start, r=found.r, v=found.w)
    return tables._replace(m=np.zeros((*found.w.shape, 0)), s=none.s.real), found.order, found.frac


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
