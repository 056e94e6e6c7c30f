import pytest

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


@pytest.fixture(params=["sv", "vhdl"])
def bench(request):
    return request.getfixturevalue(request.param)
