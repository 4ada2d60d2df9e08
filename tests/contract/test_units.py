import pytest
from hypothesis import given
from hypothesis import strategies as st

from jaxfish import InputError
from jaxfish.contract import units
from jaxfish.contract.kinds import Number


@pytest.mark.parametrize(
    ("written", "unit", "expected"),
    [
        ("7 in", "mm", 177.8),
        ("7 IN", "mm", 177.8),
        ("8cm", "mm", 80),
        ("64.4 °F", "degC", 18),
        ("18 C", "degC", 18),
        ("291.15 K", "degC", 18),
        ("100 / L", "1/m^3", 1e5),
        ("100 per litre", "1/L", 100),
        ("3 1/M^3", "1/m^3", 3),
        ("3 #/m³", "1/m^3", 3),
        ("3 ind. m-3", "1/m^3", 3),
        ("45 / 1000 m^3", "1/m^3", 0.045),
        ("1 lb/acre", "kg/ha", 1.120851),
        ("1.2 µg", "ug", 1.2),
        ("20 %", "", 0.2),
        ("12 h", "s", 43200),
        ("5 no. 100m-3", "1/m^3", 0.05),
        ("2 no/ML", "1/L", 2000),
        ("7 gr", "g", 7),
        ("2 mt", "kg", 2000),
        ("3 MG", "g", 0.003),
        ("1 / mo", "1/year", 12),
        ("1 kcal/100 g", "J/g", 41.84),
        ("5 g/fish", "g", 5),
    ],
)
def test_values_as_people_write_them(written, unit, expected):
    assert Number(unit=unit).parse(written, None, "x") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (7, "has no unit"),
        ("7", "has no unit"),
        ("7 kg", "wrong kind"),
        ("7 9**9**9 mm", "unknown"),
        ("-1 mm", "negative"),
        ("2 500 mm", "must be a number"),
        (7, '"7 mm" or "7 in"'),
        ("1e999 mm", "must be a number"),
        (True, "must be a number"),
    ],
)
def test_bad_values_name_their_key_and_cause(raw, message):
    with pytest.raises(InputError, match=f"length.*{message}"):
        Number(unit="mm", low=0).parse(raw, None, "length")


@pytest.mark.parametrize(
    ("written", "unit"), [("1 ton", "kg"), ("1 Mg", "g"), ("1 Cal/g", "J/g"), ("20 degrees", "")]
)
def test_a_spelling_with_two_meanings_is_refused(written, unit):
    with pytest.raises(InputError, match=r"two ways|wrong kind"):
        Number(unit=unit).parse(written, None, "x")


@given(st.floats(-1e30, 1e30), st.sampled_from(["mm", "1/m^3", "degC", "J/g", "1/day", ""]))
def test_a_written_value_reads_back_exactly(value, unit):
    kind = Number(unit=unit)
    assert kind.read(kind.write(value), None, "x") == value


@given(st.integers(1, 10**6), st.sampled_from(["no.", "#", "ind", ""]), st.sampled_from([2, 3]))
def test_a_negative_power_is_the_same_as_a_slash(size, count, power):
    for written in (f"{count} {size}m-{power}", f"{count}/{size} m{power}"):
        assert units.convert(size, written, f"1/m^{power}") == pytest.approx(1)


def test_units_end_column_names():
    assert [units.column_suffix(u) for u in ("mm/day", "1/m^3", "")] == [
        "_mm_per_day",
        "_per_m3",
        "",
    ]


def test_an_acre_is_the_survey_acre_under_every_pint():
    square_metres = 43_560 * (1200 / 3937) ** 2
    assert units.convert(1.0, "acres", "m^2") == pytest.approx(square_metres, rel=1e-12)
