"""$readmemh files of bare words: ceil(bits / 4) digits and a newline each. CRLF reads as a newline."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.support.hashing import chunks

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_VALUES = np.full(256, 255, np.uint8)
_VALUES[_DIGITS] = _VALUES[np.frombuffer(b"0123456789ABCDEF", np.uint8)] = range(16)
_NEWLINE = ord("\n")


def encode(words: np.ndarray | Sequence[int], bits: int) -> bytes:
    """Lines for bit patterns: an array of up to 64 bits each, or Python integers of any width."""
    digits = Word(bits).digits
    if not isinstance(words, np.ndarray):
        return "".join(f"{word:0{digits}x}\n" for word in words).encode()
    flat = words.astype(np.uint64).ravel()
    lines = np.full((len(flat), digits + 1), _NEWLINE, np.uint8)
    for place in range(digits):
        lines[:, place] = _DIGITS[(flat >> np.uint64(4 * (digits - 1 - place))).astype(np.uint8) & 15]
    return lines.tobytes()


def _guarded_chunks(path: Path, start: int, require_unchanged: Callable[[], None]) -> Iterator[bytes]:
    require_unchanged()
    for chunk in chunks(path, start):
        require_unchanged()
        yield chunk
    require_unchanged()


class Reader:
    """Takes a file's words in order, with memory for one request only.

    `require_unchanged` is called around each read of the disk, and raises if the bytes may be another file's.
    """

    def __init__(self, path: Path, bits: int, require_unchanged: Callable[[], None] = lambda: None) -> None:
        self.path, self.bits = path, bits
        self.line = 0
        self._require_unchanged = require_unchanged
        self._source, self._pending = _guarded_chunks(path, 0, require_unchanged), bytearray()

    def start_at(self, line: int, total: int) -> None:
        """Before the first request: pass over the first lines of a file that should have `total`."""
        digits = Word(self.bits).digits
        self._require_unchanged()
        width, uneven = divmod(self.path.stat().st_size, total)
        if not uneven and width in (digits + 1, digits + 2):
            self.line = line
            self._source = _guarded_chunks(self.path, line * width, self._require_unchanged)
        while self.line < line:  # the file mixes LF and CRLF, or is damaged
            self._digits(min(line - self.line, 1 << 16))

    def word_at(self, line: int, total: int) -> int:
        """As the first request: one word of a file that should have `total`."""
        self.start_at(line, total)
        return self.integers(1)[0]

    def array(self, count: int) -> np.ndarray:
        """The next words as uint64."""
        words = np.zeros(count, np.uint64)
        for column in self._digits(count).T:
            words = (words << np.uint64(4)) | column
        return words

    def integers(self, count: int) -> list[int]:
        """The next words, of any width."""
        return [int(row.tobytes(), 16) for row in _DIGITS[self._digits(count)]]

    def end(self) -> None:
        if self._pending or next(self._source, b""):
            raise InputError(f"{self.path} goes on after line {self.line}, where it should end")

    def _digits(self, count: int) -> np.ndarray:
        digits = Word(self.bits).digits
        size = count * (digits + 1)
        while len(self._pending) < size and (chunk := next(self._source, b"")):
            self._pending += chunk
        whole = min(size, len(self._pending)) // (digits + 1)
        lines = np.frombuffer(self._pending[: whole * (digits + 1)], np.uint8).reshape(whole, digits + 1)
        del self._pending[:size]
        values = _VALUES[lines[:, :-1]]
        too_wide = (values[:, 0] >> (self.bits - 4 * (digits - 1))) != 0
        bad = (values == 255).any(axis=1) | (lines[:, -1] != _NEWLINE) | too_wide
        if bad.any():
            place = f"{self.path}, line {self.line + int(bad.argmax()) + 1}"
            raise InputError(f"{place} is not a word of {self.bits} bits in {digits} hex digits")
        self.line += whole
        if whole < count:
            raise InputError(f"{self.path} ends too early, after {self.line} whole lines")
        return values
