"""A regression's outcome as JUnit XML: a test case for each vector, and one for the whole run."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from bb1.support import InputError, write_atomic

_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def refuse_foreign(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"--junit {path} is a folder")
    if path.exists():
        with path.open("rb") as file:
            head = file.read(1024) if path.is_file() else b"?"
        if head and b"<testsuite" not in head:
            raise InputError(f"--junit {path} would replace a file that is no JUnit report")


def write_junit(path: Path, suite: str, passed: Sequence[str], outcome: str, message: str) -> None:
    """`outcome` is the whole run's: "system-out" for a pass, "failure" or "error"."""
    suite, message = _text(suite), _text(message)
    counts = {f"{kind}s": str(int(outcome == kind)) for kind in ("failure", "error")}
    root = ElementTree.Element("testsuites")
    cases = ElementTree.SubElement(root, "testsuite", counts, name=suite, tests=str(len(passed) + 1))
    for name in (*passed, "regression"):
        last = ElementTree.SubElement(cases, "testcase", classname=suite, name=_text(name))
    summary = {} if outcome == "system-out" else {"message": message.partition("\n")[0]}
    ElementTree.SubElement(last, outcome, summary).text = message
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
