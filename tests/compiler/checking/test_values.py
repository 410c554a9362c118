"""Units, sets, selections, reductions and time."""

import math

import pytest
from pytest import approx

SITES = "set site = [a, b, c]\nlet p = by site [a: 1, b: 2, c: 4] kW\n"
SEASONS = """
set season = [winter, summer]
set hour = 0..1
time { step = by hour [6, 18] h; weight = by season [100, 265] }
let p = by season [by hour [1, 2], by hour [3, 4]] kW
"""


@pytest.mark.parametrize(
    ("expression", "unit", "expected"),
    [
        ("1 MW * 30 min", "kWh", 500),
        ("1 kWh", "MJ", 3.6),
        ("1 MMBtu", "kWh", 293.07107),
        ("1 kt + 1 t", "kg", 1_001_000),
        ("1.26 W/(m2*K) * 100 m2 * (20 degC - -5 degC)", "kW", 3.15),
        ("20 degC + 5 K", "degC", 25),
        ("212 degF", "degC", 100),
        ("kelvin(0 degC)", "K", 273.15),
        ("1 t * 9.81 m/s2 * 367 m", "kWh", 1000 * 9.81 * 367 / 3.6e6),
        ("2 bar * 1 m3/s", "kW", 200),
        ("sqrt(16 m2)", "cm", 400),
        ("25 ct/kWh * 4 kWh", "EUR", 1),
        ("max(0, -3 kW)", "W", 0),
        ("50 % * 50 %", "%", 25),
        ("if 0.1 h + 12 min == 0.3 h then 1 else 0", "number", 1),
        ("annuity(5 %, 20 yr)", "1/yr", 0.05 / (1 - 1.05**-20)),
        ("annuity(0, 20 yr)", "1/yr", 0.05),
        ("exp(1) + log(10) + abs(-2)", "number", math.e + math.log(10) + 2),
        ("3 as kW", "W", 3000),
    ],
)
def test_units(models, expression, unit, expected):
    assert models.value(expression, unit) == approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("p[site = b]", 2),
        ("sum(p over site)", 7),
        ("mean(p over site)", 7 / 3),
        ("max(p over site) - min(p over site)", 3),
        ("sum(p[site = [a, c]] over site)", 5),
        ("if site == b then p else 0", {"a": 0, "b": 2, "c": 0}),
        ("by site [b: 9 kW, else: p]", {"a": 1, "b": 9, "c": 4}),
        ('p[site = by site ["c", "a", "a"]]', {"a": 4, "b": 1, "c": 1}),
        ('sum(p over site by by site ["x", "y", "x"])', {"x": 5, "y": 2}),
    ],
)
def test_sets(models, expression, expected):
    assert models.value(expression, "kW", SITES) == approx(expected)


def test_arithmetic_broadcasts_by_name_and_reports_in_the_declared_order(models):
    results = models.solved(
        SITES + "set k = 1..2\nmetric x[site, k]: kW = k * p\nmetric y[k, site]: kW = p * k"
    )
    assert results.metrics["x"]["c"] == {"1": 4, "2": 8}
    assert results.metrics["y"]["2"] == {"a": 2, "b": 4, "c": 8}


@pytest.mark.parametrize(
    ("expression", "unit", "expected"),
    [
        ("total(p)", "kWh/yr", 100 * (6 + 36) + 265 * (18 + 72)),
        ("total(1)", "h/yr", 8760),
        ("total(p[season = winter])", "kWh/yr", 100 * (6 + 36)),
        ("total(2 * p[hour = 1])", "kWh/yr", 2 * 18 * (100 * 2 + 265 * 4)),
        ("total(p[hour = 0..0])", "kWh/yr", 6 * (100 + 265 * 3)),
        ("mean(p over time)", "kW", (100 * 42 + 265 * 90) / 8760),
        ("mean(p[season = summer] over hour)", "kW", 90 / 24),
        ("sum(p over time)", "kW", 10),
        ("prev(p)[season = summer, hour = 0]", "kW", 4),
        ("last(p)[season = winter]", "kW", 2),
        ("clock[hour = 1]", "h", 6),
    ],
)
def test_periods(models, expression, unit, expected):
    assert models.value(expression, unit, SEASONS) == approx(expected)


def test_without_cycling_the_initial_value_holds_before_the_first_step(models):
    context = SEASONS + "time.cyclic = false"
    assert models.value("prev(p, 7 kW)[season = summer, hour = 0]", "kW", context) == 7


@pytest.mark.parametrize(
    ("time", "expression", "hours"),
    [
        ('start = "2024-01-01"; span = 366 d', "1", 8784),
        ('start = "2024-01-01"; span = 1 yr; step = 15 min', "1", 8784),
        ('start = "2023-01-01"; span = 731 d', "1", 8772),
        ('start = "2023-01-01"; span = 7 d', "1", 8760),
        ('start = "2023-01-01"; span = 365 d', "if month == 2 then 1 else 0", 28 * 24),
        ('start = "2023-01-01"; span = 365 d', "if weekday == 7 then 1 else 0", 53 * 24),
        ('start = "2023-03-26"; span = 1 d; zone = "Europe/Berlin"; weight = 1', "1", 23),
        (
            'start = "2023-10-29"; span = 1 d; zone = "Europe/Berlin"; weight = 1',
            "if clock == 2 h then 1 else 0",
            2,
        ),
    ],
)
def test_calendars(models, time, expression, hours):
    assert models.value(f"total({expression})", "h/yr", f"time {{ {time} }}") == approx(hours)


def test_the_summary_states_a_default_weight(models):
    summary = models.solved("set hour = 0..23\nmetric x: h/yr = total(1)").summary
    assert "365 times" in summary["assumptions"][0]


def test_present_discounts_from_the_end_of_the_first_year(models):
    context = "set year = 2026..2027\nfinance { rate = 10 % }"
    value = models.value("present(by year [110, 242] EUR/yr)", "EUR", context)
    assert value == approx(100 + 200)


def test_a_milestone_stands_for_the_years_up_to_the_next(models):
    context = "set year = [2025, 2030]\ntime { last_year = 2031 }"
    assert models.value("present(by year [1, 10] EUR/yr)", "EUR", context) == approx(5 + 20)
