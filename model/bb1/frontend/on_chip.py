"""The front end for `factor = "engine"`. The host only makes the words of H, d and the gain."""

import math

import numpy as np

from bb1.channels.problems import Problems
from bb1.frontend.channel_once import fill_s
from bb1.frontend.per_channel import ChannelTables, distinct_channels, near_one
from bb1.frontend.quantizer import filling_fractions, round_to_words
from bb1.frontend.symbols import part_energy
from bb1.frontend.tuning import drive_of, loading_of
from bb1.kernels.factor import factor_all
from bb1.spec.chip_words import Channels
from bb1.spec.factor_widths import gain_frac, p_frac
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.word_format import ROUNDINGS, Word


def channel_words(given: Problems, p: Profile) -> tuple[Channels, np.ndarray, np.ndarray]:
    """The words, the fraction bits of H, and whether the gain saturated."""
    count, users, _ = given.H.shape
    H, noise, power, frac = near_one(given.H, given.n0)
    d = noise if has_a(p) else loading_of(p, users, noise, power)
    h = np.ascontiguousarray(np.concatenate([H.real, H.imag], axis=1).transpose(0, 2, 1))

    # The largest power of two at which H fits its word, and d a word of twice the bits.
    d_fits = ((2 * p.h_bits) - np.frexp(d)[1]) // 2
    h_fits = np.where(power > 0, filling_fractions(h, p, "h"), d_fits)
    more = np.minimum(h_fits, d_fits)
    _round(h, more, p.h_bits, p.h_rounding)
    d_word = np.clip(np.rint(np.ldexp(d, 2 * more)), 1, Word(2 * p.h_bits).highest)

    gain, saturations = np.zeros(count), np.zeros(count, np.int64)
    if not has_a(p):
        gain = drive_of(p, users, noise, power) * math.sqrt(levels(p) / part_energy(p.modulation))
        saturations = _round(gain, np.full(count, gain_frac(p)), p.gain_bits + 1, p.gain_rounding)
        gain = np.maximum(gain, 1)
    return Channels(*(words.astype(np.int64) for words in (h, d_word, gain))), frac + more, saturations


def _round(values: np.ndarray, frac: np.ndarray, signed_bits: int, rounding: str) -> np.ndarray:
    """In place, at each problem's own fraction bits. Returns each problem's saturated words."""
    overflows = np.zeros(len(values), np.int64)
    rows = values.reshape(len(values), math.prod(values.shape[1:]))
    round_to_words(rows, signed_bits, False, 0, ROUNDINGS.index(rounding), False, -frac, overflows)
    return overflows


def chip_tables(given: Problems, p: Profile) -> ChannelTables:
    """What the chip makes of each channel. The tables lack s and v, and beta is for integer symbols."""
    sent, h_frac, saturations = channel_words(given, p)
    found = factor_all(p, sent)
    r_frac = h_frac + (p_frac(p) - found.r_drop)
    v_frac = (p_frac(p) - found.v_drop) + (p.s_frac or 0) if has_a(p) else r_frac
    mantissa, exponent = found.gamma.T
    with np.errstate(over="ignore"):
        beta = np.ldexp(math.sqrt(levels(p)) / mantissa, h_frac - exponent)
    frac, none = np.column_stack([r_frac, v_frac]), np.zeros_like(saturations)
    return ChannelTables(found.tables, found.order, frac, none, saturations, beta, found.imprecise, sent)


def symbol_beta_tables(given: Problems, p: Profile) -> ChannelTables:
    """Each problem's tables, with `beta = "symbol"`."""
    channel, firsts = distinct_channels(given)
    found = chip_tables(firsts, p).take(channel)
    found.v_overflows[:] += fill_s(given, p, found.tables)
    found.v_overflows[:] += found.tables.form_v(p)
    return found
