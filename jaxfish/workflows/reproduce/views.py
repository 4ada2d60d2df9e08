"""A bundled experiment, run afresh and laid out as the reports' plots take it."""

from jaxfish.io.bundled import bundled
from jaxfish.io.study import load_study
from jaxfish.report.view import RunView
from jaxfish.workflows.run import run


def experiment_view(name: str) -> RunView:
    """The run of `experiments/NAME.toml`."""
    study = load_study(bundled(f"experiments/{name}.toml"))
    result = run(study)
    about = study.model, study.scenarios, study.document, study.units, study.replicates
    return RunView(*about, result.summary, result.data)
