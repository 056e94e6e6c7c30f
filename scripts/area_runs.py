"""Remake area_runs.csv, and print the weights and the error that belong in bb1/_area.py.

    python scripts/area_runs.py

A row whose `luts` is empty is synthesized for ECP5. After a change to the engine, pass --again to measure
every row. Rows whose `use` is "fit" give the weights, and those whose `use` is "check" give the error.
"""

import csv
import sys
import tempfile
from dataclasses import asdict, fields
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from bb1.cli.options import chosen_profile
from bb1.spec.profile import Profile
from bb1.studies.explorer.area import Area, estimate, lut_terms
from bb1_tb.tools.synthesis import synthesize

TABLE = Path(__file__).with_suffix(".csv")
FIGURES = [field.name for field in fields(Area)]

Row = dict[str, str]


def profile_of(row: Row) -> Profile:
    return chosen_profile(row["profile"], row["settings"].split())


def measure(rows: list[Row], again: bool) -> None:
    for row in rows:
        if row["luts"] and not again:
            continue
        print("synthesizing", row["profile"], row["settings"], file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            usage = synthesize(profile_of(row), Path(folder, "out"), ["ecp5"], place_and_route=False)["ecp5"]
        row |= {name: str(getattr(usage, name)) for name in FIGURES}
        with TABLE.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(row), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


def fit(rows: list[Row]) -> dict[str, float]:
    """Least squares on the relative error. No weight is negative, which keeps the estimate monotone."""
    terms = [lut_terms(profile_of(row)) for row in rows]
    shares = np.array([list(term.values()) for term in terms]) / [[int(row["luts"])] for row in rows]
    weights, _ = nnls(shares, np.ones(len(rows)))
    return {name: round(float(weight), 3) for name, weight in zip(terms[0], weights, strict=True)}


def main() -> None:
    rows = list(csv.DictReader(TABLE.read_text().splitlines(), restval=""))
    measure(rows, "--again" in sys.argv[1:])
    print("LUT_WEIGHTS =", fit([row for row in rows if row["use"] == "fit"]))
    print("With the weights now in bb1/_area.py, the error of", ", ".join(FIGURES))
    for row in rows:
        guess = asdict(estimate(profile_of(row)))
        errors = (f"{guess[name] / int(row[name]) - 1:+7.1%}" for name in FIGURES)
        print(f"{row['use']:6}", *errors, row["profile"], row["settings"])


if __name__ == "__main__":
    main()
