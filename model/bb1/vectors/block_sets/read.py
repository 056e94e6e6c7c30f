"""Read the set of a block, and replay it through the block's model."""

from collections.abc import Iterator
from dataclasses import dataclass

from bb1.spec import port_words
from bb1.support.progress import stage
from bb1.vectors.block_sets.block import Values, unpack
from bb1.vectors.block_sets.table import BLOCKS
from bb1.vectors.manifest import FRAC_FIELDS
from bb1.vectors.read import VectorSet

_CHUNK = 4096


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
    for reader in readers if span.start else ():
        reader.start_at(span.start, opened.count)
    for first in span[::_CHUNK]:
        columns = [reader.integers(min(_CHUNK, span.stop - first)) for reader in readers]
        for index, (stimulus, expected, frac) in enumerate(zip(*columns, strict=True), first):
            points = port_words.unpack(FRAC_FIELDS, frac)
            yield BlockVector(index, unpack(inputs, stimulus), unpack(outputs, expected), **points)
    for reader in readers if span.stop == opened.count else ():
        reader.end()


def block_differences(opened: VectorSet) -> Iterator[str]:
    """For `bb1 check`."""
    assert opened.block
    block = BLOCKS[opened.block]
    respond = block.model(opened.profile)
    names = [port.name for port in block.outputs(opened.profile) if port.used]
    with stage("checking the set", opened.count, "vectors") as progress:
        for vector in block_vectors(opened):
            place = f"line {vector.index + 1}: {opened.label(vector.index)}"
            if (model := respond(vector.inputs)) is None:
                yield f"stimulus.hex, {place}: no search gives the block these operands"
            elif wrong := [name for name in names if vector.expected[name] != model[name]]:
                yield f"expected.hex, {place}: " + ", ".join(
                    f"{name} is {vector.expected[name]} in the file and {model[name]} in the model"
                    for name in wrong
                )
            progress.done += 1
