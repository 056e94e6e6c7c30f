"""Random rows of R, with their v or their row of M, that suit the survivors which they will meet.

A row is written into the run. The same state of the random numbers gives the same row.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.faults.catalog.sites import RE, Site
from bb1.faults.generator.variation import draw
from bb1.faults.model.fixed_steps import END, code_of, whole_row_sum
from bb1.faults.model.mrt import real_v
from bb1.support.jit import inlined_no_alloc, subroutine

_ZEROS, _ANY_WORDS, _ENDS, _SMALL_WORDS, _ALIGNED = range(5)  # what fills a row


class Style(NamedTuple):
    """What most rows that are tried for one level have in common."""

    pace: float  # the magnitude of y, which sets how fast n grows
    spread: int  # the largest word in a column where the survivors differ, which sets how far apart they get
    goal: int  # an n to pass close by
    y: int  # a magnitude that a fault needs, or -1
    v_at_an_edge: bool  # whether a fault needs that


@inlined_no_alloc
def one_in(state: np.ndarray, count: int) -> bool:
    return draw(state, count) == 0


@subroutine
def up_to(state: np.ndarray, largest: int) -> int:
    """From 0 to `largest`, which may be above what one draw spans."""
    if largest < (1 << 30):
        return draw(state, largest + 1)
    return ((draw(state, 1 << 30) << 30) | draw(state, 1 << 30)) % (largest + 1)


@inlined_no_alloc
def bit_length(value: int) -> int:
    length = 0
    while value >> length:
        length += 1
    return length


@subroutine
def any_size(state: np.ndarray, largest: int) -> int:
    """From 1 to `largest`, with every bit length equally likely."""
    return max(1, (largest - up_to(state, largest // 2)) >> draw(state, bit_length(largest)))


@inlined_no_alloc
def _clipped(value: int, bits: int) -> int:
    top = 1 << (bits - 1)
    return min(max(value, -top), top - 1)


@subroutine
def _word(state: np.ndarray, filling: int, bits: int) -> int:
    top = 1 << (bits - 1)
    if filling == _ZEROS:
        return 0
    if filling == _ANY_WORDS:
        return draw(state, 2 * top) - top
    if filling == _ENDS:
        return (-top, -top, top - 1, -1)[draw(state, 4)]
    return draw(state, 7) - 3


@subroutine
def _unrounded(state: np.ndarray, kept: int, dropped: int) -> int:
    """A value of either sign that rounds to about this magnitude, with telling bits to drop."""
    unit, bit = 1 << dropped, (1 << draw(state, max(dropped, 1))) >> 1
    lost = (0, unit >> 1, (unit >> 1) + bit, (unit >> 1) - 1, bit, up_to(state, unit - 1))[draw(state, 6)]
    value = (kept << dropped) + (lost % unit) - (unit if lost > (unit >> 1) else 0)
    return -value if one_in(state, 2) else value


@subroutine
def _at_an_edge(state: np.ndarray, limit: int, reach: int) -> int:
    """A magnitude at a limit, or beside a power of two beyond it, or the largest of all."""
    if limit >= reach or one_in(state, 8):
        return reach if one_in(state, 2) else (1 << draw(state, bit_length(reach) + 1))
    if one_in(state, 2):
        return limit + draw(state, 4) - 1
    power, beside = (limit + 1) << draw(state, bit_length(reach // (limit + 1)) + 1), any_size(state, limit)
    return power - beside if power > reach or one_in(state, 3) else power + beside - 1


@inlined_no_alloc
def _largest_y(run: Any, level: int) -> int:
    """Before its limit."""
    return (((run.levels - level) << (run.r_bits - 1)) + (1 << (run.v_bits - 1))) >> run.y_drop


@inlined_no_alloc
def highest_y(run: Any) -> int:
    """That any level can have."""
    return max(min(run.y_ceiling, _largest_y(run, run.levels - 1)), 1)


@inlined_no_alloc
def pace_towards(run: Any, state: np.ndarray, missing: int, levels_left: int, spread: int) -> float:
    """The y at which so many levels add what is missing of n."""
    if missing <= 0 or levels_left <= 0:
        return float(draw(state, 2))
    # A row is made for one child, and others may have less. Near y's limit, that leaves no time to catch up.
    pace, slack = np.sqrt(missing / levels_left), (4 * spread) >> run.y_drop
    return pace + slack + 1 if pace + (slack / 2) > highest_y(run) else pace


@subroutine
def _wanted_y(run: Any, state: np.ndarray, style: Style, level: int, parent_n: int, unusual: bool) -> int:
    """Its magnitude, before its limit."""
    reach, to_the_goal = max(_largest_y(run, level), 1), int(np.sqrt(max(style.goal - parent_n, 0)))
    if parent_n <= style.goal and to_the_goal <= 1.25 * style.pace + 1 and one_in(state, 2):
        return to_the_goal + draw(state, 2)
    if style.y >= 0:
        return style.y
    if not unusual:
        return int(style.pace + (draw(state, 16) / 16))
    kind = draw(state, 5)
    if kind == 0:
        return draw(state, 3)
    if kind == 1:
        return up_to(state, min(run.y_ceiling, reach))
    if kind == 2:
        return any_size(state, min(run.y_ceiling, reach))
    return _at_an_edge(state, run.y_ceiling, reach)


@inlined_no_alloc
def _largest_product(run: Any) -> int:
    """With the run's symbols."""
    reach = 0
    for u in range(run.inputs):
        reach += abs(run.s[u, RE]) << (run.m_bits - 1)
    return reach


@subroutine
def draw_symbols(run: Any, state: np.ndarray, shift: int) -> None:
    """And the shift, unless one is given. Mostly it leaves M s large enough to steer a row with."""
    filling = (_ANY_WORDS, _ANY_WORDS, _ANY_WORDS, _ENDS)[draw(state, 4)]
    strongest = one_in(state, 8)
    for u in range(run.inputs):
        run.s[u, RE] = -(1 << (run.s_bits - 1)) if strongest else _word(state, filling, run.s_bits)
    if not one_in(state, 4 if not strongest else 2):  # so that M s can have any low bits
        run.s[draw(state, run.inputs), RE] = 1 - (2 * draw(state, 2))
    useful = max(bit_length(_largest_product(run)) - min(run.v_bits, run.r_bits + 2), 0)
    drawn = draw(state, 1 + (run.largest_shift if one_in(state, 3) else min(useful, run.largest_shift)))
    run.shift = shift if shift >= 0 else drawn


@inlined_no_alloc
def _aim_m(run: Any, state: np.ndarray, level: int, product: int) -> None:
    """Move a row of M until its product with s is near this. Each word takes up what the others left."""
    miss, first = product, draw(state, run.inputs)
    for u in range(run.inputs):
        miss -= run.m[level, u, RE] * run.s[u, RE]
    for turn in range(first, first + (2 * run.inputs)):
        u = turn % run.inputs
        if miss == 0:
            break
        if run.s[u, RE]:
            word = _clipped(run.m[level, u, RE] + int(miss / run.s[u, RE]), run.m_bits)
            miss -= (word - run.m[level, u, RE]) * run.s[u, RE]
            run.m[level, u, RE] = word


@inlined_no_alloc
def _draw_v(run: Any, state: np.ndarray, level: int, wanted: int, at_an_edge: bool) -> None:
    """Mostly the wanted one, or else any, or one at an edge."""
    kind, top = 1 if at_an_edge else draw(state, 8), 1 << (run.v_bits - 1)
    if not run.inputs:
        run.v[level, RE] = _clipped(wanted, run.v_bits) if kind > 1 else _word(state, 1 + kind, run.v_bits)
        return
    filling = (_ANY_WORDS, _ANY_WORDS, _ENDS, _ZEROS)[draw(state, 4)]
    for u in range(run.inputs):
        run.m[level, u, RE] = _word(state, filling, run.m_bits)
    reach = max(_largest_product(run) >> run.shift, 1)
    if kind == 1:
        _aim_m(run, state, level, _unrounded(state, _at_an_edge(state, top - 1, reach), run.shift))
    elif kind > 1:
        v = min(abs(wanted), top)
        v = v if v < reach or one_in(state, 4) else up_to(state, reach - 1)
        product = abs(_unrounded(state, min(v, reach + 1), run.shift))
        _aim_m(run, state, level, -product if wanted < 0 else product)
    run.site = Site.NOWHERE.value
    run.v[level, RE] = real_v(run, level)


@inlined_no_alloc
def _parts_them(parents: np.ndarray, column: int) -> bool:
    """Whether the survivors differ in this column."""
    rank = 1
    while parents[rank].n != END:
        if code_of(parents[rank], column) != code_of(parents[0], column):
            return True
        rank += 1
    return False


@subroutine
def find_parting_columns(run: Any, level: int, parents: np.ndarray, parting: np.ndarray) -> None:
    for column in range(level + 1, run.levels):
        parting[column] = _parts_them(parents, column)


@subroutine
def draw_row(
    run: Any, state: np.ndarray, style: Style, level: int, parent: Any, parting: np.ndarray, freely: bool
) -> None:
    """A row that gives one child of this parent a chosen y. Only `freely` can it leave the style."""
    r_top, row = (1 << (run.r_bits - 1)) - 1, run.r[RE, level]
    favours = freely and one_in(state, 6)  # this parent gets a small y, and every other a large one
    spread = any_size(state, r_top) if favours or (freely and one_in(state, 3)) else style.spread
    filling = (_ANY_WORDS, _ANY_WORDS, _ANY_WORDS, _ENDS, _ZEROS, _SMALL_WORDS, _ALIGNED)[draw(state, 7)]
    sparseness, fills_all = draw(state, 4), freely and one_in(state, 12)
    turn, sign = level + 1 + draw(state, run.levels - level), 1 - (2 * draw(state, 2))
    for column in range(level + 1, run.levels):
        if filling == _ALIGNED and (fills_all or not parting[column]):
            # The terms on each side of one column add up, which fills the words inside an adder tree.
            is_negative = (code_of(parent, column) == 1) != (column < turn)
            row[column] = _clipped(
                (r_top + 1 - draw(state, 3)) * (-sign if is_negative else sign), run.r_bits
            )
        elif fills_all or not parting[column]:
            row[column] = _word(state, filling, run.r_bits)
        elif favours:
            row[column] = -spread if code_of(parent, column) else spread
        else:
            row[column] = draw(state, (2 * spread) + 1) - spread if draw(state, 4) >= sparseness else 0
    diagonal = any_size(state, r_top) if one_in(state, 3) else 1 + draw(state, spread)
    run.diagonal[level] = r_top if freely and one_in(state, 16) else diagonal

    y = _wanted_y(run, state, style, level, parent.n, freely and one_in(state, 3))
    wanted = _unrounded(state, draw(state, 2) if favours else y, run.y_drop)
    is_better_child = not freely or one_in(state, 2)
    sign = -1 if (wanted > 0) == is_better_child else 1
    total = whole_row_sum(run, parent, level) + (sign * run.diagonal[level])
    _draw_v(run, state, level, total - wanted, style.v_at_an_edge)

    # The words that all survivors add alike take up what v has left, and now and then the others do too.
    miss, count, any_column = wanted - (total - run.v[level, RE]), run.levels - 1 - level, one_in(state, 8)
    first = draw(state, max(count, 1))
    for place in range(first, first + count):
        column = level + 1 + (place if place < count else place - count)
        if miss == 0:
            break
        if not parting[column] or (freely and any_column):
            sign = 1 - (2 * code_of(parent, column))
            word = _clipped(row[column] + (sign * miss), run.r_bits)
            miss -= sign * (word - row[column])
            row[column] = word
    run.effort += 8 + ((count + (2 * run.inputs)) // 2)
