"""Names, technologies, scenarios, overrides and includes."""

import pytest
from pytest import approx

import hubc
from hubs import BOILER, BOILER_COST

HEATER = """
set hour = 0..0
time { weight = 1 }
bus electricity, heat
grid: Supply(electricity) { price = 1 EUR/kWh }
house: Demand(heat) { load = 12 kW }
tech Heater(power: electricity -> heat: heat) extends Plant {
  param gain = 1
  output = heat
  heat == gain * power
}
"""


def test_a_first_model(models):
    results = models.solved(BOILER)
    assert results.metrics["cost"] == approx(BOILER_COST)
    assert results.sizes == approx({"boiler": 10})
    assert results.summary["parts"]["cost"] == approx({"capital": 50, "energy": 5475})
    assert results.summary["units"] == {"cost": "EUR/yr"}


def test_a_users_technology_gets_sizing_from_the_base(models):
    model = HEATER + "h: Heater(electricity -> heat) { gain = 3; capex = 10 EUR/kW; life = 5 yr }"
    assert models.cost(model) == approx(4 + 24)


def test_a_binding_in_a_technology_is_a_default(models):
    model = HEATER + "tech Good extends Heater { gain = 4 }\nh: Good(electricity -> heat)"
    assert models.cost(model) == approx(3)
    assert models.cost(model, "h.gain=6") == approx(2)


def test_if_picks_statements(models):
    model = (
        HEATER
        + """
    param modern = true
    h: Heater(electricity -> heat) { if modern { gain = 2 } else { gain = 1; cost += 1 EUR/yr } }
    """
    )
    assert models.cost(model) == approx(6)
    assert models.cost(model, "modern=false") == approx(13)


def test_a_function_valued_key(models):
    model = """
    tech Curve { param f(x): kW; metric at_two: kW = f(2) }
    a: Curve() { f(z) = z^3 * 1 kW }
    b: Curve() { f = 5 kW }
    """
    assert models.solved(model).metrics == approx({"a.at_two": 8, "b.at_two": 5})


def test_a_carrier_of_ones_own_gives_its_unit_to_the_keys(models):
    model = """
    carrier h2: kg/h
    bus electricity, h2
    grid: Grid(electricity) { price = 0.1 USD/kWh }
    stack: Converter(electricity -> h2) { efficiency = 1 kg / 50 kWh; upkeep = 10 USD*h/(kg*yr) }
    buses: Demand(h2) { load = 48 kg/d }
    """
    results = models.solved(model)
    assert results.metrics["cost"] == approx(100 * 876 + 20)
    assert results.summary["size_units"] == {"stack": "kg/h"}


def test_the_model_cannot_capture_a_name_of_the_library(models):
    captors = "param step = 5; param capex = 7; let total = 1; param size = 2; let annuity = 3"
    assert models.cost(BOILER + captors) == approx(BOILER_COST)


def test_a_new_member_does_not_capture_an_inherited_one(models):
    hub = models.load(BOILER + "boiler { param existing = 3; cost += existing * 1 EUR/yr }")
    assert [each.code for each in hub.warnings] == ["ambiguous"]
    assert hub.run().metrics["cost"] == approx(BOILER_COST + 3)


def test_the_models_name_comes_before_an_inherited_one_with_a_warning(models):
    hub = models.load(BOILER + "param upkeep = 2 EUR/yr\nboiler { cost += upkeep }")
    assert [each.code for each in hub.warnings] == ["ambiguous"]
    assert hub.run().metrics["cost"] == approx(BOILER_COST + 2)


def test_a_keys_own_name_on_its_right_is_the_models(models):
    hub = models.load(BOILER + "param upkeep = 2 EUR/(kW*yr)\nboiler { upkeep = upkeep }")
    assert not hub.warnings
    assert hub.run().metrics["cost"] == approx(BOILER_COST + 20)


@pytest.mark.parametrize("change", ["mains { price = 2 * price }", "mains.price = 2 * mains.price"])
def test_a_scenario_can_build_on_the_earlier_value(models, change):
    model = BOILER + f"scenario dear {{ {change} }}"
    assert models.cost(model, scenario="dear") == approx(BOILER_COST + 5475)


def test_a_model_may_hide_and_extend_a_technology_of_the_library(models):
    model = BOILER + "tech Boiler extends Boiler { upkeep = 1 EUR/(kW*yr) }"
    assert models.cost(model) == approx(BOILER_COST + 10)


SCENARIOS = (
    BOILER
    + """
spare: Supply(heat) { price = 1 EUR/kWh }
rule reserve: boiler.size >= 12 kW
scenario lean { remove reserve }
scenario big extends lean { boiler { size = 30 kW } }
scenario broken extends lean { remove boiler }
metric burnt: kWh/yr = total(boiler.fuel)
metric saving: EUR/yr = broken.cost - cost
"""
)


@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        (None, BOILER_COST + 10),
        ("lean", BOILER_COST),
        ("big", BOILER_COST + 100),
        ("broken", 87600),
    ],
)
def test_scenarios(models, scenario, cost):
    metrics = models.solved(SCENARIOS, scenario=scenario).metrics
    burnt = 0 if scenario == "broken" else 12.5 * 8760
    assert metrics == approx({"cost": cost, "burnt": burnt, "saving": 87600 - cost})


def test_overrides_win_over_a_scenario_and_reach_those_that_are_read(models):
    overrides = "boiler.size=20 kW", "spare.price=2 EUR/kWh", "finance.rate=0 %"
    metrics = models.solved(SCENARIOS, *overrides, scenario="big").metrics
    assert metrics["cost"] == approx(BOILER_COST + 50)
    assert metrics["saving"] == approx(2 * 87600 - metrics["cost"])


def test_a_constraint_and_a_key_can_read_another_optimum(models):
    model = (
        BOILER
        + """
    scenario base {}
    scenario double { boiler.size = 2 * base.boiler.size }
    scenario spend { cost <= base.cost + 25 EUR/yr; maximize boiler.size }
    """
    )
    assert models.solved(model, scenario="double").sizes == approx({"boiler": 20})
    assert models.solved(model, scenario="spend").summary["objective"]["value"] == approx(15)


def test_components_over_sets(models):
    model = """
    set site = [a, b]
    set kind = [cheap, dear]
    time { weight = 1 }
    bus gas, heat[site]
    metric co2: kg/yr
    mains: Supply(gas) { price = 1 EUR/kWh }
    boiler[site, kind]: Boiler(gas -> heat) {
      efficiency = by kind [100, 50] %
      size <= by kind [4, 100] kW
      co2.made += 1 kg/yr
      co2 += total(fuel) * 1 kg/kWh
    }
    waste: Supply(heat[site = b]) { limit = 1 kW }
    rooms[site]: Demand(heat) { load = by site [3, 10] kW }
    metric of_b: kg/yr = sum(boiler.co2[site = b] over kind)
    """
    results = models.solved(model)
    assert results.sizes["boiler"]["b"] == approx({"cheap": 4, "dear": 5})
    assert results.metrics == approx({"cost": 3 + 4 + 10, "co2": 17 + 4, "of_b": 14 + 2})
    assert results.summary["parts"]["co2"] == approx({"made": 4, "other": 17})


def test_one_part_of_a_metric_can_be_made_of_another(models):
    assert models.cost(BOILER + "cost += 10 % * cost.capital") == approx(BOILER_COST + 5)


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_integer_signed_and_binary_variables(models, backend):
    model = """
    var n: integer; var b: binary; var x: signed number
    2 * n <= 7; x >= -2.5
    maximize n + 3 * b - x + 100
    """
    objective = models.solved(model, backend=backend).summary["objective"]
    assert (objective["value"], objective["bound"]) == approx((108.5, 108.5))


def test_use_is_relative_to_the_file_that_says_it(models):
    models.write('use "inner.hub"\ndata d = "d.csv"', "parts/outer.hub")
    models.write("param p: kW", "parts/inner.hub")
    models.write("x_kW\n5\n", "parts/d.csv")
    model = 'use "parts/outer.hub"\nuse "parts/inner.hub"\np = 2 kW\nmetric x: kW = p + d.x'
    assert models.solved(model).metrics["x"] == 7


def test_overrides_as_a_mapping(models):
    hub = hubc.load(models.write(BOILER), overrides={"boiler.efficiency": 1, "time.cyclic": False})
    assert hub.solve().metrics["cost"] == approx(4380 + 50)


def test_the_checked_model_is_a_graph(models):
    graph = models.load(BOILER).graph
    assert sorted(graph.edges(keys=True)) == [
        ("boiler", "heat", "heat"),
        ("gas", "boiler", "fuel"),
        ("heat", "house", "flow"),
        ("mains", "gas", "flow"),
    ]
