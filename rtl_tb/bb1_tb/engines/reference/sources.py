"""The reference engine's SystemVerilog sources."""

from pathlib import Path

from bb1.spec import Profile
from bb1.support import InputError, write_atomic
from bb1.vectors import systemverilog_package

ENGINE_FOLDER = Path(__file__).with_name("rtl")
TOP = "bb1_engine"


def check_profile(profile: Profile) -> None:
    if profile.k_best:
        raise InputError("the reference engine searches depth first: it does not implement k_best")


def engine_sources(profile: Profile, folder: Path) -> list[Path]:
    """The files to compile, in order. The first is the profile's package, which is written into `folder`."""
    check_profile(profile)
    package, text = folder / "bb1_pkg.sv", systemverilog_package(profile).encode()
    # An unchanged package keeps its time stamp, so that a simulator need not build again.
    if not package.is_file() or package.read_bytes() != text:
        folder.mkdir(parents=True, exist_ok=True)
        write_atomic(package, text)
    return [package, *sorted(ENGINE_FOLDER.glob("*.sv"))]
