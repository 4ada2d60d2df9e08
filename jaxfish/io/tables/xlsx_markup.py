"""What an xlsx file records and calamine does not pass on: percent formats, errors, extent."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from jaxfish.io.tables import limits

UNCALCULATED = "=formula with no saved result"

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)><(?!/)')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_BLOCK_BYTES = 1 << 20


@dataclass
class Markup:
    """Facts about one worksheet. Cells are given by row number, then by column from zero."""

    counts_from_1904: bool = False
    percent: dict[int, list[int]] = field(default_factory=dict)
    errors: dict[int, dict[int, str]] = field(default_factory=dict)


def read_markup(archive: ZipFile, sheet: str, name: str) -> Markup:
    """Also refuses a sheet too large to load: calamine allocates its whole rectangle."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    markup = Markup(
        any(entry.get("date1904") in ("1", "true") for entry in book.iterfind("{*}workbookPr"))
    )
    percent_styles = _percent_styles(archive)
    rows = columns = 0
    for block in _blocks(archive, _sheet_path(archive, book, sheet)):
        if filled := _FILLED_CELL.findall(block):
            rows = max(rows, *map(int, {row for _, row in filled}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in filled}))
            limits.check_shape(name, rows, columns)
        if percent_styles or b't="e"' in block or _FORMULA.search(block):
            _note_special_cells(block, percent_styles, markup)
    return markup


def _note_special_cells(block: bytes, percent_styles: set[bytes], markup: Markup) -> None:
    for tag, content in _CELL.findall(block):
        attributes = dict(_ATTRIBUTE.findall(tag))
        place = re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))
        if not place:
            continue
        row, column = int(place[2]), _column_number(place[1]) - 1
        value, kind = _VALUE.search(content), attributes.get(b"t")
        if kind == b"e" and value:
            markup.errors.setdefault(row, {})[column] = value[1].decode()
        elif not value and kind != b"str" and _FORMULA.search(content):
            markup.errors.setdefault(row, {})[column] = UNCALCULATED
        elif attributes.get(b"s") in percent_styles:
            markup.percent.setdefault(row, []).append(column)


def _sheet_path(archive: ZipFile, book: ElementTree.Element, sheet: str) -> str:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    entry = {entry.get("name"): entry for entry in book.iterfind(".//{*}sheet")}[sheet]
    attributes = {key.rpartition("}")[2]: value for key, value in entry.attrib.items()}
    target = targets[attributes["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        entry.attrib["numFmtId"]
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERALS.sub("", entry.get("formatCode", ""))
    }
    return {
        str(index).encode()
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in formats
    }


def _blocks(archive: ZipFile, path: str) -> Iterator[bytes]:
    """A worksheet's XML in pieces that end between rows."""
    rest = b""
    with archive.open(path) as stream:
        while piece := stream.read(_BLOCK_BYTES):
            block, found, after = piece.rpartition(b"row>")
            if found:
                yield rest + block
                rest = b""
            rest += after
    yield rest


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
