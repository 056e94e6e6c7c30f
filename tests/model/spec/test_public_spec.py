"""bb1.spec as a user calls it."""

import numpy as np
import pytest

import bb1.spec

H, S = [[1, 2j, -1, 0.5], [1j, 1, 1, -2]], [1 + 1j, -1 + 1j]
P = bb1.load_profile("small")


@pytest.mark.parametrize("container", [list, tuple, np.array])
def test_the_tables_of_a_stimulus_are_the_front_ends_and_give_the_engines_result(container):
    quantized, engine = bb1.quantize(H, S, 0.1, P), bb1.solve_fixed(H, S, 0.1, P)
    tables = bb1.spec.tables_of(P, container(quantized.stimulus))
    assert [[complex(*word) for word in row] for row in tables.r] == quantized.r.val.tolist()
    _, outcome = bb1.spec.run(P, tables)
    assert (outcome.n, outcome.a, outcome.nodes) == (engine.n, engine.a, engine.nodes)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ([], "stimulus words, not"),
        ([-1], "is -1"),
        ([1 << 24], "is 16777216"),
        ([1.5], "is 1.5"),
        (["0"], "is '0'"),
    ],
)
def test_words_that_are_no_stimulus_are_refused(last, message):
    with pytest.raises(bb1.InputError, match=message):
        bb1.spec.tables_of(P, bb1.quantize(H, S, 0.1, P).stimulus[:-1] + last)
