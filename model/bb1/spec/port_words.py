"""The words at an engine's ports and in vector files: stimulus, result and trace.

With `factor = "engine"` they are the whole chip's, and those of `search_profile(p)` are its search's.
"""

import functools
from collections.abc import Iterator, Mapping

import numpy as np

from bb1.spec.profile import Profile, code_bits, has_a, has_fixed_steps, inputs, levels, limits_sums
from bb1.spec.signal_widths import largest_shift, signals, widths
from bb1.spec.tables import Batch, Tables, t_indices, t_words
from bb1.spec.tree_search import Step, search
from bb1.spec.word_format import Word
from bb1.support.errors import InputError

Fields = dict[str, Word]  # packed from bit 0 up, in this order
# Every field that a word can have, in order. A profile's own are `result_fields` and `trace_fields`.
RESULT_NAMES = ("x", "n", "a", "nodes", "stack_peak", "stack_overflow", "budget_hit", "saturated")
TRACE_NAMES = ("level", "x", "n", "a", "num", "den", "depth")
SYMBOLS_HEADER, CHANNEL_HEADER = 0, 1  # the first word of a frame, with `mrt = "engine"`


def half_bits(p: Profile) -> int:
    """Bits of each half of a complex stimulus word, and of a whole real one."""
    if p.factor == "engine":
        return max(p.h_bits, p.s_bits, 0 if has_a(p) else p.gain_bits)
    eigen = (p.t_bits, (p.lambda_bits + 1) // 2) if p.bound == "eigen" else ()
    data = (p.m_bits, p.s_bits, widths(p).shift.bits) if p.mrt == "engine" else (p.v_bits,)
    return max(p.r_bits, *data, *eigen)


def stimulus_word(p: Profile) -> Word:
    return Word(code_bits(p) * half_bits(p))


@functools.cache
def sections(p: Profile) -> dict[str, slice]:
    """Where each table lies among one problem's stimulus words."""
    B = levels(p)
    r = (B * (B + 1)) // 2
    eigen_tables = {"lambda": B - 1, "t": t_words(B)} if p.bound == "eigen" else {"lambda": 0, "t": 0}
    if p.factor == "engine":
        channel = {"channel": 1, "d": 2, "gain": 0 if has_a(p) else 1, "h": p.antennas * inputs(p)}
        sizes = {**channel, "symbols": 1, "s": inputs(p)}
    elif p.mrt == "engine":
        channel = {"channel": 1, "shift": 1, "r": r, "m": B * inputs(p), **eigen_tables}
        sizes = {**channel, "symbols": 1, "s": inputs(p)}
    else:
        sizes = {"start": B, "r": r, "v": B, **eigen_tables}
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


def stimulus_length(p: Profile) -> int:
    return max(part.stop for part in sections(p).values())


def channel_length(p: Profile) -> int:
    """The words of the channel frame, with which a problem begins. 0 where the host forms v."""
    return sections(p)["symbols"].start if p.mrt == "engine" else 0


def word_name(p: Profile, index: int) -> str:
    """The table and the place of a problem's stimulus word, such as R[1][2]."""
    name, part = next(table for table in sections(p).items() if index < table[1].stop)
    at = index - part.start
    if name == "r":
        rows, columns = np.triu_indices(levels(p))
        return f"R[{rows[at]}][{columns[at]}]"
    if name == "t":
        return "T[{}][{}][{}]".format(*t_indices(p.antennas)[at])
    if name == "m":
        return "M[{}][{}]".format(*divmod(at, inputs(p)))
    if name == "h":
        antenna, row = divmod(at, inputs(p))
        imaginary, user = divmod(row, inputs(p) // 2)
        return f"{'Im' if imaginary else 'Re'} H[{user}][{antenna}]"
    if name == "d":
        return f"the {'high' if at else 'low'} half of d"
    if name in ("shift", "gain"):
        return f"the {name}"
    if name in ("channel", "symbols"):
        return f"the header of the {name}"
    return f"lambda[{at + 1}]" if name == "lambda" else f"{name}[{at}]"


def pack_stimulus(p: Profile, tables: Batch) -> np.ndarray:
    """(N, words per problem) uint64."""
    assert p.factor == "host", "a chip's words hold no tables"
    half = half_bits(p)

    def pairs(values: np.ndarray) -> np.ndarray:
        mask = (1 << half) - 1
        low_half = values.real.astype(np.int64) & mask
        if p.tree == "real":
            return low_half
        high_half = values.imag.astype(np.int64) & mask
        return (high_half << half) | low_half

    rows, columns = np.triu_indices(levels(p))
    count = len(tables.r)
    parts = {
        "start": tables.start,
        "r": pairs(tables.r[:, rows, columns]),
        "v": pairs(tables.v),
        "lambda": tables.lam[:, 1:],
        "t": pairs(tables.t),
        "channel": np.full((count, 1), CHANNEL_HEADER),
        "shift": tables.shift,
        "m": pairs(tables.m.reshape(count, levels(p) * inputs(p))),
        "symbols": np.full((count, 1), SYMBOLS_HEADER),
        "s": pairs(tables.s),
    }
    return np.concatenate([parts[name].astype(np.uint64) for name in sections(p)], axis=1)


def _refuse(p: Profile, name: str, bad: np.ndarray, reason: str, first: int | None) -> None:
    """`bad` marks words of one table, for problems that are numbered from `first`. None is for a lone one."""
    if bad.any():
        vector, place = np.argwhere(bad)[0]
        index, which = sections(p)[name].start + place, "" if first is None else f"vector {first + vector}, "
        raise InputError(f"{which}stimulus word {index}, {word_name(p, index)}: {name} {reason}")


def check_header(p: Profile, words: np.ndarray, name: str, first: int | None) -> None:
    header = CHANNEL_HEADER if name == "channel" else SYMBOLS_HEADER
    _refuse(p, name, words[:, sections(p)[name]] != header, f"must begin with {header}", first)


def section_values(
    p: Profile, words: np.ndarray, name: str, word: Word, first: int | None, imaginary: bool = False
) -> np.ndarray:
    """One table's values as int64, which must fit `word`. A signed one lies in a half of each word."""
    values, half = words[:, sections(p)[name]].astype(np.int64), Word(half_bits(p), signed=True)
    if word.signed:
        values = half.decode((values >> half.bits) if imaginary else values)
    _refuse(p, name, (values < word.lowest) | (values > word.highest), f"does not fit {word}", first)
    return values


def unpack_stimulus(p: Profile, words: np.ndarray, first: int | None = 0) -> Batch:
    """The tables of (N, words per problem). A word outside its table's format is refused."""
    assert p.factor == "host", "a chip's words hold no tables"
    tables = Batch.blank(p, len(words))

    def pairs(name: str, bits: int) -> np.ndarray:
        real = section_values(p, words, name, Word(bits, True), first)
        if p.tree == "real":
            return real
        return real + (1j * section_values(p, words, name, Word(bits, True), first, imaginary=True))

    rows, columns = np.triu_indices(levels(p))
    r = pairs("r", p.r_bits)
    bad_diagonal = (rows == columns) & ((r.real < 1) | (r.imag != 0))
    _refuse(p, "r", bad_diagonal, "has a diagonal that is not real and positive", first)
    tables.r[:, rows, columns] = r
    if p.mrt == "engine":
        for name in ("channel", "symbols"):
            check_header(p, words, name, first)
        tables.shift[:] = words[:, sections(p)["shift"]]
        _refuse(p, "shift", tables.shift > largest_shift(p), f"is above {largest_shift(p)}", first)
        tables.m[:], tables.s[:] = pairs("m", p.m_bits).reshape(tables.m.shape), pairs("s", p.s_bits)
        tables.form_v(p)
    else:
        tables.start[:] = section_values(p, words, "start", Word(code_bits(p)), first)
        tables.v[:] = pairs("v", p.v_bits)
    tables.lam[:, 1:] = section_values(p, words, "lambda", Word(p.lambda_bits), first)
    tables.t[:] = pairs("t", p.t_bits)
    return tables


def result_fields(p: Profile) -> Fields:
    w, flag = widths(p), Word(1)
    fields = {"x": w.x, "n": w.n}
    if has_a(p):
        fields["a"] = signals(p)["result_a"].word
    if not has_fixed_steps(p):
        fields |= {"nodes": w.nodes, "stack_peak": w.depth, "stack_overflow": flag, "budget_hit": flag}
    if limits_sums(p):
        fields["saturated"] = flag
    if p.factor == "engine":
        fields["imprecise"] = flag
    return fields


def nodes_of(p: Profile, result: Mapping[str, int]) -> int:
    """The nodes that a search visited. With fixed steps they are the lists above the leaves, and one leaf."""
    if not has_fixed_steps(p):
        return result["nodes"]
    return sum(min(2 << depth, p.k_best or 0) for depth in range(levels(p) - 1)) + 1


def trace_fields(p: Profile) -> Fields:
    w = widths(p)
    fields = {"level": w.level, "x": w.x, "n": w.n}
    if has_a(p):
        fields |= {"a": w.a, "num": w.num, "den": signals(p)["key_den"].word}
    return fields | {"depth": w.depth}


def trace_values(step: Step) -> dict[str, int]:
    """The trace record of a visited node."""
    node = step.node
    return {
        "level": node.level,
        "x": node.x,
        "n": node.n,
        "a": node.a,
        **node.key._asdict(),
        "depth": step.depth,
    }


def trace(p: Profile, tables: Tables) -> Iterator[dict[str, int]]:
    """The record of each visited node, from the readable model as it goes."""
    names = trace_fields(p)
    records = (trace_values(step) for step in search(p, tables) if step.visited)
    return ({name: record[name] for name in names} for record in records)


def packed_word(fields: Fields) -> Word:
    return Word(sum(word.bits for word in fields.values()))


def offsets(fields: Fields) -> dict[str, int]:
    """The lowest bit of each field."""
    ends = np.cumsum([word.bits for word in fields.values()]).tolist()
    return {name: end - word.bits for (name, word), end in zip(fields.items(), ends, strict=True)}


def pack(fields: Fields, values: dict[str, int]) -> int:
    packed = 0
    for name, word in reversed(fields.items()):
        packed = (packed << word.bits) | word.encode(values[name])
    return packed


def unpack(fields: Fields, packed: int) -> dict[str, int]:
    values = {}
    for name, word in fields.items():
        values[name], packed = word.decode(packed), packed >> word.bits
    return values


def engine_cycles(p: Profile, steps: np.ndarray) -> np.ndarray:
    """Cycles from the last stimulus word to the result, at one for each level and step. 0 with K-best."""
    return np.zeros_like(steps) if p.k_best else levels(p) + steps + 1
