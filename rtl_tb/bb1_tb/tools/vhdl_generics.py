"""Give a VHDL top its generics, whatever their types.

GHDL 2 sets few types from its command line, and even then works out the other generics from the old default:
-gN=5 leaves `M : natural := 2 * N` as it was. No simulator turns a number into a vector there. So each value
becomes its generic's default, in a copy of the entity's file.
"""

import dataclasses
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from bb1.support import InputError
from bb1_tb.dut.description import Dut, is_vhdl

_Value = bool | int | float | str

_NOT_CODE = r"""--[^\n]*|/\*.*?\*/|"[^"\n]*"|(?<![\w)])'.'"""
_VECTORS = r"std_u?logic_vector|bit_vector|(u_|unresolved_)?((un)?signed|[us]fixed)"
_FIT_PACKAGE = Path(__file__).with_name("bb1_generics.vhd")

_log = logging.getLogger("bb1")


def top_entity(dut: Dut) -> str:
    """The name of the design's root: the top itself, or the entity of which it is a configuration."""
    pattern = rf"(?i)\bconfiguration\s+{re.escape(dut.top)}\s+of\s+(?:\w+\.)?(\w+)"
    return [dut.top, *(name for _, code in _codes(dut.sources) for name in re.findall(pattern, code))][-1]


def top_ports(dut: Dut) -> list[str]:
    """The declarations in the top entity's port clause."""
    clause = rf"(?is)\bentity\s+{re.escape(top_entity(dut))}\s+is\b(?:(?!\bend\b).)*?\bport\s*\("
    declarations = []
    for _, code in _codes(dut.sources):
        for match in re.finditer(clause, code):  # the last one counts
            declarations = [code[start:end] for start, end in _declarations(code, match.end())]
    return declarations


def with_generics(dut: Dut, work: Path) -> Dut:
    """The design with the copies in place of their originals, and the parameters that are left to pass."""
    if not dut.parameters:
        return dut
    clause = rf"(?i)\bentity\s+{re.escape(top_entity(dut))}\s+is\s+generic\s*\("
    everything = [*(file for files in dut.libraries.values() for file in files), *dut.sources]
    subtypes = _subtypes("".join(code for _, code in _codes(everything)))
    left, copies = dict(dut.parameters), dict[Path, Path]()
    for source, code in _codes(dut.sources):
        text = original = _text(source)
        spans = [span for match in re.finditer(clause, code) for span in _declarations(code, match.end())]
        for start, end in reversed(spans):
            edited, taken = _with_defaults(text[start:end], dut.parameters, subtypes)
            text = text[:start] + edited + text[end:]
            left = {name: value for name, value in left.items() if name not in taken}
        if text != original:
            copies[source] = work / f"generics{len(copies)}" / source.name
            copies[source].parent.mkdir(exist_ok=True)
            copies[source].write_bytes(text.encode("latin-1"))
    fitted = any("work.bb1_generics." in _text(copy) for copy in copies.values())
    sources = (*([_FIT_PACKAGE] if fitted else []), *(copies.get(one, one) for one in dut.sources))
    return dataclasses.replace(dut, sources=sources, parameters=left)


def _text(source: Path) -> str:
    return source.read_bytes().decode("latin-1")


def vhdl_code(text: str) -> str:
    """With spaces for its comments and literals, so that each place is still that of the text."""
    return re.sub(_NOT_CODE, lambda match: " " * len(match[0]), text, flags=re.DOTALL)


def _codes(sources: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    return ((source, vhdl_code(_text(source))) for source in sources if is_vhdl(source))


def _subtypes(code: str) -> dict[str, str]:
    """What each of the design's own names stands for."""
    found = re.findall(r"(?i)\bsubtype\s+(\w+)\s+is\s+([^;]+);", code)
    for name, start in re.findall(r"(?i)\btype\s+(\w+)\s+is\s*(\(|range\b)", code):
        found.append((name, "enumeration" if start == "(" else "integer"))
    return {name.lower(): indication for name, indication in found}


def _declarations(code: str, start: int) -> Iterator[tuple[int, int]]:
    """Where each begins and ends, in a list whose parenthesis opens before `start`."""
    depth = 0
    for mark in re.compile(r"[();]").finditer(code, start):
        if depth == 0 and mark[0] != "(":
            yield start, mark.start()
            start = mark.end()
        depth += {"(": 1, ")": -1, ";": 0}[mark[0]]
        if depth < 0:
            return


def _with_defaults(
    declaration: str, parameters: Mapping[str, _Value], subtypes: Mapping[str, str]
) -> tuple[str, list[str]]:
    """The declaration of one or more generics with their new defaults, and the parameters that it took."""
    parts = re.fullmatch(
        r"(?is)\s*(?:constant\s)?([\w\s,]+):\s*(?:in\s)?(.+?)(:=.*)?", vhdl_code(declaration)
    )
    if not parts:
        return declaration, []
    names, indication = re.findall(r"\w+", parts[1]), " ".join(parts[2].split())
    given = {key.lower(): key for key in parameters}
    literals = {
        key: literal
        for key in filter(None, (given.get(name.lower()) for name in names))
        if (literal := _literal(key, parameters[key], indication, subtypes))
    }
    if not literals:
        return declaration, []
    # The old default may hold strings, so only its comments go.
    old = (
        re.sub(
            _NOT_CODE,
            lambda match: match[0] if match[0][0] in "\"'" else " ",
            declaration[parts.start(3) :] if parts[3] else "",
            flags=re.DOTALL,
        )
        .replace("\n", " ")
        .replace("\r", " ")
    )
    new = {key.lower(): f":= {literal}" for key, literal in literals.items()}
    apart = "; ".join(f"{name} : {indication} {new.get(name.lower(), old)}" for name in names)
    return apart + "\n" * declaration.count("\n"), list(literals)


def _literal(name: str, value: _Value, indication: str, subtypes: Mapping[str, str]) -> str | None:
    """The value as VHDL of this type. None leaves it to the simulator's command line."""
    mark, base, length = _resolved(indication, subtypes)
    if re.fullmatch(_VECTORS, base):
        literal = _vector_literal(name, value, mark, base, length)
        wanted = "a whole number, or bits" if length else "bits, since it has no length of its own,"
        wanted += ' such as { text = "0101" }'
    elif base in ("std_logic", "std_ulogic", "bit"):
        literal, wanted = _bit_literal(value), "0 or 1"
    elif base in ("time", "delay_length"):
        literal, wanted = _time_literal(value), 'a time, such as { text = "2 ns" }'
    else:
        return _plain_literal(value, mark, base)
    if literal is None:
        raise InputError(f"parameters.{name} is a {indication}, so it must be {wanted}, not {value!r}")
    return literal


def _vector_literal(name: str, value: _Value, mark: str, base: str, length: str) -> str | None:
    if isinstance(value, str):
        text = value.strip()
        if not re.fullmatch(r'(?i)[01XZUWLH_-]+|\d*[us]?[box]"[\w-]+"', text, re.ASCII):
            return None
        return text if '"' in text else f'"{text.replace("_", "").upper()}"'
    if not isinstance(value, int):
        return None
    if length:
        return _fitted(name, value, mark, base, length)
    if not re.fullmatch("[01]+", str(value)):
        return None
    if value > 1:
        _log.warning(
            "parameters.%s: the generic has no length of its own, so the digits of %d are its bits. "
            'For the number, write { text = "%s" }',
            name,
            value,
            f"{value:b}",
        )
    return f'"{value}"'


def _bit_literal(value: _Value) -> str | None:
    bit = str(int(value) if isinstance(value, bool) else value).strip("' ")
    return f"'{bit}'" if re.fullmatch(r"[01XZUWLH-]", bit) else None


def _time_literal(value: _Value) -> str | None:
    time = re.fullmatch(r"(?i)([0-9]+(?:\.[0-9]+)?) *([fpnum]s|sec)", str(value).strip())
    return f"{time[1]} {time[2]}" if time else None


def _plain_literal(value: _Value, mark: str, base: str) -> str | None:
    if isinstance(value, str):
        if base == "string" and value.isascii():
            return '"' + value.replace('"', '""') + '"'
        is_name = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", value.strip())
        return value.strip() if base == "enumeration" and "." not in mark and is_name else None
    if base == "boolean" and value in (0, 1):
        return "true" if value else "false"
    if base in ("integer", "natural", "positive") and type(value) is int:
        return str(value)
    return f"{float(value):.17e}" if base == "real" else None


def _resolved(indication: str, subtypes: Mapping[str, str]) -> tuple[str, str, str]:
    """A generic's type mark, the type that it comes down to, and VHDL for its length if it has one."""
    mark, constraint = _split(indication)
    base, length = mark.rpartition(".")[2].lower(), _length(constraint)
    for _ in subtypes:
        if base in subtypes:
            inner, constraint = _split(subtypes[base])
            base, length = inner.rpartition(".")[2].lower(), length or (constraint and f"{mark}'length")
    return mark, base, length


def _split(indication: str) -> tuple[str, str]:
    parts = re.match(r"(?s)\s*([\w.]*)\s*(?:\((.*)\))?", indication)
    assert parts
    return parts[1], (parts[2] or "").strip()


def _length(constraint: str) -> str:
    for word in re.finditer(r"(?i)\b(down)?to\b", constraint):
        left, right = constraint[: word.start()], constraint[word.end() :]
        if left.count("(") == left.count(")"):
            left = re.sub(r"(?i)^\w+ range ", "", left)
            return f"abs(({left}) - ({right})) + 1"
    if re.search(ranged := r"(?i)'\s*(reverse_)?range$", constraint):
        return re.sub(ranged, "'length", constraint)
    return constraint and f"{constraint}'high - {constraint}'low + 1"


def _fitted(name: str, value: int, mark: str, base: str, length: str) -> str:
    needed = (~value).bit_length() + 1 if value < 0 else value.bit_length()
    signed_bits = needed + 1
    twos_complement = value % (1 << signed_bits)
    arguments = f'"{name}", "{twos_complement:0{signed_bits}b}", {needed}, {length}'
    if base == "bit_vector":
        return f"work.bb1_generics.fit_bits({arguments})"
    return f"{mark}(work.bb1_generics.fit({arguments}))"
