"""Where the tests' data lies."""

from pathlib import Path

DATA = Path(__file__).with_name("data")
RELEASE_1 = DATA / "release_1"
RELEASE_2 = DATA / "release_2"
