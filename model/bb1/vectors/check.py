"""`bb1 check`: the hashes of a set, then a replay of its stimulus through the model."""

import itertools
from collections.abc import Iterator

import numpy as np

from bb1.frontend import Prepared
from bb1.frontend.eigen import eigen_tables
from bb1.spec.chip_words import pack_factors, unpack_chip_stimulus
from bb1.spec.port_words import Fields, pack, result_fields, trace, trace_fields, unpack
from bb1.spec.signal_widths import lambda_frac
from bb1.spec.tables import Tables, t_indices
from bb1.support.errors import InputError, MismatchError
from bb1.support.progress import stage
from bb1.vectors.block_sets.read import block_differences
from bb1.vectors.chip import factor_word_name
from bb1.vectors.golden import as_given, factored, golden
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
    checked_channel = -1
    with stage("checking the set", opened.count, "vectors") as progress:
        for block in blocks(opened):
            if p.bound == "eigen" and (false_bounds := _false_bounds(opened, block)):
                yield from false_bounds
                return  # the widths do not hold for such tables
            if block.factors is None:
                replayed = as_given(p, block.tables)
            else:
                replayed = factored(p, *unpack_chip_stimulus(p, block.stimulus))
                yield from _factor_differences(opened, block, replayed, checked_channel)
                checked_channel = int(block.channels[-1])
            model = golden(p, replayed, jobs)
            for k, (stored, result) in enumerate(zip(block.expected, model.results, strict=True)):
                index = block.first + k
                if stored != result:
                    fields = _fields_that_differ(result_fields(p), stored, result)
                    yield f"expected.hex, line {index + 1}: {opened.label(index)}: {fields}"
                elif block.cycles[k] != model.cycles[k]:
                    counts = f"the file has {block.cycles[k]} and the model {model.cycles[k]}"
                    yield f"cycles.hex, line {index + 1}: {opened.label(index)}: {counts}"
                if traces and (
                    difference := _trace_difference(opened, index, replayed.tables.integers(k), traces)
                ):
                    yield difference
                    traces = None  # the lines after it may belong to other nodes
            progress.done += len(model.results)
    if traces:
        traces.end()


def _factor_differences(
    opened: VectorSet, block: VectorBlock, model: Prepared, checked_channel: int
) -> Iterator[str]:
    """The first word that differs in each channel's frame, and in each vector's order."""
    assert block.factors is not None
    assert model.imprecise is not None
    p = opened.profile
    frames = pack_factors(p, model.tables, model.order, model.imprecise)
    new = np.diff(block.channels, prepend=checked_channel) > 0
    for k in np.flatnonzero(new & (frames != block.factors).any(axis=1)).tolist():
        at, channel = int((frames[k] != block.factors[k]).argmax()), int(block.channels[k])
        yield (
            f"factors.hex, line {(channel * frames.shape[1]) + at + 1}: channel {channel}, of "
            f"{opened.label(block.first + k)}: {factor_word_name(p, at)} is {block.factors[k, at]:#x} "
            f"in the file and {frames[k, at]:#x} in the model"
        )
    for k in np.flatnonzero((model.order != block.order).any(axis=1)).tolist():
        at, index = int((model.order[k] != block.order[k]).argmax()), block.first + k
        yield (
            f"order.hex, line {(index * model.order.shape[1]) + at + 1}: {opened.label(index)}: "
            f"order[{at}] is {block.order[k, at]:#x} in the file and {model.order[k, at]:#x} in the model"
        )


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


def _trace_difference(opened: VectorSet, index: int, tables: Tables, traces: Reader) -> str | None:
    fields = trace_fields(opened.profile)
    for node, record in enumerate(trace(opened.profile, tables), 1):
        (stored,), model = traces.integers(1), pack(fields, record)
        if stored != model:
            place = f"trace.hex, line {traces.line}: {opened.label(index)}, node {node}"
            return f"{place}: {_fields_that_differ(fields, stored, model)}"
    return None


def _fields_that_differ(fields: Fields, stored: int, model: int) -> str:
    theirs, ours = unpack(fields, stored), unpack(fields, model)
    return ", ".join(
        f"{name} is 0x{word.hex(theirs[name])} in the file and 0x{word.hex(ours[name])} in the model"
        for name, word in fields.items()
        if theirs[name] != ours[name]
    )
