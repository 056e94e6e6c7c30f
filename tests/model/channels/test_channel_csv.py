"""CSV files as programs and people write them."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.channels import read_channels
from bb1.channels.csv import rows as csv_rows
from bb1.support.errors import InputError

H = [[0.5 + 1j, -1.25 - 2j, 3j], [0.25, 2.5 - 1j, 1e-05 - 2e-18j]]
MATLAB = "0.5+1i,-1.25-2i,0+3i\n0.25+0i,2.5-1i,1e-05-2e-18i\n"
PYTHON = "(0.5+1j),(-1.25-2j),3j\n(0.25+0j),(2.5-1j),(1e-05-2e-18j)\n"
GERMAN = MATLAB.replace(",", ";").replace(".", ",")


def labelled(text, *labels):
    return "".join(f"{label},{line}\n" for label, line in zip(labels, text.splitlines(), strict=True))


@pytest.fixture
def read(tmp_path):
    def call(text, *csv, **options):
        (path := tmp_path / "h.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_channels(path, csv=csv, **options).H.tolist()

    return call


FORMS = {
    "writematrix": MATLAB,
    "short cells": "0.5+i,-1.25-2I,3i\n.25,2.5-j,1E-05-2E-18J",
    "display": "   0.5 + 1.0i  -1.25 - 2.0i   0 + 3i\n   0.25 + 0i   2.5 - 1i   1e-05 - 2e-18i\n",
    "julia": "0.5 + 1.0im\t-1.25 - 2.0im\t0.0 + 3.0im\n0.25 + 0.0im\t2.5 - 1.0im\t1.0e-5 - 2.0e-18im\n",
    "old savetxt": PYTHON.replace(",", "  ").replace("5-", "5+-"),
    "pandas": ",0,1,2\n" + labelled(PYTHON, 0, 1),
    "pandas, named index": "user,0,1,2\n" + labelled(PYTHON, 7, 3),
    "pandas, no index": "0,1,2\n" + PYTHON,
    "pandas, no header": labelled(PYTHON, 0, 1),
    "pandas, saved twice": ",Unnamed: 0,0,1,2\n" + labelled(PYTHON, "0,0", "1,1"),
    "r": '"V1","V2","V3"\n' + labelled(MATLAB, '"1"', '"2"'),
    "writetable": "H_1,H_2,H_3\n" + MATLAB,
    "numbered from one": "1,2,3\n" + MATLAB,
    "labels": labelled(MATLAB, "User 1", "User 2"),
    "titles": "Channel; 3.5 GHz, run 7\nUsers,2\nSaved,2024-05-01\n\nant 0,ant 1,ant 2\n" + MATLAB,
    "title between spaces": "Measured at 3.5\n" + MATLAB.replace(",", " "),
    "comments": "# 1,2,3\n% note\n" + MATLAB + "# end\n",
    "markdown": f"```csv\n{MATLAB}```\n",
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "sep line": "sep=;\n" + GERMAN,
    "unusual sep line": "sep=:\n" + MATLAB.replace(",", ":"),
    "empty rows": "\n,,\n" + MATLAB.replace("\n", "\n\n") + ",,\n",
    "offset in the sheet": labelled(MATLAB, "", "").replace("\n", ",,\n"),
    "typeset": MATLAB.replace("-", "\u2212").replace(",", ",\u00a0"),
    "byte-order mark": MATLAB.encode("utf-8-sig"),
    "utf-16": MATLAB.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": ("Kanäle\r" + GERMAN).encode("cp1252"),
    "unicode line ends": MATLAB.replace(",", " ").replace("\n", "\u2028"),
    "thousands": "a;b;c\n" + GERMAN.replace("-1,25", "-1.250,0e-3"),
    "part columns": "re0,im0,re1,im1,re2,im2\n0.5,1,-1.25,-2,0,3\n0.25,0,2.5,-1,1e-5,-2e-18\n",
    "part halves": "# Q1,Q2,Q3,I1,I2,I3\n1,-2,3,0.5,-1.25,0\n0,-1,-2e-18,0.25,2.5,1e-5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_channel(read, form):
    assert read(FORMS[form]) == [H]


@pytest.mark.parametrize("options", [{}, {"delimiter": ","}, {"delimiter": "\t"}, {"header": "my H of 2.4"}])
@pytest.mark.parametrize("values", [H, [[1.0, 2.0], [0.5, -3.0]], [[1j], [2j]], [[0.0, 1.0, 2.0]]])
def test_savetxt(tmp_path, options, values):
    np.savetxt(tmp_path / "h.txt", values, **options)
    assert read_channels(tmp_path / "h.txt").H.tolist() == [values]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5,2\n3,NaN\n", "row 2, column 2: 'NaN' is not finite"),
        ("title\n\n1.5,1-Infi\n3,4\n", "row 3, column 2: '1-Infi' is not finite"),
        ("(nan+nanj) (nan+nanj)\n(1+2j) (3+4j)\n", "row 1, column 1: '(nan+nanj)' is not finite"),
        ("1.5,1e999\n", "row 1, column 2: '1e999' is too large"),
        ("#N/A,#N/A\n1.5,2\n", "row 1, column 1"),
        ("####,2\n1.5,2\n", "row 1, column 1"),
        ("oops,2.5\n1.5,2\n", "row 1, column 1: 'oops' is not a number"),
        ("1.5 volts,2.5 volts\n1.5,2\n", "row 1, column 1"),
        ("1.5,,2\n1,2,3\n", "row 1, column 2: the cell is empty"),
        ("1.5,2\n1.5,2,3\n", "row 1 ends at column 2"),
        ("u0\nu1,1.5,2\nu2,1.5,2\n", "row 1 has a label, 'u0', but no numbers"),
        ("a0,a1,a2\n1.5,2,\n1.5,2,\n", "nothing in column 3"),
        ("1+2i,3+4i\n5+6i,7.2", "cut short"),
        ("(1,2) (3,4)\n", "not a number"),
        ("1.5,(2.5)\n", "'(2.5)' is not a number"),
        ("1,2;\n3,4;\n", "row 1"),
        ("1.5 +2j\n2.5 -1j\n", "one number or two"),
        ("0.5;1,5\n", "when the decimal mark is '.'"),
        ("1,234\t5\n", "could mark decimals or thousands"),
        ("1_0,2.5\n", "not a number"),
        ("mag,phase\n1.5,2\n", "headed 'mag'"),
        ("h0,h1,h2,N0\n1,2,3,0.1\n", "headed 'N0'"),
        ("re0,im1,re1,im0\n1,2,3,0.1\n", "headed 're0'"),
        ("re,im\n1j,2\n", "cells are complex"),
        ("user,antenna,h0,h1\n0,0,1.5,2\n", "one coefficient per row"),
        (labelled(MATLAB, "first", "Total"), "row 2 is labelled 'Total'"),
        ("user0,user1\n1.5,2\n", "--axes bu"),
        ("a,b\n", "no rows of numbers"),
        # Found by fuzzing: each was once read, in the wrong shape.
        ("re0,im0,re1im1\n0.5,1,-1.25,-2\n", "not one for each of 4 columns"),
        ("# Q1,I1,Q2,02\n0.5,1,-1.25,-2\n", "unlike an antenna"),
        ("1,2,3\n1i,2i,3i,4i,5i,6i\n", "row 1 ends at column 3"),
        ("0,1,21.5\n" + PYTHON, "row 1 (0, 1, 21.5) could be a numbering or data"),
        (labelled(PYTHON, 10, 1), "column 1 (10, 1) could be a numbering or data"),
        ("3,0,1,2\n" + labelled(PYTHON, 0, 1), "could be a numbering or data"),
    ],
)
def test_damage_is_refused_with_its_place(read, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (",a\n0.5,1j\n", {"index=1": [[[1j]]], "index=0": [[[0.5, 1j]]]}),
        ("1,234\t5\n", {"decimal=comma": [[[1.234, 5]]], "decimal=point": [[[1234, 5]]]}),
        ("1.234;5\n", {"decimal=comma": [[[1234, 5]]], "decimal=point": [[[1.234, 5]]]}),
        ("0,53\n-1,25\n", {"decimal=comma": [[[0.53], [-1.25]]], "decimal=point": [[[0, 53], [-1, 25]]]}),
        ("0,1\n0.5,2.5\n", {"header=1": [[[0.5, 2.5]]], "header=0": [[[0, 1], [0.5, 2.5]]]}),
        ("1,0.5\n2,2.5\n", {"index=1": [[[0.5], [2.5]]], "index=0": [[[1, 0.5], [2, 2.5]]]}),
        (
            "1j\n2j\n\n3j\n4j\n",
            {"rows=2": [[[1j], [2j]], [[3j], [4j]]], "rows=4": [[[1j], [2j], [3j], [4j]]]},
        ),
        (",,0\n0,0,1j\n0,1,2j\n1,0,3j\n1,1,4j\n", {"rows=2": [[[1j], [2j]], [[3j], [4j]]]}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, text, readings):
    for setting, expected in readings.items():
        with pytest.raises(InputError, match="--csv " + setting.partition("=")[0]):
            read(text)
        assert read(text, setting) == expected


@pytest.mark.parametrize("text", ["1,2,3\n4,5,6\n", "7,3\n5,4\n", "1j\n2j\n\n3j\n"])
def test_a_faint_doubt_is_a_warning(read, caplog, text):
    assert read(text) == [[[complex(cell) for cell in line.split(",")] for line in text.split()]]
    assert any("--csv" in r.getMessage() for r in caplog.records if r.levelname == "WARNING")


def test_a_row_of_numbers_behind_a_comment_mark_is_warned_of(read, caplog):
    assert read("#.5,1.5\n2.5,3.5\n") == [[[2.5, 3.5]]]
    assert any("row 1 holds numbers" in r.getMessage() for r in caplog.records if r.levelname == "WARNING")


def test_columns_keep_their_place_whatever_their_names(read, caplog):
    assert read("ant1,ant10,ant2\n" + MATLAB) == [H]
    assert any("out of order" in r.getMessage() for r in caplog.records if r.levelname == "WARNING")


def test_realizations_side_by_side_as_matlab_flattens_them(read):
    text = "1j,2j,5j,6j\n3j,4j,7j,8j\n"
    assert read(text, "columns=2") == [[[1j, 2j], [3j, 4j]], [[5j, 6j], [7j, 8j]]]
    assert read(text, "columns=2", axes="bun") == [[[1j, 3j], [2j, 4j]], [[5j, 7j], [6j, 8j]]]
    with pytest.raises(InputError, match="4 columns of numbers are not a multiple"):
        read(text, "columns=3")
    with pytest.raises(InputError, match="sort the rows"):
        read("user,n,h0\n0,0,1j\n0,1,2j\n1,0,3j\n1,1,4j\n", "rows=2")


@pytest.mark.parametrize(
    ("setting", "cause"), [("heder=1", "'header'"), ("rows=0", "1 or more"), ("decimal=x", "decimal=point")]
)
def test_bad_settings(read, setting, cause):
    with pytest.raises(InputError, match=cause):
        read(MATLAB, setting)


def test_options_that_do_not_fit_the_file(read):
    with pytest.raises(InputError, match="no numbers to the right"):
        read(MATLAB, "index=3")
    with pytest.raises(InputError, match="--axes is ub or bu"):
        read(MATLAB, "rows=1", axes="nu")
    with pytest.raises(InputError, match="--variable does not apply"):
        read(MATLAB, variable="H")


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_LINES", "MAX_LINE_LENGTH"])
@pytest.mark.parametrize("delimiter", ", ")
def test_limits(read, monkeypatch, limit, delimiter):
    monkeypatch.setattr(csv_rows, limit, 3)
    with pytest.raises(InputError, match="limit for CSV"):
        read(MATLAB.replace(",", delimiter) * 2)


@st.composite
def tables(draw):
    """A complex matrix, its cells in some dialect, and the delimiter."""
    part = st.floats(allow_nan=False, allow_infinity=False)
    width = draw(st.integers(1, 4))
    row = st.lists(st.builds(complex, part, part), min_size=width, max_size=width)
    values = draw(st.lists(row, min_size=1, max_size=4))
    form = draw(st.sampled_from(["{:.17e}{:+.17e}i", "({!r}{:+}j)", '"{!r}{:+}i"']))
    delimiter, mark = draw(st.sampled_from([",.", ";.", "\t.", " .", ";,", "\t,", " ,"]))
    cells = [[form.format(z.real, z.imag).replace(".", mark) for z in row] for row in values]
    return values, cells, delimiter


@given(tables(), st.sampled_from(["", "Measured channel\n", "# 1.5\n\n"]))
def test_any_matrix_in_any_dialect_is_read_exactly(read, table, title):
    values, cells, delimiter = table
    text = title + "".join(delimiter.join(row) + "\n" for row in cells)
    try:
        assert read(text) == [values]
    except InputError as error:
        assert "decimals or thousands" in str(error)


@given(tables(), st.data())
def test_a_damaged_cell_is_never_passed_over(read, table, data):
    _, cells, delimiter = table
    row = data.draw(st.sampled_from(cells))
    at = data.draw(st.integers(0, len(row) - 1))
    row[at] = data.draw(st.sampled_from(["NaN", "#REF!", "-", "x" + row[at], row[at] + "x", "1.5+", "1..2i"]))
    with pytest.raises(InputError):
        read("".join(delimiter.join(row) + "\n" for row in cells))


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"012.,;\t \n\"'()+-eij#%|", "nan", "user", "re", "im", "sep=", "1.5"])))
def test_any_text_is_read_or_refused(read, pieces):
    try:
        values = np.array(read("".join(pieces)))
    except InputError:
        return
    assert values.ndim == 3 and values.size and np.isfinite(values).all()
