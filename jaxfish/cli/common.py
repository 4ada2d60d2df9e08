"""The options and steps that the computing commands share."""

import itertools
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxfish.cli.cache import cache_compilations

if TYPE_CHECKING:
    from jaxfish.study.study import Study
    from jaxfish.workflows.result import Result

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study's TOML file.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results; by default a new one.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace results already there.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one value of the study. Repeatable."),
]
Seed = Annotated[int | None, typer.Option(help="Seed of the random numbers.")]
Replicates = Annotated[int | None, typer.Option(help="Runs of each scenario.")]
OwnModel = Annotated[
    str | None,
    typer.Option("--model", metavar="FILE.py:NAME", help="A model of your own. Its file is run."),
]


def load(
    path: Path,
    settings: list[str] | None,
    seed: int | None,
    replicates: int | None,
    model: str | None = None,
) -> "Study":
    from jaxfish.models import given_model
    from jaxfish.study.study import load_study
    from jaxfish.study.toml import read_setting

    given = {"seed": seed, "replicates": replicates, "model": model and given_model(model)}
    flags = {key: value for key, value in given.items() if value is not None}
    return load_study(path, dict(map(read_setting, settings or ())) | flags)


def run_command(study: Path, model: str | None) -> str:
    """The command that runs a study, to be typed as it is printed."""
    words = ["jaxfish", "run", str(study), *(["--model", model] if model else [])]
    return " ".join(f'"{word}"' if " " in word else word for word in words)


def default_folder(named_after: Path) -> str:
    return "results" if named_after.stem == "study" else f"{named_after.stem}-results"


def results_folder(out: Path | None, named_after: Path, overwrite: bool) -> Path:
    """`out`, or else NAME-results, numbered if that is taken. Checked before any computing."""
    from jaxfish.io.results import refuse_occupied

    if out is None:
        stem = default_folder(named_after)
        names = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
        out = next(Path(name) for name in names if overwrite or not Path(name).exists())
    refuse_occupied(out, overwrite=overwrite, study=named_after)
    return out


# In steps of about a tenth of a second, as the answer waits for the last. xarray imports pint.
_FOR_THE_REPORT = (
    "pint", "PIL.Image", "pyparsing", "matplotlib", "matplotlib.text", "matplotlib.collections",
    "matplotlib.axes", "matplotlib.figure", "matplotlib.backends.backend_svg",
)  # fmt: skip


def deliver(compute: Callable[[], "Result"], folder: Path, overwrite: bool) -> None:
    """Compute with the compilation cache on, print the answer and the main table, and save."""
    from jaxfish.contract.messages import FailedCheck
    from jaxfish.io.locking import locked
    from jaxfish.numerics.meanwhile import needed_later
    from jaxfish.report.text import main_table, table_text

    cache_compilations()
    needed_later[:] = _FOR_THE_REPORT
    with locked(folder):
        result = compute()
        # The notes went to standard error as they arose, which may be far above or elsewhere.
        notes = "note" if len(result.notices) == 1 else f"{len(result.notices)} notes"
        caution = f"\nRead this with the {notes} above, which the report repeats."
        caution *= bool(result.notices)
        caution += "".join(f"\nWarning: {n}" for n in result.notices if isinstance(n, FailedCheck))
        table = table_text(*main_table(result.tables, result.study))
        try:
            tell(f"{result.answer}{caution}\n\n{table}\n")
        finally:  # a failure to print must not cost the results
            _save(result, folder, overwrite)
    tell(f"Results are in {folder}. Open {folder / 'report.html'} in a browser.")


def _save(result: "Result", folder: Path, overwrite: bool) -> None:
    try:
        result.save(folder, overwrite=overwrite)
    except KeyboardInterrupt:
        print(f"The answer above has not been saved in {folder}.", file=sys.stderr)
        raise


def tell(text: str) -> None:
    """Print at once. A reader such as `head` may leave with the answer, which is no failure."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
