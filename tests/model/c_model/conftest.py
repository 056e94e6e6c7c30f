from pathlib import Path

import pytest

from scripts.c_model.binding import build


@pytest.fixture(scope="session")
def library(tmp_path_factory, need):
    need("cc")
    return build(tmp_path_factory.mktemp("c_model"), Path(__file__).with_name("with_inner_functions.c"))
