"""`bb1 vectors --block`: operands from real channels, then the block's corners, or else every input."""

import contextlib
import dataclasses
import itertools
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bb1.channels.scenario import Scenario
from bb1.frontend import check_antennas, check_users, prepare
from bb1.spec import blocks, port_words
from bb1.spec.profile import Profile, levels, settings
from bb1.spec.tree_search import search
from bb1.support.errors import InputError
from bb1.support.files import output_folder
from bb1.support.hashing import digest
from bb1.support.limits import MAX_VECTORS
from bb1.support.progress import stage
from bb1.vectors.block_sets import factor
from bb1.vectors.block_sets.block import (
    Block,
    Corners,
    SearchBlock,
    Values,
    from_lines,
    has_state,
    is_frame,
    pack,
    packed_bits,
    to_lines,
    unpack,
)
from bb1.vectors.block_sets.table import SEARCH_BLOCKS, block_of
from bb1.vectors.hexfile import encode
from bb1.vectors.manifest import (
    BLOCK_VERSION,
    FRAC_FIELDS,
    BlockManifest,
    block_formats,
    block_words,
    write_manifest,
)
from bb1.vectors.write import source_settings

EVERY_INPUT_BITS = 16  # a block with no more gets every legal input
_DEPTH_FIRST_STEPS = 48  # for which the readable model is followed. A K-best search is followed to its end
_FROM_EACH_SEARCH = 12  # operands, for a block without state
_SEARCHES_AT_ONCE = 64


def write_block_set(
    folder: Path,
    p: Profile,
    name: str,
    source: Scenario,
    searches: int,
    *,
    origin: dict[str, Any],
    directed: bool = True,
) -> BlockManifest:
    """`origin` describes the channels. The block factor takes as many of them as others take searches."""
    block = block_of(p, name)
    check_antennas(p, source.antennas)
    check_users(p, source.users)
    if searches > MAX_VECTORS:
        raise InputError(f"{searches} searches are above the limit of {MAX_VECTORS}")
    words, inputs, outputs, respond = block_words(p, block), block.inputs(p), block.outputs(p), block.model(p)
    seen, purposes = 0, list[str]()
    if name in SEARCH_BLOCKS:
        real, summary = _seen(p, SEARCH_BLOCKS[name], source, searches), {"searches": searches}
    else:
        source = dataclasses.replace(source, symbols_per_channel=1)
        real, summary = _channels(p, source, searches), _factor_summary(p) if directed else {}

    with output_folder(folder, "vectors") as scratch:
        with contextlib.ExitStack() as stack:
            files = {file: stack.enter_context((scratch / file).open("wb")) for file in words}

            def add(operands: Values, frac: int) -> None:
                # Through the word, so that the expected outputs are those of the stimulus that is written.
                stimulus = to_lines(inputs, operands)
                expected = respond(from_lines(inputs, stimulus))
                assert expected is not None, f"no search gives {name} these operands: {operands}"
                for file, lines in zip(words, (stimulus, to_lines(outputs, expected), [frac]), strict=True):
                    files[file].write(encode(lines, words[file].bits))

            for operands, frac in real:
                add(operands, frac)
                seen += 1
            if directed:
                first_frac = _packed_frac(prepare(source.problems(0, 1), p, integer=True).frac[0].tolist())
                with stage("making the block's directed vectors"):
                    for purpose, operands in _directed(p, block, random.Random(source.seed)):
                        add(operands, first_frac)
                        purposes.append(purpose)
        if not seen and not purposes:
            raise InputError("a set needs channel vectors or directed ones")
        manifest = BlockManifest(
            version=BLOCK_VERSION,
            block=name,
            profile=settings(p),
            seed=source.seed,
            source=origin | source_settings(source),
            channel_vectors=seen,
            directed_vectors=list(Counter(purposes).items()),  # type: ignore[arg-type]  # as they are stored
            formats=block_formats(p, block),
            summary=summary,
            sha256={file: digest(scratch / file) for file in words},
        )
        write_manifest(scratch, manifest)
    return manifest


def _factor_summary(p: Profile) -> dict[str, Any]:
    # The other blocks need not wait for these.
    from bb1.faults.factor import directed_channels
    from bb1.vectors.block_sets.factor_coverage import counted

    return {"faults": counted(p, directed_channels(p).caught)}


def _channels(p: Profile, source: Scenario, count: int) -> Iterator[tuple[Values, int]]:
    """As `_seen`, for the factorizer."""
    with stage("factoring channels", count, "channels") as progress:
        for first in range(0, count, _SEARCHES_AT_ONCE):
            prepared = prepare(source.problems(first, min(_SEARCHES_AT_ONCE, count - first)), p, integer=True)
            assert prepared.sent is not None
            fracs = map(_packed_frac, prepared.frac.tolist())
            yield from zip(factor.frames(p, prepared.sent), fracs, strict=True)
            progress.done += len(prepared.frac)


def _seen(p: Profile, block: SearchBlock, source: Scenario, searches: int) -> Iterator[tuple[Values, int]]:
    """Operands, each with its word of frac.hex."""
    rng, most_steps = (
        random.Random(source.seed),
        (levels(p) * p.k_best) + 1 if p.k_best else _DEPTH_FIRST_STEPS,
    )
    with stage("following searches", searches, "searches") as progress:
        for first in range(0, searches, _SEARCHES_AT_ONCE):
            prepared = prepare(
                source.problems(first, min(_SEARCHES_AT_ONCE, searches - first)), p, integer=True
            )
            for k, frac in enumerate(prepared.frac.tolist()):
                tables = prepared.tables.integers(k)
                if p.mrt == "engine":
                    tables = blocks.mrt(p, tables)
                found = list(block.seen(p, tables, itertools.islice(search(p, tables), most_steps)))
                if not has_state(block.inputs(p)) and len(found) > _FROM_EACH_SEARCH:
                    found = rng.sample(found, _FROM_EACH_SEARCH)
                yield from ((operands, _packed_frac(frac)) for operands in found)
                progress.done += 1


def _directed(p: Profile, block: Block, rng: random.Random) -> Corners:
    """Those of one purpose follow each other."""
    ports = block.inputs(p)
    if has_state(ports) or is_frame(ports):
        yield from block.corners(p, rng)
    elif packed_bits(ports) <= EVERY_INPUT_BITS:
        respond, every = block.model(p), (unpack(ports, word) for word in range(1 << packed_bits(ports)))
        yield from (("every input", operands) for operands in every if respond(operands) is not None)
    else:
        by_purpose: dict[str, dict[int, Values]] = {}
        for purpose, operands in block.corners(p, rng):
            by_purpose.setdefault(purpose, {})[pack(ports, operands)] = operands
        yield from ((purpose, one) for purpose, distinct in by_purpose.items() for one in distinct.values())


def _packed_frac(r_and_v: list[int]) -> int:
    return port_words.pack(FRAC_FIELDS, dict(zip(FRAC_FIELDS, r_and_v, strict=True)))
