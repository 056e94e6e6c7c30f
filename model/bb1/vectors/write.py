"""`bb1 vectors`: generate a set, a block at a time."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from bb1.channels.problems import Problems, evaluate, mse_at
from bb1.channels.scenario import Scenario
from bb1.faults.directed import default_longest, directed_vectors
from bb1.frontend import Prepared, check_antennas, check_users, prepare, transmitted
from bb1.precoders.choice import SMALL_ARRAY
from bb1.precoders.solver import solve
from bb1.spec.chip_words import pack_factors
from bb1.spec.port_words import pack, pack_stimulus, trace, trace_fields, unpack_stimulus
from bb1.spec.profile import Profile, has_fixed_steps, limits_sums, settings
from bb1.spec.signal_widths import is_exact
from bb1.support.errors import InputError
from bb1.support.files import output_folder
from bb1.support.hashing import digest
from bb1.support.limits import MAX_TRACE_NODES, MAX_VECTORS
from bb1.support.progress import stage
from bb1.vectors.chip_directed import chip_directed
from bb1.vectors.coverage import summarize
from bb1.vectors.frames import FrameWriter
from bb1.vectors.golden import Golden, as_given, factored, golden
from bb1.vectors.hexfile import encode
from bb1.vectors.manifest import (
    BETA_FILE,
    SOURCE_FILES,
    TABLES,
    Manifest,
    formats,
    hex_words,
    set_version,
    write_manifest,
)
from bb1.vectors.own_tables import table_blocks, table_channels, warn_of_other_profile
from bb1.vectors.own_tables.channels import Beside, warn_of_unlike_tables
from bb1.vectors.read import block_size

# Where a profile limits its effort, an exact search may never end. So the comparison is limited too.
_FLOATING_BUDGET = 1 << 22
LONGEST_TRACED = 5_000  # a trace takes a line, and the readable model's time, for each node
_LONGEST_ON_CHIP = 5_000  # the search's own set has the long searches


def write_set(
    folder: Path,
    p: Profile,
    source: Scenario,
    count: int,
    *,
    origin: dict[str, Any],
    directed: bool = True,
    traced: bool = False,
    longest: int | None = None,
    jobs: int | None = None,
) -> Manifest:
    """Write `count` channel vectors and then the directed ones. `origin` describes the channels."""
    check_antennas(p, source.antennas)
    check_users(p, source.users)
    if not count and not directed:
        raise InputError("a set needs channel vectors or directed ones")
    leading = _Leading(
        count,
        source.seed,
        origin | source_settings(source),
        lambda out: out.add_channel_vectors(source, count),
    )
    return _write_set(folder, p, leading, directed, traced, longest, jobs)


def source_settings(source: Scenario) -> dict[str, Any]:
    """What a manifest says of the problems, beside their channels."""
    described: dict[str, Any] = {
        "users": source.users,
        "symbols": source.symbol_origin(),
        "noise": source.noise_origin(),
    }
    if source.csi_error:
        described["csi_error"] = source.csi_error
    if source.symbols_per_channel > 1:
        described["symbols_per_channel"] = source.symbols_per_channel
    return described


def write_table_set(
    folder: Path,
    p: Profile,
    path: Path,
    *,
    directed: bool = False,
    traced: bool = False,
    longest: int | None = None,
    jobs: int | None = None,
) -> Manifest:
    """Write a vector for each problem in a file of integer tables, and then the directed ones."""
    if path.resolve().is_relative_to(folder.resolve()):
        raise InputError(
            f"--out {folder} would replace {path} and the files beside it: choose another folder"
        )
    warn_of_other_profile(path, p)
    # The whole file is checked first, so that a bad word near its end does not wait for every search.
    count = sum(len(block.order) for block in table_blocks(path, p))
    if not count:
        raise InputError(f"{path} holds no words")
    origin: dict[str, Any] = {"channels": TABLES, "file": path.name}
    if beside := table_channels(path, p):
        origin["users"] = beside.given.s.shape[1]
        if p.beta == "channel":
            origin["beta"] = "best" if beside.beta is None else BETA_FILE
    leading = _Leading(count, 0, origin, lambda out: out.add_table_vectors(path, count, beside))
    return _write_set(folder, p, leading, directed, traced, longest, jobs)


class _Leading(NamedTuple):
    """The vectors that come before the directed ones."""

    number: int
    seed: int
    origin: dict[str, Any]
    add: Callable[["_Writer"], dict[str, Any]]  # writes them, and returns their summary


def _write_set(
    folder: Path,
    p: Profile,
    leading: _Leading,
    directed: bool,
    traced: bool,
    longest: int | None,
    jobs: int | None,
) -> Manifest:
    if leading.number > MAX_VECTORS:
        raise InputError(f"{leading.number} vectors are above the limit of {MAX_VECTORS}")
    names = [
        *hex_words(p, traced),
        *SOURCE_FILES,
        *([BETA_FILE] if leading.origin.get("beta") == BETA_FILE else []),
    ]
    with output_folder(folder, "vectors") as scratch:
        with contextlib.ExitStack() as stack:
            writer = _Writer(
                p, {name: stack.enter_context((scratch / name).open("wb")) for name in names}, jobs
            )
            summary = leading.add(writer)
            labels: list[str] = []
            if directed:
                add = writer.add_chip_directed if p.factor == "engine" else writer.add_directed_vectors
                labels, reached = add(longest)
                summary |= reached
        manifest = Manifest(
            version=set_version(p),
            profile=settings(p),
            seed=leading.seed,
            source=leading.origin,
            channel_vectors=leading.number,
            directed_vectors=labels,
            formats=formats(p, traced),
            summary=summary,
            sha256={name: digest(scratch / name) for name in names},
        )
        write_manifest(scratch, manifest)
    return manifest


def _source_arrays(given: Problems) -> Iterator[tuple[str, np.ndarray]]:
    return zip(SOURCE_FILES, (given.H, given.s, given.n0), strict=True)


class _Writer:
    def __init__(self, p: Profile, files: dict[str, BinaryIO], jobs: int | None) -> None:
        self.p, self.files, self.jobs = p, files, jobs
        self.totals: Counter[str] = Counter()
        self.mse = self.floating_mse = 0.0
        self.traced_nodes, self.frames = 0, FrameWriter(p)

    def add_channel_vectors(self, source: Scenario, count: int) -> dict[str, Any]:
        for name, array in _source_arrays(source.problems(0, 0)):
            header = {"descr": array.dtype.str, "fortran_order": False, "shape": (count, *array.shape[1:])}
            np.lib.format.write_array_header_1_0(self.files[name], header)
        size = max(1, min(block_size(self.p), (1 << 20) // (source.users * source.antennas)))
        with stage("writing the set", count, "vectors") as progress:
            for first in range(0, count, size):
                given = source.problems(first, min(size, count - first))
                for name, array in _source_arrays(given):
                    self.files[name].write(array.tobytes())
                prepared = prepare(given, self.p, integer=True)
                self._compare(given, prepared, self._add(prepared))
                progress.done += len(given.H)
        return self._summary(count)

    def add_table_vectors(self, path: Path, count: int, beside: Beside | None) -> dict[str, Any]:
        # Every set has the same files, even where they hold no channel.
        none = Problems(np.empty((0, 0, self.p.antennas), complex), np.empty((0, 0), complex), np.empty(0))
        given, beta = beside or (none, None)
        for name, array in _source_arrays(given):
            np.save(self.files[name], array)
        if beta is not None:
            np.save(self.files[BETA_FILE], beta)
        written = 0
        with stage("writing the set", count, "vectors") as progress:
            for block in table_blocks(path, self.p):
                part = slice(written, written + len(block.order))
                if beside and part.stop <= count:
                    if not written:
                        warn_of_unlike_tables(given.take(part), block, self.p)
                    block = block._replace(beta=None if beta is None else beta[part])
                    self._compare(given.take(part), block, self._add(block), bounded=True)
                else:
                    self._count(block, self._add(block))
                progress.done = written = part.stop
        if written != count:
            raise InputError(f"{path} changed while it was read")
        return self._summary(count) if beside else dict(self.totals)

    def add_directed_vectors(self, longest: int | None) -> tuple[list[str], dict[str, Any]]:
        """Returns their labels, and what the summary says of them."""
        if longest is None:
            longest = LONGEST_TRACED if "trace.hex" in self.files else default_longest(self.p)
        built = directed_vectors(self.p, longest, self.jobs)
        count, size = len(built.labels), max(1, block_size(self.p))
        with stage("writing the directed vectors", count, "vectors") as progress:
            for first in range(0, count, size):
                # Through their words, so that the expected results are those of the stimulus that is written.
                words = pack_stimulus(self.p, built.tables.take(slice(first, first + size)))
                self._add(as_given(self.p, unpack_stimulus(self.p, words)))
                progress.done += len(words)
        return built.labels, {"longest": longest, "coverage": summarize(self.p, built.changed).model_dump()}

    def add_chip_directed(self, longest: int | None) -> tuple[list[str], dict[str, Any]]:
        longest, size = longest or _LONGEST_ON_CHIP, max(1, block_size(self.p))
        with stage("making the chip's directed vectors"):
            built, reached = chip_directed(self.p, longest, self.jobs)
            for part in (slice(first, first + size) for first in range(0, len(built.s), size)):
                self._add(factored(self.p, built.channels.take(part), built.s[part]))
        return built.labels, {"longest": longest, "join": reached}

    def _summary(self, count: int) -> dict[str, Any]:
        if not count:
            return {}
        comparable = 0 < self.floating_mse < math.inf and 0 < self.mse < math.inf
        loss = round(10 * math.log10(self.mse / self.floating_mse), 4) + 0.0 if comparable else None
        return {**self.totals, "mse_loss_db": loss}

    def _add(self, prepared: Prepared) -> Golden:
        p, tables = self.p, prepared.tables
        model = golden(p, prepared, self.jobs)
        frac = prepared.frac & 0xFFFF
        words = prepared.stimulus(p)
        if p.mrt == "engine":
            last_channel = self.frames.channels - 1
            words, channels = self.frames.stream(words)
            self._write("channel.hex", channels)
            if prepared.imprecise is not None:
                new = np.diff(channels, prepend=last_channel) > 0
                self._write("factors.hex", pack_factors(p, tables, prepared.order, prepared.imprecise)[new])
        self._write("stimulus.hex", words)
        self._write("expected.hex", model.results)
        self._write("cycles.hex", model.cycles)
        self._write("order.hex", prepared.order)
        self._write("frac.hex", frac[:, 0] | (frac[:, 1] << 16))
        if "trace.hex" in self.files:
            self.traced_nodes += int(model.outcomes.fields()["nodes"].sum())
            if self.traced_nodes > MAX_TRACE_NODES:
                raise InputError(
                    f"the traces would hold more than the limit of {MAX_TRACE_NODES} nodes: "
                    "ask for fewer vectors or a lower SNR, or set a node budget"
                )
            fields = trace_fields(p)
            with stage("tracing", len(model.results), "vectors") as progress:
                for k in range(len(model.results)):
                    records = trace(p, tables.integers(k))
                    self._write("trace.hex", [pack(fields, record) for record in records])
                    progress.done += 1
        return model

    def _write(self, name: str, words: np.ndarray | list[int]) -> None:
        self.files[name].write(encode(words, hex_words(self.p, traced=True)[name].bits))

    def _compare(self, given: Problems, prepared: Prepared, model: Golden, bounded: bool = False) -> None:
        """`bounded` is for tables from outside: that their search ended says nothing of the channel's."""
        budget = None if is_exact(self.p) and not bounded else max(_FLOATING_BUDGET, self.p.node_budget or 0)
        # Either setting, or a budget, reaches sizes at which the paper's tree would never end.
        real = self.p.tree == "real" or self.p.loading == "weighted" or self.p.antennas > SMALL_ARRAY
        tree, loading = ("real", "weighted") if real else ("complex", "uniform")
        floating = solve(
            *given[:3], tree=tree, loading=loading, column_order="wiener", node_budget=budget, jobs=self.jobs
        )
        x, _, mse = evaluate(given, transmitted(self.p, model.outcomes.codes, prepared.order), flip=False)
        if prepared.beta is not None:
            mse = mse_at(given, x, prepared.beta)
        # cumsum adds in order on every machine, which sum does not promise.
        self.mse += float(mse.cumsum()[-1])
        self.floating_mse += float(floating.mse.cumsum()[-1])
        self.totals["same_x_as_floating"] += int((x == floating.x).all(axis=1).sum())
        self.totals["floating_cut_short"] += int(floating.budget_hit.sum())
        self._count(prepared, model)

    def _count(self, prepared: Prepared, model: Golden) -> None:
        fields = model.outcomes.fields()
        sums = {
            "nodes": fields["nodes"],
            "cycles": model.cycles,
            "saturations": prepared.saturations,
            "stack_overflows": fields["stack_overflow"],
            "budget_hits": fields["budget_hit"],
            **({"saturated_searches": fields["saturated"]} if limits_sums(self.p) else {}),
        }
        peaks = {"most_nodes": fields["nodes"], "stack_peak": fields["stack_peak"]}
        if has_fixed_steps(self.p):  # its effort is the same for every vector
            sums, peaks = {name: sums[name] for name in sums if name.startswith("saturat")}, {}
        if prepared.imprecise is not None:
            sums["imprecise"] = prepared.imprecise
        self.totals.update({name: int(values.sum()) for name, values in sums.items()})
        for name, values in peaks.items():
            self.totals[name] = max(self.totals[name], int(values.max()))
