"""Open a vector set and read its words."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from bb1.profiles import from_settings
from bb1.spec.port_words import result_fields, stimulus_length, unpack, unpack_stimulus
from bb1.spec.profile import Profile, levels, search_profile
from bb1.spec.tables import Batch, Tables
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.support.hashing import digest
from bb1.support.progress import stage
from bb1.vectors.block_sets.table import BLOCKS, block_of
from bb1.vectors.chip import search_tables, stored_factors
from bb1.vectors.frames import FrameReader, WholeReader
from bb1.vectors.hexfile import Reader
from bb1.vectors.manifest import (
    BETA_FILE,
    FRAC_FIELDS,
    MANIFEST,
    SOURCE_FILES,
    BlockManifest,
    Manifest,
    block_formats,
    block_words,
    formats,
    hex_words,
    read_manifest,
    set_version,
)


@dataclass(frozen=True)
class VectorSet:
    folder: Path
    profile: Profile
    manifest: Manifest
    # Of each file when the set was opened. Its words are read later, when another job may have written it.
    stamps: dict[str, tuple[int, ...]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def count(self) -> int:
        return self.manifest.count

    @property
    def block(self) -> str | None:
        """The block that the set is for, or None for a whole engine."""
        return self.manifest.block if isinstance(self.manifest, BlockManifest) else None

    @property
    def words(self) -> dict[str, Word]:
        """The $readmemh files, and the word of each."""
        p = self.profile
        return block_words(p, BLOCKS[self.block]) if self.block else hex_words(p, self.traced)

    @property
    def traced(self) -> bool:
        return "trace.hex" in self.manifest.sha256

    @property
    def channels(self) -> int:
        """How many the stimulus holds: fewer than `count` where vectors share them."""
        if self.profile.mrt == "host":
            return self.count
        return self.reader("channel.hex").word_at(self.count - 1, self.count) + 1

    def reader(self, name: str) -> Reader:
        bits = self.words[name].bits
        return Reader(self.folder / name, bits, partial(self.require_unchanged, name))

    def require_unchanged(self, name: str) -> None:
        """Raise unless the file is the one that was opened, or has the manifest's hash."""
        path = self.folder / name
        with contextlib.suppress(FileNotFoundError):
            stamp = _stamp(path)
            if stamp == self.stamps.get(name) or digest(path) == self.manifest.sha256[name]:
                self.stamps[name] = stamp
                return
        raise InputError(f"{path} has changed since its set was opened: open the set again")

    def label(self, index: int) -> str:
        """How messages name a vector."""
        directed = index - self.manifest.channel_vectors
        if directed < 0:
            return f"vector {index}"
        # A purpose is no diagnosis. Other sets keep their labels, which name test cases in JUnit files.
        made_for = "made for: " if self.profile.factor == "engine" else ""
        return f"vector {index} ({made_for}{self.manifest.directed_vectors[directed]})"


@dataclass(frozen=True)
class VectorBlock:
    """Consecutive vectors of a set."""

    first: int
    stimulus: np.ndarray  # (N, words) uint64
    tables: Batch
    expected: list[int]
    cycles: np.ndarray
    order: np.ndarray  # (N, levels)
    frac: list[int]
    channels: np.ndarray  # the number of each vector's channel
    factors: np.ndarray | None = None  # in a whole chip's set, (N, words): each vector's factorizer frame


class ResultFields(dict[str, int]):
    """The fields of a result word by name: result["x"], or result.x."""

    def __getattr__(self, name: str) -> int:
        if name not in self:
            raise AttributeError(f"a result has no field {name!r}")
        return self[name]


@dataclass(frozen=True)
class Vector:
    index: int
    label: str
    stimulus: list[int]
    tables: Tables
    expected: ResultFields
    cycles: int
    order: list[int]
    r_frac: int
    v_frac: int
    channel: int  # vectors with the same number have the same channel frame


def open_set(folder: Path) -> VectorSet:
    """Read the manifest, and see that it describes a whole set. This does not read the words."""
    manifest = read_manifest(folder)
    damaged = f"{folder / MANIFEST} is damaged"
    try:
        opened = VectorSet(folder, from_settings(manifest.profile), manifest)
        block = None if opened.block is None else block_of(opened.profile, opened.block)
    except InputError as error:
        raise InputError(f"{damaged}: {error}") from None
    # File names are fixed, so a manifest cannot point outside its set.
    names = {*opened.words, *(() if block else SOURCE_FILES), *([BETA_FILE] if manifest.has_beta else [])}
    for name in sorted(names ^ manifest.sha256.keys()):
        raise InputError(
            f"{damaged}: " + (f"no hash for {name}" if name in names else f"{name!r} is no file of a set")
        )
    if not block and manifest.version != set_version(opened.profile):
        raise InputError(f"{damaged}: a set of its profile has version {set_version(opened.profile)}")
    p = opened.profile
    if manifest.formats != (block_formats(p, block) if block else formats(p, opened.traced)):
        raise InputError(f"{damaged}: its formats are not those of its profile")
    if not manifest.count:
        raise InputError(f"{damaged}: it lists no vector")
    for name in sorted(names):
        if not (folder / name).is_file():
            raise InputError(f"{folder} is damaged: {name} is missing")
        if (folder / name).resolve().parent != (folder / MANIFEST).resolve().parent:
            raise InputError(f"{folder} is damaged: {name} is a link to a file outside the set")
        opened.stamps[name] = _stamp(folder / name)
    return opened


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def altered_files(opened: VectorSet) -> list[str]:
    """The files whose hash is not the manifest's."""
    altered = []
    with stage("hashing the set", len(opened.manifest.sha256), "files") as progress:
        for name, stored in opened.manifest.sha256.items():
            if digest(opened.folder / name) != stored:
                altered.append(name)
            progress.done += 1
    return altered


def require_searches(opened: VectorSet, what: str = "this") -> None:
    if opened.block:
        raise InputError(
            f"{opened.folder} is a set for the block {opened.block}, and {what} needs whole searches"
        )


def block_size(p: Profile) -> int:
    """Vectors to hold in memory at once."""
    return min(4096, (1 << 19) // stimulus_length(search_profile(p)))


def blocks(opened: VectorSet, span: range | None = None) -> Iterator[VectorBlock]:
    """The whole set or a span of it, a block at a time. A short, long or malformed file raises InputError."""
    require_searches(opened)
    p = opened.profile
    readers = [opened.reader(f"{name}.hex") for name in ("expected", "cycles", "order", "frac")]
    expected, cycles, order, frac = readers
    start, stop = (0, opened.count) if span is None else (span.start, min(span.stop, opened.count))
    stimulus = (FrameReader if p.mrt == "engine" else WholeReader)(p, opened.reader, start, opened.count)
    for reader, words_each in zip(readers, (1, 1, levels(p), 1), strict=True):
        if 0 < start < stop:
            reader.start_at(start * words_each, opened.count * words_each)
    for first in range(start, stop, block_size(p)):
        count = min(block_size(p), stop - first)
        words, channels = stimulus.take(count)
        tables, factors = _tables(opened, words, channels, first)
        antennas = order.array(count * levels(p)).astype(np.int64).reshape(count, -1)
        block = VectorBlock(
            first,
            words,
            tables,
            expected.integers(count),
            cycles.array(count),
            antennas,
            frac.integers(count),
            channels,
            factors,
        )
        if first + count == opened.count:
            stimulus.end()
            for reader in readers:
                reader.end()
        yield block


def _tables(
    opened: VectorSet, words: np.ndarray, channels: np.ndarray, first: int
) -> tuple[Batch, np.ndarray | None]:
    """The search's tables, and the factorizer's frames if they came from those."""
    p, factors = opened.profile, None
    if p.factor == "engine":
        factors = stored_factors(p, opened.reader("factors.hex"), channels, opened.channels)
    try:
        if factors is None:
            return unpack_stimulus(p, words, first), None
        return search_tables(p, words, factors, first), factors
    except InputError as error:
        place = f"{opened.folder / 'stimulus.hex'}" if factors is None else f"{opened.folder}"
        raise InputError(f"{place}: {error}") from None


def vectors(opened: VectorSet, only: range | None = None) -> Iterator[Vector]:
    """The vectors one by one, on Python integers."""
    fields = result_fields(opened.profile)
    for block in blocks(opened, only):
        for k, index in enumerate(range(block.first, block.first + len(block.expected))):
            if only is None or index in only:
                yield Vector(
                    index,
                    opened.label(index),
                    block.stimulus[k].tolist(),
                    block.tables.integers(k),
                    ResultFields(unpack(fields, block.expected[k])),
                    int(block.cycles[k]),
                    block.order[k].tolist(),
                    channel=int(block.channels[k]),
                    **unpack(FRAC_FIELDS, block.frac[k]),
                )
