"""The door for Fish Bioenergetics 4 design files. Other studies do not load what lies behind it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeGuard

from jaxfish.io.study import Study

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def is_design(source: object) -> TypeGuard[str | Path]:
    """Whether this names a table, where a study was expected."""
    return isinstance(source, str | Path) and Path(source).suffix.lower() in _TABLE_SUFFIXES


def load_design(path: str | Path, settings: Mapping[str, Any] | None = None) -> Study:
    """A design file as a study. `settings`, as `--set` gives them, go to every row."""
    from jaxfish.workflows.fb4_design import design_study

    return design_study(Path(path), settings or {})
