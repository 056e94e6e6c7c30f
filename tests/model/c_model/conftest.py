import pytest

from scripts.c_model.binding import build


@pytest.fixture(scope="session")
def library(tmp_path_factory, need):
    need("cc")
    return build(tmp_path_factory.mktemp("c_model"))
