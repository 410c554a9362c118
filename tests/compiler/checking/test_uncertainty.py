"""Chance constraints, with SciPy's normal distribution as the oracle."""

import pytest
from pytest import approx
from scipy.stats import norm

Z = norm.ppf(0.95)
SITES = "set site = [a, b]\nlet u = normal(by site [10, 20] kW, by site [3, 4] kW)\n"


@pytest.mark.parametrize(
    ("value", "mean", "deviation"),
    [
        ("u[site = a]", 10, 3),
        ("sum(u over site)", 30, 5),
        ("(u + u)[site = a]", 20, 6),
        ("(u - u)[site = a]", 0, 0),
        ("normal(10 kW, 3 kW) - normal(1 kW, 4 kW)", 9, 5),
        ("sum(normal(10 kW, 3 kW) * by site [1, 2] over site)", 30, 9),
        ("sum((if site == a then u / 3 else -u) over site)", 10 / 3 - 20, 17**0.5),
        ("noisy(8 kW) + noisy(6 kW)", 14, 5),
        ("7 kW", 7, 0),
    ],
)
def test_quantiles(models, value, mean, deviation):
    context = SITES + "let noisy(x) = normal(x, x / 2)"
    assert models.value(f"quantile({value}, 95 %)", "kW", context) == approx(mean + Z * deviation)


def test_the_quantile_of_a_temperature(models):
    assert models.value("quantile(normal(5 degC, 2 K), 5 %)", "degC") == approx(5 - 2 * Z)


SUPPLY = """
set hour = 0..1
time { weight = 1 }
param reliability = 95 %
bus electricity, heat
let lights = normal(by hour [10, 20] kW, 3 kW)
let rooms = normal(30 kW, by hour [4, 0] kW)
grid: Grid(electricity) { price = 2 EUR/kWh }
boiler: Supply(heat) { price = 1 EUR/kWh }
power: Sink(electricity) { chance reliability: flow >= lights }
warmth: Sink(heat) { chance reliability: rooms <= flow }
"""


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_chance_holds_element_by_element(models, backend):
    assert models.cost(SUPPLY, backend=backend) == approx(120 + Z * (2 * 6 + 4))


def test_the_scale_reaches_every_deviation(models):
    assert models.cost(SUPPLY, "uncertainty.scale=50 %") == approx(120 + Z * 8)


def test_a_chance_on_a_sum_binds_only_below_one_half(models):
    model = SUPPLY + "chance reliability: power.flow + warmth.flow >= lights + rooms"
    assert models.cost(model) == approx(120 + Z * 16)
    low = norm.ppf(0.2)
    assert models.cost(model, "reliability=20 %") == approx(120 + low * 16 - low * (3 + 4 - 5))


def test_a_size_scales_an_uncertain_yield(models):
    model = """
        var size: kW
        minimize size
        chance 95 %: normal(50 %, 10 %) * size >= 10 kW
    """
    assert models.solved(model).summary["objective"]["value"] == approx(10 / (0.5 - 0.1 * Z))


def test_two_uncertain_yields_make_a_nonlinear_program(models):
    model = """
        var a: kW; var b: kW
        a <= 100 kW; b <= 100 kW
        minimize a + b
        chance 95 %: normal(50 %, 10 %) * a + normal(50 %, 10 %) * b >= 10 kW
    """
    value = models.solved(model).summary["objective"]["value"]
    assert value == approx(10 / (0.5 - 0.1 * Z / 2**0.5), rel=2e-3)


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("home: Demand(heat) { load = rooms }", "uncertain"),
        ("grid.buy >= lights", "uncertain"),
        ("metric x[time]: kW = lights", "uncertain"),
        ("cost += total(lights) * 1 EUR/kWh", "uncertain"),
        ("minimize total(lights)", "uncertain"),
        ("chance 90 %: grid.buy >= max(lights, rooms)", "uncertain"),
        ("chance 90 %: grid.buy >= lights * rooms / 1 kW", "uncertain"),
        ("chance 100 %: grid.buy >= lights", "value"),
        ("chance 95: grid.buy >= lights", "value"),
        ("chance 90 %: grid.buy == lights", "misplaced"),
        ("let x = normal(1 kW, -1 kW)", "value"),
        ("let x = normal(1 kW, 10 %)", "unit"),
        ("let x = normal(1 kW, grid.buy)", "not-data"),
        ("chance 90 %: grid.buy >= 1 kW", "idle"),
    ],
)
def test_mistakes(models, statement, code):
    found = models.diagnostics(SUPPLY + statement)
    assert {(each.code, each.span.line) for each in found} == {(code, 11)}


def test_a_monte_carlo_replay_measures_the_reliability(models):
    """The sum's own constraint is slack: its margin is 7 z over a deviation of 5, or 3 z over 3."""
    model = (
        SUPPLY
        + """
        chance 60 %: power.flow + warmth.flow >= lights + rooms
        study tried: monte_carlo() { samples = 2000; seed = 1 }
    """
    )
    first, second = (models.solved(model).summary["studies"]["tried"] for _ in range(2))
    reached = {name: each["reached"] for name, each in first["reliability"].items()}
    both = (norm.cdf(Z * 7 / 5) + 0.95) / 2
    assert reached == approx(
        {"power.line9": 0.95, "warmth.line10": 0.95, "line12": both}, abs=0.015
    )
    assert first["reliability"]["warmth.line10"]["elements"] == 1
    assert first["all_hold"] == approx(0.95**3, abs=0.025)
    assert first == second


def test_the_impact_index_at_each_level(models):
    model = (
        SUPPLY
        + """
        study impact: impact_index(cost)
        study levels: sweep(reliability) { values = [20, 50, 95] %; of = impact }
    """
    )
    cases = models.solved(model).summary["studies"]["levels"]["cases"]
    expected = [abs(norm.ppf(level)) * 16 / 120 for level in (0.2, 0.5, 0.95)]
    assert [case["impact"]["cost"] for case in cases] == approx(expected)
