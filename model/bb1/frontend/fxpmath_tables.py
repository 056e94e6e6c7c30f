"""The front end's tables as fxpmath numbers, for inspection."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike

from bb1.channels.problems import Problems, problems
from bb1.frontend import prepare
from bb1.frontend.on_chip import channel_words
from bb1.profiles import load_profile
from bb1.spec.factor_widths import gain_frac
from bb1.spec.profile import Profile, has_a
from bb1.spec.signal_widths import lambda_frac
from bb1.support.errors import InputError

_FARTHEST_POINT = 1023  # fxpmath takes 2^n_frac as a double


@dataclass(frozen=True, eq=False)
class Quantized:
    """One problem's tables, in tree order. `lam` and `t` are None without the eigenbound's tables."""

    order: np.ndarray  # the antenna of each level. On the real tree, B + b is the imaginary part of antenna b
    start: np.ndarray  # symbol codes
    r: Fxp
    v: Fxp
    lam: Fxp | None  # levels 1 to B - 1
    t: Fxp | None  # in stimulus order
    stimulus: list[int]  # the words that an engine takes
    # With `mrt = "engine"`, which forms `v` and `start` from these:
    m: Fxp | None = None
    s: Fxp | None = None
    shift: int | None = None
    beta: float | None = None  # the channel's precoding factor, with `beta = "channel"`
    # With `factor = "engine"`, which makes all the tables above from these:
    h: Fxp | None = None  # (U, B), complex
    d: Fxp | None = None
    gain: Fxp | None = None  # with `beta = "channel"`
    imprecise: bool | None = None


def quantize(H: ArrayLike, s: ArrayLike, n0: ArrayLike, p: Profile | str) -> Quantized | list[Quantized]:
    """Run the front end. A batch gives a list, because each problem has its own binary points.

    The result has the `stimulus` words, the tables `r`, `v`, `lam`, `t`, `m` and `s` as fxpmath's `Fxp`, and
    `order`, `start`, `shift` and `beta`. With `factor = "engine"` it also has the words `h`, `d` and `gain`,
    and the flag `imprecise`. Those that the profile lacks are None.
    """
    given, p = problems(H, s, n0, share=True), load_profile(p)
    found = [_quantized(given.take(slice(k, k + 1)), p) for k in range(len(given.s))]
    return found if given.batched else found[0]


def _quantized(one: Problems, p: Profile) -> Quantized:
    prepared = prepare(one, p, integer=True)
    tables, order, frac, _, beta, sent, imprecise = prepared
    r_frac, v_frac = frac[0].tolist()

    def fixed(words: np.ndarray, bits: int, point: int, signed: bool = True) -> Fxp:
        if abs(point) > _FARTHEST_POINT:
            raise InputError(f"fxpmath cannot hold {point} fraction bits: scale H and n0 nearer to 1")
        return Fxp(words * 2.0**-point, signed=signed, n_word=bits, n_frac=point)

    eigen, engine, s_frac = tables.t.size > 0, p.mrt == "engine", p.s_frac or 0
    shift = int(tables.shift.sum())
    chip: dict[str, Any] = {}
    if sent and imprecise is not None:
        h_frac, (real, imaginary) = int(channel_words(one, p)[1][0]), np.split(sent.h[0].T, 2)
        chip = {
            "h": fixed(real + (1j * imaginary), p.h_bits, h_frac),
            "d": fixed(sent.d[0], 2 * p.h_bits, 2 * h_frac, signed=False),
            "gain": None if has_a(p) else fixed(sent.gain[0], p.gain_bits, gain_frac(p), signed=False),
            "imprecise": bool(imprecise[0]),
        }
    return Quantized(
        order=order[0],
        start=tables.start[0],
        r=fixed(tables.r[0], p.r_bits, r_frac),
        v=fixed(tables.v[0], p.v_bits, v_frac),
        lam=fixed(tables.lam[0, 1:], p.lambda_bits, lambda_frac(p) + 2 * r_frac, signed=False)
        if eigen
        else None,
        t=fixed(tables.t[0], p.t_bits, p.t_frac) if eigen else None,
        stimulus=prepared.stimulus(p)[0].tolist(),
        m=fixed(tables.m[0], p.m_bits, v_frac + shift - s_frac) if engine else None,
        s=fixed(tables.s[0], p.s_bits, s_frac) if engine else None,
        shift=shift if engine else None,
        beta=None if beta is None else float(beta[0]),
        **chip,
    )
