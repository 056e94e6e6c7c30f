"""The README of an export, which is put together from the sections in the folder `readme`."""

from pathlib import Path

_FOLDER = Path(__file__).with_name("readme")
_SECTIONS = {
    **dict.fromkeys(("hex", "mem", "vhdl"), ("memories", "packages", "plain_bench", "fusesoc")),
    **dict.fromkeys(("coe", "mif"), ("memories", "packages", "fusesoc")),
    "c": ("c",),
    "c-model": ("c_model", "memories", "fusesoc"),
    "csv": ("csv",),
    "mat": ("mat",),
    "packages": ("packages", "fusesoc"),
}
# A block's export has no bench and no core.
_BLOCK_SECTIONS = {
    **dict.fromkeys(("hex", "mem", "vhdl", "coe", "mif"), ("memories", "packages")),
    **dict.fromkeys(("c", "csv", "mat"), ("block_tables",)),
    "packages": ("packages",),
}


def readme(format_name: str, of_block: bool, of_chip: bool = False) -> str:
    sections = (_BLOCK_SECTIONS if of_block else _SECTIONS)[format_name]
    if of_chip and not of_block:
        sections = ("chip", *sections)
    return "\n".join((_FOLDER / f"{name}.md").read_text("utf-8") for name in ("start", *sections))
