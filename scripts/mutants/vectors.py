"""The default set of a profile, and the far larger pool that its survivors are run on."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bb1
from bb1 import InputError, Profile
from bb1.channels.scenario import Scenario
from bb1.frontend import prepare
from bb1.spec.port_words import packed_word, result_fields, stimulus_word
from bb1.spec.profile import has_fixed_steps, settings
from bb1.vectors.golden import Golden, as_given, factored, golden
from bb1.vectors.hexfile import encode
from bb1.vectors.read import VectorSet, altered_files, open_set
from scripts.mutants.cache import HERE, cached
from scripts.mutants.further import further_chip_vectors, further_fixed_vectors, further_vectors
from scripts.mutants.harness import call

# The stored directed vectors count too, and NumPy's draws.
MODEL = [np.__version__, *(sorted(Path(bb1.__file__).parent.rglob(kind)) for kind in ("*.py", "*.npz"))]
_SEED = 2  # the default sets have seed 1
_SNRS_DB = (-10, 0, 5, 10, 20)
_CHANNEL_CYCLES = 8  # that each SNR may take, for each vector of the pool
_BLOCK = 2000


def generated_set(p: Profile, *options: str) -> VectorSet:
    """What `bb1 vectors` writes with these options."""
    overrides = [f"--set={key}={value}" for key, value in settings(p).items() if key != "version"]
    command = [sys.executable, "-m", "bb1", "vectors", *overrides, *options, "--out", "set"]
    return given_set(cached("sets", [command[1:], MODEL], lambda folder: call(command, folder)) / "set")


def given_set(folder: Path) -> VectorSet:
    opened = open_set(folder)
    if altered := altered_files(opened):
        raise InputError(f"{folder} is damaged: {', '.join(altered)} changed since it was written")
    return opened


def pool(p: Profile, count: int) -> tuple[Path, list[str]]:
    """A folder of `count` vectors that the harness can run, and where each came from."""

    def make(folder: Path) -> None:
        origins: list[str] = []
        for origin, first, stimulus, model in _pool_blocks(p, count):
            origins += (f"{origin} {first + k}" for k in range(len(stimulus)))
            for name, words, bits in (
                ("stimulus.hex", stimulus, stimulus_word(p).bits),
                ("expected.hex", model.results, packed_word(result_fields(p)).bits),
                ("cycles.hex", model.cycles, 64),
            ):
                with (folder / name).open("ab") as file:
                    file.write(encode(words, bits))
        (folder / "origins.json").write_text(json.dumps(origins))

    folder = cached("pools", [settings(p), count, MODEL, Path(__file__), HERE / "further.py"], make)
    return folder, json.loads((folder / "origins.json").read_text())


def _pool_blocks(p: Profile, count: int) -> Iterator[tuple[str, int, np.ndarray, Golden]]:
    """Half are channel vectors, or fewer where their searches are long. Directed ones make up the rest."""
    share, left = count // (2 * len(_SNRS_DB)), count
    fixed, is_chip = has_fixed_steps(p), p.factor == "engine"
    for snr_db in _SNRS_DB:
        source = Scenario(
            p.users or 3,
            p.antennas,
            p.modulation,
            _SEED,
            snr_db=snr_db,
            symbols_per_channel=64 if fixed or is_chip else 1,
        )
        first = cycles = 0
        while first < share and cycles < _CHANNEL_CYCLES * count:
            size = min(1 + first // 4, share - first)
            prepared = prepare(source.problems(first, size), p, integer=True)
            model = golden(p, prepared, 1)
            yield f"{snr_db} dB channel vector", first, prepared.stimulus(p), model
            first, cycles, left = first + size, cycles + int(model.cycles.sum()), left - size
    if is_chip:
        prepared = factored(p, *further_chip_vectors(p, left, _SEED))
        yield "further vector", 0, prepared.stimulus(p), golden(p, prepared, 1)
        return
    directed = (further_fixed_vectors if fixed else further_vectors)(p, left, _SEED)
    for first in range(0, len(directed.start), _BLOCK):
        prepared = as_given(p, directed.take(np.s_[first : first + _BLOCK]))
        yield "further directed vector", first, prepared.stimulus(p), golden(p, prepared, 1)
