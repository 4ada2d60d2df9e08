"""An ensemble's statistics as labelled arrays and as a summary table, in the study's units."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from jaxfish.analysis.ensemble import QUANTILES, Part, Statistics
from jaxfish.analysis.measures import column_stems, word
from jaxfish.contract import units
from jaxfish.contract.model import Output
from jaxfish.io.study import Study

SPREAD_SUFFIXES = ("_se", *(f"_q{round(100 * q):02d}" for q in QUANTILES))


def dataset(study: Study, parts: Sequence[Part]) -> xr.Dataset:
    """A variable for each output along `scenario` and its own axes, NaN where a scenario lacks it."""
    pieces = [piece for part in parts for piece in _pieces(study, part)]
    data = pieces[0]
    if len(pieces) > 1:
        data = xr.concat(pieces, "scenario", join="outer", data_vars="all").sortby("scenario")
    labels = {
        f"label_{word(key)}": ("scenario", _storable(x)) for key, x in label_table(study).items()
    }
    return data.assign_coords(labels).assign_attrs(
        replicates=study.replicates, unit_system=study.units
    )


def label_table(study: Study) -> pd.DataFrame:
    return pd.DataFrame(
        [dict(s.labels) for s in study.scenarios], index=range(len(study.scenarios))
    )


def summary(study: Study, data: xr.Dataset) -> pd.DataFrame:
    """A row for each scenario: its labels, then each scalar output with its unit as a suffix."""
    labels = label_table(study)
    columns: dict[str, Any] = {}
    for name in map(str, data.attrs["outputs"].split()):
        output = study.model.outputs.get(name, Output())
        suffixes = [suffix for suffix in ("", *SPREAD_SUFFIXES) if name + suffix in data]
        for stem, where in _summary_columns(name, output, data[name]):
            column = output.column(stem, study.units)
            column = f"{column}_result" if column in labels else column
            columns |= {column + s: data[name + s].isel(where).to_numpy() for s in suffixes}
            if len(suffixes) == 1 and np.isfinite(columns[column]).all():
                kind = bool if output.boolean else int if output.whole else float
                columns[column] = columns[column].astype(kind)
    return pd.concat([labels, pd.DataFrame(columns)], axis=1)


def _summary_columns(name: str, output: Output, array: xr.DataArray) -> Iterator[tuple[str, dict]]:
    if output.columns or array.ndim == 1:
        labels = array[array.dims[-1]].to_numpy().tolist()
        for stem, index in column_stems(name, output, labels):
            yield stem, dict(zip(output.dims, index, strict=True))


def _pieces(study: Study, part: Part) -> Iterator[xr.Dataset]:
    """The part, split wherever its scenarios label their axes differently."""
    model, variables = study.model, {}
    order = [
        *(n for n in model.outputs if n in part.outputs),
        *(n for n in part.outputs if n not in model.outputs),
    ]
    shown = [n for n in order if not (n in model.outputs and model.outputs[n].is_flag)]
    for name in shown:
        variables |= _variables(study, name, part.outputs[name])
    whole = xr.Dataset(variables, {"scenario": part.positions}, {"outputs": " ".join(shown)})
    alike: dict[Any, list[int]] = {}
    for row, position in enumerate(part.positions):
        axes = model.coordinates(study.scenarios[position].parameters, study.units)
        labels = tuple(
            (dim, tuple(c.values), c.unit) for dim, c in axes.items() if dim in whole.dims
        )
        alike.setdefault(labels, []).append(row)
    for labels, rows in alike.items():
        coordinates = {dim: (dim, list(values), {"units": unit}) for dim, values, unit in labels}
        unlabelled = {
            dim: np.arange(size) for dim, size in whole.sizes.items() if dim != "scenario"
        }
        yield whole.isel(scenario=rows).assign_coords(unlabelled | coordinates)


def _variables(study: Study, name: str, statistics: Statistics) -> dict[str, Any]:
    output = study.model.outputs.get(name, Output())
    unit = output.shown_unit(study.units)
    dims = ("scenario", *(output.dims or (f"{name}_{i}" for i in range(statistics.mean.ndim - 1))))

    def shown(values: Any) -> Any:
        return units.convert(values, output.unit, unit)

    arrays = [shown(statistics.mean)]
    if study.replicates > 1:
        exact = statistics.replicates == 1
        error = statistics.mean * 0 if exact else statistics.standard_error
        arrays += [shown(error) - shown(0.0), *np.moveaxis(shown(statistics.quantiles), -1, 0)]
    attributes = {"units": unit or "1", "long_name": output.meaning or name}
    attributes["replicates"] = statistics.replicates  # type: ignore[assignment]
    return {
        name + s: (dims, x, attributes)
        for s, x in zip(("", *SPREAD_SUFFIXES), arrays, strict=False)
    }


def _storable(labels: pd.Series) -> np.ndarray:
    is_numeric = pd.api.types.is_numeric_dtype(labels) and not pd.api.types.is_bool_dtype(labels)
    return labels.to_numpy() if is_numeric else np.array([str(label) for label in labels], object)
