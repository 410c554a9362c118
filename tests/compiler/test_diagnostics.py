"""Each mistake gives one diagnostic, with its code, on the user's own line."""

import pytest

import hubc
from hubs import BOILER, THREE_SOURCES

LINE = BOILER.strip().count("\n") + 2
SITES = "set site = [a, b]; "


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("boiler.upkeep = 3 EUR/kW", "unit", "`EUR/(kW*yr)`"),
        ("boiler.size <= 5 kWh", "unit", "`kW`"),
        ("boiler.size <= 500", "unit", "plain number"),
        ("cost += 5 EUR", "unit", "per year"),
        ("let x = 1 yr + 8760 h", "unit", "never converts"),
        ("let x = 20 degC + 5 degC", "unit", "`K`"),
        ("let x = 2 * 20 degC", "unit", "kelvin"),
        ("let x = exp(1 kW)", "unit", "plain number"),
        ("let x = (2 kW)^0.872", "unit", "reference"),
        ("let x = if true then 1 kW else 1 kWh", "unit", "branches"),
        ("let x = 5 kwh", "unknown-unit", "`kWh`"),
        ("cost += 1 USD/yr", "currency", "`EUR`"),
        ("let x = boilr.size", "unknown-name", "`boiler`"),
        ("let x = boiler.sise", "unknown-name", "`size`"),
        ("let x = boiler._measured", "unknown-name", "no member"),
        ("let x = cost.captial", "unknown-name", "`capital`"),
        ("b: Boilr(gas -> heat)", "unknown-name", "`Boiler`"),
        ("co2 += 1 t/yr", "unknown-name", "metric co2"),
        ("bus steam", "unknown-name", "bus steam: heat"),
        ("use nothing", "unknown-name", "library"),
        ("scenario s extends t {}", "unknown-name", "scenario"),
        ("study s: epsilon(cost, cost)", "unknown-name", "kind"),
        ("b: Boiler(gas -> heat) { eficiency = 1 }", "unknown-key", "`efficiency`"),
        ("time { stpe = 1 h }", "unknown-key", "`step`"),
        ("price = 3", "unknown-key", "param price"),
        ("scenario s { boiler.sise = 1 kW }", "unknown-key", "`size`"),
        ("study s: epsilon_constraint(cost, cost) { point = 3 }", "unknown-key", "`points`"),
        ("study s: epsilon_constraint(cost, cost) { points = 1 }", "value", "from 2"),
        ("study s: epsilon_constraint(cost)", "arguments", "2 or more arguments"),
        ("study s: topsis(s)", "circular", "itself"),
        ("boiler.efficiency = 90 %", "duplicate", "set twice"),
        ("param boiler = 1", "duplicate", "declared twice"),
        ("minimize cost; maximize cost", "duplicate", "objective"),
        ("metric cost: EUR/yr", "duplicate", "built in"),
        ("b: Boiler(gas -> heat)", "missing", "`efficiency`"),
        ("param p: kW", "missing", "--set"),
        ("b: Boiler(gas -> heat) { efficiency = 88 }", "requirement", "`%` missing"),
        ("b: Link(gas -> heat) { capex = 1 EUR/kW }", "requirement", "needs a `life`"),
        ("s: Storage(heat) { charge_efficiency = 110 % }", "requirement", "one carrier"),
        ('require 1 > 2, "mine"', "requirement", "mine"),
        ("d: Demand(heat) { load = by hour [3: -1, else: 1] kW }", "value", "hour = 3"),
        ("finance { rate = 6 }", "value", "`6 %`"),
        ("b: Boiler(gas, heat) { efficiency = 1 }", "ports", "fuel -> heat"),
        ("b: Boiler(heat -> gas) { efficiency = 1 }", "carrier", "carries gas"),
        (SITES + "let x = by site [a: 1]", "table", "`b`"),
        (SITES + "let x = by site [1, 2, 3]", "table", "3 entries"),
        ("let x = by hour [0..12: 1, 12..23: 2]", "table", "two entries"),
        (SITES + "let x = by site [a: 1, c: 2]", "unknown-label", "`c`"),
        (SITES + "let x = site == c", "unknown-label", "`c`"),
        ("let x = by hour [8..24: 1, else: 2]", "unknown-label", "0 to 23"),
        ("let x = by hour [22..6: 1, else: 2]", "sets", "reversed"),
        (SITES + "d: Demand(heat) { load = by site [1, 2] kW }", "sets", "d[site]"),
        (SITES + "bus h[site]: heat; d: Sink(h)", "sets", "h[site = a]"),
        ("boiler.size = by hour [0: 1, else: 2] kW", "sets", "no set `hour`"),
        ("minimize boiler.fuel", "sets", "total"),
        ("metric m: kW = boiler.fuel", "sets", "m[time]"),
        ("boiler.fuel[hour = 0..5] <= boiler.fuel[hour = 1..6]", "sets", "prev"),
        ("let x = y; let y = x", "circular", "itself"),
        ("let f(x) = f(x); let y = f(1)", "circular", "calls itself"),
        ("tech T extends T2 {}; tech T2 extends T {}", "circular", "extends itself"),
        ("scenario s {}; cost <= s.cost", "circular", "depends on itself"),
        ('use "model.hub"', "circular", "uses itself"),
        ('use "nothing.hub"', "file", "no file"),
        ('data d = "nothing.csv"', "file", "no file"),
        ("boiler.size < 5 kW", "misplaced", "`<=`"),
        ("boiler { bus cooling }", "misplaced", "top level"),
        ("if boiler.size > 1 kW { cost += 1 EUR/yr }", "not-data", "decision"),
        ("boiler.upkeep = 1 EUR/(kW*yr) / 0", "not-finite", "division"),
        ("boiler.fuel / (hour - 3) <= 1 MW", "not-finite", "hour = 3"),
        ("let x = heat + 1 kW", "wrong-kind", "a bus"),
        ("let x = month + 1", "time", "calendar"),
        ("set k = 0..10000000000", "too-large", "limit"),
        ("bus cooling; d: Demand(cooling) { load = 1 kW }", "no-supply", "`cooling`"),
    ],
)
def test_an_error(models, line, code, words):
    (error,) = models.errors(BOILER + line)
    assert (error.code, error.span.line) == (code, LINE)
    assert not error.span.source.library
    assert error.hint
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("param d = 2; let x = 10 kW*d", "ambiguous"),
        ("cost.captial += 1 EUR/yr", "ambiguous"),
        ("time { weight = 1 }", "time"),
        ("time.cyclic = false; prev(boiler.fuel) <= 1 MW", "time"),
        ("bus cooling", "idle"),
        ("tech T { param p = 1 }; t: T() { p = 2 }", "idle"),
    ],
)
def test_a_warning(models, line, code):
    (found,) = models.diagnostics(BOILER + line)
    assert (found.severity, found.code, found.span.line) == ("warning", code, LINE)


def test_all_errors_come_in_one_run_and_none_causes_another(models):
    model = BOILER.replace("EUR/kWh", "EUR/kW").replace("efficiency", "eficiency")
    errors = models.errors(
        model.replace("Demand(heat)", "Demand(haet)") + "metric m: EUR/yr = cost"
    )
    assert [(each.span.line, each.code) for each in errors] == [
        (3, "unit"),
        (4, "unknown-key"),
        (5, "unknown-name"),
    ]


def test_an_error_shows_its_line(models, monkeypatch):
    monkeypatch.chdir(models.folder)
    models.write(BOILER.replace("efficiency", "eficiency"))
    assert [str(each) for each in hubc.check("model.hub")] == [
        "error[unknown-key]: Boiler has no key `eficiency`\n"
        "  --> model.hub:4:31\n"
        "    4 | boiler: Boiler(gas -> heat) { eficiency = 80 %; "
        "capex = 100 EUR/kW; life = 20 yr }\n"
        "      |                               ^^^^^^^^^\n"
        "  hint: did you mean `efficiency`?"
    ]


def test_a_wrong_override_is_placed_in_the_override(models):
    (error,) = models.errors(BOILER, "boiler.size=3 kWh")
    assert (error.span.source.name, error.span.text) == ("--set", "3 kWh")


def test_a_demand_behind_a_bus_that_nothing_feeds(models):
    (error,) = models.errors(BOILER.replace("mains: Supply(gas) { price = 0.05 EUR/kWh }", ""))
    assert (error.code, error.hint) == ("no-supply", "add a component that feeds `gas`")


def test_by_hour_with_else_on_a_calendar_points_to_clock(models):
    (error,) = models.errors(
        'time { start = "2026-01-01"; span = 2 d }\nlet x = by hour [8..20: 1, else: 2]'
    )
    assert "clock" in error.hint


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
@pytest.mark.parametrize(
    ("more", "lines", "words"),
    [
        ("boiler.size = 7 kW", [2], "`heat` is short by 3 kW"),
        (
            "boiler.size <= 12 kW; d: Demand(heat) { load = by hour [7: 5, else: 0] kW }",
            [2],
            "short by 3 kW at hour = 7",
        ),
        (
            "waste: Supply(heat) { flow = by hour [9: 14, else: 0] kW }",
            [2],
            "surplus of 4 kW at hour = 9",
        ),
        ("boiler.size >= 50 kW\nboiler.size <= 40 kW", [6], "conflict: 6, 7"),
        ("boiler.size = 50 kW\nboiler.max_size = 40 kW", [6], "cannot hold"),
        ("cost <= 5000 EUR/yr", [6], "by 525 EUR/yr"),
        ("var n: integer\n0.2 <= n <= 0.8", [7], "cannot hold"),
        ("1 kW >= 2 kW", [6], "cannot hold"),
    ],
)
def test_infeasibility_is_explained(models, backend, more, lines, words):
    summary = models.run(BOILER + more, backend=backend).summary
    assert summary["status"] == "infeasible"
    assert [each["line"] for each in summary["diagnostics"]] == lines
    assert words in summary["diagnostics"][0]["message"]


def test_two_caps_that_cannot_both_hold_are_named(models):
    model = THREE_SOURCES + "co2 <= 40 kg/yr\nwind.flow <= 1 MW\ncost <= 150 EUR/yr"
    (error,) = models.run(model).summary["diagnostics"]
    assert [each["line"] for each in (error, *error["notes"])] == [9, 11]


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_what_grows_without_limit_is_named(models, backend):
    summary = models.run(
        BOILER + "buyer: Sink(heat) { price = -1 EUR/kWh }", backend=backend
    ).summary
    (error,) = summary["diagnostics"]
    assert (summary["status"], error["line"]) == ("unbounded", LINE)
    assert all(name in error["message"] for name in ("buyer.flow", "boiler.size", "mains.flow"))
    assert "house" not in error["message"]


def test_an_infeasible_scenario_that_is_read_is_reported(models):
    model = BOILER + "scenario s { boiler.size = 1 kW }\nmetric m: EUR/yr = s.cost"
    summary = models.run(model).summary
    assert summary["status"] == "infeasible"
    assert summary["diagnostics"][0]["notes"][-1]["line"] == LINE
