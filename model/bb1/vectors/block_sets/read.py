"""Read the set of a block, and replay it through the block's model."""

from collections.abc import Iterator
from dataclasses import dataclass

from bb1.spec import port_words
from bb1.support.progress import stage
from bb1.vectors.block_sets.block import Port, Values, from_lines, is_frame, lines_per_vector
from bb1.vectors.block_sets.table import BLOCKS
from bb1.vectors.hexfile import Reader
from bb1.vectors.manifest import FRAC_FIELDS
from bb1.vectors.read import VectorSet

_CHUNK_LINES = 4096


@dataclass(frozen=True)
class BlockVector:
    index: int
    inputs: Values
    expected: Values
    r_frac: int  # of the search that it was seen in. A directed vector has those of the first
    v_frac: int


def block_vectors(opened: VectorSet, span: range | None = None) -> Iterator[BlockVector]:
    """The whole set or a span of it. A short, long or malformed file raises InputError."""
    assert opened.block
    block, span = BLOCKS[opened.block], range(opened.count) if span is None else span
    inputs, outputs = block.inputs(opened.profile), block.outputs(opened.profile)
    readers = [opened.reader(f"{name}.hex") for name in ("stimulus", "expected", "frac")]
    lengths = (lines_per_vector(inputs), lines_per_vector(outputs), 1)
    for reader, length in zip(readers, lengths, strict=True) if span.start else ():
        reader.start_at(span.start * length, opened.count * length)
    chunk = max(_CHUNK_LINES // max(lengths), 1)
    for first in span[::chunk]:
        count = min(chunk, span.stop - first)
        columns = [_take(reader, count, length) for reader, length in zip(readers, lengths, strict=True)]
        for index, (stimulus, expected, (frac,)) in enumerate(zip(*columns, strict=True), first):
            points = port_words.unpack(FRAC_FIELDS, frac)
            yield BlockVector(index, from_lines(inputs, stimulus), from_lines(outputs, expected), **points)
    for reader in readers if span.stop == opened.count else ():
        reader.end()


def _take(reader: Reader, vectors: int, length: int) -> list[list[int]]:
    lines = reader.integers(vectors * length)
    return [lines[first : first + length] for first in range(0, len(lines), length)]


def block_differences(opened: VectorSet) -> Iterator[str]:
    """For `bb1 check`."""
    assert opened.block
    block, p = BLOCKS[opened.block], opened.profile
    respond, inputs, outputs = block.model(p), block.inputs(p), block.outputs(p)
    difference = _frame_difference if is_frame(outputs) else _port_difference
    illegal = "this is no legal frame" if is_frame(inputs) else "no search gives the block these operands"
    with stage("checking the set", opened.count, "vectors") as progress:
        for vector in block_vectors(opened):
            label = opened.label(vector.index)
            if (model := respond(vector.inputs)) is None:
                line = (vector.index * lines_per_vector(inputs)) + 1
                yield f"stimulus.hex, line {line}: {label}: {illegal}"
            elif found := difference(outputs, vector.expected, model):
                line_in_vector, what = found
                line = (vector.index * lines_per_vector(outputs)) + line_in_vector
                yield f"expected.hex, line {line}: {label}: {what}"
            progress.done += 1


def _port_difference(ports: list[Port], stored: Values, model: Values) -> tuple[int, str] | None:
    """The line within the vector, and what is wrong there."""
    wrong = [port.name for port in ports if port.used and stored[port.name] != model[port.name]]
    said = [f"{name} is {stored[name]} in the file and {model[name]} in the model" for name in wrong]
    return (1, ", ".join(said)) if wrong else None


def _frame_difference(ports: list[Port], stored: Values, model: Values) -> tuple[int, str] | None:
    (port,) = ports
    assert port.word_name
    pairs = enumerate(zip(stored[port.name], model[port.name], strict=True))
    wrong = [(index, theirs, ours) for index, (theirs, ours) in pairs if theirs != ours]
    if not wrong:
        return None
    index, theirs, ours = wrong[0]
    values = f"0x{port.word.hex(theirs)} in the file and 0x{port.word.hex(ours)} in the model"
    others = f", and {len(wrong) - 1} later words differ" if len(wrong) > 1 else ""
    return index + 1, f"{port.word_name(index)} is {values}{others}"
