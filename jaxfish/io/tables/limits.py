"""Size limits, far above real use, so that a wrong file is refused before it fills memory."""

from jaxfish.contract.messages import InputError

FILE_BYTES = 250_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 50_000_000

_REMEDY = "Save only the rows and columns that you need, or split the table into several files."


def check_bytes(name: str, size: int, *, unpacked: bool = False) -> None:
    limit = UNPACKED_BYTES if unpacked else FILE_BYTES
    if size > limit:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'is'} {size / 1e6:,.0f} MB, "
            f"over the limit of {limit / 1e6:,.0f} MB. {_REMEDY}"
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    for count, limit, things in (
        (columns, COLUMNS, "columns"),
        (rows, ROWS, "rows"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{name} has more than the limit of {limit:,} {things}. {_REMEDY}")
