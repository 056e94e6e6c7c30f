"""FuseSoC's .core files, for exports and for the starter project. No text of a user's goes into one."""

import zlib
from pathlib import Path
from typing import Any

import jinja2

from bb1.spec import Profile
from bb1.vectors import systemverilog_package
from bb1_tb.dut.description import Dut
from bb1_tb.engines.registry import reference_dut, wrappers

_TEMPLATES = {
    **dict.fromkeys(("hex", "mem"), "systemverilog"),
    **dict.fromkeys(("coe", "mif", "packages"), "packages"),
    "vhdl": "vhdl",
    "c-model": "c_model",
}
# For each form of bb1_pkg: the name of its core, and its type of file.
_PACKAGES = {"bb1_pkg.sv": ("pkg_sv", "systemVerilogSource"), "bb1_pkg.vhd": ("pkg_vhdl", "vhdlSource-2008")}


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
            package_cores=_add_package_cores(p, folder),
        )
        (folder / f"bb1_{name}.core").write_bytes(text.encode())


def _add_package_cores(p: Profile, folder: Path) -> dict[str, str]:
    """A package may be declared once, so exports share a core for it. Returns those cores, by their file.

    The version stands for the profile, so FuseSoC refuses to join the exports of two.
    """
    if "generator_cache" in folder.absolute().parts:  # FuseSoC ignores what a generated core depends on
        return {}
    version = zlib.crc32(systemverilog_package(p).encode())
    cores = {}
    for file, (name, file_type) in _PACKAGES.items():
        if (folder / file).exists():
            cores[file] = f"bb1:export:{name}:{version}"
            text = _rendered("bb1_pkg", core=cores[file], file=file, file_type=file_type)
            (folder / f"bb1_{name}.core").write_bytes(text.encode())
    return cores


def project_core(dut: Dut) -> str:
    engine = [f"rtl/{source.name}" for source in dut.sources]
    return _rendered("project", engine=engine, wrappers=[path.name for path in wrappers(dut)], dut=dut)


def _rendered(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("cores"))
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "keep_trailing_newline": True}
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, **options)
    return environment.get_template(f"{template}.core.j2").render(values)
