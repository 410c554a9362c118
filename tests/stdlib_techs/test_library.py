"""Every key of the linear technologies changes a number that can be worked out by hand."""

import pytest
from pytest import approx

from hubs import BOILER, BOILER_COST

ONE_HOUR = "set hour = 0..0\ntime { weight = 1 }\n"


@pytest.mark.parametrize(
    ("override", "change"),
    [
        ("finance.rate=5 %", 1000 * 0.05 / (1 - 1.05**-20) - 50),
        ("finance.capital=upfront", 950),
        ("boiler.life=10 yr", 50),
        ("boiler.size=20 kW", 50),
        ("boiler.existing=4 kW", -20),
        ("boiler.existing=40 kW", -50),
        ("boiler.upkeep=3 EUR/(kW*yr)", 30),
        ("boiler.running_cost=1 ct/kWh", 876),
    ],
)
def test_sizing_and_cost_keys(models, override, change):
    assert models.cost(BOILER, override) == approx(BOILER_COST + change)


def test_max_size(models):
    model = BOILER + "spare: Supply(heat) { price = 1 EUR/kWh }"
    assert models.cost(model, "boiler.max_size=4 kW") == approx(0.4 * BOILER_COST + 6 * 8760)


def test_a_size_that_costs_nothing_is_the_least_that_is_needed(models):
    model = BOILER + "boiler { size <= 1 MW }\nminimize total(mains.flow)"
    results = models.solved(model)
    assert (results.sizes["boiler"], results.metrics["cost"]) == approx((10, BOILER_COST))


def test_additions_serve_for_their_life_at_the_capex_of_their_year(models):
    model = BOILER + "set year = 2026..2028"
    capex = "boiler.capex=by year [100, 1000, 60] EUR/kW"
    results = models.solved(model, "boiler.life=2 yr", capex)
    assert results.summary["parts"]["cost"]["capital"] == approx(
        {"2026": 500, "2027": 500, "2028": 300}
    )
    assert results.summary["objective"]["value"] == approx(3 * 5475 + 1300)


@pytest.mark.parametrize(
    ("component", "bought"),
    [
        ("Converter(source -> need) { efficiency = 50 % }", 24),
        ("Link(source -> need)", 12),
        ("Link(source -> need) { efficiency = 300 % }", 4),
        ("Boiler(source -> need) { efficiency = 80 % }", 15),
        ("HeatPump(source -> need) { cop = 3 }", 4),
        ("ElectricChiller(source -> need) { cop = 6 }", 2),
        ("AbsorptionChiller(source -> need) { cop = 0.75 }", 16),
    ],
)
def test_converters_are_sized_by_their_output(models, component, bought):
    source = "heat" if "Absorption" in component else "electricity"
    results = models.solved(
        ONE_HOUR
        + f"""
        bus source: {source}; bus need: {"cooling" if "Chiller" in component else "heat"}
        supply: Supply(source) {{ price = 1 EUR/kWh }}
        plant: {component}
        demand: Demand(need) {{ load = 12 kW }}
        """
    )
    assert (results.metrics["cost"], results.sizes["plant"]) == approx((bought, 12))


@pytest.mark.parametrize(("key", "heat"), [("heat_efficiency", 50), ("heat_recovery", 30)])
def test_chp_heat(models, key, heat):
    model = f"""
    bus gas, electricity, heat
    mains: Supply(gas) {{ price = 1 EUR/kWh }}
    engine: CHP(gas -> electricity, heat) {{ efficiency = 40 %; {key} = 50 % }}
    lights: Demand(electricity) {{ load = 40 kW }}
    vent: Sink(heat) {{ price = 2 EUR/kWh }}
    """
    assert models.cost(ONE_HOUR + model) == approx(100 + 2 * heat)


SUN = """
set hour = 0..1
time { weight = 1 }
bus electricity
grid: Grid(electricity) { price = 3 EUR/kWh }
roof: PV(electricity) { availability = by hour [10, 80] %; size = 100 kW }
home: Demand(electricity) { load = 20 kW }
"""


@pytest.mark.parametrize(
    ("more", "parts"),
    [
        ("", {"energy": 30}),
        ("grid.sell_price = 1 EUR/kWh", {"energy": 30, "revenue": -60}),
        ("grid { sell_price = 1 EUR/kWh; limit = 25 kW }", {"energy": 30, "revenue": -25}),
        (
            "out: Sink(electricity) { price = -1 EUR/kWh; limit = 7 kW }",
            {"energy": 30, "revenue": -7},
        ),
        ("farm: Supply(electricity) { price = 1 EUR/kWh; limit = 4 kW }", {"energy": 4 + 18}),
    ],
)
def test_pv_and_the_boundary(models, more, parts):
    assert models.solved(SUN + more).summary["parts"]["cost"] == approx(parts)


# 10 kWh are needed in the dear hour. A kWh of store costs 0.1.
STORE = """
set hour = 0..1
time { weight = 1 }
bus electricity
grid: Grid(electricity) { price = by hour [1, 10] EUR/kWh }
store: Storage(electricity) { upkeep = 0.1 EUR/(kWh*yr) }
home: Demand(electricity) { load = by hour [0, 10] kW }
"""


@pytest.mark.parametrize(
    ("overrides", "bought", "size"),
    [
        ([], 10, 10),
        (["store.charge_efficiency=80 %"], 12.5, 10),
        (["store.discharge_efficiency=80 %"], 12.5, 12.5),
        (["store.loss=20 %/h"], 12.5, 12.5),
        (["store.rate=25 %/h"], 10, 40),
        (["store.rate=25 %/h", "store.charge_efficiency=50 %"], 20, 80),
        (["store.max_level=50 %"], 10, 20),
        (["store.min_level=20 %"], 10, 12.5),
        (["store.initial_level=60 %"], 10, 25),
        (["store.initial_level=50 %", "time.cyclic=false"], 0, 20),
        (["store.min_level=20 %", "time.cyclic=false"], 12.5, 12.5),
        (["store.running_cost=0.5 EUR/kWh", "store.charge_efficiency=50 %"], 20 + 5, 10),
        (["time.step=3 h", "store.loss=10 %/h"], 30 / 0.9**3, 30 / 0.9**3),
    ],
)
def test_storage_keys(models, overrides, bought, size):
    results = models.solved(STORE, *overrides)
    assert (results.sizes["store"], results.metrics["cost"]) == approx((size, bought + 0.1 * size))


def test_each_period_cycles_by_itself(models):
    model = STORE + "set season = [a, b]"
    prices = "grid.price=by season [1, 10] EUR/kWh"
    assert models.cost(model, prices) == approx(10 + 100)


@pytest.mark.parametrize("step", ["1 h", "15 min"])
def test_a_finer_step_changes_no_total(models, step):
    model = f"""
    time {{ start = "2026-01-01"; span = 1 d; step = {step} }}
    bus electricity
    grid: Grid(electricity) {{ price = if clock < 6 h then 1 EUR/kWh else 3 EUR/kWh }}
    store: Storage(electricity) {{ size = 12 kWh; rate = 10 %/h }}
    home: Demand(electricity) {{ load = 1 kW }}
    """
    assert models.cost(model) == approx(365 * (6 + 7.2 + 3 * (18 - 7.2)))


def test_a_fixed_size_and_a_pinned_one_give_the_same_levels(models):
    keys = "store.initial_level=30 %", "store.loss=5 %/h"
    fixed = models.solved(STORE, *keys, "store.size=8 kWh").data["store.level"]
    pinned = models.solved(STORE + "store.size == 8 kWh", *keys).data["store.level"]
    assert list(fixed.values) == approx([8, 2.4]) == list(pinned.values)
