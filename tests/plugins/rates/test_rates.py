"""Rates in the format of the US Utility Rate Database."""

import json

import numpy as np
import pytest
from bills_by_hand import monthly_bills, synthetic_rate
from pytest import approx

YEAR = """
data loads = "loads.csv"
time { start = "2026-01-01"; span = 365 d }
bus electricity
grid: rate(electricity)
works: Demand(electricity) { load = loads.load_kW }
"""
JANUARY = """use "rate.json"
time { start = "2026-01-01"; span = 31 d; step = 24 h; weight = 1 }
bus electricity
grid: rate(electricity)
works: Demand(electricity) { load = 100 kW }
"""
FLAT = {"energyratestructure": [[{"rate": 0.1}]]}


@pytest.mark.parametrize("seed", range(12))
def test_the_bill_is_that_of_a_plain_loop(models, seed):
    rate, random = synthetic_rate(seed), np.random.default_rng(seed)
    loads = (random.uniform(0.2, 1, 8760) * np.repeat(random.uniform(50, 200, 12), 730)).round(2)
    models.write("load_kW\n" + "\n".join(map(str, loads)), "loads.csv")
    models.write(json.dumps({"items": [rate]} if seed % 2 else rate), "rate.json")
    head = models.command("import", "rate.json").stdout if seed % 3 == 0 else 'use "rate.json"'
    results, months = models.solved(head + YEAR), monthly_bills(rate, 2026, loads)
    least = rate["mincharge"] if rate.get("minchargeunits") == "$/year" else 0
    assert results.summary["diagnostics"] == []
    assert results.metrics["cost"] == approx(max(sum(months), least))
    billed = results.table("bills").groupby("month")["value"].sum()
    assert billed.sum() == approx(results.metrics["cost"])
    if sum(months) > least:
        assert billed.tolist() == approx(months)


def test_tiers_in_kwh_divide_a_block_of_hours(models):
    # Of 74,400 kWh, the first 200 h x 100 kW have two prices, the next 200 h one, and the rest one.
    tiers = [
        {"max": 200, "rate": 0, "unit": "kWh/kW"},
        {"max": 3000, "rate": 0.11, "unit": "kWh"},
        {"rate": 0.09, "unit": "kWh"},
        {"max": 400, "rate": 0.02, "unit": "kWh/kW"},
        {"rate": 0.01, "unit": "kWh/kW"},
    ]
    models.write(json.dumps({"energyratestructure": [tiers]}), "rate.json")
    assert models.cost(JANUARY) == approx(330 + 17_000 * 0.09 + 20_000 * 0.02 + 34_400 * 0.01)


@pytest.mark.parametrize(("unit", "cost"), [("kW daily", 3100), ("hp", 100 / 0.7457)])
def test_units_of_demand(models, unit, cost):
    rate = {"flatdemandstructure": [[{"rate": 1}]], "flatdemandunit": unit}
    models.write(json.dumps(rate), "rate.json")
    assert models.cost(JANUARY) == approx(cost)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"demandreactivepowercharge": 0.4}, "demandreactivepowercharge"),
        ({"demandratchetpercentage": [0.5] * 12}, "demandratchetpercentage"),
        ({"lookbackpercent": 0.5, "lookbackrange": 3}, "lookbackpercent"),
        ({"stormrider": 2}, "stormrider"),
        ({"flatdemandstructure": [[{"rate": 1}]], "flatdemandunit": "kVA"}, "flatdemandunit"),
        ({"flatdemandstructure": [[{"rate": 1}]], "demandwindow": 15}, "demandwindow"),
    ],
)
def test_a_field_that_is_not_applied_is_named(models, fields, named):
    models.write(json.dumps(FLAT | fields), "rate.json")
    (found,) = models.diagnostics(JANUARY)
    assert (found.severity, found.span.line) == ("warning", 4) and named in found.message


def test_net_metering_is_mentioned_only_where_something_could_be_exported(models):
    models.write(
        json.dumps(FLAT | {"dgrules": "Net Metering", "demandratchetpercentage": [0] * 12}),
        "rate.json",
    )
    with_pv = JANUARY + "roof: PV(electricity) { availability = 50 %; size = 10 kW }"
    assert not models.diagnostics(JANUARY) and not models.diagnostics(
        with_pv, "grid.net_metering=true"
    )
    assert "dgrules" in models.diagnostics(with_pv)[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{\n  oops", "not JSON"),
        ('{"name": "package", "version": 1}', "not a utility rate"),
        ("[1, 2]", "not a utility rate"),
        ('{"error": {"code": "API_KEY_MISSING"}}', "error message"),
        ('{"items": []}', "0 rates"),
        ('{"energyratestructure": [[{"rate": "dear"}]]}', "where a number belongs"),
        (
            '{"energyratestructure": [[{"rate": 1}], [{"rate": 2}]]}',
            "needs `energyweekdayschedule`",
        ),
        (
            '{"flatdemandstructure": [[{"rate": 1}]],'
            ' "flatdemandmonths": [3,3,3,3,3,3,3,3,3,3,3,3]}',
            "period 3",
        ),
        (
            '{"energyratestructure": [[{"rate": 1, "max": 9},'
            ' {"rate": 2, "max": 5}, {"rate": 3}]]}',
            "do not rise",
        ),
    ],
)
def test_what_is_no_rate_gets_an_error_at_the_use(models, text, words):
    models.write(text, "rate.json")
    (error,) = models.errors(JANUARY)
    assert words in error.message and error.span.line == 1
    assert error.notes[0].span.source.name.endswith("rate.json")
    assert models.command("import", "rate.json").returncode == 1


def test_the_results_keep_the_file_as_it_was(models):
    models.write(text := json.dumps(FLAT), "5cef 0a.json")
    results = models.solved(
        JANUARY.replace("rate.json", "5cef 0a.json").replace("rate(", "rate_5cef_0a(")
    )
    assert results.provenance["model"][1]["text"] == text
