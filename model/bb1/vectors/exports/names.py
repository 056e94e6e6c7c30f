"""The names of the export formats."""

from bb1.support.errors import unknown

FORMATS = ("hex", "mem", "vhdl", "coe", "mif", "c", "c-model", "csv", "mat", "packages", "proofs")
_OTHER_NAMES = {"readmemh": "hex", "sv": "hex", "textio": "vhdl", "h": "c", "c_model": "c-model"}


def format_name(typed: str) -> str:
    """The format that "hex", ".HEX" or "$readmemh" means."""
    plain = typed.strip().lower().lstrip(".$")
    plain = _OTHER_NAMES.get(plain, plain)
    if plain not in FORMATS:
        raise unknown("format", typed, FORMATS)
    return plain
