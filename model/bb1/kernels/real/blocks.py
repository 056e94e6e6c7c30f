"""The search: depth first from block to block, and breadth first through the eight levels of a block.

Nodes wait in one pool for each block, all on one stack. A step takes some nodes from the lowest pool that has
any, and spreads them over *streams*: one array for each field, so that a register holds eight nodes. At each
level both children of all of them are formed, and those that pass are packed together, with no branch that
depends on a node. What is left after eight levels fills the next pool.

A waiting node is a record of int32: E, C, one byte of signs for each block above it, then its row sums.
"""

from typing import Any

import numpy as np

from bb1.kernels.lanes import at, stopped
from bb1.kernels.real.layout import PULL, RECORD, UNIT, W_HERE, leaf_gap, set_limits, step_of
from bb1.kernels.real.octets import (
    PACKING,
    add_words,
    as_float,
    as_word,
    below,
    load,
    ones,
    pick,
    splat,
    store,
)
from bb1.support.jit import inlined, inlined_no_alloc, jit

# The rows of `pools`: where each pool starts on the stack, its nodes, and how many of them a step takes.
START, COUNT, TAKE = range(3)
CAPACITY = 512  # nodes in a stream. One node can have 256 descendants in a block
LARGEST_STEP = 8 * CAPACITY
# The streams. A tag is 256 * the ancestor's place in the step + the signs so far.
_E, _C, _TAG, _ROWS = range(4)
_STREAMS = _ROWS + 8


def head_words(blocks: int) -> int:
    return 8 * ((blocks + 39) // 32)


@inlined_no_alloc
def _spread(
    stack: np.ndarray,
    first: int,
    record: int,
    count: int,
    levels: np.ndarray,
    block: int,
    streams: np.ndarray,
    stride: int,
) -> None:
    for i in range(count):
        node = first + i * record
        store(streams, _E * stride + i, as_float(at(stack, node)))
        store(streams, _C * stride + i, as_float(at(stack, node + 1)))
        store(streams, _TAG * stride + i, 256 * i)
    for m in range(8):
        unit, row = at(levels, (8 * block + m) * RECORD + UNIT), first + record - 8 + m
        for i in range(count):
            store(streams, (_ROWS + m) * stride + i, np.float32(at(stack, row + i * record)) * unit)


@inlined_no_alloc
def _children(
    streams: np.ndarray,
    source: int,
    target: int,
    stride: int,
    count: int,
    levels: np.ndarray,
    limits: np.ndarray,
    level: int,
    g: float,
) -> int:
    """Form the children that pass. Returns how many there are: up to 2 * count."""
    record, rows = level * RECORD, level & 7
    diagonal, w = splat(at(levels, record + rows)), splat(at(levels, record + W_HERE))
    least, slope = splat(at(limits, 3 * level)), splat(at(limits, 3 * level + 1))
    floor, shift, bit = splat(at(limits, 3 * level + 2)), splat(g), splat(1 << rows)
    store(streams, source + _E * stride + count, splat(np.inf))  # so that the spare lanes fail
    plus = target
    for i in range(source, source + count, 8):
        E, C = load(streams, i + _E * stride), load(streams, i + _C * stride)
        row = load(streams, i + (_ROWS + rows) * stride)
        up, down = row + diagonal, row - diagonal
        E_up, C_up, E_down, C_down = E + up * up, C + up * w, E + down * down, C + down * w
        up, down = C_up + shift, C_down + shift
        ups = below(E_up, least + slope * up * up) & below(floor, C_up)
        downs = below(E_down, least + slope * down * down) & below(floor, C_down)
        up, down, minus = load(PACKING, 8 * ups), load(PACKING, 8 * downs), plus + ones(ups)
        tag = load(streams, i + _TAG * stride)
        store(streams, plus + _E * stride, pick(E_up, up))
        store(streams, minus + _E * stride, pick(E_down, down))
        store(streams, plus + _C * stride, pick(C_up, up))
        store(streams, minus + _C * stride, pick(C_down, down))
        store(streams, plus + _TAG * stride, pick(tag, up))
        store(streams, minus + _TAG * stride, pick(tag + bit, down))
        for m in range(rows):
            stream = (_ROWS + m) * stride
            row, entry = load(streams, i + stream), splat(at(levels, record + m))
            store(streams, plus + stream, pick(row + entry, up))
            store(streams, minus + stream, pick(row - entry, down))
        plus = minus + ones(downs)
    return plus - target


@inlined_no_alloc
def _thin(
    streams: np.ndarray, source: int, stride: int, count: int, width: int, pull: float, rows: int
) -> int:
    """Keep about the best `width` nodes, and no more. The row that was just used up holds their scores."""
    scores, low, high = source + (_ROWS + rows) * stride, np.float32(np.inf), np.float32(-np.inf)
    for i in range(count):
        C = at(streams, source + _C * stride + i)
        score = at(streams, source + _E * stride + i) - C * C * pull
        store(streams, scores + i, score)
        low, high = min(low, score), max(high, score)
    store(streams, scores + count, splat(np.inf))
    limit, high = high, np.float32(np.inf)
    for _ in range(20):
        kept = 0
        for i in range(0, count, 8):
            kept += ones(below(load(streams, scores + i), splat(limit)))
        if 4 * kept < 3 * width:
            low = limit
        else:
            high = limit
            if kept <= width:
                break
        limit = np.float32((low + high) / 2)
    kept = 0
    for i in range(0, count, 8):
        mask = below(load(streams, scores + i), splat(high))
        for stream in range(source, scores, stride):
            store(streams, stream + kept, pick(load(streams, stream + i), load(PACKING, 8 * mask)))
        kept += ones(mask)
    return min(kept, width)


@inlined_no_alloc
def _gather(
    streams: np.ndarray,
    source: int,
    stride: int,
    count: int,
    stack: np.ndarray,
    parents: int,
    node: int,
    head: int,
    block: int,
    steps: np.ndarray,
) -> None:
    """Write the records of the nodes that have come through a block, from `node` on."""
    rows, signs = 8 * block, 2 + (block >> 2)
    for i in range(source, source + count):
        tag = int(at(streams, i + _TAG * stride))
        parent = parents + (tag >> 8) * (head + rows + 8)
        for k in (0, (head >> 4) * 8, head - 8):  # one, two or three registers
            store(stack, node + k, load(stack, parent + k))
        store(stack, node, as_word(at(streams, i + _E * stride)))
        store(stack, node + 1, as_word(at(streams, i + _C * stride)))
        store(stack, node + signs, at(stack, parent + signs) | ((tag & 255) << (8 * (block & 3))))
        low, high = step_of(block, tag & 15), step_of(block, 16 + ((tag >> 4) & 15))
        for k in range(0, rows, 8):
            change = add_words(load(steps, low + k), load(steps, high + k))
            store(stack, node + head + k, add_words(load(stack, parent + head + k), change))
        node += head + rows


@inlined
def _with_room(stack: np.ndarray, used: int, needed: int) -> np.ndarray:
    larger = np.empty(2 * needed, np.int32)
    for k in range(0, used, 8):
        store(larger, k, load(stack, k))
    return larger


@jit
def advance(
    problem: tuple[Any, ...],
    stack: np.ndarray,
    pools: np.ndarray,
    head: int,
    width: int,
    gap: float,
    best: np.ndarray,
    quantum: int,
    allowance: int,
    stop: np.ndarray,
) -> tuple[np.ndarray, float, int, bool]:
    """Search for leaves below `gap` until the pools are empty or `quantum` nodes are visited.

    `problem` has the fields of a `Layout`.
    A `width` other than 0 keeps only that many nodes at each level. A better leaf's signs go to `best`.
    Returns the stack, the gap, the nodes, and whether the next step would have passed the allowance.
    """
    R, w, levels, steps, _, weights, error = problem
    size, blocks, capacity = len(w), pools.shape[1], width or CAPACITY
    stride = (2 * capacity + 31) // 32 * 32 + 16  # an odd number of cache lines keeps the streams apart
    streams, limits = np.zeros(2 * _STREAMS * stride, np.float32), np.empty(3 * size, np.float32)
    x, y = np.empty(size), np.empty(size)
    g, nodes, block = set_limits(levels, weights, error, gap, limits), 0, 0

    while nodes < quantum and not stopped(stop):
        while block < blocks and not pools[COUNT, block]:
            block += 1
        if block == blocks:
            break
        record, waiting = head + 8 * block + 8, pools[COUNT, block]
        taken = peak = count = waiting if width else min(waiting, pools[TAKE, block])
        end = pools[START, block] + waiting * record
        parents, visited = end - taken * record, 0
        source: Any = np.int64(0)  # a plain 0 would compile the helpers twice
        _spread(stack, parents, record, taken, levels, block, streams, stride)
        for level in range(min(8 * block + 8, size) - 1, 8 * block - 1, -1):
            target = _STREAMS * stride - source
            count, source = (
                _children(streams, source, target, stride, count, levels, limits, level, g),
                target,
            )
            if width and count > width:
                count = _thin(streams, source, stride, count, width, levels[level * RECORD + PULL], level & 7)
            visited, peak = visited + count, max(peak, count)
            if not 0 < count <= capacity:
                break
        if count > capacity:  # too many: the same nodes again, fewer at a time
            pools[TAKE, block] = max(taken // 3, 1)
            continue
        if nodes + visited > allowance:
            return stack, gap, nodes, True
        nodes += visited
        pools[COUNT, block] -= taken
        pools[TAKE, block] = (pools[TAKE, block] + max(3 * capacity * taken // (4 * peak), 1)) // 2

        if block:
            if taken == waiting and width and count * record <= parents:
                end = 0  # a beam has one pool at a time
            if end + count * record > len(stack):
                stack = _with_room(stack, end, end + count * record)
            _gather(streams, source, stride, count, stack, parents, end, head, block, steps)
            block -= 1
            pools[START, block], pools[COUNT, block] = end, count
            continue
        for i in range(source, source + count):
            E, C = at(streams, i + _E * stride), at(streams, i + _C * stride) + g
            if limits[0] + limits[1] * C * C <= E or stopped(stop):
                continue
            tag = np.int64(at(streams, i + _TAG * stride))
            for level in range(size):
                signs = at(stack, parents + (tag >> 8) * record + 2 + (level >> 5)) if level > 7 else tag
                x[level] = 1 - 2 * ((signs >> (level & 31)) & 1)
            found = leaf_gap(R, w, x, y)
            quantum -= size * size // 32  # it takes as long as that many nodes
            if found < gap:
                gap, g = found, set_limits(levels, weights, error, found, limits)
                for level in range(size):
                    best[level] = x[level]
    return stack, gap, nodes, False
