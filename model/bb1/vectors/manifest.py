"""The manifest of a vector set, and the files that it describes."""

import itertools
import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    field_serializer,
    field_validator,
)

from bb1.spec.chip_words import factor_length, factor_sections, factor_word
from bb1.spec.port_words import (
    Fields,
    channel_length,
    nodes_of,
    offsets,
    packed_word,
    result_fields,
    sections,
    stimulus_length,
    stimulus_word,
    trace_fields,
)
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.signal_widths import widths
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.support.text import read_text
from bb1.vectors.block_sets.block import Block, is_frame, line_word, lines_per_vector, lowest_bits

MANIFEST = "manifest.json"
FORMAT, VERSIONS = "bb1-vectors", (1, 2, 3, 4)
BLOCK_VERSION = 3
SOURCE_FILES = ("H.npy", "s.npy", "n0.npy")
TABLES = "tables"
BETA_FILE = "beta.npy"
FRAC_FIELDS = {"r_frac": Word(16, signed=True), "v_frac": Word(16, signed=True)}
_MOST_CORNERS = 1 << 20
_RUNS = TypeAdapter(list[tuple[str, Annotated[int, Field(ge=1)]]])


class Manifest(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, extra="forbid")

    format: str = FORMAT
    version: int
    profile: dict[str, Any]
    seed: int
    source: dict[str, Any]
    channel_vectors: Annotated[int, Field(ge=0)]
    directed_vectors: list[str]  # what each is for; they follow the channel vectors
    formats: dict[str, Any]
    summary: dict[str, Any]
    sha256: dict[str, str]

    @property
    def count(self) -> int:
        return self.channel_vectors + len(self.directed_vectors)

    @property
    def from_tables(self) -> bool:
        """Whether a team's own tables stand for the channel vectors."""
        return self.source.get("channels") == TABLES

    @property
    def has_channels(self) -> bool:
        """Whether the .npy files hold the channel vectors' problems. Tables may have come without them."""
        return self.channel_vectors > 0 and (not self.from_tables or "users" in self.source)

    @property
    def has_beta(self) -> bool:
        """Whether a team's tables came with their own beta for each channel."""
        return self.from_tables and self.source.get("beta") == BETA_FILE


class BlockManifest(Manifest):
    """Of a set for one block. Its `channel_vectors` are the operands that were seen in searches."""

    block: str

    # There are thousands, so the file holds each purpose with the length of its run.
    @field_serializer("directed_vectors")
    def _as_runs(self, purposes: list[str]) -> list[tuple[str, int]]:
        return [(purpose, len(list(run))) for purpose, run in itertools.groupby(purposes)]

    @field_validator("directed_vectors", mode="before")
    @classmethod
    def _from_runs(cls, stored: Any) -> list[str]:
        runs = _RUNS.validate_python(stored)
        if sum(length for _, length in runs) > _MOST_CORNERS:
            raise ValueError(f"there are more than {_MOST_CORNERS}")
        return [purpose for purpose, length in runs for _ in range(length)]


def set_version(p: Profile) -> int:
    """Version 2 holds each channel once, and 4 is a whole chip's. Every release reads version 1."""
    if p.factor == "engine":
        return 4
    return 2 if p.mrt == "engine" else 1


def hex_words(p: Profile, traced: bool) -> dict[str, Word]:
    """The $readmemh files of a set, and the word of each."""
    words = {
        "stimulus.hex": stimulus_word(p),
        "expected.hex": packed_word(result_fields(p)),
        "cycles.hex": Word(52),
        "order.hex": widths(p).level,
        "frac.hex": packed_word(FRAC_FIELDS),
    }
    words |= {"channel.hex": Word(32)} if p.mrt == "engine" else {}
    words |= {"factors.hex": factor_word(p)} if p.factor == "engine" else {}
    return words | ({"trace.hex": packed_word(trace_fields(p))} if traced else {})


def formats(p: Profile, traced: bool) -> dict[str, Any]:
    """The layout of each file, for readers that do not have bb1."""

    def described(fields: Fields) -> dict[str, Any]:
        return {
            name: {"lsb": lsb, "bits": fields[name].bits, "signed": fields[name].signed}
            for name, lsb in offsets(fields).items()
        }

    def spans(parts: dict[str, slice]) -> dict[str, list[int]]:
        return {name: [part.start, part.stop] for name, part in parts.items() if part.stop > part.start}

    tables = spans(sections(p))
    traced_nodes = nodes_of(p, {}) if has_fixed_steps(p) else "nodes"
    details: dict[str, dict[str, Any]] = {
        "stimulus.hex": {"words_per_vector": stimulus_length(p), "tables": tables},
        "expected.hex": {"words_per_vector": 1, "fields": described(result_fields(p))},
        "cycles.hex": {"words_per_vector": 1},
        "order.hex": {"words_per_vector": levels(p)},
        "frac.hex": {"words_per_vector": 1, "fields": described(FRAC_FIELDS)},
        "trace.hex": {"words_per_vector": traced_nodes, "fields": described(trace_fields(p))},
        "channel.hex": {"words_per_vector": 1},
    }
    if p.factor == "engine":
        details["factors.hex"] = {
            "words_per_channel": factor_length(p),
            "channel_tables": spans(factor_sections(p)),
        }
    if shared := channel_length(p):
        own = {name: [at - shared for at in tables.pop(name)] for name in ("symbols", "s")}
        details["stimulus.hex"] = {
            "words_per_channel": shared,
            "channel_tables": tables,
            "words_per_vector": stimulus_length(p) - shared,
            "tables": own,
        }
    return {name: {"bits": word.bits, **details[name]} for name, word in hex_words(p, traced).items()}


def block_words(p: Profile, block: Block) -> dict[str, Word]:
    """`hex_words` for the set of a block."""
    return {
        "stimulus.hex": line_word(block.inputs(p)),
        "expected.hex": line_word(block.outputs(p)),
        "frac.hex": packed_word(FRAC_FIELDS),
    }


def block_formats(p: Profile, block: Block) -> dict[str, Any]:
    layouts = {"frac.hex": formats(p, traced=False)["frac.hex"]}
    for name, ports in (("stimulus.hex", block.inputs(p)), ("expected.hex", block.outputs(p))):
        layouts[name] = {"bits": line_word(ports).bits, "words_per_vector": lines_per_vector(ports)}
        if is_frame(ports):
            parts = sections(p) if name == "stimulus.hex" else factor_sections(p)
            layouts[name]["tables"] = {
                table: [part.start, part.stop]
                for table, part in parts.items()
                if part.start < part.stop <= lines_per_vector(ports)
            }
            continue
        lsb = lowest_bits(ports)
        layouts[name]["fields"] = {
            port.name: {"lsb": lsb[port.name], "bits": port.word.bits, "signed": port.word.signed}
            | ({} if port.count is None else {"words": port.count})
            for port in ports
            if port.used
        }
    return layouts


def write_manifest(folder: Path, manifest: Manifest) -> None:
    (folder / MANIFEST).write_bytes(json.dumps(manifest.model_dump(), indent=1).encode() + b"\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        if (folder / "vectors" / MANIFEST).is_file():
            cause += f". Did you mean {folder / 'vectors'}?"
        raise InputError(f"{folder} is not a vector set: {cause}")
    text = read_text(path)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{path} is not the manifest of a vector set")
    if stored.get("version") not in VERSIONS:
        raise InputError(f"{path} has version {stored.get('version')!r}, and this bb1 reads versions 1 to 4")
    try:
        return (BlockManifest if stored["version"] == BLOCK_VERSION else Manifest).model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
