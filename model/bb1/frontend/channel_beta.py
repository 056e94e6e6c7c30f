"""The front end for `beta = "channel"`: R, the gain gamma, and M or v at the binary point of R."""

import math

import numpy as np

from bb1.channels.problems import Problems
from bb1.frontend.channel_once import exact_m
from bb1.frontend.on_chip import chip_tables
from bb1.frontend.per_channel import ChannelTables, distinct_channels, near_one
from bb1.frontend.quantizer import filling_fractions, raise_diagonal, round_at
from bb1.frontend.real_factor import real_tables
from bb1.frontend.symbols import integer_symbols, part_energy
from bb1.frontend.tuning import drive_of, loading_of
from bb1.spec.profile import LARGEST_PART, Profile
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import Batch
from bb1.spec.word_format import Word
from bb1.support.jit import jit


def channel_tables(given: Problems, p: Profile, sort: int) -> ChannelTables:
    """beta is for the symbols at the scale at which they were given. `sort` is as `real_tables` takes it."""
    s, s_scale = integer_symbols(given.s, p.modulation)
    if p.mrt == "engine":
        channel, shared = shared_tables(given, p, sort)
        found = shared.take(channel)
        found.tables.s[:] = s
        found.v_overflows[:] += found.tables.form_v(p)
    else:
        re, im = np.split(s, 2, axis=1)
        found = _quantized(given._replace(s=re + (1j * im)), p, sort)
    return found._replace(beta=s_scale * found.beta)


def shared_tables(given: Problems, p: Profile, sort: int) -> tuple[np.ndarray, ChannelTables]:
    """With `mrt = "engine"`: each problem's channel, and each channel's tables, which lack s and v."""
    channel, firsts = distinct_channels(given)
    return channel, chip_tables(firsts, p) if p.factor == "engine" else _quantized(firsts, p, sort)


def _quantized(given: Problems, p: Profile, sort: int) -> ChannelTables:
    """beta is for the constellation's integers. Only where the host forms v does s count, and hold these."""
    count, users, antennas = given.H.shape

    # From here on H is scaled by 2^h_frac, so that no square leaves the range of a double.
    H, noise, power, h_frac = near_one(given.H, given.n0)
    d = loading_of(p, users, noise, power)
    exact = real_tables(Problems(H, given.s, d / users), p.loading == "weighted", sort)
    r_frac, w_frac = exact.frac.T
    drive = drive_of(p, users, noise, power)
    gamma = drive * np.sqrt((2 * antennas) / (part_energy(p.modulation) * _inverse_traces(H, d)))

    tables = Batch.blank(p, count)._replace(r=exact.r)
    tables.r[:] *= np.ldexp(1.0, -r_frac)[:, None, None]
    if p.mrt == "engine":
        tables.m[:] = gamma[:, None, None] * exact_m(H, p, tables.r, exact.order)
    else:
        tables.v[:] = gamma[:, None] * np.ldexp(exact.w, -w_frac[:, None])
        tables.start[:] = exact.start

    frac = _common_fraction(p, tables) if p.r_frac is None else p.r_frac - h_frac
    r_overflows = round_at(tables.r, p, "r", frac)
    raise_diagonal(tables.r)
    if p.mrt == "engine":
        m_fills_at = filling_fractions(tables.m, p, "m")
        tables.shift[:, 0] = np.clip(m_fills_at - frac, 0, largest_shift(p))
        v_overflows = round_at(tables.m, p, "m", frac + tables.shift[:, 0])
    else:
        v_overflows = round_at(tables.v, p, "v", frac)

    with np.errstate(over="ignore"):
        beta = np.ldexp(math.sqrt(2 * antennas) / gamma, h_frac)
    fractions = np.column_stack([frac + h_frac] * 2)
    return ChannelTables(
        tables, exact.order, fractions, r_overflows, v_overflows, beta, np.zeros(count, bool)
    )


def _common_fraction(p: Profile, exact: Batch) -> np.ndarray:
    """The most fraction bits at which R and v fit their words, and M needs no shift to the left."""
    r_fills_at = filling_fractions(exact.r, p, "r")
    if p.mrt == "host":
        return np.minimum(r_fills_at, filling_fractions(exact.v, p, "v"))
    return np.minimum.reduce([r_fills_at, filling_fractions(exact.m, p, "m"), _safe_v_fraction(p, exact.m)])


def _safe_v_fraction(p: Profile, m: np.ndarray) -> np.ndarray:
    """The most fraction bits at which v holds M s for all symbols of the constellation."""
    row_sums = sum(abs(m[:, :, column]) for column in range(m.shape[2]))  # in one order on every machine
    reach = np.max(row_sums, axis=1) * LARGEST_PART[p.modulation]
    _, integer_bits = np.frexp(reach / Word(p.v_bits, signed=True).highest)
    return np.where(reach > 0, -integer_bits, np.iinfo(np.int32).max)


@jit
def _inverse_traces(H: np.ndarray, d: np.ndarray) -> np.ndarray:
    """trace((A A^T + d I)^-1), which is twice |L^-1|^2 for the Cholesky factor L of H H^H + d I."""
    count, users, antennas = H.shape
    traces, L, column = np.zeros(count), np.empty((users, users), H.dtype), np.empty(users, H.dtype)
    for k in range(count):
        for row in range(users):
            for other in range(row + 1):
                total = 0j
                for b in range(antennas):
                    total += H[k, row, b] * H[k, other, b].conjugate()
                for earlier in range(other):
                    total -= L[row, earlier] * L[other, earlier].conjugate()
                if other < row:
                    L[row, other] = total * (1 / L[other, other].real)
                else:
                    L[row, row] = math.sqrt(max(total.real, 0.0) + d[k])  # only rounding makes it negative
        for first in range(users):
            for row in range(first, users):
                total = 1 + 0j if row == first else 0j
                for earlier in range(first, row):
                    total -= L[row, earlier] * column[earlier]
                entry = column[row] = total * (1 / L[row, row].real)
                traces[k] += 2 * ((entry.real * entry.real) + (entry.imag * entry.imag))
    return traces
