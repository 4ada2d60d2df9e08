import shutil
from pathlib import Path
from typing import Annotated

import typer

from jaxfish import models
from jaxfish.contract.messages import InputError, listing


def new(
    model: Annotated[str, typer.Argument(help=f"One of: {', '.join(models.NAMES)}.")],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default MODEL-study.")
    ] = None,
) -> None:
    """Start a commented study with example data, ready to edit."""
    template = models.template_folder(model)
    folder = folder or Path(f"{model}-study")
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the study.")
    names = sorted(path.name for path in template.iterdir() if path.is_file())
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {listing(taken)}. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.copyfile(template / name, folder / name)
    print(
        f"Wrote {listing(names)} in {folder}.\nEdit them, then: jaxfish run {folder / 'study.toml'}"
    )
