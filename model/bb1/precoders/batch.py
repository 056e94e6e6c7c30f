"""What the precoders share: scaling a batch into range, and spreading it over threads."""

from collections.abc import Callable

import numpy as np

from bb1.channels.problems import Problems, Result, evaluate, shaped
from bb1.channels.scale import unit_power
from bb1.support.threads import in_parts

# Outside this range of noise against gain, no decision that a double can tell changes.
_NOISE_RANGE = (2.0**-100, 2.0**100)
_PIECE_ENTRIES = 1 << 17  # of H, which a thread takes at once. A method holds several copies of them

# (problems, stop flag) -> x, visited nodes, budget hit
Method = Callable[[Problems, np.ndarray], tuple[np.ndarray, np.ndarray | int, np.ndarray | bool]]


def run_batch(method: Method, given: Problems, jobs: int | None) -> Result:
    """Each x of a method, with the sign and the precoding factor that suit it best."""
    count, _, antennas = given.H.shape
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)
    nodes, budget_hit = np.zeros(count, np.int64), np.zeros(count, bool)

    def work(part: slice, stop: np.ndarray) -> None:
        some = given.take(part)
        found, nodes[part], budget_hit[part] = method(some, stop)
        x[part], beta[part], mse[part] = evaluate(some, found)

    in_pieces(work, given, jobs)
    return shaped(Result, given, x=x, beta=beta, mse=mse, nodes=nodes, budget_hit=budget_hit)


def in_pieces(work: Callable[[slice, np.ndarray], None], given: Problems, jobs: int | None) -> None:
    """As `in_parts`, with so few problems at a time that memory does not grow with the size of H."""
    count, users, antennas = given.H.shape
    in_parts(work, count, jobs, _PIECE_ENTRIES // (users * antennas))


def normalized(given: Problems) -> Problems:
    """Problems with the same best x, whose H and s have unit mean power."""
    (H, gain), (s, _) = unit_power(given.H), unit_power(given.s)
    with np.errstate(over="ignore"):
        noise = np.clip(np.sqrt(given.n0) / gain, *_NOISE_RANGE)
    return Problems(H, s, noise * noise)
