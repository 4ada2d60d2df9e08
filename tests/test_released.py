"""What each release stored still opens whole, and its study still gives its numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jaxfish

RESULTS = sorted(Path(__file__).parent.glob("released/*/*/results.nc"))


def name(file):
    return "/".join(file.parts[-3:-1])


def test_the_first_release_is_kept():
    assert {"0.1.0/larval", "0.1.0/overwinter"} <= set(map(name, RESULTS))


@pytest.mark.filterwarnings("ignore::jaxfish.Notice")
@pytest.mark.parametrize("file", RESULTS, ids=name)
def test_a_stored_result_opens_with_its_study(file):
    data, summary = jaxfish.open_results(file), pd.read_csv(file.with_name("summary.csv"))
    study = jaxfish.load_study(file.with_name("study.toml"))
    assert (data.attrs["model"], data.attrs["seed"]) == (study.model.name, study.seed)
    assert data.sizes["scenario"] == len(summary) == len(study.scenarios)
    scalars = [name for name in data.attrs["outputs"].split() if data[name].ndim == 1]
    assert scalars
    for output in scalars:
        column = study.model.outputs[output].column(output, study.units)
        np.testing.assert_allclose(data[output], summary[column].astype(float), rtol=1e-9)


@pytest.mark.filterwarnings("ignore::jaxfish.Notice")
def test_a_stored_study_repeats_its_summary():
    folder = Path(__file__).parent / "released/0.1.0/overwinter"
    stored = pd.read_csv(folder / "summary.csv").select_dtypes("float")
    again = jaxfish.run(folder / "study.toml").summary[stored.columns]
    np.testing.assert_allclose(again.astype(float), stored, rtol=1e-8)
