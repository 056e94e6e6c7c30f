"""The campaign that scores the sets of blocks."""

import pytest

from bb1 import load_profile

pytestmark = pytest.mark.slow


def test_the_solver_finds_what_searches_alone_miss_and_the_whole_set_kills(need, monkeypatch, tmp_path):
    from scripts.mutants.blocks.score import score_block  # which needs the `dev` extra

    need("c++")
    monkeypatch.setattr("scripts.mutants.cache.ROOT", tmp_path)
    monkeypatch.setattr("scripts.mutants.blocks.score._SEARCHES", 1)
    p = load_profile("fast", antennas=2, r_bits=4, v_bits=4, cost_bits=5)
    weak, whole = (score_block("small", p, "compare", 30, 1, 20, directed) for directed in (False, True))
    assert weak.missed and not (whole.missed or whole.undecided)
    assert whole.killed == weak.killed + len(weak.missed)
