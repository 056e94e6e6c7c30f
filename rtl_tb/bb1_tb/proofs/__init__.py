"""Formal proofs of SystemVerilog with Yosys and Bitwuzla. See docs/proofs.md."""

from pathlib import Path

_HERE = Path(__file__).parent


def properties() -> dict[str, str]:
    """The text of each property file, by name, with the package first."""
    files = sorted(
        _HERE.glob("properties/*.sv"), key=lambda file: (not file.stem.endswith("_pkg"), file.name)
    )
    return {file.name: file.read_text("utf-8") for file in files}


def add_proofs(folder: Path) -> None:
    """The property files and the example, for `bb1 export`."""
    (folder / "properties").mkdir()
    for name, text in properties().items():
        (folder / "properties" / name).write_bytes(text.encode())
    for file in _HERE.glob("example/*"):
        (folder / file.name).write_bytes(file.read_text("utf-8").encode())
