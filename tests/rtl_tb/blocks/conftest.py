import functools

import pytest

from bb1 import load_profile
from bb1.channels import Scenario
from bb1.vectors import write_block_set


@pytest.fixture(scope="session")
def block_set(tmp_path_factory):
    """The folder of a block's set, with the operands of one search."""

    @functools.cache
    def make(block, profile="fast", **settings):
        p, folder = load_profile(profile, **settings), tmp_path_factory.mktemp("sets") / f"a {block}'s set"
        write_block_set(folder, p, block, Scenario(p.users or 1, p.antennas), 1, origin={})
        return folder

    return make
