"""Finding columns and selecting rows."""

from datetime import date

import pytest

from jaxfish.contract.messages import InputError, Notice
from jaxfish.io.tables import normalise, read_table

SURVEY = """\
Lake Name,Year,TL (mm),Length [in],weight,date
Rich,2007,100,3.9,12,2007-05-01
Poor,2007.0,110,4.3,NA,2007-05-02

 RICH ,2008,120,4.7,22,2008-05-01
,2008,130,5.1,lost,2008-05-01
None,2008,140,5.5,30,
"""


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "survey.csv").write_text(SURVEY)
    return read_table(tmp_path / "survey.csv")


@pytest.mark.parametrize(
    "header", ["Total Length", " total\u00a0 length (mm)", "TOTAL-LENGTH[in]", "Total.length."]
)
def test_normalise(header):
    assert normalise(header) == "total_length"


def test_columns_and_units(sheet):
    assert sheet.columns == ["Lake Name", "Year", "TL", "Length", "weight", "date"]
    assert (sheet.find("lake_name"), sheet.find("area")) == ("Lake Name", None)
    assert (sheet.unit("length"), sheet.unit("weight")) == ("in", None)
    assert sheet.with_units({"WEIGHT": "g"}).unit("weight") == "g"
    with pytest.raises(InputError, match=r"mean 'weight'.*Lake Name.*columns = \{ wieght = "):
        sheet.require("wieght")


def test_one_name_in_two_units(tmp_path):
    (tmp_path / "t.csv").write_text("Length (mm),Length (in)\n254,10\n")
    sheet = read_table(tmp_path / "t.csv")
    with pytest.raises(InputError, match=r'columns = \{ length = "Length \(mm\)" \}'):
        sheet.find("length")
    assert sheet.renamed({"length": "length (in)"}).numbers("length") == [10]


def test_renamed_takes_precedence(sheet):
    renamed = sheet.renamed({"length": "tl", "lake": "lake name"})
    assert (renamed.numbers("length")[0], renamed.unit("length")) == (100, "mm")
    assert renamed.columns == ["lake", "Year", "length", "weight", "date"]
    assert len(renamed.where({"Lake Name": "poor"})) == 1
    swapped = sheet.renamed({"length": "tl", "tl": "length"})
    assert (swapped.unit("length"), swapped.unit("tl")) == ("mm", "in")


@pytest.mark.parametrize(
    ("conditions", "rows"),
    [
        ({"lake name": "rich"}, [2, 5]),
        ({"lake name": "none"}, [7]),
        ({"year": 2007}, [2, 3]),
        ({"year": "2007"}, [2, 3]),
        ({"year": "2008.0", "lake name": ["Rich"]}, [5]),
        ({"length": [3.9, 5.5]}, [2, 7]),
        ({"date": date(2008, 5, 1)}, [5, 6]),
    ],
)
def test_where(sheet, conditions, rows):
    assert sheet.where(conditions).row_numbers.tolist() == rows


def test_where_lists_the_values_present(sheet):
    with pytest.raises(InputError, match=r"'Ritch'.*Rich, Poor"):
        sheet.where({"lake name": "Ritch"})
    with pytest.warns(Notice, match="'Ritch'"):
        assert len(sheet.where({"lake name": ["Poor", "Ritch"]})) == 1


def test_bad_cell_matters_only_when_selected(sheet):
    assert sheet.take([2, 0]).numbers("weight").tolist() == [22, 12]
    assert len(sheet.take([]).numbers("weight")) == 0
    with pytest.raises(InputError, match="row 6"):
        sheet.take(sheet.numbers("tl") > 115).numbers("weight")


def test_results_are_the_callers_to_change(sheet):
    sheet.numbers("tl")[:] = 0
    assert sheet.numbers("tl")[0] == 100


def test_groups(sheet):
    with pytest.warns(Notice, match=r"1 row \(row 6\).*'Lake Name'"):
        groups = sheet.groups(["lake_name"])
    assert [(labels["lake_name"], rows.row_numbers.tolist()) for labels, rows in groups] == [
        ("Rich", [2, 5]),
        ("Poor", [3]),
        ("None", [7]),
    ]
    assert [len(rows) for _, rows in sheet.groups(["year"])] == [2, 3]
    assert [len(rows) for _, rows in sheet.take([0, 1, 2]).groups(["lake name", "year"])] == [1] * 3
    assert [(labels, len(rows)) for labels, rows in sheet.groups([])] == [({}, 5)]


def test_complete(sheet):
    with pytest.warns(Notice, match=r"2 rows \(rows 3, 7\) of 5.*'weight' or 'date'"):
        assert sheet.complete(["tl", "weight", "date"]).row_numbers.tolist() == [2, 5, 6]
