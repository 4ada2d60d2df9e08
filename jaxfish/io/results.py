"""Result folders: written whole, never over earlier results unasked, and read back."""

import filecmp
import importlib.metadata
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from jaxfish.contract.messages import InputError, listing

FORMAT_VERSION = 1
RESULTS_FILE = "results.nc"
# Written last, in this order, so that a folder which has them is complete.
_FINAL = ("report.html", RESULTS_FILE, "sensitivity.csv", "estimates.csv", "summary.csv")
_OPTIONAL = ("daily.csv", "differences.csv", "replicates.csv")  # stale ones would mislead
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Content: TypeAlias = str | Path | pd.DataFrame | xr.Dataset


def refuse_occupied(folder: Path, *, overwrite: bool, study: Path | None = None) -> None:
    """Check before computing that results may go in `folder`."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write results in {nearest}. Choose a writable folder with --out.")
    if study is not None and (folder / "study.toml").resolve() == study.resolve():
        raise InputError(f"The results would replace the study {study}. Choose another --out.")
    if not overwrite:
        _refuse_existing(folder, (*_FINAL, "study.toml"))


def write_folder(folder: Path, files: Mapping[str, Content], *, overwrite: bool) -> None:
    """Write all files aside first, so that a failure leaves nothing that looks finished."""
    new = {name: c for name, c in files.items() if not _is_same_file(c, folder / name)}
    if not overwrite:
        _refuse_existing(folder, new)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".unfinished-") as aside:
        for name, content in new.items():
            _write(Path(aside, name), content)
        for name in (*reversed(_FINAL), *(_OPTIONAL if (folder / RESULTS_FILE).exists() else ())):
            if name in new or name not in files:
                (folder / name).unlink(missing_ok=True)
        for name in sorted(new, key=lambda name: _FINAL.index(name) if name in _FINAL else -1):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            Path(aside, name).replace(folder / name)


def stamped(data: xr.Dataset, **attributes: Any) -> xr.Dataset:
    """`data` with the format version and the versions of the packages that made it."""
    packages = ("jaxfish", "jax", "jaxlib", "numpy", "scipy")
    versions = {f"{name}_version": importlib.metadata.version(name) for name in packages}
    return data.assign_attrs(format_version=FORMAT_VERSION, **attributes, **versions)


def open_results(path: str | Path) -> xr.Dataset:
    """The labelled arrays of a stored result, given its folder or its `results.nc`."""
    file = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    try:
        data = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False, decode_times=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{file} is missing or is no result file. Run its study again.") from error
    if data.attrs.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(f"{file} was written by a later jaxfish. Upgrade jaxfish to open it.")
    return data


def _refuse_existing(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(
            f"{folder} already holds {listing(taken)}. Choose another folder with --out, "
            "or pass --overwrite to replace them."
        )


def _is_same_file(content: Content, target: Path) -> bool:
    return isinstance(content, Path) and target.is_file() and filecmp.cmp(content, target, False)


def _write(path: Path, content: Content) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, xr.Dataset):
        path.write_bytes(content.to_netcdf(engine="h5netcdf"))
    elif isinstance(content, pd.DataFrame):
        text = csv_text(content)
        # Excel needs the byte-order mark to read UTF-8, and plain ASCII needs none.
        path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))
    elif isinstance(content, Path):
        shutil.copyfile(content, path)
    else:
        path.write_text(content, encoding="utf-8")


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV in which no text can be taken for a spreadsheet formula."""
    safe = table.copy()
    for column in table.select_dtypes(exclude="number"):
        safe[column] = table[column].map(_inert)
    return safe.rename(columns=_inert).to_csv(
        index=False, lineterminator="\n", float_format="%.10g"
    )


def _inert(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        else cell
    )
