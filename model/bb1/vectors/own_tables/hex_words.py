"""Stimulus words as $readmemh takes them, and as $writememh, a bench or a script writes them."""

import codecs
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bb1.frontend import Prepared
from bb1.spec.port_words import (
    CHANNEL_HEADER,
    SYMBOLS_HEADER,
    channel_length,
    stimulus_length,
    stimulus_word,
    word_name,
)
from bb1.spec.profile import Profile
from bb1.support.errors import InputError
from bb1.vectors.own_tables.rules import checked_words
from bb1.vectors.read import block_size

_CHUNK = 1 << 20
_BARE = re.compile(r"[0-9a-fA-F \t\n]*+")
_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|(\Z))")
_WORD = re.compile(r"(@|0[xX])?([0-9a-fA-F][0-9a-fA-F_]*+)")
_OTHER_FORMATS = {
    "a Xilinx .coe file": re.compile(r"(?i)radix\s*=\s*(2|10|16)\s*;"),
    "an Intel .mif file": re.compile(r"(?i)\b(data_radix\s*=|content\s+begin)"),
    "an Intel HEX file, with addresses and checksums": re.compile(r"\A\s*:[0-9a-fA-F]{10}"),
    "a file of Motorola S-records": re.compile(r"\A\s*S[0-3][0-9a-fA-F]{8}"),
}


def hex_blocks(path: Path, p: Profile) -> Iterator[Prepared]:
    length, first = stimulus_length(p), 0
    pending: list[int] = []
    for words in _whole_vectors(_words(path, p), p) if p.mrt == "engine" else _words(path, p):
        pending += words
        while count := min(len(pending) // length, block_size(p)):
            block = np.array(pending[: count * length], np.uint64).reshape(count, length)
            del pending[: count * length]
            try:
                prepared = checked_words(p, block, first)
            except InputError as error:
                raise InputError(f"{error}. The profile has {length} words in a vector") from None
            yield prepared
            first += count
    if pending:
        raise InputError(
            f"it ends in vector {first}, before {word_name(p, len(pending))}: its "
            f"{first * length + len(pending)} words are not a multiple of the profile's {length} in a "
            "vector. Check --profile"
        )


def _whole_vectors(stream: Iterator[list[int]], p: Profile) -> Iterator[list[int]]:
    """Each frame of symbols behind the frame of its channel, a block of vectors at a time."""
    lengths = {CHANNEL_HEADER: channel_length(p), SYMBOLS_HEADER: stimulus_length(p) - channel_length(p)}
    words, address = itertools.chain.from_iterable(stream), 0
    channel: list[int] = []
    block: list[int] = []
    block_words = block_size(p) * stimulus_length(p)
    for header in words:
        if header not in lengths:
            raise InputError(
                f"word {address} is {header:#x}, but a frame begins with 0 or 1. Check --profile"
            )
        frame = [header, *itertools.islice(words, lengths[header] - 1)]
        if len(frame) < lengths[header]:
            raise InputError(
                f"it ends in the frame that begins at word {address}, after {len(frame)} of its "
                f"{lengths[header]} words. Check --profile"
            )
        if header == CHANNEL_HEADER:
            channel = frame
        elif not channel:
            raise InputError("it begins with symbols, and no channel comes before them")
        else:
            block += channel + frame
        address += len(frame)
        if len(block) == block_words:
            yield block
            block = []
    yield block


def _words(path: Path, p: Profile) -> Iterator[list[int]]:
    """The words, a chunk of the file at a time."""
    bits, count = stimulus_word(p).bits, 0
    for line, text in _chunks(path):
        if line == 1:
            _refuse_other_formats(text, bits)
        words = [int(word, 16) for word in text.split()] if _BARE.fullmatch(text) else None
        if words is None or max(words, default=0) >> bits:
            words = _words_one_by_one(text, p, line, count)
        count += len(words)
        yield words


def _refuse_other_formats(head: str, bits: int) -> None:
    """Other ways to list a memory's words, some of which would pass for hex digits."""
    words = head.split()
    is_binary = bits > 4 and all(len(word) == bits and not word.strip("01") for word in words)
    names = [name for name, mark in _OTHER_FORMATS.items() if mark.search(head)]
    if is_binary and any(int(word, 2) > 1 for word in words):
        names.append("a list of binary words, as for $readmemb or VHDL's textio")
    if names:
        raise InputError(f"it is {names[0]}: give the bare words in hex digits, as $readmemh takes them")


def _words_one_by_one(text: str, p: Profile, first_line: int, before: int) -> list[int]:
    bits, length = stimulus_word(p).bits, stimulus_length(p)
    words: list[int] = []
    for line, content in enumerate(text.split("\n"), first_line):
        for item in content.split():
            match = _WORD.fullmatch(item)
            value, count = int(match[2].replace("_", ""), 16) if match else 0, before + len(words)
            if match is None:
                cause = "is not a word in hex digits"
            elif match[1] == "@":
                if value == count:
                    continue
                cause = f"jumps away from address {count:x}, but the words must follow each other"
            elif value >> bits:
                cause = f"does not fit the profile's stimulus word of {bits} bits"
            else:
                words.append(value)
                continue
            place = f"vector {count // length}, {word_name(p, count % length)}"
            if p.mrt == "engine":
                place = f"word {count}"
            raise InputError(f"line {line}, {place}: {item[:40]!r} {cause}")
    return words


def _chunks(path: Path) -> Iterator[tuple[int, str]]:
    """Whole lines without their comments, and the number of the first."""
    with path.open("rb") as raw:
        wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)  # as PowerShell's > writes
    line, open_comment = 1, False
    with path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace") as file:
        while text := file.read(_CHUNK):
            rest = file.readline(_CHUNK)
            if len(rest) == _CHUNK:
                raise InputError(f"it has a line of more than {_CHUNK} characters: write one word a line")
            text = ("/*" if open_comment else "") + text + rest
            open_comment = any(comment[1] is not None for comment in _COMMENT.finditer(text))
            yield line, _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
            line += text.count("\n")
    if open_comment:
        raise InputError("it ends inside a /* comment")
