"""A study: a model, its scenarios and what to do with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from jaxfish.contract.keys import flattened, nested, overlaps, with_key
from jaxfish.contract.kinds import refuse_unknown
from jaxfish.contract.messages import InputError, collected_notices, listing
from jaxfish.contract.model import Model
from jaxfish.contract.parameters import declarations
from jaxfish.contract.tables import Scenario
from jaxfish.io import scenarios, sweep
from jaxfish.io.data import open_source
from jaxfish.io.schema import Section, validated
from jaxfish.io.study_file import read_document
from jaxfish.io.uncertain import made_certain, with_fitted_medians
from jaxfish.models import NAMES, get_model

DEFAULT_REPLICATES = 100
MOST_REPLICATES = 1_000_000_000
MOST_RUNS = 10_000_000_000


class _Top(Section):
    model: Any
    preset: str | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32, strict=True)] = 0
    replicates: Annotated[int, Field(ge=1, le=MOST_REPLICATES, strict=True)] | None = None
    units: Literal["metric", "us"] = "metric"
    parameters: dict[str, Any] = {}
    data: dict[str, Any] = {}
    sweep: dict[str, Any] = {}
    uncertain: dict[str, Any] = {}
    ensemble: dict[str, Any] = {}
    calibrate: dict[str, Any] = {}
    optimize: dict[str, Any] = {}
    sensitivity: dict[str, Any] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked study, from `load_study`.

    Attributes:
        model, seed, replicates, units: as the study gives them, or their defaults.
        scenarios: each has `labels` and `parameters`, in the order of the summary's rows.
        document: the study's tables as written, with any settings in their places.
        folder: where its files are looked for.
    """

    model: Model
    seed: int
    replicates: int
    units: str
    scenarios: list[Scenario]
    document: Mapping[str, Any]
    folder: Path
    path: Path | None
    written: list[Any]  # the parameters of each point of the sweep, before files were read
    notices: list[str]

    def __repr__(self) -> str:
        return f"<Study of {self.model.name}: {len(self.scenarios)} × {self.replicates} runs>"


def load_study(
    source: str | Path | Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
    *,
    folder: str | Path | None = None,
) -> Study:
    """Read and check a study.

    Args:
        source: a TOML file, or its tables as a dictionary, where `model` may be your own `Model`.
        settings: values by dotted key that take the place of the study's, as `--set` gives them.
        folder: where the study's files lie; by default beside it, or in the working directory.
    """
    path = None if isinstance(source, Mapping) else Path(source)
    document = dict(source) if isinstance(source, Mapping) else read_document(Path(source))
    folder = Path(folder or (path.parent if path else ".")).absolute()
    model = _model((settings or {}).get("model", document.get("model")))
    for key in document.keys() & (
        declarations(type(model.defaults)).keys() - _Top.model_fields.keys()
    ):
        raise InputError(f"'{key}' is a parameter. Move it under [parameters].")
    validated(_Top, document)
    document, insisted = _with_settings(document, settings or {})
    top = validated(_Top, document)
    for key in top.parameters.keys() & (
        _Top.model_fields.keys() - declarations(type(model.defaults)).keys()
    ):
        raise InputError(f"'{key}' is not a parameter. Move it to the top, above [parameters].")
    refuse_unknown(top.data, model.tables, "data")
    with collected_notices() as notices:
        sources = {name: open_source(raw, folder, f"data.{name}") for name, raw in top.data.items()}
        recipe = scenarios.Recipe(model, top.preset, top.parameters, top.sweep, sources, insisted)
        built, written = scenarios.build(recipe)
        built = with_fitted_medians(built, top.uncertain)
    varies = top.uncertain or any(model.stochastic(scenario.parameters) for scenario in built)
    replicates = top.replicates or (DEFAULT_REPLICATES if varies else 1)
    if replicates > 1:
        built = [Scenario(s.labels, model.replicated(s.parameters)) for s in built]
    if replicates * len(built) > MOST_RUNS:
        raise InputError(
            f"{len(built):,} scenarios × {replicates:,} replicates is over the limit of "
            f"{MOST_RUNS:,} runs. Lower one of them."
        )
    return Study(
        model, top.seed, replicates, top.units, built, document, folder, path, written, notices
    )


def as_study(study: Study | str | Path | Mapping[str, Any]) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _model(named: Any) -> Model:
    if named is None:
        raise InputError(
            f'The study needs a first line such as model = "larval". Choose from: {listing(NAMES)}.'
        )
    return named if isinstance(named, Model) else get_model(named)


def _with_settings(
    document: dict[str, Any], settings: Mapping[str, Any]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """A setting also ends the sweep or uncertainty of its key, and stands in for its file."""
    document = document | {"parameters": nested(document.get("parameters", {}))}
    insisted = []
    for given, value in settings.items():
        key = given if given.partition(".")[0] in _Top.model_fields else f"parameters.{given}"
        section, _, inner = key.partition(".")
        if section == "data" and "." in inner:
            name = inner.partition(".")[0]
            if isinstance(file := document.get("data", {}).get(name), str | Path):
                document = with_key(document, f"data.{name}", {"file": file})
        document = with_key(document, key, value)
        if (section == "parameters" and inner) or key == "preset":
            name, swept = inner or key, document.get("sweep", {})
            insisted.append(name)
            lists = {
                k: v
                for k, v in sweep.swept_lists(swept).items()
                if not f"{k}.".startswith(f"{name}.")
            }
            document["sweep"] = lists | {k: v for k, v in swept.items() if k == "scenario"}
            document["data"] = {k: v for k, v in document.get("data", {}).items() if k != name}
            document["uncertain"] = made_certain(document.get("uncertain", {}), name)
            for scenario, table in swept.get("scenario", {}).items():
                if isinstance(table, Mapping) and any(overlaps(name, k) for k in flattened(table)):
                    raise InputError(f"{name} is set in scenario '{scenario}'. Change it there.")
    return document, tuple(insisted)
