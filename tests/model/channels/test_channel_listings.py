"""CSV files with one coefficient per row, with remarks, or with one column."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.channels import read_channels
from bb1.support.errors import InputError

NUB = np.fromfunction(lambda n, u, b: 100 * n + 10 * u + b + 0.5 + 1j * (u - 0.25 * b), (2, 3, 12))


def listing(header, row, H=NUB[:1]):
    rows = (
        row.format(n=n, u=u, b=b, u1=u + 1, b1=b + 1, re=z.real, im=z.imag, z=complex(z), k=k)
        for k, ((n, u, b), z) in enumerate(np.ndenumerate(H))
    )
    return [header, *rows]


@pytest.fixture
def read(tmp_path):
    def call(lines, **options):
        (path := tmp_path / "h.csv").write_text("".join(f"{line}\n" for line in lines))
        return read_channels(path, **options).H.tolist()

    return call


@pytest.mark.parametrize(
    ("header", "row", "count"),
    [
        ("user,antenna,real,imag", "{u1},{b1},{re},{im}", 1),
        ("Tx;Rx;Im(h);Re(h)", "{b};{u};{im};{re}", 1),
        ("# rx_ant tx_ant I Q", "{u:.3e} {b:.3e} {re} {im}", 1),
        ("rx,tx,re,im\n-,-,V,V", "{u},{b},{re},{im}", 1),
        ("row,col,value", "{u},{b},{z}", 1),
        (",ue,ant,h", "{k},UE{u1},A{b1},{z}", 1),
        ("Measured indoors\n\nuser,subcarrier,antenna,re,im", "{u},{n},{b},{re},{im}", 2),
        ("rxIndex,txIndex,h_re,h_im,snapshot,freq", "{u},{b},{re},{im},{n},{n}.5e9", 2),
        ("id,rx,tx,re,im,magnitude,notes", "{k},{u},{b},{re},{im},0.5,by the door", 1),
    ],
)
def test_forms_of_a_listing(read, header, row, count):
    assert read(listing(header, row, NUB[:count])) == NUB[:count].tolist()


@settings(max_examples=10)
@given(st.permutations(listing("", "{n},{u},{b},{re},{im}", NUB)[1:]))
def test_rows_in_any_order(read, rows):
    assert read(["trial,rx,tx,re,im", *rows]) == NUB.tolist()


def test_axes_gives_each_index_column_its_letter(read):
    uplink = listing("rx,tx,re,im", "{b},{u},{re},{im}")
    assert read(uplink, axes="bu") == NUB[:1].tolist()
    unnamed = listing("i,j,k,re,im", "{u},{b},{n},{re},{im}", NUB)
    with pytest.raises(InputError, match="give --axes a letter for each of the columns i, j, k"):
        read(unnamed)
    assert read(unnamed, axes="ubn") == NUB.tolist()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "no row gives rx 1, tx 1"),
        (["1,0,2,3"], "rows 14 and 15 both give rx 1, tx 0"),
        (["1,1,NaN,3"], "row 15, column 3: 'NaN' is not finite"),
        (["1,1,2"], "row 15 ends at column 3"),
        (["1,,2,3"], "row 15, column 2: '' is not an index"),
        (["1,1,2j,3"], "its cells are complex"),
    ],
)
def test_a_damaged_listing(read, rows, cause):
    lines = listing("rx,tx,re,im", "{u},{b},{re},{im}")
    lines[14:15] = rows
    with pytest.raises(InputError, match=cause):
        read(lines)


def test_a_listing_is_never_taken_for_a_matrix(read):
    with pytest.raises(InputError, match="one coefficient per row"):
        read(listing("", "{u},{b},{re},{im}"))
    with pytest.raises(InputError, match="headed 'mag'"):
        read(listing("rx,tx,mag,phase", "{u},{b},{re},{im}"))
    with pytest.raises(InputError, match="If 'site' tells them apart"):
        read(listing("site,rx,tx,re,im", "{n},{u},{b},{re},{im}", NUB))


@pytest.mark.parametrize("title", ["# channel rx by tx", "# H rx tx", "Measurement notes", "# my own notes"])
@pytest.mark.parametrize("H", [[[1.5j, 2 + 1j, 3j], [4j, 5j, 6j]], [[0.5, 1.5, -2.5], [3.5, 4.5, 5.5]]])
def test_a_title_is_not_a_header(read, title, H):
    assert read([title, *(" ".join(map(str, row)) for row in H)]) == [H]


def test_a_missing_antenna_is_warned_of(read, caplog):
    assert read(["rx,tx,re,im", "0,0,1,2", "0,2,3,4"]) == [[[1 + 2j, 3 + 4j]]]
    assert "column 2 skips numbers between 0 and 2" in caplog.text


@pytest.mark.parametrize(
    "lines",
    [
        ["h0,h1,Comment", "1j,2.5,", '3j,4j,"wall, 3 m"'],
        ["h0,h1,Comment", "1j,2.5,12", "3j,4j,n/a"],
        ["h0,h1,room,scenario", "1j,2.5,lab,LOS", "3j,4j,,NLOS"],
        ["re1;im1;re2;im2;Ort", "0;1;2,5;0;Flur", "0;3;0;4;"],
        ["1j 2.5 near the door", "3j 4j outside"],
    ],
)
def test_remarks_to_the_right_are_left_out(read, lines):
    assert read(lines) == [[[1j, 2.5], [3j, 4j]]]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["h0,h1,h2", "1j,2j,lost", "3j,4j,lost"], "column 3"),
        (["1j,2j,lost", "3j,4j,5j"], "row 1, column 3"),
        (["1j,2j,NaN", "3j,4j,NaN"], "row 1, column 3"),
        (["re0,im0,notes,re1,im1", "1,2,door,3,4", "5,6,wall,7,8"], "column 3 is headed 'notes'"),
        (["re0,im0,distance", "1.5,2,30", "5,6.5,40"], "column 3 is headed 'distance'"),
    ],
)
def test_what_is_not_a_remark(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(lines)


@pytest.mark.parametrize(
    ("lines", "axes"),
    [
        (["I,Q", "0.5,1", "2,-3.5", "4,0"], "bu"),
        (["0.5+1i", "2-3.5i", "4+0i"], "bu"),
        (["0.5,1", "2,-3.5", "4,0"], "bc"),
    ],
)
def test_one_users_column_is_warned_of(read, caplog, lines, axes):
    assert read(lines, axes=axes) == [[[0.5 + 1j, 2 - 3.5j, 4]]] and "--axes" not in caplog.text
    assert len(read(lines)[0]) == 3 and f"--axes {axes}" in caplog.text
