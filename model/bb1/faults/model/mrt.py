"""The faulty model's v and start vector, where the engine forms them from M, s and the shift."""

from typing import Any

from bb1.faults.catalog.sites import ANYWHERE, M_TERM_SITES, RE, SignOf, Site
from bb1.faults.model.narrowing import limited, raise_flag_wrongly, rounded
from bb1.faults.model.operations import inject, inject_parts, note_shortfall, reads_as_zero
from bb1.support.jit import inlined_no_alloc, subroutine


@subroutine
def _faulty_term(run: Any, level: int, u: int) -> tuple[int, int]:
    if reads_as_zero(run, Site.M_WORD, level, u):
        return 0, 0
    m_re, m_im = inject_parts(run, Site.M, u, run.m[level, u, 0], run.m[level, u, 1])
    s_re, s_im = inject_parts(run, Site.S, u, run.s[u, 0], run.s[u, 1])
    re = inject(run, Site.RE_M_RE_S, u, m_re * s_re) - inject(run, Site.IM_M_IM_S, u, m_im * s_im)
    im = inject(run, Site.RE_M_IM_S, u, m_re * s_im) + inject(run, Site.IM_M_RE_S, u, m_im * s_re)
    return inject_parts(run, Site.M_TERM, u, re, im)


@inlined_no_alloc
def _product(run: Any, level: int) -> tuple[int, int]:
    """One row of M times s."""
    sum_re = sum_im = 0
    faulty = run.site in M_TERM_SITES
    for u in range(run.inputs):
        if faulty:
            re, im = _faulty_term(run, level, u)
        else:
            m_re, m_im, s_re, s_im = run.m[level, u, 0], run.m[level, u, 1], run.s[u, 0], run.s[u, 1]
            re, im = (m_re * s_re) - (m_im * s_im), (m_re * s_im) + (m_im * s_re)
        sum_re, sum_im = sum_re + re, sum_im + im
    return inject_parts(run, Site.PRODUCT, ANYWHERE, sum_re, sum_im)


@inlined_no_alloc
def _starts_negative(run: Any, part: int, exact: int, unlimited: int, word: int) -> bool:
    if run.site != Site.START_SIGN or run.part != part:
        return word < 0
    if run.variant == SignOf.SUM:
        negative = exact < 0
    elif run.variant == SignOf.ROUNDED:
        negative = unlimited < 0
    else:
        negative = word <= 0
    note_shortfall(run, 0.0 if negative != (word < 0) else 1.0)
    return negative


@inlined_no_alloc
def _narrowed(run: Any, part: int, exact: int) -> tuple[int, int]:
    """One part of v, before its limit and after it."""
    shift, top = inject(run, Site.SHIFT, run.shift, run.shift), 1 << (run.v_bits - 1)
    unlimited = rounded(run, Site.V_ROUNDING, part, shift, exact, shift, run.v_rounding)
    word = limited(run, Site.V_LIMIT, part, shift, unlimited, -top, top - 1)
    if run.site == Site.FLAG_BY_V:
        raise_flag_wrongly(run, word != unlimited, 1 - abs(unlimited) / top)
    return unlimited, word


@subroutine
def real_v(run: Any, level: int) -> int:
    """One word of v, on the real tree."""
    return _narrowed(run, RE, _product(run, level)[0])[1]


@subroutine
def form_v(run: Any) -> None:
    for level in range(run.levels):
        re, im = _product(run, level)
        run.start[level] = 0
        for part in range(run.code_bits):
            exact = re if part == RE else im
            unlimited, word = _narrowed(run, part, exact)
            run.v[level, part] = word
            if _starts_negative(run, part, exact, unlimited, word):
                run.start[level] |= 1 << part
    run.effort += (run.levels * (run.inputs + 4)) // 32
