"""The range that each signal takes in the readable model."""

import dataclasses

import numpy as np

from bb1.channels.scenario import Trials
from bb1.frontend import prepare
from bb1.frontend.on_chip import channel_words
from bb1.spec.factor import Channel, factor
from bb1.spec.probe import WALK, Place, Probe
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import used_widths
from bb1.spec.tables import Tables
from bb1.spec.tree_search import run
from bb1.studies.sweeps.tally import Histogram, Tally

RANGE_NODES = 500  # of each search: the readable model is slow
_CONTROL = {"level", "x", "shift", "depth", "nodes"}  # words that no range could narrow


def largest_values(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """For each signal, each trial's largest magnitude over every child that is formed, kept or not."""
    batch = prepare(trials.problems(snr_db), p, True).tables
    budget = None if p.k_best else min(p.node_budget or RANGE_NODES, RANGE_NODES)
    capped = dataclasses.replace(p, node_budget=budget)
    largest: dict[str, list[int]] = {}
    for k in range(len(trials.s)):
        for name, peak in _peaks(capped, batch.integers(k)).items():
            largest.setdefault(name, []).append(peak)
    return {name: Histogram.of(np.array(values, object)) for name, values in largest.items()}


def largest_factor_values(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """For each signal of the factorization on chip, each channel's largest magnitude."""
    sent, _, _ = channel_words(trials.problems(snr_db), p)
    firsts = range(0, len(trials.s), trials.symbols_per_channel)
    peaks = [_factor_peaks(p, sent.integers(k)) for k in firsts]
    return {name: Histogram.of(np.array([one[name] for one in peaks], object)) for name in peaks[0]}


def _factor_peaks(p: Profile, channel: Channel) -> dict[str, int]:
    peaks: dict[str, int] = {}

    def watch(name: str, value: int, place: Place) -> int:
        peaks[name] = max(peaks.get(name, 0), abs(value))
        return value

    factor(p, channel, Probe(watch))
    return peaks


def _peaks(p: Profile, tables: Tables) -> dict[str, int]:
    peaks = {name: 0 for name in used_widths(p) if name not in _CONTROL}

    def watch(name: str, value: int, place: Place) -> int:
        if name in peaks and place.phase != WALK:
            peaks[name] = max(peaks[name], abs(value))
        return value

    run(p, tables, probe=Probe(watch))
    return peaks
