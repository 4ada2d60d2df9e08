"""The one contract between models and analyses."""

import functools
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import jax
import numpy as np
from jaxtyping import Array, PRNGKeyArray

from jaxfish.contract import units
from jaxfish.contract.kinds import Numbers
from jaxfish.contract.messages import InputError, suggestion
from jaxfish.contract.page import Section
from jaxfish.contract.parameters import Parameters, amended, walk
from jaxfish.contract.tables import TableInput
from jaxfish.contract.view import RunView

Outputs = dict[str, Array]
Simulate = TypeVar("Simulate", bound=Callable[..., Outputs])


@dataclass(frozen=True)
class Output:
    """One named array that `simulate` returns.

    Attributes:
        meaning: what it is, in a few words.
        unit: the kernel's unit, in which metric results are given unless `metric` names another.
        metric, us: the unit of results under each `units` setting.
        dims: names of its axes, which `Model.coordinates` labels. A scalar has none.
        columns: for one axis, whether the summary has a column for each label:
            `fish_by_group` gives `fish_LABEL`.
        whole: whether it is a count or a class, written without decimals when there is one run.
        boolean: whether it is true or false, and so a probability over replicates.
        undefined: why it may rightly be NaN, such as "no larva survived".
        warning: makes it a status flag. The user is told this wherever it is not zero.
        error: like `warning`, for a flag that means the input cannot be used.
        detail: a further sentence for a flag, in which `{}` stands for its value in one run.
        table: the name of a CSV file with a row for each label of its axes. Outputs along the same
            axes may share one, in which `fish_by_age` is the column `fish`.
        misfit: the likely cause and its remedy, for a calibration to this output that goes badly.
        stepped: whether it moves in many small steps that a gradient misses, as when individuals
            are counted in classes. A calibration then takes slopes from finite differences.
    """

    meaning: str = ""
    unit: str = ""
    metric: str | None = None
    us: str | None = None
    dims: tuple[str, ...] = ()
    columns: bool = False
    whole: bool = False
    boolean: bool = False
    undefined: str = ""
    warning: str = ""
    error: str = ""
    detail: str = ""
    misfit: str = ""
    table: str = ""
    stepped: bool = False

    @property
    def is_flag(self) -> bool:
        return bool(self.warning or self.error)

    def shown_unit(self, system: str) -> str:
        return (self.us if system == "us" else None) or self.metric or self.unit

    def column(self, name: str, system: str) -> str:
        """Its name in `summary.csv`."""
        return name + units.column_suffix(self.shown_unit(system))


@dataclass(frozen=True)
class Coordinate:
    """Labels along one axis of the outputs. In a table, the columns of `parts` stand for them.

    With a `width` they are the middles of adjoining classes, of which the last is open.
    """

    values: Sequence[Any]
    unit: str = ""
    parts: Mapping[str, Sequence[Any]] | None = None
    width: float | None = None


@dataclass(frozen=True)
class Preset:
    """Named values, written as in a study, and the source of those under each key."""

    meaning: str
    values: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)


def listed_axes(parameters: Any, system: str) -> dict[str, Coordinate]:
    """Each list among the parameters labels the axis that has its name."""
    axes = {}
    for key, declaration, values in walk(parameters):
        if isinstance(kind := declaration.kind, Numbers) and values is not None:
            labels = np.asarray(values, float)
            whole = (labels % 1 == 0).all()
            axes[key] = Coordinate(labels.astype(int if whole else float).tolist(), kind.unit)
    return axes


@dataclass(frozen=True, eq=False)
class Model:
    """A parameter pytree and a pure `simulate(parameters, key)` that returns named arrays.

    Only the first three attributes are needed.

    Attributes:
        name: as a study's `model` gives it.
        defaults: an instance of a `Parameters` subclass.
        simulate: pure, and valid under `jit`, `vmap`, `grad` and `shard_map`.
        summary: the question that it answers, in a line.
        references: the works that it rests on.
        outputs: units and meanings. An output that is not listed is a plain number.
        presets: alternatives to the defaults.
        sources: the source of the defaults under a key, where entries of one kind differ.
        tables: what a study's `[data]` may hold, read in this order.
        stochastic: whether these parameters make the result depend on the key. Left out, that is
            found by tracing `simulate`.
        replicated: the parameters for a study of several replicates, in a model that is exact
            until it is asked for them.
        smooth: the nearest parameters under which gradients are right, and a sentence that says
            what changed, or "" if nothing did.
        coordinates: labels of the outputs' axes, given the parameters and "metric" or "us".
            By default a list among the parameters labels the axis of its name.
        prepare: returns `simulate` with the parameters fixed, having done once the work that
            replicates share.
        aligned: a sweep's parameters, rewritten with the same results to share one program.
        width: roughly how many numbers one run steps at once, which sizes the batches.
        brief: whether a run takes so little time that a few are not worth an optimising compiler.
            True means up to 128 runs at a time, and a number means up to so many.
        report: the answer of a run in a sentence, and the sections that show it. Left out, or
            with no sections, each output gets a plot.
        cautions: what to tell of a run's scenarios as a whole, given their parameters.
        species: the fish that these parameters describe, to name under a report's title.
        title: of the report of a run of these parameters, where `summary` does not suit them.
    """

    name: str
    defaults: Any
    simulate: Callable[[Any, PRNGKeyArray], Outputs]
    summary: str = ""
    references: Sequence[str] = ()
    outputs: Mapping[str, Output] = field(default_factory=dict)
    presets: Mapping[str, Preset] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, TableInput] = field(default_factory=dict)
    stochastic: Callable[[Any], bool] = lambda parameters: False
    replicated: Callable[[Any], Any] = lambda parameters: parameters
    smooth: Callable[[Any], tuple[Any, str]] = lambda parameters: (parameters, "")
    coordinates: Callable[[Any, str], Mapping[str, Coordinate]] = listed_axes
    prepare: Callable[[Any], Callable[[PRNGKeyArray], Outputs]] | None = None
    aligned: Callable[[list[Any]], list[Any]] = lambda parameters: parameters
    width: Callable[[Any], int] = lambda parameters: 1
    brief: bool | int = False
    report: Callable[[RunView], tuple[str, Sequence[Section]]] | None = None
    cautions: Callable[[Sequence[Any]], Sequence[str]] = lambda sweep: ()
    species: Callable[[Any], str] = lambda parameters: ""
    title: Callable[[Any], str] = lambda parameters: ""

    def __post_init__(self) -> None:
        if not isinstance(self.defaults, Parameters):
            raise InputError(
                f"The defaults of the {self.name} model must be an instance of a subclass of "
                "jaxfish.Parameters, as in Stock() with its brackets."
            )

    def output(self, name: str) -> Output:
        """An output's declaration. One that is not listed is a plain number."""
        return self.outputs.get(name, Output())

    def parameters(self, values: Mapping[str, Any] | None = None, preset: str | None = None) -> Any:
        """Checked parameters: the defaults, then a preset, then `values` written as in a study."""
        return preset_parameters(self, preset).set(values or {})


def full_precision() -> AbstractContextManager[None]:
    """For tracing a model. A GPU would multiply float32 matrices in TF32, to about three digits."""
    return jax.default_matmul_precision("highest")


def compiled(simulate: Simulate) -> Simulate:
    """`jax.jit` for a model's `simulate`, safe to call in float32 and then in float64."""
    jitted = jax.jit(simulate)

    @functools.wraps(simulate)
    def on_copies(parameters: Any, *arguments: Any, **keywords: Any) -> Outputs:
        # JAX remembers a NumPy array at the precision in which a traced function first met it.
        copies = jax.tree.map(lambda x: x.copy() if type(x) is np.ndarray else x, parameters)
        with full_precision():
            return jitted(copies, *arguments, **keywords)

    return cast(Simulate, on_copies)


def preset_parameters(model: Model, preset: str | None) -> Any:
    """The defaults with a preset applied, not yet checked as a whole."""
    if preset is None:
        return model.defaults
    if not isinstance(preset, str) or preset not in model.presets:
        nearest = suggestion(str(preset), model.presets)
        raise InputError(f"The {model.name} model has no preset '{preset}'. {nearest}")
    return amended(model.defaults, model.presets[preset].values)


def source_of(model: Model, key: str, declared: str, preset: str | None = None) -> str:
    """Where the value at `key` comes from when the user has not given it."""
    for sources in (model.presets[preset].sources if preset else {}, model.sources):
        holders = [holder for holder in sources if f"{key}.".startswith(f"{holder}.")]
        if holders:
            return sources[max(holders, key=len)]
    return declared
