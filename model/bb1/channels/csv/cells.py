"""One cell of a CSV file: a number, a damaged number, or a word."""

import re

# The quantifiers are possessive, so that a long damaged cell fails in linear time.
_SIZE = r"(?:[0-9]++(?:[.,][0-9]*+)*+|[.,][0-9]++)(?:e[+-]?[0-9]++)?"
_UNIT = r"(?: ?\*? ?(?:im|i|j))"
_REAL = re.compile(rf"[+-]?{_SIZE}", re.I | re.A)
# np.savetxt once wrote 1+-2j, and Excel writes 1+i.
_COMPLEX = re.compile(rf"(?:([+-]?{_SIZE}) *+(?=[+-]))?(\+ *+-|[+-]?) *+({_SIZE})?{_UNIT}", re.I | re.A)
_INTEGER = re.compile(r"[0-9]{1,9}")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,"}
_NOT_FINITE = re.compile(r"(?<![a-z])(?:nan|inf|infinity)(?:[ij]|im)?(?![a-z])|∞", re.I)
_MISSING = re.compile(r"n/?a|<na>|null|none|missing|true|false|err:\d+|#[^ ]+[!?]|#n/?[av]|##+|[-?.*]+", re.I)
_COMPLEX_INSIDE = re.compile(r"[0-9] ?[+-] ?[0-9.,]++(?:e[+-]?[0-9]++)?[ij]\b", re.I)
_NUMBER_INSIDE = re.compile(r"^\W*+[0-9]|[0-9][.,][0-9]|[0-9][ij]\b")
_WORD = re.compile(r"[^\W\d_]{3}|[^\W\x00-\x7f]")
_QUOTED = re.compile(r"=?\"(.*)\"|'(.*?)'?|[\u201c\u201e](.*)[\u201c\u201d]")
_LOOKALIKES = {
    **dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2212), "-"),
    **dict.fromkeys((0xA0, 0x2009, 0x202F), " "),
    **dict.fromkeys((0x1A, 0x200B, 0x200E, 0x200F, 0xFEFF)),
}


def plain(line: str) -> str:
    """The line with typeset minus signs and spaces in ASCII, and without invisible marks."""
    return line if line.isascii() and "\x1a" not in line else line.translate(_LOOKALIKES)


def unquote(cell: str) -> str:
    cell = cell.strip()
    match = _QUOTED.fullmatch(cell)
    return match[match.lastindex or 0].strip() if match else cell


def parts(cell: str) -> tuple[str, str] | None:
    """The text of the real and of the imaginary part, or None if the cell is not a number."""
    if _REAL.fullmatch(cell):
        return cell, "0"
    # Only complex cells may have parentheses: (1.5) is a spreadsheet's -1.5, and (1,5) is C++'s 1+5i.
    inner = cell[1:-1].strip() if cell[:1] == "(" and cell[-1:] == ")" else cell
    match = _COMPLEX.fullmatch(inner)
    if match is None or (not match[3] and inner.lstrip("+-0123456789.,eE ").lower() not in ("i", "j")):
        return None
    sign = "-" if "-" in match[2] else ""
    return match[1] or "0", sign + (match[3] or "1")


def to_float(text: str, decimal: str, grouped: bool) -> float:
    """One part's value. Raises ValueError.

    The other mark may separate thousands next to a decimal mark, as in 1,234.5, or if `grouped` says so.
    """
    other = "," if decimal == "." else "."
    if other in text:
        whole, mark, fraction = text.partition(decimal)
        if not ((grouped or mark) and _GROUPED[other].fullmatch(whole)) or other in fraction:
            raise ValueError(text)
        text = whole.replace(other, "") + mark + fraction
    return float(text.replace(",", "."))


def could_be_thousands(text: str, mark: str) -> bool:
    return _GROUPED[mark].fullmatch(text) is not None


def is_integer(cell: str) -> bool:
    return _INTEGER.fullmatch(cell) is not None


def is_complex(cell: str) -> bool:
    return parts(cell) is not None and not _REAL.fullmatch(cell)


def is_not_finite(cell: str) -> bool:
    return _NOT_FINITE.search(cell) is not None and not _WORD.search(_NOT_FINITE.sub("", cell))


def is_missing(cell: str) -> bool:
    """What programs write in place of a number: NA, #DIV/0!, #### and the like."""
    return _MISSING.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """True for text that cannot be a number, however damaged."""
    if not cell or is_not_finite(cell) or is_missing(cell) or _COMPLEX_INSIDE.search(cell):
        return False
    return bool(_WORD.search(cell)) or not (_NUMBER_INSIDE.search(cell) or cell.lower() in ("-i", "-j"))
