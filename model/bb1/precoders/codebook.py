"""The x of every symbol vector on one channel, as a ROM image. docs/vectors.md is the manual."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bb1.channels.modulation import constellation
from bb1.channels.problems import Result, check_size, problems
from bb1.frontend import check_antennas, check_users
from bb1.precoders.choice import Choice, choose
from bb1.precoders.solver import solve_chosen, solve_fixed
from bb1.spec.profile import Profile, settings
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.support.files import output_folder
from bb1.support.hashing import digest
from bb1.support.limits import MAX_CODEBOOK_ENTRIES
from bb1.support.progress import stage
from bb1.support.version import VERSION

CODEBOOK_VERSION = 1
_CHUNK = 4096


class _Symmetry(NamedTuple):
    """Turning s by a right angle turns the best x with it, and keeps beta and the MSE."""

    stored: list[int]  # the labels that every other one is a turn of
    quarter_turns: np.ndarray  # by label: how far it is from its stored label, counterclockwise
    turned_back: np.ndarray  # (4, M): each label, turned clockwise; -1 where that is no point


class _Entries(NamedTuple):
    """By unfolded address."""

    words: np.ndarray  # a row of bytes, the least significant first
    beta: np.ndarray
    mse: np.ndarray
    flagged: np.ndarray  # the search hit its node budget, overflowed its stack, saturated or was imprecise


def write_codebook(
    H: np.ndarray,
    n0: float,
    modulation: str,
    p: Profile | None,
    search: dict[str, str],
    fold: bool,
    folder: Path,
    jobs: int | None,
) -> dict[str, Any]:
    """Write codebook.mem, entries.csv and manifest.json, and return the manifest.

    Without a profile, `search` holds the settings of the floating-point search.
    """
    (users, antennas), points = H.shape, constellation(modulation)
    check_size(users, antennas)
    if p:
        check_antennas(p, antennas)
        check_users(p, users)
    how = p or choose(antennas, search)
    if len(points) ** users > MAX_CODEBOOK_ENTRIES:
        raise InputError(
            f"{users} users of {modulation} make {len(points)}^{users} symbol vectors, past the limit of "
            f"{MAX_CODEBOOK_ENTRIES:,}: pick fewer users, or a smaller constellation"
        )
    with output_folder(folder, "codebook") as scratch:
        symmetry, everything = _symmetry(points), np.arange(len(points) ** users)
        sources, turns = _sources(symmetry, users)
        stored = everything[turns == 0]
        # Rounding and ties are not symmetric, so a bit-true entry is never taken from another.
        searched = everything if p else stored
        entries = _search(H, n0, points, how, searched, jobs)
        turned = _turned(entries.words[sources], turns, antennas)
        if p is None:
            entries = _Entries(turned, entries.beta[sources], entries.mse[sources], entries.flagged[sources])
        rom = stored if fold else everything
        _write_entries(scratch, entries, rom, users, antennas, len(points))
        manifest = {
            "version": CODEBOOK_VERSION,
            "bb1": VERSION,
            "users": users,
            "antennas": antennas,
            "modulation": modulation.lower().replace("-", ""),
            "n0": n0,
            "profile": settings(p) if p else None,
            **({"search": search} if search else {}),
            "entries": len(rom),
            "word_bits": 2 * antennas,
            "searches": len(searched),
            "flagged": int(entries.flagged[rom].sum()),
            "fold": {
                "stored_labels": symmetry.stored,
                "quarter_turns": symmetry.quarter_turns.tolist(),
                "differing": int((turned != entries.words).any(axis=1).sum()),
            }
            if fold
            else None,
            "constellation": _pairs(points),
            "H": _pairs(H),
            "sha256": {name: digest(scratch / name) for name in ("codebook.mem", "entries.csv")},
        }
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items())
        (scratch / "manifest.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", newline="\n")
    return manifest


def _symmetry(points: np.ndarray) -> _Symmetry:
    labels = {point: label for label, point in enumerate(points.tolist())}
    back = np.array([[labels.get(point * turn, -1) for point in labels] for turn in (1, -1j, -1, 1j)])
    stored = [label for point, label in labels.items() if point.real > 0 and point.imag >= 0]
    return _Symmetry(stored, np.isin(back, stored).argmax(axis=0), back)


def _labels(addresses: np.ndarray, users: int, size: int) -> np.ndarray:
    """User 0 is the most significant digit."""
    return addresses[:, None] // size ** np.arange(users - 1, -1, -1) % size


def _sources(symmetry: _Symmetry, users: int) -> tuple[np.ndarray, np.ndarray]:
    """For each address, the stored address that it is a turn of, and by how many right angles."""
    size = len(symmetry.quarter_turns)
    addresses = np.arange(size**users)
    turns, sources = symmetry.quarter_turns[addresses // size ** (users - 1)], np.zeros_like(addresses)
    for weight in size ** np.arange(users):
        sources += weight * symmetry.turned_back[turns, addresses // weight % size]
    return sources, turns


def _turned(words: np.ndarray, turns: np.ndarray, antennas: int) -> np.ndarray:
    """j (re + j im) = -im + j re, on every antenna's pair of sign bits, in place."""
    mask = np.packbits(np.arange(2 * antennas) % 2 == 0, bitorder="little")
    for turn in range(3):
        some = words[turns > turn]
        words[turns > turn] = ((~some >> 1) & mask) | ((some & mask) << 1)
    return words


def _search(
    H: np.ndarray,
    n0: float,
    points: np.ndarray,
    how: Profile | Choice,
    addresses: np.ndarray,
    jobs: int | None,
) -> _Entries:
    users, antennas = H.shape
    count = len(points) ** users
    words = np.zeros((count, -(-antennas // 4)), np.uint8)
    entries = _Entries(words, np.zeros(count), np.zeros(count), np.zeros(count, bool))
    with stage("filling the codebook", len(addresses), "searches") as progress:
        for first in range(0, len(addresses), _CHUNK):
            some = addresses[first : first + _CHUNK]
            s = points[_labels(some, users, len(points))]
            found: Result
            if isinstance(how, Profile):
                found = solve_fixed(H, s, n0, how, jobs=jobs)
                entries.flagged[some] = (
                    found.budget_hit | found.stack_overflow | found.saturated | found.imprecise
                )
            else:
                found = solve_chosen(problems(H, s, n0, share=True), how, jobs)
                entries.flagged[some] = found.budget_hit
            entries.words[some] = np.packbits(found.x.view(float) < 0, axis=1, bitorder="little")
            entries.beta[some], entries.mse[some] = found.beta, found.mse
            progress.done += len(some)
    return entries


def _write_entries(
    folder: Path, entries: _Entries, rom: np.ndarray, users: int, antennas: int, size: int
) -> None:
    digits = Word(2 * antennas).digits
    with (
        (folder / "codebook.mem").open("w", newline="\n") as image,
        (folder / "entries.csv").open("w", newline="\n") as table,
    ):
        table.write(f"address,{','.join(f'label_{u}' for u in range(users))},word,beta,mse,flagged\n")
        for first in range(0, len(rom), _CHUNK):
            some = rom[first : first + _CHUNK]
            rows = zip(
                _labels(some, users, size).tolist(), *(field[some].tolist() for field in entries), strict=True
            )
            for address, (labels, word, beta, mse, flagged) in enumerate(rows, first):
                text = f"{int.from_bytes(word, 'little'):0{digits}x}"
                image.write(text + "\n")
                # Without 0x, a spreadsheet reads 0012e4 as a number.
                table.write(f"{address},{','.join(map(str, labels))},0x{text},{beta!r},{mse!r},{flagged:d}\n")


def _pairs(values: np.ndarray) -> list[Any]:
    return np.stack([values.real, values.imag], axis=-1).tolist()
