"""`--results`: all that an engine returned, as CSV with a row for each vector."""

import csv
import io
import os
from collections.abc import Mapping
from pathlib import Path

from bb1.spec import channel_length, result_fields
from bb1.support import InputError, write_atomic
from bb1.vectors import vectors
from bb1_tb.runner.restarts import Attempts

_FIRST_COLUMNS = ("vector", "kind", "status")


def refuse_unwritable(path: Path) -> None:
    """Before the simulation, whose results would otherwise be lost."""
    if path.is_dir():
        raise InputError(f"--results {path} is a folder")
    if path.exists():
        header = ",".join(_FIRST_COLUMNS).encode()
        if not path.is_file() or (path.stat().st_size and _head(path, len(header)) != header):
            raise InputError(f"--results {path} would replace a file that is no table of results")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"--results {path} cannot be written: {folder} is no writable folder")


def _head(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def write_results(path: Path, attempts: Attempts, losses: Mapping[int, float], run_failure: str) -> None:
    """`run_failure` is the run's message, if it failed.

    Each text starts with words of ours, so that no spreadsheet takes a label for a formula.
    """
    job, text = attempts.job, io.StringIO()
    fields = [
        name
        for name in result_fields(job.opened.profile)
        if not attempts.answers or any(name in answer.fields for answer in attempts.answers.values())
    ]
    columns = [
        *_FIRST_COLUMNS,
        *(["channel"] if channel_length(job.opened.profile) else []),
        *fields,
        *("cycles", "model_cycles", "load_cycles", "queued"),
        *(["id"] if job.dut.ids else []),
        *(["loss_db"] if job.level == "loss" else []),
        "failure",
    ]
    table = csv.DictWriter(text, columns, extrasaction="ignore")
    table.writeheader()
    for vector in vectors(job.opened, job.only):
        index, purpose = vector.index, job.purpose(vector.index)
        row: dict[str, object] = {
            "vector": index,
            "kind": "channel" if purpose is None else f"directed: {purpose}",
            "status": _status(attempts, index, losses),
            "channel": vector.channel,
            "model_cycles": vector.cycles or None,
            "loss_db": f"{losses[index]:.6f}" if index in losses else None,
        }
        if answer := attempts.answers.get(index):
            row |= {name: _cell(name, value) for name, value in answer.fields.items()}
            row |= {"cycles": answer.cycles, "load_cycles": answer.load}
            row |= {"queued": int(answer.queued), "id": answer.id}
        row["failure"] = _failure(attempts, index, run_failure)
        table.writerow(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, text.getvalue().encode(errors="backslashreplace"))


def _failure(attempts: Attempts, index: int, run_failure: str) -> str:
    if mismatch := attempts.failed.get(index):
        return "; ".join(mismatch.causes)
    if mismatch := attempts.failed_again.get(index):
        return "when sent again: " + "; ".join(mismatch.causes)
    # The table of a run that failed must not read as that of a pass.
    if run_failure and not (attempts.failed or attempts.failed_again):
        return f"the run failed: {run_failure.splitlines()[0]}"
    return ""


def _status(attempts: Attempts, index: int, losses: Mapping[int, float]) -> str:
    if index in attempts.failed or index in attempts.failed_again:
        return "fail"
    if index not in attempts.answers:
        return "left out" if index in attempts.job.left_out else "not run"
    if attempts.job.level == "loss":
        return "scored" if index in losses else "not scored"
    return "pass"


def _cell(name: str, value: int | str) -> int | str:
    """x can outgrow the 53 bits of a double. In hex, no reader rounds it without a word."""
    if isinstance(value, str):
        return f"0b{value}"
    return hex(value) if name == "x" else value
