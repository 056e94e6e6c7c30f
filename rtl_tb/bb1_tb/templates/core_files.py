"""FuseSoC's .core files, for exports and for the starter project. No text of a user's goes into one."""

from pathlib import Path
from typing import Any

import jinja2

from bb1.spec import Profile
from bb1_tb.dut.description import Dut
from bb1_tb.engines.registry import reference_dut
from bb1_tb.templates.plain_benches import wrappers

_TEMPLATES = {
    **dict.fromkeys(("hex", "mem"), "systemverilog"),
    **dict.fromkeys(("coe", "mif", "packages"), "packages"),
    "vhdl": "vhdl",
    "c-model": "c_model",
}


def add_core(p: Profile, format_name: str, folder: Path) -> None:
    """Describe an export's files, once they are all there. A format that has no HDL gets no core."""
    if format_name in _TEMPLATES:
        listing, name = folder / "engine.f", format_name.replace("-", "_")
        dut = reference_dut(p) if listing.exists() else None
        text = _rendered(
            _TEMPLATES[format_name],
            name=name,
            files=sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()),
            engine=listing.read_text("utf-8").splitlines() if dut else [],
            wrappers=[f"engine/{path.name}" for path in wrappers(dut)] if dut else [],
            dut=dut,
        )
        (folder / f"bb1_{name}.core").write_bytes(text.encode())


def project_core(dut: Dut) -> str:
    engine = [f"rtl/{source.name}" for source in dut.sources]
    return _rendered("project", engine=engine, wrappers=[path.name for path in wrappers(dut)], dut=dut)


def _rendered(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("cores"))
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "keep_trailing_newline": True}
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, **options)
    return environment.get_template(f"{template}.core.j2").render(values)
