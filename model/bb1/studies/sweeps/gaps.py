"""The SNR at which each curve of a sweep reaches a BER, and its gap in dB to the first curve."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from bb1.studies.sweeps.flags import raised_flags
from bb1.studies.sweeps.table import Row
from bb1.studies.sweeps.tally import Moments, Tally


def crossing(snrs_db: Sequence[float], rates: Sequence[float], target: float) -> float | None:
    """Where a rate first falls to the target, with its logarithm interpolated. Never extrapolated."""
    for (left, above), (right, below) in itertools.pairwise(zip(snrs_db, rates, strict=True)):
        if above >= target >= below > 0 and above > below:
            return left + (right - left) * math.log(above / target) / math.log(above / below)
    return None


def sensitivity(snrs_db: Sequence[float], rates: np.ndarray, snr_db: float) -> np.ndarray:
    """The derivative of a crossing at `snr_db` by each of the two rates that enclose it."""
    return np.array([snrs_db[1] - snr_db, snr_db - snrs_db[0]]) / rates / math.log(rates[0] / rates[1])


def gaps(curves: Sequence[Sequence[Row]], tallies: Sequence[Tally], target: float) -> list[Row]:
    """`curves` holds each curve's rows of results.csv, and `tallies` each SNR's sums, in the same order."""
    found = [_crossings(rows, target) for rows in curves]
    reference, reference_weights = found[0]
    table: list[Row] = []
    for k, (rows, (places, weights)) in enumerate(zip(curves, found, strict=True)):
        gap: dict[str, float | None] = dict.fromkeys(("gap_db", "gap_low", "gap_high"))
        used = [rows[point] for point in weights]
        if k and weights and reference_weights:
            db, joint = places["snr_db"] - reference["snr_db"], np.zeros((len(rows), len(curves)))
            joint[list(weights), k] = list(weights.values())
            joint[list(reference_weights), 0] = [-weight for weight in reference_weights.values()]
            # How two SNRs' errors go together is not recorded, so their margins add, as in the worst case.
            margin = sum(_margin(tally, at) for tally, at in zip(tallies, joint, strict=True) if at.any())
            gap = {"gap_db": db, "gap_low": db - margin, "gap_high": db + margin}
            used += [curves[0][point] for point in reference_weights]
        touched = any(raised_flags(row) for row in used)
        table.append({"curve": rows[0]["curve"], **places, **gap, "budget": touched})
    return table


def _crossings(rows: Sequence[Row], target: float) -> tuple[Row, dict[int, float]]:
    """Where a curve and the edges of its band cross, and the first's derivative by the BER of each row."""
    known = [point for point, row in enumerate(rows) if row["ber_low"] > 0]
    snrs = [rows[point]["snr_db"] for point in known]
    edges = {"snr_db": "ber", "low": "ber_low", "high": "ber_high"}
    places = {name: crossing(snrs, [rows[at][key] for at in known], target) for name, key in edges.items()}
    for pair in itertools.pairwise(known):
        ends, rates = ([rows[point][key] for point in pair] for key in ("snr_db", "ber"))
        if (snr := crossing(ends, rates, target)) is not None:
            return places, dict(zip(pair, sensitivity(ends, np.array(rates), snr).tolist(), strict=True))
    return places, {}


def _margin(tally: Tally, weights: np.ndarray) -> float:
    """Of a weighted sum of the curves' BERs at one SNR. On the same trials, the channels' luck cancels."""
    joint: Moments | None = tally.get("bers")
    if joint and joint.count == tally["ber 0"].count:
        return joint.margin(weights)
    # An older checkpoint has only each curve's own moments.
    return sum(
        abs(weight) * tally[f"ber {k}"].margin() for k, weight in enumerate(weights.tolist()) if weight
    )
