"""Tables in every saved form, and the messages for input that cannot be used."""

import datetime
import re

import numpy as np
import pytest

import jaxfish
from jaxfish import InputError, Notice
from jaxfish.io.tables import read_table
from jaxfish.models.bioenergetics import MODEL
from jaxfish.models.bioenergetics.shipped import SPECIES
from tests.models.bioenergetics.running import by_day, loaded
from tests.saved_forms import FORMS

pytestmark = pytest.mark.filterwarnings("ignore::jaxfish.contract.messages.Notice")

DIET = "day,bugs,fish\n1,0.75,0.25\n365,0.5,0.5\n"
ENERGY = "day,bugs,fish\n1,3000,4000\n365,3000,4000\n"
DAYS = [1, 180, 365]
DATES = [datetime.date(2023, 1, 1), datetime.date(2023, 6, 29), datetime.date(2023, 12, 31)]
SERIES = {
    "temperature": (["date", "temperature (°F)"], DATES, [[31.1], [70.25], [41]]),
    "diet": (["day", "bugs (%)", "fish (%)"], DAYS, [[87.5, 12.5], [40, 60], [0, 100]]),
    "prey_energy": (["day", "fish", "bugs"], DAYS, [[4100.5, 3000], [4200, None], [4300, 2500]]),
    "mortality": (["day", "natural", "fishing"], DAYS, [[0.1, 0], [0.25, 0.5], [0.25, 0.5]]),
}


@pytest.fixture
def load(tmp_path):
    def load(parameters=None, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        data = {name: f"{name}.csv" for name in tables}
        study = {"model": "bioenergetics", "parameters": parameters or {}, "data": data}
        return loaded(study, folder=tmp_path)

    return load


@pytest.mark.parametrize("form", FORMS)
def test_daily_series_in_every_saved_form(form, tmp_path):
    fish = MODEL.parameters({"start_date": "2023-01-01"})
    for name, (header, times, values) in SERIES.items():
        rows = [[time, *row] for time, row in zip(times, values, strict=True)]
        fish = MODEL.tables[name].read(read_table(FORMS[form](header, rows, tmp_path)), fish)
    bugs, minnows = fish.diet
    for series, days, values in (
        (fish.temperature, [1, 180, 365], [-0.5, 21.25, 5]),
        (fish.diet[bugs], [1, 180, 365], [0.875, 0.4, 0]),
        (fish.prey_energy[bugs], [1, 365], [3000, 2500]),
        (fish.prey_energy[minnows], [1, 180, 365], [4100.5, 4200, 4300]),
        (fish.mortality.fishing, [1, 180, 365], [0, 0.5, 0.5]),
    ):
        np.testing.assert_array_equal(series.days, days)
        np.testing.assert_allclose(series.values, values, atol=1e-9)


def test_only_prey_whose_names_differ_are_matched_by_position(load):
    with pytest.warns(Notice, match="by position: 'inverts' for 'bugs'"):
        fish = load(diet=DIET, prey_energy="day,Fish,inverts\n1,4000,3000\n365,4000,3000\n")
    assert [series.values[0] for series in fish.prey_energy.values()] == [3000, 4000]


def test_brackets_and_dots_in_prey_names(load):
    header = "day,perch (YOY),perch (adult),Daphnia spp.\n"
    fish = load(
        diet=header + "1,0.2,0.3,0.5\n365,0.2,0.3,0.5\n",
        prey_energy=header + "1,4000,5000,2000\n365,4000,5000,2000\n",
    )
    energies = {name: series.values[0] for name, series in fish.prey_energy.items()}
    assert energies == {"perch YOY": 4000, "perch adult": 5000, "Daphnia spp": 2000}


def test_series_need_not_begin_on_day_one(load):
    fish = load({"first_day": 100, "last_day": 200}, temperature="Day,T\n200,20\n100,10\n")
    assert fish.temperature.days.tolist() == [100, 200]
    assert fish.temperature.values.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("rows", "starts"),
    [
        ("1,0.3,0\n181,0.3,0\n365,0.3,0", [1, 181, 365]),
        ("1,0.3,0\n180,0.3,0\n181,0.1,0\n365,0.1,0", [1, 181, 365]),
        ("1,0.3,0\n181,0.3,0.2\n365,0.3,0.2", [1, 365]),
    ],
    ids=["two equal spells", "rows that mark an end", "a row for the other cause"],
)
def test_spells_of_mortality(load, rows, starts):
    assert (
        load(mortality=f"day,natural,fishing\n{rows}\n").mortality.natural.days.tolist() == starts
    )


def test_species_table_serves_each_scenario_and_the_study_wins(tmp_path):
    keys = [k for k, x in vars(SPECIES["Walleye (adult)"]).items() if isinstance(x, int | float)]
    row = ",".join(str(getattr(SPECIES["Walleye (adult)"], key)) for key in keys)
    text = f"Species,{','.join(keys)}\nSauger ,{row}\nYellow perch (adult),{row}\n"
    (tmp_path / "own.csv").write_text(text)
    study = {
        "model": "bioenergetics",
        "parameters": {"species": "Alewife (YOY)", "physiology": {"ACT": 1.5}},
        "data": {"species_table": "own.csv"},
        "sweep": {
            "scenario": {name: {"species": name} for name in ("sauger", "Yellow perch (adult)")}
        },
    }
    for scenario in jaxfish.load_study(study, folder=tmp_path).scenarios:
        assert (scenario.parameters.physiology.CTO, scenario.parameters.physiology.ACT) == (22, 1.5)


@pytest.mark.parametrize(
    ("parameters", "tables", "message"),
    [
        ({}, {"diet": DIET.replace("0.5,0.5", "0.25,0.25"), "prey_energy": ENERGY}, "to 0.5 on"),
        ({}, {"diet": "day,bugs,fish\n1,75,25\n365,50,50\n"}, "sum to 100"),
        ({}, {"diet": DIET}, "prey_energy has no value for bugs, fish"),
        ({}, {"diet": DIET, "prey_energy": "day,fish\n1,4000\n365,4000\n"}, "the diet's bugs"),
        ({}, {"diet": DIET, "prey_energy": ENERGY.replace("000", "")}, "row 2, column 'bugs'"),
        ({}, {"temperature": "day,temperature\n1,4\n200,20\n"}, "covers days 1 to 200"),
        ({}, {"temperature": "day,temperature\n1,40\n365,68\n"}, "68 is out of range"),
        ({}, {"temperature": "date,temperature\n2023-01-01,4\n"}, "start_date"),
        ({}, {"mortality": "day,natural,fishng\n1,0.1,0\n365,0.1,0\n"}, "fishng is not a cause"),
        ({"temperature": by_day([5, 365], [4, 4], "degC")}, {}, "temperature covers days 5"),
        ({"feeding": {"p": 0.5, "ration": "1 g/day"}}, {}, "exactly one"),
        ({"species": "Yelow perch (adult)"}, {}, "Did you mean 'Yellow perch (adult)'"),
        ({"species": "Lake trout"}, {}, "species_table"),
        ({"species": "Alewife (adult)"}, {}, "no single energy density"),
        ({"species": "Alewife (YOY)", "physiology": {"name": "Pike"}}, {}, "those of 'Pike'"),
        ({"physiology": {"CEQ": 3}}, {}, "CEQ 3 needs CTL, CK1, CK4"),
        ({"physiology": {"CTO": 30}}, {}, "CTO must be below CTM"),
        ({"first_day": 300, "last_day": 60}, {}, "count on past 365"),
        ({"mortality": {"fishing": 1}}, {}, "no daily rate"),
    ],
)  # fmt: skip
def test_bad_input_names_its_cause(load, parameters, tables, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(parameters, **tables)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"diet": {"prey": 0.99}}, "scaled to sum to 1"),
        ({"spawning": by_day([1, 100, 365], [0, 0.1, 0])}, "again on day 101"),
        ({"mortality": {"natural": by_day([1, 365], [0.3, 0.3])}, "last_day": 30}, "own days"),
        ({"physiology": {"EGEQ": 3}}, "taken as 0"),
    ],
)  # fmt: skip
def test_doubtful_input_draws_a_notice(parameters, message):
    with pytest.warns(Notice, match=message):
        MODEL.parameters(parameters)
