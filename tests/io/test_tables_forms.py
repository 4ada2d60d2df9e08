"""Every saved form gives back the table that was written."""

import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jaxfish.io.tables import normalise, read_table
from tests.saved_forms import FORMS

pytestmark = pytest.mark.filterwarnings("ignore::jaxfish.contract.messages.Notice")

TABLES = {
    "survey": (
        ["lake", "year", "common_name", "length (mm)", "weight (g)", "notes"],
        [
            ["Lac Léman", 1998, "yellow perch", 112, 14.5, None],
            ["Lac Léman", 1998, "pike", 1040, 8250.25, 'torn fin; 3" scar, healed\nreleased'],
            ["O’Neil", 1999, "bluegill", 95, None, None],
        ],
    ),
    "ponds": (
        ["pond", "predator", "prey", "survival (%)"],
        [[11, None, 2200, 22], [12, "bass", 3200, 7.5], [13, "bass", 1250000, None]],
    ),
    "daily series": (
        ["date", "temperature (°C)"],
        [[date(2016, 3, 4), -0.5], [date(2016, 3, 25), 4.125], [date(2016, 4, 1), 7]],
    ),
}


def assert_holds(sheet, header, rows):
    assert [normalise(name) for name in sheet.columns] == [normalise(name) for name in header]
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert sheet.unit(name) == (name.partition("(")[2].rstrip(")") or None)
        if any(isinstance(cell, date) for cell in cells):
            assert sheet.dates(name).tolist() == list(cells)
        elif any(isinstance(cell, str) for cell in cells):
            assert sheet.text(name).tolist() == [cell or "" for cell in cells]
        else:
            np.testing.assert_allclose(sheet.numbers(name), np.array(cells, float), rtol=1e-14)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_form_reads_as_written(form, table, tmp_path):
    assert_holds(read_table(FORMS[form](*TABLES[table], tmp_path)), *TABLES[table])


_label = st.text("abcéñ ,;'\"\t|", max_size=8).map(lambda middle: f"x{middle}x")
_number = st.integers(-(10**7), 10**7) | st.floats(-1e6, 1e6).map(lambda x: round(x, 3))
_row = st.tuples(
    st.dates(date(1960, 1, 1), date(2040, 1, 1)), st.none() | _label, st.none() | _number
)


@settings(max_examples=200)
@given(form=st.sampled_from(list(FORMS)), rows=st.lists(_row, max_size=8), data=st.data())
def test_random_table_round_trips(form, rows, data, tmp_path_factory):
    settling_row = (date(2016, 3, 25), "perch", 0.5)
    rows.insert(data.draw(st.integers(0, len(rows))), settling_row)
    header = ["date", "site", "weight (g)"]
    assert_holds(read_table(FORMS[form](header, rows, tmp_path_factory.mktemp("t"))), header, rows)


@pytest.mark.parametrize("folder", ["field-data", "fb4/files"])
def test_real_files_keep_every_row(shared, folder):
    paths = list((shared / folder).rglob("*.csv"))
    assert len(paths) > 10
    for path in paths:
        lines = [line for line in path.read_bytes().splitlines() if line.strip(b", ")]
        assert len(read_table(path)) == len(lines) - 1, path


def test_long_table_keeps_rows_aligned(tmp_path):
    count = 70_000
    rows = [[index, f"lake {index % 3}", index % 1000 / 10] for index in range(count)]
    sheet = read_table(FORMS["decimal commas"](["fish", "lake", "length"], rows, tmp_path))
    labels, group = sheet.groups(["lake"])[2]
    fish = np.arange(2, count, 3)
    assert labels == {"lake": "lake 2"}
    np.testing.assert_array_equal(group.row_numbers, fish + 2)
    np.testing.assert_array_equal(group.numbers("length"), fish % 1000 / 10)


def test_reader_does_not_import_jax():
    script = "import sys, jaxfish.io.tables; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_semicolons_in_notes_above_a_bare_last_row(tmp_path):
    header = ["date", "site", "weight (g)"]
    rows = [[date(2016, 3, 25), site, None] for site in ("perch", "x;x", "x;x", None)]
    assert_holds(read_table(FORMS["clean"](header, rows, tmp_path)), header, rows)


def test_tabs_in_the_cells_of_a_semicolon_file(tmp_path):
    header, rows = ["date", "site"], [[date(2016, 3, 25), "north\tbay"]] * 3
    assert_holds(read_table(FORMS["semicolons"](header, rows, tmp_path)), header, rows)
