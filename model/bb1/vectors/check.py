"""`bb1 check`: the hashes of a set, then a replay of its stimulus through the model."""

import itertools
from collections.abc import Iterator

import numpy as np

from bb1.frontend.eigen import eigen_tables
from bb1.spec.port_words import Fields, pack, result_fields, trace, trace_fields, unpack
from bb1.spec.signal_widths import lambda_frac
from bb1.spec.tables import t_indices
from bb1.support.errors import InputError, MismatchError
from bb1.support.progress import stage
from bb1.vectors.block_sets.read import block_differences
from bb1.vectors.golden import golden
from bb1.vectors.hexfile import Reader
from bb1.vectors.read import VectorBlock, VectorSet, altered_files, blocks

_MOST_REPORTED = 10


def require_hashes(opened: VectorSet) -> None:
    """Nothing may pass against words that are not the ones that were generated."""
    if altered := altered_files(opened):
        raise MismatchError(f"{_hash_report(opened, altered)}; `bb1 check` finds the words that differ")


def check_set(opened: VectorSet, jobs: int | None = None) -> None:
    """Raise MismatchError, naming file, line, vector and field, unless every word is the model's."""
    altered = altered_files(opened)
    found = [_hash_report(opened, altered)] if altered else []
    differences = block_differences(opened) if opened.block else _differences(opened, jobs)
    try:
        for difference in itertools.islice(differences, _MOST_REPORTED):
            found.append(difference)
    except InputError as error:
        if not altered:
            raise
        found.append(str(error))
    if found:
        raise MismatchError("\n".join(found))


def _hash_report(opened: VectorSet, altered: list[str]) -> str:
    return f"the hash of {' and of '.join(altered)} in {opened.folder} does not match the manifest"


def _differences(opened: VectorSet, jobs: int | None) -> Iterator[str]:
    p = opened.profile
    traces = opened.reader("trace.hex") if opened.traced else None
    with stage("checking the set", opened.count, "vectors") as progress:
        for block in blocks(opened):
            if p.bound == "eigen" and (false_bounds := _false_bounds(opened, block)):
                yield from false_bounds
                return  # the widths do not hold for such tables
            model = golden(p, block.tables, jobs)
            for k, (stored, result) in enumerate(zip(block.expected, model.results, strict=True)):
                index = block.first + k
                if stored != result:
                    fields = _fields_that_differ(result_fields(p), stored, result)
                    yield f"expected.hex, line {index + 1}: {opened.label(index)}: {fields}"
                elif block.cycles[k] != model.cycles[k]:
                    counts = f"the file has {block.cycles[k]} and the model {model.cycles[k]}"
                    yield f"cycles.hex, line {index + 1}: {opened.label(index)}: {counts}"
                if traces and (difference := _trace_difference(opened, block, k, traces)):
                    yield difference
                    traces = None  # the lines after it may belong to other nodes
            progress.done += len(model.results)
    if traces:
        traces.end()


def _false_bounds(opened: VectorSet, block: VectorBlock) -> list[str]:
    """An engine may rely on lambda and T belonging to R. An LSB of slack keeps the stored words the truth."""
    p, stored = opened.profile, block.tables
    lam, t = np.zeros_like(stored.lam), np.zeros_like(stored.t)
    eigen_tables(stored.r, lam, t)
    in_use = stored.lam[:, [level for level, _, _ in t_indices(p.antennas)]] > 0
    too_large = stored.lam > np.ldexp(lam, lambda_frac(p)) + 1
    too_far = in_use & (abs(stored.t - t * 2**p.t_frac) > 1)
    wrong = block.first + np.flatnonzero(too_large.any(axis=1) | too_far.any(axis=1))
    return [
        f"stimulus.hex: {opened.label(index)}: lambda and T are not a bound for its R"
        for index in wrong.tolist()
    ]


def _trace_difference(opened: VectorSet, block: VectorBlock, k: int, traces: Reader) -> str | None:
    fields = trace_fields(opened.profile)
    for node, record in enumerate(trace(opened.profile, block.tables.integers(k)), 1):
        (stored,), model = traces.integers(1), pack(fields, record)
        if stored != model:
            place = f"trace.hex, line {traces.line}: {opened.label(block.first + k)}, node {node}"
            return f"{place}: {_fields_that_differ(fields, stored, model)}"
    return None


def _fields_that_differ(fields: Fields, stored: int, model: int) -> str:
    theirs, ours = unpack(fields, stored), unpack(fields, model)
    return ", ".join(
        f"{name} is 0x{word.hex(theirs[name])} in the file and 0x{word.hex(ours[name])} in the model"
        for name, word in fields.items()
        if theirs[name] != ours[name]
    )
