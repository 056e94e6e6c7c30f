"""Ports for words that are complex on the complex tree: `v_re` and `v_im` there, and `v` on the real one."""

from typing import Any

from bb1.spec.profile import Profile
from bb1.spec.word_format import Word
from bb1.vectors.block_sets.block import Port, Scale, Values


def part_names(p: Profile, name: str) -> list[str]:
    return [name] if p.tree == "real" else [f"{name}_re", f"{name}_im"]


def part_ports(p: Profile, name: str, word: Word, scale: Scale, count: int | None = None) -> list[Port]:
    return [Port(part, word, count, scale) for part in part_names(p, name)]


def split(p: Profile, name: str, value: Any) -> Values:
    """From the specification's pair of parts, or a list of pairs."""
    is_array = isinstance(value, list)
    return {
        part: [pair[k] for pair in value] if is_array else value[k]
        for k, part in enumerate(part_names(p, name))
    }


def joined(p: Profile, name: str, values: Values) -> Any:
    """The reverse of `split`."""
    re, *im = (values[part] for part in part_names(p, name))
    if isinstance(re, list):
        return list(zip(re, im[0] if im else [0] * len(re), strict=True))
    return re, im[0] if im else 0


def pairs_of(p: Profile, words: list[int]) -> list[tuple[int, int]]:
    """Consecutive words as the parts of complex ones."""
    if p.tree == "real":
        return [(word, 0) for word in words]
    return list(zip(words[0::2], words[1::2], strict=True))
