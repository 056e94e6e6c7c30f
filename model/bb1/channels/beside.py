"""The symbols and the noise that a file holds beside its channel."""

import math

import numpy as np

from bb1.channels.arrays.variables import size_text
from bb1.support.errors import InputError

CHANNEL_ONLY = "If it is not meant for bb1, pass --channel-only"


def symbol_layout(shape: tuple[int, ...], count: int, users: int, users_first: bool) -> tuple[int, bool, str]:
    """How many vectors s holds, whether they are its columns, and that in words.

    Only a square s needs the order of H's axes.
    """
    sizes, total = tuple(size for size in shape if size > 1), math.prod(shape)
    if len(sizes) < 2 and total == users:
        return 1, False, "one symbol per user"
    if len(sizes) < 2 and users == 1 and count in (1, total):
        return total, False, "one symbol per problem"
    for columns in (users_first, not users_first) if len(sizes) == 2 else ():
        vectors, length = sizes[::-1] if columns else sizes
        if length == users and count in (1, vectors):
            return vectors, columns, f"one {'column' if columns else 'row'} per problem"
    raise InputError(
        f"s is {size_text(shape)}, which does not fit H as read, with {users} users and {count} "
        f"realizations: check --axes. {CHANNEL_ONLY}"
    )


def are_singular_values(s: np.ndarray, H: np.ndarray, factors: bool) -> bool:
    """Whether s comes from an SVD or an eigendecomposition of H, the first channel.

    `factors` says that matrices U and V stand beside it, and then it may be of any other matrix.
    """
    if s.imag.any() or not (s.real >= 0).all() or not np.isfinite(H).all() or not s.any():
        return False
    if factors:
        return True
    if _whole_numbers(s):
        return False
    values, singular = s.real[s.real > 0], np.linalg.svd(H, compute_uv=False)
    singular = singular[singular > 1e-5 * singular[0]]
    return singular.size > 0 and any(
        all(np.isclose(values, value, rtol=1e-4, atol=0).any() for value in wanted)
        for wanted in (singular, singular**2)
    )


def check_symbols(name: str, s: np.ndarray, warnings: list[str]) -> None:
    """S is also the usual name of a covariance, of scattering parameters and of singular values."""
    matrix, positive = np.squeeze(s), not s.imag.any() and (s.real >= 0).all()
    if matrix.ndim == 2 and not _whole_numbers(s):
        diagonal = matrix.diagonal()
        if positive and np.count_nonzero(matrix) == np.count_nonzero(diagonal):
            raise InputError(f"{name} is diagonal, as singular values are, not symbols. {CHANNEL_ONLY}")
        square = matrix.shape[0] == matrix.shape[1] and (diagonal.real > 0).all()
        if square and diagonal.real.std() > 0 and np.allclose(matrix, matrix.conj().T, atol=0):
            raise InputError(f"{name} is Hermitian, as a covariance is, not symbols. {CHANNEL_ONLY}")
    if name.endswith("S") or (positive and not _whole_numbers(s)):
        warnings.append(f"{name} was taken for the symbols. {CHANNEL_ONLY}")


def _whole_numbers(s: np.ndarray) -> bool:
    """Whole numbers are symbols made by hand, which may fit any pattern by chance."""
    return bool((s == s.round()).all())


def check_noise_shape(shape: tuple[int, ...], count: int) -> None:
    total = math.prod(shape)
    if total != max(shape, default=1) or (count > 1 and total not in (1, count)):
        raise InputError(
            f"N0 is {size_text(shape)}, but must be one number or one for each of the {count} problems. "
            f"{CHANNEL_ONLY}"
        )


def noise_values(n0: np.ndarray) -> np.ndarray:
    n0 = n0.ravel()
    good = np.isfinite(n0) & (n0.imag == 0) & (n0.real > 0)
    if not good.all():
        at = int(good.argmin())
        place = f" at index {at} (counting from 0)" if n0.size > 1 else ""
        value = n0[at] if n0[at].imag else n0[at].real
        raise InputError(f"N0 is {value}{place}, but a noise variance is real, finite and above 0, not in dB")
    return n0.real
