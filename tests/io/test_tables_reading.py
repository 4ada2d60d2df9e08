"""Untidy, ambiguous and unusable files: the right values, or a message with the remedy."""

import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from jaxfish.contract.messages import InputError, Notice, collected_notices
from jaxfish.io.tables import decode_text, limits, read_table
from tests.saved_forms import write_xlsx

pytestmark = pytest.mark.filterwarnings("ignore::jaxfish.contract.messages.Notice")
NAN = float("nan")


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        path = tmp_path / "fish.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **settings)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y\n1.234,1\n", [1.234]),
        ("x;y\n1.234;0,5\n", [1234]),
        ("x;y\n1.234;0.5\n", [1.234]),
        ('x,y\n"1,234",0.5\n', [1234]),
        ('x,y\n"1,234","0,5"\n', [1.234]),
        ("x;lat\n1,5;45.25\n2,5;45.5\n", [1.5, 2.5]),
        ("x\n1,5\n2,25\n", [1.5, 2.25]),
        ("x;y, g, wet\n1,5;2,5\n", [1.5]),
        ("x;y\n1,5E-03;1\n+2;1\n,5;1\n", [0.0015, 2, 0.5]),
        ("x,y\n22%,1\n0,1\n", [0.22, 0]),
        ("x (%),y\n22 %,1\n7,1\n", [22, 7]),
        ("x (mm),y\n112 mm,1\n9.5mm,1\n7,1\n", [112, 9.5, 7]),
        ("x,y\n１４.５,1\n'7,1\n", [14.5, 7]),
        ("x,y\nND,1\nnull,2\n-,3\n4,4\n", [NAN, NAN, NAN, 4]),
        ("x,note\n1,a;b\n2,c;d\n", [1, 2]),
        ('"x" "y"\n"1" 5 2\n"2" 6 3\n', [5, 6]),
        ('"x","y"\n"1",5,2\n"2",6,3\n', [5, 6]),
        ('"x","y"\n"1",5,2\n"2",6,NA\n', [5, 6]),
        ("x\ty\n1\t5\t2\n2\t6\t\n", [5, 6]),
        ("x,y\n1,2,\n3,4,\n", [1, 3]),
        ('x,y\n"1" ,2\n', [1]),
        ("Survey, Lake Rich\nx,y\n1,2\n3,4\n", [1, 3]),
        ("Survey, 2016\nBy A, B\nx;y\n1,5;2\n3,5;4\n", [1.5, 3.5]),
        ("Year:,2016\nArea:,12\nspecies,x\nperch,1\npike,2\n", [1, 2]),
        ("Lake Rich survey\nx\n1\n2\n", [1, 2]),
        ("x,1973,1974\n1,5,6\n2,9,3\n", [1, 2]),
        ("species,x\nperch,NA\npike,2\n", [NAN, 2]),
        ("x,y\nmm,g\n1,2\n3,4\n", [1, 3]),
        ("x,y\n1,2\n3,lost\n4,5\n6,7\n", [1, 3, 4, 6]),
        ("Year,2016\nx,y\n1,2\n3,4\n", [1, 3]),
        ("x,y\n-,-\n1,2\n3,4\n", [1, 3]),
        ("x,y\n,units\n1,2\n3,4\n", [1, 3]),
        ("x,y\n1,2\n# logger reset\nx,y\n3,4\n", [1, 3]),
        ("species,x\nperch,1\npike,2\nTotal,3\n", [1, 2]),
        ("species,x\nperch,1\npike\n", [1, NAN]),
        ("x,y,x\n1,2,1\n", [1]),
    ],
)
def test_numbers(read, text, expected):
    np.testing.assert_array_equal(read(text).numbers("x"), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('x,y\n"1,234",1\n', r"row 2, column 'x'.*decimal = \"\.\" for 1234 or decimal = \",\""),
        ("x;y\n1.234;1\n", "does not settle"),
        ("x;y\n1,234;0.5\n2,345;0.7\n1,23;0.9\n", "does not settle"),
        ("x;y\n1,5;1\n2,5;1\n3.5;1\n", "row 4.*one decimal mark"),
        ("x,y\n1,1\n\nabout 3,1\n4,1\n", r"fish.csv, row 4, column 'x': 'about 3'.*plain number"),
        ("species,x\nperch,lost\npike,2\n", "row 2, column 'x': 'lost'"),
        ("x,y\n1,1\ninf,1\n", "not a finite number"),
        ("x,y\n1,1\n1e999,1\n", "not a finite number"),
        ("x,y\n1,1\n1_000,1\n", "not a finite number"),
        ("x (mm),y\n1,1\n12 cm,1\n", "'12 cm'"),
        ("x (m),y\n1,1\n12 mm,1\n", "'12 mm'"),
        ("x,y\n22%,1\n24,1\n", "row 3.*no % sign"),
        ("y,x\n1,4,5\n2,4,7\n", "row 2 has 3 cells but the header has 2"),
        ("y,x\n1,4\n2,4,7\n3,4\n", "row 3 has 3 cells but the header has 2"),
        ('x,y\n1,"open\n2,b\n3,c\n', "row 2: a cell opens with a quote"),
        ('x,y\n1,a\n2,"\n3,b\n4,"\n', "row 3: a quote opens here.*row 5"),
        ("x,y,x\n1,2,3\n", "2 columns that could be 'x'"),
        ("1,2\n3,4\n5,6\n", "no row of column names.*header_row"),
        ("perch,9,2\npike,3,4\nperch,5,6\n", "no row of column names"),
        ("x,y\n", "no rows of data"),
        ("\n ,\n", "is empty"),
        ("", "is empty"),
        ("<html><table></table></html>", "web page"),
        (bytes(range(256)), "not a text file"),
        (b"%PDF-1.7\n", "not a text file"),
        (b"PK\x03\x04cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (b"x,y\n1,a\n2,\x81\n", "line 3.*encoding ="),
        ("x," * 2001 + "\n1\n", "2,000 columns"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Survey\n\nx,y\n1,2\n", r"took row 3 as the column names and skipped 1 row \(row 1\)"),
        ("s,x\na,1\nTotal,1\n\nSee notes\n", r"left out 2 rows \(rows 3, 5\) of totals or notes"),
        ("x,y\n1,2\n3\n", r"absent in 1 row \(row 3\)"),
        ("x,y,z\n1,2,\n3,4,5,\n", r"more cells than column names in 1 row \(row 3\)"),
        ("x,y,\n1,2,\n3,4,stray\n5,6,\n", r"column 3 has no name.*row 3"),
        ("x;y\n1,234;1\n", r'read as 1.234. If it means 1234, set decimal = "\."'),
        ("x,y\n-999,1\n", "missing value"),
        ("x,y\n1,Białe\n".encode("windows-1250"), "Bia³e.*encoding ="),
    ],
)
def test_judgements_are_reported(read, text, message):
    with pytest.warns(Notice, match=message):
        read(text).numbers("x")


def test_clean_file_gives_no_notice(read):
    with collected_notices() as notices:
        read("x,y\n1.234,Léman\n2,b\n".encode("windows-1252")).complete(["x"]).numbers("x")
    assert notices == []


def test_settings_decide(read):
    assert read("x;y\n1.234;1\n", decimal=",").numbers("x") == [1234]
    assert read("x;y\n1.234;1\n", decimal=".").numbers("x") == [1.234]
    assert read("d\n03/04/2016\n", date_order="month-first").dates("d") == date(2016, 3, 4)
    assert read("d\n03/04/16\n", date_order="year-first").dates("d") == date(2003, 4, 16)
    assert read("title\n2016,2017\n3,4\n", header_row=2).numbers("2017") == [4]
    assert read("s\nBiałe\n".encode("cp1250"), encoding="windows-1250").text("s") == ["Białe"]


@pytest.mark.parametrize(
    "setting",
    [
        {"decimal": "comma"},
        {"date_order": "dmy"},
        {"encoding": "ansii"},
        {"header_row": 9},
        {"header_row": "1"},
    ],
)
def test_bad_setting_is_named(read, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        read("x,y\n1,2\n", **setting)


@pytest.mark.parametrize(
    "text",
    [
        "d,e\n03/04/2016,25/04/2016\n",
        "d\n3/4/16\n25/4/16\n",
        "d\n4/3/2016 0:00\n2016-05-01\n4/25/2016\n",
        "d\n03.04.2016\n",
        "d\n3rd April 2016\n",
        "d\n03APR2016:10:00:00\n",
        "d\n2016/4/3 23:59:59.5+02:00\n",
        "d\nSun Apr 3 2016\n",
    ],
)
def test_dates(read, text):
    assert read(text).dates("d")[0] == date(2016, 4, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d,e\n03/04/2016,2016-04-25\n", 'row 2.*"day-first" for 2016-04-03 or .*"month-first"'),
        ("d\n16-04-03\n16-04-25\n", "year-first"),
        ("d\n25/04/2016\n26/04/2016\n04/27/2016\n", "row 4.*not a day-first date"),
        ("d\n2016-02-28\n2016-02-30\n", "row 3.*not a date"),
        ("d\n120\n", "not a date"),
    ],
)
def test_date_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).dates("d")


def test_short_year_in_the_future_is_reported(read):
    with pytest.warns(Notice, match="2049-04-25"):
        read("d\n25/04/49\n").dates("d")


def test_conventions_come_from_rows_outside_the_filter(read):
    sheet = read("s;d;x\na;03/04/2016;1.234\nb;25/04/2016;0,5\n").where({"s": "a"})
    assert sheet.dates("d") == date(2016, 4, 3)
    assert sheet.numbers("x") == [1234]


def test_text_in_two_encodings():
    assert decode_text("Léman\n".encode() + "Créteil".encode("cp1252"), "s") == "Léman\nCréteil"


def test_missing_file_and_folder(read, tmp_path):
    read("x\n1\n")
    with pytest.raises(InputError, match=r"does not exist. Did you mean 'fish\.csv'"):
        read_table(tmp_path / "fihs.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_limits(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_table(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="5,000,000 rows"):
        read("x\n" + "1\n" * limits.ROWS)


def test_workbook_limits(tmp_path, monkeypatch):
    stray = write_xlsx(["x"], [[1]], tmp_path, finish=lambda b: b.active.cell(10**6, 1000, "far"))
    with pytest.raises(InputError, match="50,000,000 cells"):
        read_table(stray)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", stray.stat().st_size)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(stray)


def test_workbook_cells(tmp_path):
    rows = [[1998, 1.234, "0,5", 1, 1], [1999, "2,5", "1,5", "#DIV/0!", "=A2*2"]]
    header = ["year", "x", "y", "error", "formula"]
    sheet = read_table(write_xlsx(header, rows, tmp_path, reshape=lambda t: [[], [], *t]))
    assert sheet.row_numbers.tolist() == [4, 5]
    assert sheet.text("year").tolist() == ["1998", "1999"]
    assert sheet.numbers("x").tolist() == [1.234, 2.5]
    with pytest.raises(InputError, match="row 5, column 'error': '#DIV/0!'"):
        sheet.numbers("error")
    with pytest.raises(InputError, match="no saved result"):
        sheet.numbers("formula")
    with pytest.raises(InputError, match="not a date"):
        sheet.dates("year")


def test_serial_dates_from_a_mac(tmp_path):
    path = write_xlsx(
        ["d"], [[41001]], tmp_path, finish=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)
    )
    assert read_table(path).dates("d") == date(2016, 4, 3)


def test_merged_labels_apply_to_each_row(tmp_path):
    rows = [["Rich", 1], [None, 2], [None, 3]]
    path = write_xlsx(["lake", "x"], rows, tmp_path, finish=lambda b: b.active.merge_cells("A2:A3"))
    assert read_table(path).text("lake").tolist() == ["Rich", "Rich", ""]


def test_choice_of_sheet(tmp_path):
    book = openpyxl.Workbook()
    for year in (2015, 2016):
        page = book.create_sheet(f"Nets {year}")
        page.append(["year", "catch"])
        page.append([year, 7])
    path = tmp_path / "nets.xlsx"
    book.save(path)
    with pytest.warns(Notice, match="read sheet 'Nets 2015'.*Set sheet"):
        assert read_table(path).numbers("year") == [2015]
    assert read_table(path, sheet="nets 2016").numbers("year") == [2016]
    assert read_table(path, sheet=3).numbers("year") == [2016]
    with pytest.raises(InputError, match="Did you mean 'Nets 2016'"):
        read_table(path, sheet="Net 2016")


def test_open_document(tmp_path):
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rows = [
        cell("string", "string-value", "x (%)") + cell("string", "string-value", "d"),
        cell("float", "value", 1.234) + cell("date", "date-value", "2016-04-03"),
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{table}</table:table>')
    with pytest.warns(Notice, match="formatted as a percentage"):
        sheet = read_table(tmp_path / "t.ods")
    assert sheet.numbers("x") == [1.234]
    assert sheet.dates("d") == date(2016, 4, 3)
