"""What the workers measure on a block of trials."""

import dataclasses
import functools
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from bb1.channels.modulation import constellation
from bb1.channels.problems import Problems, evaluate
from bb1.channels.scenario import Scenario, Trials
from bb1.frontend import prepare, transmit_vectors
from bb1.frontend.on_chip import chip_tables
from bb1.kernels import Outcomes, search_into
from bb1.precoders.solver import solve, solve_fixed
from bb1.spec.profile import Profile, narrows_y
from bb1.spec.signal_widths import is_exact
from bb1.spec.tables import Batch
from bb1.studies.sweeps.receiver import expected_errors, symbol_beta
from bb1.studies.sweeps.tally import Histogram, Moments, Tally

BLOCK = 512
# A search with no budget of its own is ended here, after about a second, and counts as it then stands.
MOST_NODES = 1 << 24

# Every candidate needs floating point on the same blocks, and a longer look at one repeats the shorter.
# This saves that work and changes no result. It holds at most 32 MB.
_MEMO_BLOCKS = 8192
_memo: OrderedDict[tuple[bytes, Profile | None, float], np.ndarray] = OrderedDict()
_memo_lock = threading.Lock()
_FEW_PROBLEMS = 1 << 16  # a file of 100 channels has 6,400 problems for three QPSK users


def error_rates(columns: Sequence[tuple[Profile | None, float]], repeats: bool, trials: Trials) -> Tally:
    """The joint moments of the BER of each (profile, SNR). None is floating point.

    `repeats` says that the same few problems are drawn again and again, and so are worth remembering singly.
    """
    if repeats:
        names = [_digest(trials, k) for k in range(len(trials.s))]
        rates = [_remembered_singly(names, p, snr_db, trials) for p, snr_db in columns]
    else:
        name = _digest(trials, slice(None))
        rates = [_remembered(name, p, snr_db, trials) for p, snr_db in columns]
    return {"ber": Moments.of(np.stack(rates, axis=1))}


def has_repeats(scenario: Scenario) -> bool:
    if scenario.channels is None or scenario.csi_error or scenario.symbols_per_channel > 1:
        return False
    return len(scenario.channels) * len(constellation(scenario.modulation)) ** scenario.users <= _FEW_PROBLEMS


def effort(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """Always on the bit-true model."""
    return {name: part for name, part in visits(p, snr_db, trials).items() if name != "nodes"}


def visits(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """`effort` with the nodes, which older checkpoints do not hold under that name."""
    given = trials.problems(snr_db)
    result = solve_fixed(given.H, given.s, given.n0, _bounded(p), jobs=1)
    names = ("nodes", "stack_peak", "stack_overflow", "budget_hit", "saturated", "imprecise")
    tally: Tally = {name: Histogram.of(getattr(result, name)) for name in names}
    # The model counts no cycles for K-best.
    return tally | {
        "cycles": Histogram.of(result.nodes if p.k_best else result.cycles),
        "mse": Moments.of(result.mse),
    }


def _bounded(p: Profile) -> Profile:
    return p if p.node_budget or p.k_best else dataclasses.replace(p, node_budget=MOST_NODES)


def saturated(effort: Tally) -> int:
    """The searches that raised the flag. A checkpoint without that count is of a profile without limits."""
    return int(effort["saturated"].total) if "saturated" in effort else 0


def imprecise_channels(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """The factorization on chip alone, once for each trial."""
    channels = trials.take(np.arange(0, len(trials.s), trials.symbols_per_channel))
    return {"imprecise": Histogram.of(chip_tables(channels.problems(snr_db), p).imprecise)}


def scaling(p: Profile, snr_db: float, trials: Trials) -> Tally:
    """The front end alone: each table's overflowed words, and the mean binary points of R and v."""
    prepared = prepare(trials.problems(snr_db), p, True)
    counts = {table: Histogram.of(prepared.saturations[:, k]) for k, table in enumerate("rvt")}
    return counts | {"frac": Moments.of(prepared.frac)}


def takes_shortcut(p: Profile) -> bool:
    return p.bound != "projection" and is_exact(p) and not narrows_y(p)


def optimum(tables: Batch) -> Outcomes:
    """The leaf of least cost for integer R and z, without the long search that their own bounds need.

    With w = R^-H z left unrounded, Re{w^H R x} is Re{z^H x}: the projection bound sees the same costs.
    """
    count, antennas = tables.v.shape
    w = np.zeros_like(tables.v)
    for k in range(antennas):
        known = (tables.r[:, :k, k].conj() * w[:, :k]).sum(axis=1)
        w[:, k] = (tables.v[:, k] - known) / tables.r[:, k, k].real
    plain = Batch.zeros(count, antennas, eigen=False)._replace(start=tables.start, r=tables.r, v=w)
    out = Outcomes.empty(count, antennas)
    search_into(out, plain, Profile(antennas=antennas, bound="projection"), False, np.zeros(1, np.uint8))
    return out


def _digest(trials: Trials, which: int | slice) -> bytes:
    parts = (array[which].tobytes() for array in (trials.H, trials.estimate, trials.s))
    system = f"{trials.modulation} {trials.H.shape[1:]} {trials.symbols_per_channel} {trials.receiver}"
    return hashlib.sha256(system.encode() + b"".join(parts)).digest()


def _remembered(block: bytes, p: Profile | None, snr_db: float, trials: Trials) -> np.ndarray:
    key = block, p, snr_db
    with _memo_lock:
        rates = _memo.pop(key, None)
    if rates is None:
        rates = _rates(p, snr_db, trials)
    with _memo_lock:
        _memo[key] = rates
        if len(_memo) > _MEMO_BLOCKS:
            _memo.popitem(last=False)
    return rates


def _remembered_singly(names: list[bytes], p: Profile | None, snr_db: float, trials: Trials) -> np.ndarray:
    known = _known(p, snr_db)
    rates = np.array([known.get(name, np.nan) for name in names])
    if len(new := np.flatnonzero(np.isnan(rates))):
        rates[new] = _rates(p, snr_db, trials.take(new))
        if len(known) > _FEW_PROBLEMS:  # left by another run on the same worker
            known.clear()
        known.update((names[k], rates[k]) for k in new)
    return rates


@functools.lru_cache(8)
def _known(p: Profile | None, snr_db: float) -> dict[bytes, float]:
    return {}


def _rates(p: Profile | None, snr_db: float, trials: Trials) -> np.ndarray:
    if p is None:
        # With one gain for each channel the optimum has an error floor, so it cannot be the reference.
        trials = trials._replace(receiver="symbol")
    given = trials.problems(snr_db)
    return expected_errors(trials, *_precode(p, given), given.n0[0]).ber


def _precode(p: Profile | None, given: Problems) -> tuple[np.ndarray, np.ndarray]:
    """x and beta."""
    if p and takes_shortcut(p):
        prepared = prepare(given, dataclasses.replace(p, bound="basic"), True)
        found = transmit_vectors(optimum(prepared.tables).codes, prepared.order)
        return evaluate(given, found, flip=False)[:2]
    problems = given.H, given.s, given.n0
    result = solve_fixed(*problems, _bounded(p), jobs=1) if p else solve(*problems, jobs=1)
    return result.x, symbol_beta(p, given, result)
