"""Finding the header among title rows."""

from jaxfish.contract.messages import InputError
from jaxfish.io.tables.cells import TYPED, Row, is_missing, looks_like_value
from jaxfish.io.tables.names import split_unit, trim

_UNITS = frozenset(
    {"mm", "cm", "m", "in", "inches", "ft", "mg", "g", "kg", "lb", "lbs", "oz", "ha", "acre"}
    | {"acres", "%", "°c", "°f", "deg c", "deg f", "degc", "degf", "d", "days", "yr", "years"}
    | {"j", "kj", "cal", "l", "m2", "m3", "m²", "m³"}
)


def find_header(head: list[Row], name: str) -> int:
    """The index of the header among a table's first non-empty rows.

    A header spans the columns that the data use, and has words where the data have values.
    """
    rows = [[trim(cell) for cell in cells] for _, cells in head]
    used, valued = _column_roles(rows[len(rows) // 2 :])
    best, best_score, best_is_wordy, seen_data = None, 0, False, False
    for index, row in enumerate(rows):
        filled = {column for column in used if _at(row, column)}
        if len(filled) < min(2, len(used)) and not _is_beside_row_names(row, used):
            continue
        if best is not None and (row == rows[best] or units_in(row)):
            continue
        words = {column for column in filled if _is_word(row[column])}
        if row[0].endswith(":") and len(words) < len(used):
            continue
        if valued and not words & valued:
            if best_is_wordy and len(filled) > len(used) / 2:
                break
            seen_data = best is not None
        below = [other for other in rows[index + 1 :] if other != row]
        score = len(words & valued) + sum(
            all(_at(other, column) != row[column] for other in below) for column in words
        )
        is_wordy = bool(words & valued)
        # Of two rows of words above the data, the upper is a title with delimiters in it.
        wins_tie = is_wordy and not seen_data and bool(below)
        if not valued and best is not None and len(filled) <= _count_filled(rows[best], used):
            break
        if score > best_score or (score == best_score and wins_tie):
            best, best_score, best_is_wordy = index, score, is_wordy
    if best is None or (valued and not best_is_wordy and not _names_years(rows[best], valued)):
        raise InputError(
            f"{name} seems to have no row of column names above its data. Add one, or give "
            f"the number of the row that holds them, as in header_row = {head[0][0]}."
        )
    return best


def units_in(row: list[str]) -> list[str] | None:
    """The units in a row that holds nothing else, as some people put under the header."""
    cells = ["" if is_missing(cell) else cell for cell in map(trim, row)]
    units = [split_unit(f"x {cell}")[1] if cell[:1] in ("(", "[") else None for cell in cells]
    known = [
        bool(unit) or ((len(cell) != 1 or not cell.isupper()) and _is_unit(cell))
        for cell, unit in zip(cells, units, strict=True)
        if cell
    ]
    if known and all(known):
        return [unit or cell for cell, unit in zip(cells, units, strict=True)]
    return None


def _is_unit(cell: str) -> bool:
    return all(part.strip() in _UNITS for part in cell.lower().split("/"))


def _column_roles(body: list[list[str]]) -> tuple[set[int], set[int]]:
    """The columns that most rows fill, and those of them that hold numbers or dates."""
    used, valued = set(), set()
    for column in range(max(map(len, body))):
        cells = [cell for row in body if (cell := _at(row, column))]
        if len(cells) >= len(body) / 2:
            used.add(column)
            if sum(map(looks_like_value, cells)) >= max(1, sum(map(_is_word, cells))):
                valued.add(column)
    return used or {0}, valued


def _at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _count_filled(row: list[str], columns: set[int]) -> int:
    return sum(bool(_at(row, column)) for column in columns)


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and not looks_like_value(cell)


def _is_beside_row_names(row: list[str], used: set[int]) -> bool:
    return used == {0, 1} and not row[0] and bool(_at(row, 1))


def _names_years(row: list[str], valued: set[int]) -> bool:
    """Whether a row of values can name a wide table's columns: years, ages or sizes in order."""
    cells = [_at(row, column).removeprefix(TYPED) for column in sorted(valued)]
    if len(cells) < 2 or not all(cell.replace(".", "", 1).isdecimal() for cell in cells):
        return False
    values = [float(cell) for cell in cells]
    return values == sorted(set(values))
