import os
import shutil
import signal
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from bb1.cli import run
from bb1_tb.bench.orders import QUICK_EFFORT

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, which the programs that we interrupt would inherit.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Run a bb1 command line in this process."""

    def call(*arguments):
        capfd.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capfd.readouterr())

    return call


@pytest.fixture(scope="session")
def need():
    """Skip the test where a program is missing. In CI that is a failure."""

    def check(program):
        if shutil.which(program) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")

    return check


@pytest.fixture(autouse=True)
def brief_system_traffic(request, monkeypatch):
    """Hundreds of tests simulate. A slow one gets the traffic of `--quick`, and a quick one gets none."""
    if not request.node.get_closest_marker("system_traffic"):
        effort = QUICK_EFFORT if request.node.get_closest_marker("slow") else None
        monkeypatch.setattr("bb1_tb.runner.verdict._effort", lambda simulator, quick: effort)
