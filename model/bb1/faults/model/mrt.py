"""The faulty model's v and start vector, where the engine forms them from M, s and the shift."""

from typing import Any

from bb1.faults.catalog.sites import ANYWHERE, COLUMNS, SignOf, Site
from bb1.faults.model.narrowing import limited, rounded
from bb1.faults.model.operations import broken, note, signal
from bb1.support.jit import inlined_no_alloc, subroutine


@subroutine
def _faulty_term(run: Any, level: int, u: int) -> tuple[int, int]:
    place = COLUMNS * level + u if run.size == 0 else level if run.place < COLUMNS else COLUMNS + u
    if broken(run, Site.M_WORD, place):
        return 0, 0
    a, b = signal(run, Site.M_RE, u, run.m[level, u, 0]), signal(run, Site.M_IM, u, run.m[level, u, 1])
    c, d = signal(run, Site.S_RE, u, run.s[u, 0]), signal(run, Site.S_IM, u, run.s[u, 1])
    re = signal(run, Site.RE_M_RE_S, u, a * c) - signal(run, Site.IM_M_IM_S, u, b * d)
    im = signal(run, Site.RE_M_IM_S, u, a * d) + signal(run, Site.IM_M_RE_S, u, b * c)
    return signal(run, Site.M_TERM_RE, u, re), signal(run, Site.M_TERM_IM, u, im)


@inlined_no_alloc
def _term(run: Any, level: int, u: int) -> tuple[int, int]:
    if Site.M_WORD <= run.site <= Site.M_TERM_IM:
        return _faulty_term(run, level, u)
    a, b, c, d = run.m[level, u, 0], run.m[level, u, 1], run.s[u, 0], run.s[u, 1]
    return a * c - b * d, a * d + b * c


@subroutine
def form_v(run: Any) -> None:
    """The place of a fault in the rounding or in the limit is a value of the shift."""
    shift, top = signal(run, Site.SHIFT, run.shift, run.shift), 1 << run.v_bits - 1
    for level in range(run.levels):
        sum_re = sum_im = run.start[level] = 0
        for u in range(run.inputs):
            re, im = _term(run, level, u)
            sum_re, sum_im = sum_re + re, sum_im + im
        for part in range(run.code_bits):
            total = signal(run, Site.PRODUCT_RE + part, ANYWHERE, sum_im if part else sum_re)
            value = rounded(run, Site.V_ROUNDING_RE + part, shift, total, shift, run.v_rounding)
            word = limited(run, Site.V_LIMIT_RE + part, shift, value, -top, top - 1, run.v_wraps != 0)
            negative = word < 0
            if run.site == Site.FLAG_BY_V:
                run.spurious, run.nearest = (
                    run.spurious + (word != value),
                    min(run.nearest, 1 - abs(value) / top),
                )
            elif run.site == Site.START_SIGN and run.place == part:
                negative = (
                    total if run.size == SignOf.SUM else value if run.size == SignOf.ROUNDED else word - 1
                ) < 0
                note(run, 0.0 if negative != (word < 0) else 1.0)
            run.v[level, part] = word
            run.start[level] |= negative << part
    run.effort += run.levels * (run.inputs + 4) // 32
