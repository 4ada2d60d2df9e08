"""One table, written in each of the ways that people and their programs save it.

`FORMS[name](header, rows, folder)` writes the table and returns its path. Cells are str, int,
float, datetime.date or None. Every form reads back as `FORMS["clean"]` does, given a table that
settles its own conventions: a date whose day is over 12, and a number with one or two decimals.
"""

import csv
import io
import re
from datetime import date, datetime, time
from functools import partial

import openpyxl


def write_text(
    header,
    rows,
    folder,
    *,
    suffix=".csv",
    encoding="utf-8",
    mark="",
    delimiter=",",
    line_end="\n",
    quoting=csv.QUOTE_MINIMAL,
    missing="",
    date_format="%Y-%m-%d",
    number=lambda value, column: str(value),
    reshape=lambda table: table,
    finish=lambda text: text,
):
    def spell(cell, column):
        if cell is None:
            return missing
        if isinstance(cell, date):
            return date_format(cell) if callable(date_format) else cell.strftime(date_format)
        return cell if isinstance(cell, str) else number(cell, column)

    table = [list(header)] + [list(map(spell, row, header)) for row in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows(reshape(table))
    path = folder / f"table{suffix}"
    path.write_bytes((mark + finish(text.getvalue())).encode(encoding))
    return path


def write_xlsx(
    header, rows, folder, *, convert=lambda cell: cell, reshape=lambda table: table, finish=None
):
    book = openpyxl.Workbook()
    for row in reshape([list(header)] + [list(map(convert, row)) for row in rows]):
        book.active.append(row)
    if finish:
        finish(book)
    path = folder / "table.xlsx"
    book.save(path)
    return path


def _decimal_comma(value, column):
    return str(value).replace(".", ",")


def _thousands(mark, decimal):
    def spell(value, column):
        is_label = re.search(r"year|id\b", column, re.IGNORECASE)
        text = str(value) if is_label else f"{value:,}"
        return text.translate(str.maketrans(",.", mark + decimal))

    return spell


def _percent_sign(value, column):
    return f"{value}%" if "(%)" in column else str(value)


def _header(change):
    return lambda table: [[change(name) for name in table[0]], *table[1:]]


def _upper_case(name):
    """Units keep their case, which has meaning."""
    return re.sub(r"^[^(]*", lambda match: match[0].upper(), name)


def _above(*rows):
    return lambda table: [*rows, *table]


def _padded_titles(table):
    titles = [["Annual survey"], ["Crew:", "north"], []]
    return [row + [""] * (len(table[0]) - len(row)) for row in titles] + table


def _empty_rows(table):
    return [[], *table[:2], [], [""] * len(table[0]), *table[2:], [""] * len(table[0]), []]


def _ragged(table):
    for row in table:
        while row and not row[-1]:
            row.pop()
    return table


def _row_names(*corner):
    return lambda table: [
        [*corner, *table[0]],
        *([str(number), *row] for number, row in enumerate(table[1:], 1)),
    ]


def _units_row(table):
    parts = [re.fullmatch(r"(.*?)(?: (\(.*\)))?", name).groups("") for name in table[0]]
    return [*map(list, zip(*parts, strict=True)), *table[1:]]


def _percent_format(book):
    for title, *cells in book.active.iter_cols():
        for cell in cells:
            if "(%)" in title.value and isinstance(cell.value, int | float):
                cell.value, cell.number_format = cell.value / 100, "0.0%"


def _behind_other_sheets(book):
    data = book.active
    book.create_sheet("Notes", 0).append(["The data are on the last sheet."])
    book.create_sheet("Blank", 1)
    book.active = data


def _serial(cell):
    return (cell - date(1899, 12, 30)).days if isinstance(cell, date) else cell


def _at_noon(cell):
    return datetime.combine(cell, time(12, 30)) if isinstance(cell, date) else cell


_TEXT_FORMS = {
    "clean": {},
    "utf-8 with mark": {"mark": "\ufeff"},
    "utf-16 unicode text": {
        "encoding": "utf-16",
        "delimiter": "\t",
        "line_end": "\r\n",
        "suffix": ".txt",
    },
    "utf-16 big-endian": {"encoding": "utf-16-be", "mark": "\ufeff"},
    "utf-16 without mark": {"encoding": "utf-16-le"},
    "windows-1252": {"encoding": "windows-1252", "line_end": "\r\n"},
    "semicolons": {"delimiter": ";"},
    "tabs": {"delimiter": "\t", "suffix": ".tsv"},
    "text named xls": {"delimiter": "\t", "suffix": ".xls"},
    "sep line": {"delimiter": ";", "mark": "sep=;\n"},
    "decimal commas": {"delimiter": ";", "number": _decimal_comma},
    "quoted decimal commas": {"number": _decimal_comma},
    "tabs and decimal commas": {"delimiter": "\t", "number": _decimal_comma},
    "thousands commas": {"number": _thousands(",", ".")},
    "thousands points": {"delimiter": ";", "number": _thousands(".", ",")},
    "thousands spaces": {"delimiter": ";", "number": _thousands("\u202f", ",")},
    "thousands apostrophes": {"delimiter": ";", "number": _thousands("’", ".")},
    "unicode minus": {"number": lambda value, column: str(value).replace("-", "−")},
    "percent signs": {"number": _percent_sign},
    "crlf": {"line_end": "\r\n"},
    "bare cr": {"line_end": "\r"},
    "no final line end": {"finish": lambda text: text.removesuffix("\n")},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "title rows": {"reshape": _above(["Annual survey"], ["Draft"], [])},
    "padded title rows": {"reshape": _padded_titles},
    "footnote": {"reshape": lambda table: [*table, [], ["Source: field sheets"]]},
    "empty rows": {"reshape": _empty_rows},
    "trailing empty columns": {"reshape": lambda table: [[*row, "", ""] for row in table]},
    "ragged rows": {"reshape": _ragged},
    "spaces around cells": {"reshape": lambda table: [[f" {c} " for c in row] for row in table]},
    "upper-case headers": {"reshape": _header(_upper_case)},
    "spaced headers": {"reshape": _header(lambda name: name.replace("_", " ") + "\u00a0")},
    "square brackets": {"reshape": _header(lambda name: name.replace("(", "[").replace(")", "]"))},
    "wrapped headers": {"reshape": _header(lambda name: name.replace(" (", "\n("))},
    "units under the header": {"reshape": _units_row},
    "r write.csv": {"reshape": _row_names(""), "missing": "NA", "quoting": csv.QUOTE_ALL},
    "r write.table": {"reshape": _row_names(), "missing": "NA", "delimiter": "\t"},
    "missing as n/a": {"missing": "n/a"},
    "missing as #N/A": {"missing": "#N/A"},
    "missing as a dot": {"missing": "."},
    "month-first dates": {"date_format": lambda day: f"{day.month}/{day.day}/{day.year}"},
    "day-first dates": {"date_format": "%d/%m/%Y"},
    "dotted dates": {"date_format": "%d.%m.%Y", "delimiter": ";"},
    "short month names": {"date_format": "%d-%b-%y"},
    "long month names": {"date_format": "%A, %B %d, %Y"},
    "compact dates": {"date_format": "%Y%m%d"},
    "iso times": {"date_format": "%Y-%m-%dT23:30:00Z"},
    "clock times": {"date_format": "%m/%d/%Y 1:05 PM"},
}
_XLSX_FORMS = {
    "xlsx": {},
    "xlsx with titles and margin": {
        "reshape": lambda table: [[], [None, "Annual survey"], [], *([None, *r] for r in table)]
    },
    "xlsx as text": {"convert": lambda cell: cell if cell is None else str(cell)},
    "xlsx with serial dates": {"convert": _serial},
    "xlsx with times": {"convert": _at_noon},
    "xlsx with percent format": {"finish": _percent_format},
    "xlsx behind other sheets": {"finish": _behind_other_sheets},
}

FORMS = {name: partial(write_text, **options) for name, options in _TEXT_FORMS.items()} | {
    name: partial(write_xlsx, **options) for name, options in _XLSX_FORMS.items()
}
