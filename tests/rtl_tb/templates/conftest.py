from functools import partial

import pytest

from bb1.vectors import write_set
from model.vectors.exports.export_sets import export, make_set
from rtl_tb.templates.plain_runs import COUNT


@pytest.fixture(scope="module")
def vectors(tmp_path_factory):
    # The sizes leave padding above both of the SystemVerilog engine's words.
    folder = tmp_path_factory.mktemp("plain") / "set"
    return make_set(folder, "fast", COUNT, "--no-directed", antennas=3, r_bits=5, v_bits=5)


@pytest.fixture
def sv(vectors, tmp_path, need):
    need("iverilog")
    return export(vectors, "hex", tmp_path / "an export")


@pytest.fixture
def vhdl(vectors, tmp_path, need):
    need("ghdl")
    return export(vectors, "vhdl", tmp_path / "an export")


@pytest.fixture
def undirected(monkeypatch):
    """`bb1 init` without the directed vectors, which take most of its time."""
    monkeypatch.setattr("bb1_tb.templates.starter_project.write_set", partial(write_set, directed=False))


@pytest.fixture(params=["sv", "vhdl"])
def bench(request):
    return request.getfixturevalue(request.param)
