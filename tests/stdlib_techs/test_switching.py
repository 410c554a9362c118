"""Each key of a real machine changes a number that can be worked out by hand."""

import pytest
from pytest import approx

import hubc

# A kWh from the generator costs 2, and from the grid 1 or 10. What is left over is dumped.
WORKS = """
set hour = 0..5
time { weight = 1 }
param price = by hour [2: 10, else: 1] EUR/kWh
param load = 10 kW
bus gas, electricity
grid: Supply(electricity) { price = price }
mains: Supply(gas) { price = 1 EUR/kWh }
unit: Converter(gas -> electricity) { efficiency = 50 %; size = 10 kW }
works: Demand(electricity) { load = load }
dump: Sink(electricity)
"""
HALF = "unit.min_load=50 %"
TWICE = "price=by hour [1: 10, 3: 10, else: 1] EUR/kWh"
FIRST = "price=by hour [0: 10, else: 1] EUR/kWh"
OPEN = "time.cyclic=false"


@pytest.mark.parametrize(
    ("overrides", "cost"),
    [
        ([], 70),
        ([HALF, "load=3 kW"], 15 + 10),
        ([HALF, "load=3 kW", "unit.unit_size=5 kW"], 15 + 6),
        ([HALF, "unit.start_cost=7 EUR"], 77),
        ([HALF, "unit.start_cost=70 EUR"], 70 + 25),
        ([HALF, "unit.start_cost=7 EUR", "unit.unit_size=5 kW"], 84),
        ([HALF, "unit.min_up=3 h"], 80),
        ([HALF, "unit.min_up=150 min"], 80),
        ([HALF, "unit.min_up=3 h", "time.step=2 h"], 2 * 75),
        ([HALF, "unit.min_up=3 h", "time.step=by hour [2: 3, else: 1] h"], 50 + 60),
        ([HALF, "unit.min_up=9 h"], 95),
        ([HALF, "unit.min_up=3 h", FIRST], 80),
        ([HALF, "unit.min_up=3 h", FIRST, OPEN], 80),
        ([HALF, "unit.min_up=3 h", FIRST, OPEN, "unit.initially_on=true"], 70),
        ([HALF, TWICE], 80),
        ([HALF, TWICE, "unit.min_down=2 h"], 85),
        ([HALF, TWICE, "unit.max_starts=1"], 85),
        ([HALF, TWICE, "unit.max_starts=1", "time.step=12 h"], 12 * 80),
        ([TWICE, "unit.max_hours=1 h/yr"], 160),
        (["unit.ramp=50 %/h"], 80),
        (["unit.ramp=25 %/h", "time.step=2 h"], 2 * 80),
        (["unit.ramp=50 %/h", FIRST, OPEN], 10 + 50 + 50),
        (["unit.ramp=50 %/h", FIRST, OPEN, "unit.initially_on=true"], 75),
        # It starts at its minimum of 8 kW, and needs one more step for the last 2 kW.
        (["unit.min_load=80 %", "unit.ramp=20 %/h", "price=by hour [2: 99, else: 1] EUR/kWh"], 86),
    ],
)
@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_keys(models, overrides, cost, backend):
    assert models.cost(WORKS, *overrides, backend=backend, gap=1e-6) == approx(cost)


def test_a_model_that_needs_no_binary_is_a_linear_program(models):
    assert models.load(WORKS, "unit.ramp=50 %/h", "unit.min_load=0").explain()["class"] == "LP"
    assert models.load(WORKS, HALF).explain()["class"] == "MILP"


def test_on_exists_wherever_it_is_used(models):
    assert models.cost(WORKS + "cost += total(unit.on) * 3 EUR/h") == approx(73)
    assert models.cost(WORKS + "unit { on = 0 }") == approx(150)


@pytest.mark.parametrize("key", ["min_up=2 h", "min_down=2 h", "start_cost=1 EUR", "max_starts=1"])
def test_run_times_need_a_minimum_load(models, key):
    (error,) = models.errors(WORKS, f"unit.{key}")
    assert "needs a `min_load`" in error.message
    assert error.span.source.name == "--set"


ENGINE = """
set hour = 0..1
time { weight = 1 }
bus gas, electricity, heat
mains: Supply(gas) { price = 1 EUR/kWh }
engine: CHP(gas -> electricity, heat) {
  size = 10 kW; efficiency = 50 %; heat_efficiency = 40 %; no_load_fuel = 5 kW
}
lights: Demand(electricity) { load = by hour [10, 0] kW }
vent: Sink(heat)
"""


def test_no_load_fuel_is_burnt_only_when_on_and_by_each_unit(models):
    results = models.solved(ENGINE)
    assert results.data["engine.heat"].values == approx([10, 0])
    assert results.metrics["cost"] == approx(25)
    assert models.cost(ENGINE, "engine.unit_size=5 kW") == approx(30)


def test_an_engine_that_is_not_there_gives_no_heat(models):
    more = "spare: Supply(heat) { price = 9 EUR/kWh }\nrooms: Demand(heat) { load = 2 kW }"
    assert models.cost(ENGINE + more, "engine.size=0 kW", "lights.load=0 kW") == approx(36)


BUILD = WORKS.replace("size = 10 kW", "capex = 1 EUR/kW; life = 1 yr")


@pytest.mark.parametrize("limit", ["", "unit.size <= 50 kW", "unit.size <= 1e9 kW"])
@pytest.mark.parametrize(
    ("overrides", "size", "cost"),
    [
        (["unit.fixed_capex=30 EUR"], 10, 110),
        (["unit.fixed_capex=75 EUR"], 0, 150),
        (["unit.fixed_capex=75 EUR", "unit.existing=4 kW"], 4, 150 - 32),
        (["unit.unit_size=4 kW"], 12, 82),
        (["unit.unit_size=9 kW"], 9, 87),
        ([HALF, "unit.min_up=3 h"], 10, 90),
        (["unit.ramp=10 %/h", "unit.capex=0.01 EUR/kW"], 100, 71),
    ],
)
def test_keys_with_an_optimised_size(models, limit, overrides, size, cost):
    if size > 50 and "50" in limit:
        size, cost = 50, 80.5
    results = models.solved(BUILD + limit, *overrides, gap=1e-6)
    assert (results.sizes["unit"], results.metrics["cost"]) == approx((size, cost), abs=1e-4)


def test_a_size_that_nothing_bounds_needs_no_limit_on_a_few_steps(models):
    model = WORKS.replace("size = 10 kW", "min_load = 50 %")
    assert models.cost(model, "load=by hour [2: 9, else: 1] kW") == approx(9 * 2 + 5)


def test_where_branching_cannot_do_without_a_limit_it_is_asked_for(models, monkeypatch):
    monkeypatch.setattr("hubc.solve.search._MOST_BRANCHES", 0)
    model = WORKS.replace("size = 10 kW", "min_load = 50 %")
    with pytest.raises(hubc.HubError) as raised:
        models.run(model, "load=by hour [2: 9, else: 1] kW", "price=10 EUR/kWh")
    (error,) = raised.value.diagnostics
    assert (error.code, error.span.line) == ("no-bound", 8)
    assert "`unit.size`" in error.message


METER = """
set hour = 0..1
time { weight = 1 }
bus electricity
grid: Grid(electricity) { price = 1 EUR/kWh; sell_price = 2 EUR/kWh }
roof: PV(electricity) { size = 30 kW; availability = by hour [0, 100] % }
home: Demand(electricity) { load = 10 kW }
"""


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
@pytest.mark.parametrize(("more", "cost"), [("", 10 - 40), ("grid.limit = 15 kW", 10 - 30)])
def test_one_meter_needs_no_limit_of_its_own(models, backend, more, cost):
    assert models.cost(METER + more, backend=backend) == approx(cost)


PAID = """
set hour = 0..1
time { weight = 1 }
bus electricity
grid: Grid(electricity) { price = by hour [-1, 0] EUR/kWh }
store: Storage(electricity) { charge_efficiency = 50 %; size = 10 kWh }
home: Demand(electricity) { load = by hour [0, 4] kW }
"""


@pytest.mark.parametrize(
    ("overrides", "cost"),
    [
        ([], -8),
        (["store.rate=500 %/h"], -8),
        (["store.rate=500 %/h", "store.exclusive=false"], 15 - 50),
    ],
)
def test_a_store_cannot_earn_by_burning_energy(models, overrides, cost):
    assert models.cost(PAID, *overrides) == approx(cost)


def test_binaries_come_only_where_an_overlap_pays(models):
    model = METER.replace("0..1", "0..23").replace("by hour [0, 100] %", "0") + "grid.limit = 50 kW"
    said = []
    price = "grid.price=by hour [7: 1, else: 3] EUR/kWh"
    assert models.cost(model, price, progress=said.append) == approx(700)
    assert [each.split(", ")[-1] for each in said if "integers" in each] == ["1 integers"]


def test_a_gainful_overlap_that_nothing_bounds_asks_for_a_limit(models):
    model = (
        PAID.replace("; size = 10 kWh", "").replace("[0, 4]", "[0, 0]")
        + "waste: Sink(electricity) { price = 1 EUR/kWh }"
    )
    with pytest.raises(hubc.HubError) as raised:
        models.run(model)
    assert [(each.code, each.span.line) for each in raised.value.diagnostics] == [("no-bound", 5)]


@pytest.mark.parametrize(
    ("model", "overrides", "words"),
    [
        (
            WORKS + "remove grid, dump",
            [HALF, "load=by hour [4: 4, else: 6] kW"],
            "1 kW at hour = 4",
        ),
        (PAID + "grid.buy[hour = 0] >= 30 kW", [], "misses this one by 22 kW"),
    ],
)
def test_infeasibility_that_comes_from_switching_is_explained(models, model, overrides, words):
    summary = models.run(model, *overrides).summary
    assert summary["status"] == "infeasible"
    assert words in summary["diagnostics"][0]["message"]
