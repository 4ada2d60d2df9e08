from typing import Annotated

import typer

from jaxfish.cli import common


def calibrate(
    study: common.StudyFile,
    model: common.OwnModel = None,
    out: common.Out = None,
    settings: common.Settings = None,
    seed: common.Seed = None,
    replicates: common.Replicates = None,
    profile: Annotated[
        bool, typer.Option("--profile", help="Profile every interval, however many are free.")
    ] = False,
    posterior: Annotated[
        bool, typer.Option("--posterior", help="Sample the posterior by NUTS (the bayes extra).")
    ] = False,
    overwrite: common.Overwrite = False,
) -> None:
    """Fit a study's free values to its observations."""
    from jaxfish.workflows.calibrate import calibrate

    # As settings, the flags reach the stored study, so that it repeats the result.
    flags = {
        f"calibrate.replicates={replicates}": replicates is not None,
        "calibrate.intervals=profile": profile,
        "calibrate.posterior=true": posterior,
    }
    given = [*(settings or ()), *(setting for setting, asked in flags.items() if asked)]
    loaded = common.load(study, given, seed, replicates, model)
    folder = common.results_folder(out, study, overwrite)
    common.deliver(lambda: calibrate(loaded), folder, overwrite)
    common.tell(f"To run the fitted study: {common.run_command(folder / 'fitted.toml', model)}")
