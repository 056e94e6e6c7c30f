"""Name all that goes into compiling Verilator's output, or find that something is out of sight.

Verilator itself runs every time, so whatever it read, and however it found it, shows in the C++ it wrote.
That leaves the C++ compiler's side, and a build has a key only if each part of that is on a list here.
"""

import hashlib
import importlib.metadata
import json
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import cocotb_tools.config

from bb1_tb.tools.locate import printed_by

PROGRAM, MAIN = "Vtop", "bb1_main"

_PLAIN_FLAG = r"-[DUOW][\w=.-]*|-g\d?|-std=[\w+]+|-pipe|-w"  # none of these can name a file
_FLAG_VARIABLES = ("CXXFLAGS", "CPPFLAGS", "LDFLAGS", "OPT")
# The variables that a build with a key gets to see. Where PATH leads is in the key by content.
_KEYED = (*_FLAG_VARIABLES, "LD_LIBRARY_PATH", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET", "MAKEFLAGS")
_PASSED = (*_KEYED, "PATH", "HOME", "BB1_PYTHON")
# These ask for other headers, libraries, programs or rules, so it would be wrong to hide them from the build.
_STEERING = (
    *("CPATH", "CPLUS_INCLUDE_PATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX"),
    *("SDKROOT", "CCC_OVERRIDE_OPTIONS", "MAKEFILES", "GNUMAKEFLAGS", "VPATH"),
)
_UNUSED = ("SYSTEMC_", "CCACHE_")  # the makefile names these for features that our builds lack
_WRITTEN = (".cpp", ".h", ".mk", ".sv", ".vlt", ".txt", ".xml", ".json")
_READS_A_FILE = rb"#[ \t]*(?:include|import|embed)\b.*|incbin|__has_include|\.include\b"


@dataclass(frozen=True)
class BuildKeys:
    env: Mapping[str, str]  # for make
    runtime: str | None = None  # names Verilator's runtime objects
    program: str | None = None
    unseen: str = ""  # why the program has no key


def build_keys(obj: Path, home: Path, env: Mapping[str, str], make_options: Iterable[str]) -> BuildKeys:
    """`obj` holds Verilator's output, with nothing compiled yet. `home` is Verilator's root."""
    makefile, rules = (_text(file) for file in (obj / f"{PROGRAM}.mk", home / "include" / "verilated.mk"))
    flags, libraries = _listed(makefile, "VM_USER_CFLAGS"), _listed(makefile, "VM_USER_LDLIBS")
    if unseen := _unseen_setting(flags, libraries, makefile + rules, env):
        return BuildKeys(env, unseen=unseen)

    named = dict(re.findall(r"(?m)^(CXX|LINK|AR) = (.*)$", rules))
    names = [word for command in named.values() for word in command.split()] + ["make", "as", "ld"]
    programs = [Path(found) for name in names if (found := shutil.which(name, path=env["PATH"]))]
    if any(program.read_bytes().startswith(b"#!") for program in programs):
        keyed = dict(env)  # a wrapper script may read any variable
    else:
        env = {name: env[name] for name in _PASSED if name in env}
        keyed = {name: env[name] for name in _KEYED if name in env}
    headers = sorted(file for file in (home / "include").rglob("*") if file.is_file())
    classes = _text(obj / f"{PROGRAM}_classes.mk")
    runtime = _key(
        _hashes([*programs, *headers]),
        printed_by([str(programs[0]), "--version"]) if programs else None,
        [sorted(keyed.items()), flags, list(make_options)],
        re.findall(r"(?m)^VM_(?!PARALLEL)\w+ = \d$|^\s+verilated\w* \\$", classes),
    )

    written = sorted(file for file in obj.iterdir() if file.suffix not in (".dat", ".d"))  # time stamps
    if libraries:
        return BuildKeys(env, runtime, unseen=f"it links {libraries[0]}")
    if own := [
        name for name in re.findall(r"(?m)^\S+\.o: (.*?) *$", makefile) if name != f"{obj / MAIN}.cpp"
    ]:
        return BuildKeys(env, runtime, unseen=f"it compiles {own[0]}")
    if unseen := _unseen_file(written, {file.name for file in headers}):
        return BuildKeys(env, runtime, unseen=unseen)
    # The folder's name differs each time, and stands only in comments, messages and paths within it.
    texts = {file.name: file.read_bytes().replace(os.fsencode(obj.parent), b"") for file in written}
    cocotb = [importlib.metadata.version("cocotb"), str(cocotb_tools.config.libs_dir)]
    return BuildKeys(env, runtime, _key(runtime, cocotb, {name: _hash(text) for name, text in texts.items()}))


def _unseen_setting(flags: list[str], libraries: list[str], makefiles: str, env: Mapping[str, str]) -> str:
    if computed := [word for word in libraries if re.search(r"[$`]", word)]:
        return f"it links {computed[0]}"
    for flag in (*flags, *(flag for name in _FLAG_VARIABLES for flag in env.get(name, "").split())):
        if not re.fullmatch(_PLAIN_FLAG, flag):
            return f"it has the compiler flag {flag}"
    # make takes from the environment each variable that its makefiles do not set outright.
    taken = set(re.findall(r"\$\((\w+)\)", makefiles)) - set(re.findall(r"(?m)^(\w+) :?=", makefiles))
    for name in (*_STEERING, *sorted(taken - set(_PASSED))):
        if env.get(name) and not name.startswith(_UNUSED):
            return f"{name} is set"
    return ""


def _unseen_file(written: list[Path], headers: set[str]) -> str:
    """A design can put its own C++ into Verilator's, with `systemc_header, $c or -FI."""
    known = {os.fsencode(f'#include "{name}"') for name in headers | {file.name for file in written}}
    for file in written:
        if not file.is_file() or file.suffix not in _WRITTEN:
            return f"Verilator wrote {file.name}"
        if file.suffix in (".cpp", ".h") and file.stem != MAIN:
            for line in re.findall(_READS_A_FILE, file.read_bytes()):
                if line.strip() not in known:
                    return f"its C++ has {line.decode(errors='replace').strip()}"
    return ""


def _listed(makefile: str, name: str) -> list[str]:
    values = re.findall(rf"(?m)^{name} \+?=((?:.*\\\n)*.*)", makefile)
    return " ".join(values).replace("\\\n", " ").split()


def _text(file: Path) -> str:
    return os.fsdecode(file.read_bytes())


def _hashes(files: Iterable[Path]) -> list[tuple[str, str]]:
    return [(str(file.resolve()), _hash(file.read_bytes())) for file in files]


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _key(*parts: object) -> str:
    return _hash(json.dumps(parts).encode())[:32]
