"""JUnit XML: a suite for each run, with a test case for each vector and one for the whole run."""

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from bb1.support import InputError, write_atomic
from bb1_tb.runner.outcome import Outcome

_TAGS = {"pass": "system-out", "fail": "failure", "error": "error", "unfinished": "error"}
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def refuse_foreign(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"--junit {path} is a folder")
    if path.exists():
        with path.open("rb") as file:
            head = file.read(1024) if path.is_file() else b"?"
        if head and b"<testsuite" not in head:
            raise InputError(f"--junit {path} would replace a file that is no JUnit report")


def write_junit(path: Path, suites: Mapping[str, Outcome]) -> None:
    """`suites` has each run by its name."""
    root = ElementTree.Element("testsuites")
    root.extend(_suite(_text(name), outcome) for name, outcome in suites.items())
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _suite(name: str, outcome: Outcome) -> ElementTree.Element:
    tag, message = _TAGS[outcome.status], _text(outcome.message)
    counts = {f"{kind}s": str(int(tag == kind)) for kind in ("failure", "error")}
    suite = ElementTree.Element("testsuite", counts, name=name, tests=str(len(outcome.passed) + 1))
    for case in (*outcome.passed, "regression"):
        last = ElementTree.SubElement(suite, "testcase", classname=name, name=_text(case))
    summary = {} if outcome.status == "pass" else {"message": message.partition("\n")[0]}
    ElementTree.SubElement(last, tag, summary).text = message
    return suite


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
