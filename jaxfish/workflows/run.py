"""Every scenario × replicate of a study."""

import dataclasses
import functools
from collections.abc import Collection, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from jaxfish.analysis.ensemble import Devices, Options, cluster, plan, run_ensemble
from jaxfish.analysis.ensemble.addresses import Cluster
from jaxfish.analysis.ensemble.driver import compiling
from jaxfish.analysis.ensemble.groups import grouped
from jaxfish.analysis.ensemble.stopping import STEP
from jaxfish.contract.messages import InputError, collected_notices
from jaxfish.contract.tables import Scenario
from jaxfish.io.checkpoint import Checkpoint, checkpointed
from jaxfish.io.results import refuse_occupied
from jaxfish.report.ensemble import ensemble_page
from jaxfish.report.run import run_view
from jaxfish.study.ensemble import ensemble_options
from jaxfish.study.identity import study_identity
from jaxfish.study.model_checks import check_output_names
from jaxfish.study.study import Study, as_study
from jaxfish.workflows import labelled
from jaxfish.workflows.axis_tables import axis_tables
from jaxfish.workflows.comparisons import comparison_tables
from jaxfish.workflows.daily import daily_tables
from jaxfish.workflows.progress import progress
from jaxfish.workflows.replicate_rows import REPLICATES_FILE, ReplicateRows
from jaxfish.workflows.result import Result
from jaxfish.workflows.run_notices import report_problems


def run(
    study: Study | str | Path | Mapping[str, Any],
    *,
    outputs: Collection[str] | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    overwrite: bool = False,
    device: str = "auto",
) -> Result:
    """Run a study, given as a file, as a dictionary or from `load_study`, or an FB4 design.

    Args:
        outputs: compute only these, named as `jaxfish describe` lists them.
        out: a folder for checkpoints and then for the results. Without it nothing is written.
        resume: continue the unfinished run in `out`.
        overwrite: replace what `out` holds.
        device: "cpu", "gpu", or "auto" for a GPU if JAX finds one.
    """
    study = as_study(study)
    if outputs is not None:
        if isinstance(outputs, str) or not outputs:
            raise InputError('`outputs` must be a list of names, such as ["survival"].')
        study = study.with_setting("ensemble.outputs", list(outputs))
    if out is None:
        if resume:
            raise InputError("resume needs the folder of the unfinished run. Give it as `out`.")
        return run_unsaved(study, device=device)
    folder, identity = Path(out), study_identity(study)
    replace = overwrite or (resume and Checkpoint(folder).exists())
    refuse_occupied(folder, overwrite=replace, study=study.path)
    with checkpointed(folder, identity, resume=resume, overwrite=overwrite) as checkpoint:
        result = run_unsaved(study, device=device, checkpoint=checkpoint)
        result.save(folder, overwrite=replace)
    result.extra_files = {name: folder / name for name in result.extra_files}
    return result


def run_unsaved(
    study: Study,
    *,
    device: str = "auto",
    checkpoint: Checkpoint | None = None,
    among: Cluster | None = None,
) -> Result:
    """The result, not yet saved. `among` a cluster, this is process 0 and the others `assist`."""
    options, joining = ensemble_options(study), _devices(study, device, among)
    study = _as_run(study, options)
    parameters = [scenario.parameters for scenario in study.scenarios]
    check_output_names(study.model, parameters[0])
    total = None if options.targets else len(parameters) * study.replicates
    with collected_notices() as notices, joining as devices, progress("Running", total) as advance:
        uncertainty, rows = study.uncertainty(), None
        if study.ensemble.save_replicates:
            rows = ReplicateRows(study, uncertainty, options, checkpoint)
        results = run_ensemble(
            study.model,
            parameters,
            replicates=study.replicates,
            seed=study.seed,
            uncertainty=uncertainty,
            options=options,
            devices=devices,
            checkpoint=checkpoint,
            record=rows.append if rows else None,
            advance=advance,
        )
        report_problems(study, results, options, uncertain=uncertainty is not None)
    if checkpoint and checkpoint.has_progress():
        checkpoint.worth_keeping = True
    data = labelled.dataset(study, results, options)
    tables = {"summary": labelled.summary(study, data)} | daily_tables(study, data)
    with collected_notices() as left_out:
        tables |= comparison_tables(study, data) | axis_tables(study, data)
    view = run_view(study, tables["summary"], data)
    page = functools.partial(ensemble_page, study, view, uncertainty, tables)
    files = {REPLICATES_FILE: rows.path} if rows else {}
    return Result(tables, data, page, study.notices + notices + left_out, study, files)


def assist(study: Study, among: Cluster, device: str = "auto") -> None:
    """Lend this process's devices to process 0, which has the result."""
    parameters = [one.parameters for one in _as_run(study, ensemble_options(study)).scenarios]
    groups = grouped(study.model, parameters, study.uncertainty())
    cluster.serve(among, device, study_identity(study), groups)


def compiling_for(study: Study) -> AbstractContextManager[None]:
    """Compile during the block, for a later run of a study that differs only in its numbers."""
    groups = grouped(study.model, [one.parameters for one in study.scenarios], study.uncertainty())
    return compiling(plan.passes(groups, study.replicates, ensemble_options(study), Devices()), 1)


def _devices(study: Study, device: str, among: Cluster | None) -> AbstractContextManager[Devices]:
    if among is None:
        return nullcontext(Devices(device))
    return cluster.leading(among, device, study_identity(study))


def _as_run(study: Study, options: Options) -> Study:
    """A standard error needs some replicates to be trusted."""
    if not options.targets or study.replicates >= STEP:
        return study
    scenarios = [Scenario(s.labels, study.model.replicated(s.parameters)) for s in study.scenarios]
    return dataclasses.replace(study, replicates=STEP, scenarios=scenarios)
