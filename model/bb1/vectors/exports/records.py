"""A set as the streams that every format is written from: whole words, or named integers."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from bb1.spec.chip_words import factor_length, unpack_channels
from bb1.spec.port_words import nodes_of, result_fields, trace_fields, unpack
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.vectors.frames import stream_length
from bb1.vectors.manifest import FRAC_FIELDS
from bb1.vectors.read import VectorSet

_CHUNK_WORDS = 1 << 15


def put(path: Path, parts: Iterable[str]) -> None:
    """Write text with the same bytes on every system."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(parts)


def word_bits(opened: VectorSet) -> dict[str, int]:
    """The width of each memory: stimulus, expected, cycles, order, frac, and those that some sets add."""
    return {name.removesuffix(".hex"): w.bits for name, w in opened.words.items()}


def depth(opened: VectorSet, memory: str) -> int:
    """The words of a memory. Only the trace's takes a pass over the set."""
    if memory == "trace":
        return sum(_node_counts(opened)) if opened.traced else 0
    p = opened.profile
    if opened.block:
        return opened.count * opened.manifest.formats[f"{memory}.hex"]["words_per_vector"]
    if memory == "factors":
        return opened.channels * factor_length(p)
    if memory == "stimulus":
        return stream_length(p, opened.count, opened.channels)
    return opened.count * (levels(p) if memory == "order" else 1)


def quick_trace_depth(opened: VectorSet) -> int:
    """The trace's words by its file's size: a little too many with CRLF line ends."""
    if not opened.traced:
        return 0
    return (opened.folder / "trace.hex").stat().st_size // (Word(word_bits(opened)["trace"]).digits + 1)


def words(opened: VectorSet, memory: str) -> Iterator[int]:
    """Every word of a memory. A short, long or malformed file raises InputError."""
    reader, total = opened.reader(f"{memory}.hex"), depth(opened, memory)
    for first in range(0, total, _CHUNK_WORDS):
        count = min(_CHUNK_WORDS, total - first)
        yield from reader.array(count).tolist() if reader.bits <= 64 else reader.integers(count)
    reader.end()


def results(opened: VectorSet) -> Iterator[dict[str, int]]:
    """For each vector: the result's fields, cycles, r_frac and v_frac."""
    fields = result_fields(opened.profile)
    streams = (words(opened, memory) for memory in ("expected", "cycles", "frac"))
    for expected, cycles, frac in zip(*streams, strict=True):
        yield {**unpack(fields, expected), "cycles": cycles, **unpack(FRAC_FIELDS, frac)}


def trace_nodes(opened: VectorSet) -> Iterator[dict[str, int]]:
    """For each visited node: its vector, its number in that search, and the trace's fields."""
    fields = trace_fields(opened.profile)
    places = ((vector, node) for vector, count in enumerate(_node_counts(opened)) for node in range(count))
    for word, (vector, node) in zip(words(opened, "trace"), places, strict=True):
        yield {"vector": vector, "node": node, **unpack(fields, word)}


def chip_tables(p: Profile, stimulus: np.ndarray) -> dict[str, np.ndarray]:
    """A chip's channel words, by the names of `--tables`. The two parts of H are (N, users, antennas)."""
    if p.factor == "host":
        return {}
    h, d, gain = unpack_channels(p, stimulus)
    real, imaginary = np.split(h.transpose(0, 2, 1), 2, axis=1)
    tables = {"h_words_re": real, "h_words_im": imaginary, "d": d[:, None]}
    return tables if has_a(p) else tables | {"gain": gain[:, None]}


def node_columns(p: Profile) -> list[str]:
    """The names in a record of `trace_nodes`, after `split_den`."""
    return list(split_den(dict.fromkeys(("vector", "node", *trace_fields(p)), 0)))


def split_den(node: dict[str, int]) -> dict[str, int]:
    """den can outgrow 64 bits."""
    if "den" not in node:
        return node
    high, low = divmod(node["den"], 1 << 64)
    return {name: value for name, value in node.items() if name != "den"} | {"den_low": low, "den_high": high}


def x_limbs(p: Profile) -> int:
    """The real tree's x has up to 256 bits, so it goes in limbs. The complex tree's needs none."""
    return -(-2 * p.antennas // 32) if p.tree == "real" else 0


def limbs(word: int, count: int) -> list[int]:
    """Of 32 bits each, the lowest first."""
    return [(word >> (32 * k)) & 0xFFFFFFFF for k in range(count)]


def refuse_above(opened: VectorSet, size: int, limit: int, unit: str, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{opened.folder} needs {size} {unit} in {what}, above the limit of {limit}: "
            "make a smaller set, or export it as hex, vhdl or csv"
        )


def _node_counts(opened: VectorSet) -> Iterator[int]:
    fields = result_fields(opened.profile)
    return (nodes_of(opened.profile, unpack(fields, word)) for word in words(opened, "expected"))
