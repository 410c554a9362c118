"""Keys that have to work together, each against arithmetic. `pairs` tries all the others."""

import random

import numpy as np
import pytest
from pytest import approx


def test_what_is_not_built_makes_no_heat_of_its_idle_fuel(models):
    model = """
        bus gas, electricity, heat
        mains: Supply(gas) { price = 0.01 EUR/kWh }
        grid: Grid(electricity) { price = 0.05 EUR/kWh }
        network: Supply(heat) { price = 0.1 EUR/kWh }
        engine: CHP(gas -> electricity, heat) {
          efficiency = 30 %; heat_efficiency = 50 %; no_load_fuel = 20 kW
          capex = 1 MEUR/kW; life = 10 yr; max_size = 50 kW
        }
        rooms: Demand(heat) { load = 10 kW }
    """
    assert models.cost(model) == approx(8760)


@pytest.mark.parametrize("report", ["", "metric running: number = engines.on"])
def test_units_with_a_curve_switch(models, report):
    model = f"""
        bus gas, heat
        mains: Supply(gas) {{ price = 0.1 EUR/kWh }}
        engines: Boiler(gas -> heat) {{
          efficiency(load) = 0.4 + 0.4 * load; size = 30 kW; unit_size = 10 kW
        }}
        rooms: Demand(heat) {{ load = 10 kW }}
        {report}
    """
    assert models.cost(model) == approx(8760 / 0.8, rel=2e-3)


def test_a_column_called_on_makes_nothing_switch(models):
    models.write("on\n1\n0\n", "shifts.csv")
    model = """
        data shifts = "shifts.csv"
        set hour = 0..1
        bus gas, heat
        mains: Supply(gas) { price = 1 EUR/kWh }
        boiler: Link(gas -> heat)
        rooms: Demand(heat) { load = shifts.on * 1 kW }
    """
    assert models.load(model).explain()["size"]["integers"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_each_load_moves_to_the_cheapest_step_within_its_own_reach(models, seed):
    draw = random.Random(seed)
    prices, loads, delays, advances = ([draw.randint(0, n) for _ in range(8)] for n in (9, 5, 4, 3))
    model = f"""
        set hour = 0..7
        time {{ weight = 1; cyclic = false }}
        bus electricity
        grid: Grid(electricity) {{ price = by hour {prices} EUR/kWh }}
        works: ShiftableLoad(electricity) {{
          load = by hour {loads} kW; delay = by hour {delays} h; advance = by hour {advances} h
        }}
    """
    best = [min(prices[max(n - advances[n], 0) : n + delays[n] + 1]) for n in range(8)]
    assert models.cost(model) == approx(np.dot(best, loads), abs=1e-6)


def test_a_smart_fleet_may_change_from_day_to_day(models):
    model = """
        time { start = "2026-01-05"; span = 3 d; weight = 1 }
        bus electricity
        grid: Grid(electricity) { price = if clock == 12 h then 1 EUR/kWh else 2 EUR/kWh }
        cars: ElectricVehicle(electricity) {
          energy = 10 kWh; arrival = 8 h; departure = 17 h; charger = 11 kW; smart = true
          vehicles = 1 + 3 * day
        }
    """
    assert models.cost(model) == approx(10 * (1 + 4 + 7))


FOLLOWING = """
set hour = 0..1
bus gas, electricity, heat
mains: Supply(gas) { price = 0.05 EUR/kWh }
grid: Grid(electricity) { price = 0.3 EUR/kWh; sell_price = 0.25 EUR/kWh }
engine: CHP(gas -> electricity, heat) { size = 9 kW; efficiency = 30 %; heat_efficiency = 60 % }
boiler: Boiler(gas -> heat) { efficiency = 90 % }
rooms: Demand(heat) { load = 18 kW }
study rule_: follow_electric_load(engine)
"""


@pytest.mark.parametrize(("limit", "power"), [("", [2, 4]), ("boiler.max_size = 12 kW", [3, 4])])
def test_a_rule_gets_as_much_of_a_free_size_as_it_needs(models, limit, power):
    model = f"{FOLLOWING}lights: Demand(electricity) {{ load = by hour [2, 4] kW }}\n{limit}"
    results = models.run(model)
    assert results.points["rule_"]["engine.power"].values.ravel() == approx(power)
    (point,) = results.summary["studies"]["rule_"]["points"]
    assert point["sizes"]["boiler"] == approx(18 - 2 * min(power))


def test_a_flexible_load_is_followed(models):
    model = (
        FOLLOWING + "works: ShiftableLoad(electricity) { load = 5 kW; share = 10 %; delay = 1 h }"
    )
    assert models.run(model).points["rule_"]["engine.power"].values.sum() == approx(10)
