import hashlib
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rssentropy as rs
from hypothesis import given, settings
from hypothesis import strategies as st
from rssentropy import limits
from rssentropy.files.bundled import ROOT
from rssentropy.files.writer import to_csv


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "field.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rs.read_sample(path, **options)

    return read


@settings(max_examples=200)
@given(
    cents=st.lists(st.none() | st.integers(-(10**7), 10**7), min_size=3, max_size=9),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.booleans(),
    padding=st.booleans(),
    missing=st.sampled_from(["", "NA", "n/a", "NaN", "#N/A", "-", "."]),
)
def test_every_form_reads_back_equal(read, cents, marks, encoding, end, title, padding, missing):
    delimiter, mark = marks
    texts = [missing if c is None else f"{c / 100:.2f}".replace(".", mark) for c in cents]
    rows = [
        [" Cycle", "RANK ", "Größe"],
        *([str(j + 1), "1", text] for j, text in enumerate(texts)),
    ]
    if padding:
        rows = [["", *row, ""] for row in [*rows[:2], [""] * 3, *rows[2:]]]
    lines = ["Plot survey", ""] * title + [delimiter.join(row) for row in rows]
    found = read(end.join(lines).encode(encoding))
    assert list(found) == ["cycle", "rank", "Größe"]
    np.testing.assert_array_equal(found["Größe"], [np.nan if c is None else c / 100 for c in cents])


pieces = [
    b"rank",
    b"x",
    b"m = 1",
    b"1",
    b"2.5",
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b'"',
    b" ",
    b"\xff",
]
pieces += [b"PK\x03\x04", b"\xff\xfe", b"sep=", b"cycle", b"-", b"1e999", b"\xc2\xb2", b"r = 1"]


@settings(max_examples=600)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(pieces), max_size=25).map(b"".join))
def test_any_bytes_give_a_sample_or_our_error(read, content):
    try:
        assert len(read(content)) > 0
    except rs.InputError as error:
        assert str(error).startswith("field.csv: ")


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=5))
def test_what_we_write_reads_back_the_same(read, values):
    names = ["=1+1", "<b>x</b>", "$a_1$", "a,b", "@x", "'=y"]
    frame = pd.DataFrame({"rank": 1, **dict.fromkeys(names, values), "note": "=SUM(A1)"})
    text = to_csv(frame)
    assert not re.search(r'(^|,)"?[=@]', text, re.MULTILINE)
    pd.testing.assert_frame_equal(read(text), frame, check_dtype=False, check_exact=True)


def test_an_ambiguous_number_asks_for_the_option_that_settles_it(read):
    text = "rank;x\n" + "".join(f"1;{i},{i}3{i}\n" for i in range(1, 7))
    with pytest.raises(rs.InputError, match=r"1\.131 or 1131.*--decimal"):
        rs.entropy(read(text), "x")
    assert read(text, decimal=",")["x"][0] == 1.131
    assert read(text, decimal=".")["x"][0] == 1131


@pytest.mark.parametrize("header", [",m = 1,m = 2,m = 3", ",value,b,c"])
@pytest.mark.parametrize("bad", ["<0.5", "#DIV/0!"])
def test_a_bad_cell_does_not_turn_the_first_unit_into_the_header(read, header, bad):
    rows = "".join(f"r = {j},{j}.5,{j}.7,{j}.9\n" for j in range(2, 7))
    with pytest.raises(rs.InputError, match=re.escape(f"Column 'value' has '{bad}'")):
        rs.entropy(read(f"{header}\nr = 1,{bad},2,3\n{rows}"), "value")


def test_a_title_of_two_cells_is_not_the_header_of_numbered_columns(read):
    found = read("Site;North\nplot;2019;2020\n1;1.5;2.5\n2;1.7;2.9\n3;1.1;3.5\n4;1.9;2.2\n")
    assert (list(found), len(found)) == (["plot", "2019", "2020"], 4)


def test_a_workbook_and_its_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Survey"], [], ["Rank", "x"], [1, 1.234], [2, "NA"]):
        book.active.append(row)
    other = book.create_sheet("South")
    other.append(["x"])
    other.append([7.5])
    book.save(path := tmp_path / "field.xlsx")
    np.testing.assert_array_equal(rs.read_sample(path), [[1, 1.234], [2, np.nan]])
    assert rs.read_sample(path, sheet="south")["x"].tolist() == [7.5]
    with pytest.raises(rs.InputError, match="Did you mean 'South'"):
        rs.read_sample(path, sheet="Suoth")


def test_a_small_workbook_that_unpacks_to_something_huge(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 30_000_000)
    with pytest.raises(rs.InputError, match="unpacks to 30 MB"):
        rs.read_sample(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y\n", "no units"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("1.5,2,3\n4,5.5,6\n", "bare matrix"),
        ('x,y\n1,"2\n3,4\n', "Row 2.*quotation"),
        ("rank,x\n1,2,5\n2,3,5\n", "Row 2 has 3 cells"),
        ("id,x\na,1\nb,2\nTotal,3\n", "Row 4 is labelled 'Total'"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(rs.InputError, match=message):
        read(content)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(rs.InputError, match=r"limit|more than|may have"):
        read("a,b,c\n" + "1,2,3\n" * 3)


def test_the_data_have_the_checksums_that_their_readme_lists():
    listed = re.findall(r"(\w{64})  (\S+)", (ROOT / "data/README.md").read_text(encoding="utf-8"))
    files = (ROOT / "data").glob("*.csv")
    assert set(listed) == {(hashlib.sha256(f.read_bytes()).hexdigest(), f.name) for f in files}
