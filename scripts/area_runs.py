"""Bring area_runs.csv up to date, and print the weights and the error that belong in an engine's area.py.

    python scripts/area_runs.py

A row is synthesized for ECP5 if its `rtl` is not that of today's sources, so leave that empty in a new one.
--again measures every row. Rows whose `use` is "fit" give the weights, and "check" rows give the error.
An engine with lanes is measured with one. `cycles` sets the parameter CYCLES of an engine that has it.
A row with factor=engine is of the factorizer alone.
"""

import csv
import hashlib
import re
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import nnls

from bb1.cli.options import chosen_profile
from bb1.spec import Profile
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.engines.factorizer import area as factorizer_area
from bb1_tb.engines.registry import area_model, reference_dut
from bb1_tb.tools.synthesis import Usage, part_usage, synthesize

TABLE = Path(__file__).with_suffix(".csv")
FIGURES = ("luts", "flip_flops", "multipliers", "memory_bits", "block_rams")

Row = dict[str, str]

_TOKEN = r'(?s)//[^\n]*|/\*.*?\*/|("(?:\\.|[^"\\])*"|\w+|[<>=&|!+*-]+|\S)'


def read_rows(factor: str = "host") -> list[Row]:
    """Those of the searches, or with "engine" those of the factorizer."""
    rows = csv.DictReader(TABLE.read_text().splitlines(), restval="")
    return [row for row in rows if profile_of(row).factor == factor]


def profile_of(row: Row) -> Profile:
    return chosen_profile(row["profile"], row["settings"].split())


def parameters_of(row: Row) -> dict[str, int]:
    return {"cycles": int(row["cycles"])} if row["cycles"] else {}


def rtl_digest(sources: Iterable[Path]) -> str:
    """Of SystemVerilog without its comments and white space."""
    tokens = [token for source in sources for token in re.findall(_TOKEN, source.read_text("utf-8")) if token]
    return hashlib.sha256(" ".join(tokens).encode()).hexdigest()[:12]


def todays_rtl(row: Row) -> str:
    p = profile_of(row)
    return rtl_digest((reference_dut(p) if p.factor == "host" else reference_block(p, "factor")).sources)


def model_of(row: Row) -> Any:
    p = profile_of(row)
    return area_model(p) if p.factor == "host" else factorizer_area


def usage_of(row: Row, folder: Path) -> Usage:
    p = profile_of(row)
    if p.factor == "engine":
        return part_usage(reference_block(p, "factor"), p, folder)
    lanes = 1 if "LANES" in reference_dut(p).parameters else None
    return synthesize(p, folder / "out", ["ecp5"], False, lanes, **parameters_of(row))["ecp5"]


def measure(rows: list[Row], again: bool) -> None:
    for row in rows:
        if row["rtl"] == todays_rtl(row) and not again:
            continue
        print("synthesizing", row["profile"], row["settings"], file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            usage = usage_of(row, Path(folder))
        row |= {name: str(getattr(usage, name)) for name in FIGURES} | {"rtl": todays_rtl(row)}
        with TABLE.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(row), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


def fit(rows: list[Row]) -> dict[str, float]:
    """Least squares on the relative error. No weight is negative, which keeps the estimate monotone."""
    rows = [row for row in rows if row["use"] == "fit"]
    terms = [model_of(row).lut_terms(profile_of(row), **parameters_of(row)) for row in rows]
    shares = np.array([list(term.values()) for term in terms]) / [[int(row["luts"])] for row in rows]
    weights, _ = nnls(shares, np.ones(len(rows)))
    return {name: round(float(weight), 3) for name, weight in zip(terms[0], weights, strict=True)}


def main() -> None:
    rows = [*read_rows("host"), *read_rows("engine")]
    measure(rows, "--again" in sys.argv[1:])
    for model in dict.fromkeys(model_of(row) for row in rows):
        own = [row for row in rows if model_of(row) is model]
        print("LUT_WEIGHTS =", fit(own))
        print(f"With the weights now in {model.__name__}, the error of", ", ".join(FIGURES))
        for row in own:
            guess = asdict(model.estimate(profile_of(row), **parameters_of(row)))
            errors = (f"{(guess[name] - int(row[name])) / (int(row[name]) or 1):+7.1%}" for name in FIGURES)
            print(f"{row['use']:6}", *errors, row["profile"], row["settings"], row["cycles"])


if __name__ == "__main__":
    main()
