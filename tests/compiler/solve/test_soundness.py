"""Statuses and bounds are true, at any scale and with any limit. The answers are by arithmetic."""

import math
from dataclasses import replace
from statistics import NormalDist

import pytest
from pytest import approx

import hubc
from hubc.plugin import Solution
from hubs import BOILER, BOILER_COST, tampering

BACKENDS = pytest.mark.parametrize("backend", ["linopy", "pyomo"])
XY = "var x: number; var y: number; "
SIGNED = "var x: signed number; "


def check_optimum(summary, optimum, rel=2e-4):
    found = summary["objective"]
    assert (summary["status"], found["value"]) == ("optimal", approx(optimum, rel=rel, abs=0))
    sign = 1 if found["sense"] == "minimize" else -1
    assert sign * (found["bound"] - optimum) <= 2e-6 * abs(optimum)


@BACKENDS
@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (XY + "x + y <= 1e9; x - y <= 5e8; maximize 5e-8 * x + 1e-8 * y", 40),
        (XY + "x <= 1e10; y <= 1e-9 * x; maximize y", 10),
        (XY + "x <= 1e10; y <= 1 + 1e-10 * x; maximize y", 2),
        (XY + "1e-10 * x + y >= 1; y <= 0.5; minimize 1e-9 * x + y", 5.5),
        (XY + "x + y == 1e25; minimize x + 2 * y", 1e25),
        (XY + "x + y >= 1e-9; minimize x + 2 * y", 1e-9),
        (XY + "x + y >= 1; minimize 1e-12 * x + 2e-12 * y", 1e-12),
        (XY + "var z: number; x + y >= 1; z + y >= 1; minimize 1e9 * z + 1e-3 * (y + 2 * x)", 1e-3),
        (XY + "x * y >= 4e-8; minimize x + y", 4e-4),
    ],
)
def test_numbers_of_any_size(models, backend, model, optimum):
    backend = "pyomo" if "x * y" in model else backend
    check_optimum(models.run(model, backend=backend, gap=1e-4).summary, optimum)


@BACKENDS
@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (XY + "var b: binary; x <= 1e15; x + y >= 1; b * x >= 0.5; minimize y + 3 * b", 3),
        (XY + "var b: binary; x <= 1e12 * b; x + y >= 1; minimize 5 * y + 3 * b", 3),
        (XY + "var b: binary; x <= 1e15; maximize b * x - b", 1e15),
        (XY + "var n: integer; n * x >= 7.5; x <= 2; minimize n + x", 4 + 7.5 / 4),
        (SIGNED + "abs(x) >= 2.5; minimize abs(x - 1)", 1.5),
        (XY + "one_of(x, y); x - y <= 1; y - x <= 2; maximize x + y", 2),
    ],
)
def test_a_limit_that_is_lacking_or_stands_for_none(models, backend, model, optimum):
    check_optimum(models.run(model, backend=backend, gap=1e-4).summary, optimum)


@BACKENDS
@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (SIGNED + "-1e9 <= x <= 1e9; minimize x^2 - 6 * x + 20", 11),
        (XY + "x <= 1e6; minimize x^4 - 32 * x + 50", 2),
        (XY + "x <= 50; minimize exp(x) - 20 * x + 50", 70 - 20 * math.log(20)),
        (XY + "x <= 1e9; maximize sqrt(x) - x / 10", 2.5),
    ],
)
def test_a_generous_limit_does_not_hide_a_curve(models, backend, model, optimum):
    summary = models.run(model, backend=backend).summary
    # On linopy, the curve's own value is within 0.1 %: at most 20 here.
    check_optimum(summary, optimum, rel=0.02 / optimum if backend == "linopy" else 1e-3)
    assert summary["approximation"] <= 1.001e-3


DIESEL = """
set hour = 0..1
bus electricity
grid: Grid(electricity) { price = 0.30 EUR/kWh; sell_price = 0.05 EUR/kWh }
works: Demand(electricity) { load = 150 kW }
diesel: Supply(electricity) {
  price = 0.1 EUR/kWh; limit = 100 MW
  cost.running += total(0.001 EUR/(kW*kWh) * flow^2)
}
"""


def test_a_convex_quadratic_cost_is_exact_on_pyomo(models):
    # Its marginal cost, 0.1 + 0.002 × flow, meets the grid's at 100 kW.
    results = models.solved(DIESEL, backend="pyomo")
    assert results.metrics["cost"] == approx(8760 * (10 + 10 + 15), rel=1e-7)
    assert results.data["diesel.flow"].values == approx([100, 100], rel=1e-3)


def test_the_bound_of_a_curve_in_pieces_holds_for_the_curve_itself(models):
    check_optimum(models.run(DIESEL, gap=1e-7).summary, 8760 * 35, rel=1e-3)


def test_a_curve_in_pieces_is_exact_at_full_load(models):
    curve = "boiler.efficiency(load)=0.9 - 0.4 * (load - 0.5)^2"
    assert models.cost(BOILER, curve, "boiler.size=10 kW") == approx(BOILER_COST, rel=1e-7)


def test_a_guessed_limit_that_leaves_no_plan_is_widened(models):
    model = """
    set hour = 0..3
    bus electricity, heat
    grid: Supply(electricity) { price = by hour [0.04, 0.06, 0.10, 0.12] EUR/kWh }
    kiln: Converter(electricity -> heat) {
      efficiency = 100 %; min_load = 20 %; upkeep = 50 EUR/(kW*yr)
    }
    buyer: Sink(heat)
    lamp: Demand(electricity) { load = 1 W }
    total(buyer.flow) >= 43.8 GWh/yr
    """
    check_optimum(models.run(model).summary, 10_000 * 50 + 43.8e6 * 0.05)


@pytest.mark.parametrize("more", ["", "; min_load = 50 %; start_cost = 5 EUR"])
def test_what_has_no_size_has_no_fixed_cost(models, more):
    model = f"""
    set hour = 0..2
    bus gas, heat
    mains: Supply(gas) {{ price = 0.05 EUR/kWh }}
    network: Supply(heat) {{ price = 0.1 EUR/kWh }}
    boiler: Boiler(gas -> heat) {{
      efficiency = 90 %; capex = 100 EUR/kW; fixed_capex = 20000 EUR; life = 10 yr
      max_size = 100 kW{more}
    }}
    rooms: Demand(heat) {{ load = 10 kW }}
    minimize total(mains.flow)
    """
    results = models.solved(model)
    assert (results.sizes["boiler"], results.metrics["cost"]) == approx((0, 8760))


def test_a_chance_on_a_sum_of_uncertain_yields(models):
    model = """
    set site = [north, south]
    var size[site]: kW
    size <= 100 kW
    let yield = normal(by site [50, 50] %, 10 %)
    chance 95 %: sum(yield * size over site) >= 10 kW
    minimize sum(size over site)
    """
    score = NormalDist().inv_cdf(0.95)
    check_optimum(models.run(model).summary, 10 / (0.5 - score * 0.1 / math.sqrt(2)), rel=1e-3)
    # With one draw for both sites, nothing evens out.
    shared = model.replace("by site [50, 50] %", "50 %")
    check_optimum(models.run(shared).summary, 10 / (0.5 - score * 0.1), rel=1e-3)


def test_a_bound_above_a_plan_is_reported_and_not_clipped(models):
    said = []
    faulty = tampering(lambda found, _: replace(found, bound=1.01 * found.bound))
    summary = models.run(BOILER, progress=said.append, **faulty).summary
    assert (summary["status"], summary["objective"]["bound"]) == ("feasible", None)
    assert summary["objective"]["value"] == approx(BOILER_COST)
    assert [each["code"] for each in summary["diagnostics"]] == ["bound"]
    assert any("better than the bound" in line for line in said)


@pytest.mark.parametrize("claim", ["infeasible", "unbounded", "stopped"])
def test_a_solver_that_is_wrong_once_is_overruled(models, claim):
    claims = [Solution(claim)]
    faulty = tampering(lambda found, _: claims.pop() if claims else found)
    assert models.cost(BOILER, **faulty) == approx(BOILER_COST)


EXPORT = """
time { start = "2026-01-01"; span = 59 d }
bus electricity
grid: Grid(electricity) { price = 0.2 EUR/kWh; sell_price = 0.09 EUR/kWh }
pv: PV(electricity) {
  availability = if 8 h <= clock < 16 h then 50 % else 0; capex = 1000 EUR/kW; life = 20 yr
}
battery: Battery(electricity) { capex = 340 EUR/kWh; life = 15 yr; rate = 50 %/h }
home: Demand(electricity) { load = 100 kW }
"""


@pytest.mark.parametrize(
    "overrides",
    [[], ["grid.price=0.05 EUR/kWh"], ["pv.fixed_capex=9000 EUR"], ["pv.unit_size=7 kW"]],
)
def test_what_grows_behind_one_meter_is_named(models, overrides):
    # A kW of panels sells 8 × 0.5 × 365 × 0.09 = 131 EUR a year, and costs 50.
    summary = models.run(EXPORT, *overrides).summary
    (error,) = summary["diagnostics"]
    assert summary["status"] == "unbounded"
    assert "by growing `pv.size`" in error["message"]


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (XY + "var b: binary; maximize b * x", "unbounded"),
        (XY + "maximize x * y", "unbounded"),
        (XY + "maximize x^2", "unbounded"),
        ("var n: integer; var m: integer; n - 2 * m == 1; maximize n", "unbounded"),
        (XY + "maximize log(x + 1)", "feasible"),
        (XY + "x <= 1; x >= 2; maximize y", "infeasible"),
        (XY + "one_of(x, y); x >= 1; y >= 1; maximize x", "infeasible"),
        (XY + "x >= 1e-8; x + y <= 0.5e-8; minimize x", "infeasible"),
    ],
)
def test_a_model_without_an_optimum_is_never_called_optimal(models, model, status):
    assert models.run(model).status == status


def test_keys_in_conflict_get_one_error_that_names_them(models):
    model = """
    set hour = 0..3
    time { cyclic = false; weight = 1 }
    bus electricity
    grid: Grid(electricity) { price = 0.1 EUR/kWh; limit = 90 kW }
    battery: Battery(electricity) { size = 10 kWh; initial_level = 5 %; rate = 10 %/h }
    home: Demand(electricity) { load = 1 kW }
    battery.min_level = 30 %
    """
    (error,) = models.run(model).summary["diagnostics"]
    for key in ("min_level", "initial_level", "rate"):
        assert f"`battery.{key}`" in error["message"]
    assert "grid" not in error["message"]
    assert {each["line"] for each in (error, *error["notes"])} == {5, 7}


def test_two_short_buses_get_one_error_with_the_key_that_binds(models):
    cold = "bus cooling\nice: Supply(cooling) { limit = 1 kW }\nc: Demand(cooling) { load = 2 kW }"
    (error,) = models.run(BOILER + cold, "boiler.max_size=7 kW").summary["diagnostics"]
    assert "`heat` is short by 3 kW" in error["message"]
    assert "`cooling` is short by 1 kW" in error["message"]
    assert "`boiler.max_size`" in error["hint"]


def test_a_limit_that_a_solver_takes_for_none_is_refused_where_it_binds(models):
    check_optimum(models.run(XY + "1 <= x + y <= 1e20; minimize x + 2 * y").summary, 1)
    with pytest.raises(hubc.HubError) as raised:
        models.run(XY + "\nx + y <= 1e20\nmaximize x + 2 * y")
    assert [(each.code, each.span.line) for each in raised.value.diagnostics] == [("too-large", 2)]


def test_hand_overs_are_in_the_log_and_in_explain(models, monkeypatch):
    said, hub = [], models.load(BOILER, "solver.strategy=decomposed")
    first, second = hub.explain()["methods"][:2]
    printed = models.command("explain", "model.hub", "--set", "solver.strategy=decomposed").stdout
    assert f"{first['method']}, which hands over if it stalls" in printed
    monkeypatch.setattr("hubc_plugins.backends.highs.interior.termination._MOST_ITERATIONS", 0)
    assert hub.solve(progress=said.append).metrics["cost"] == approx(BOILER_COST)
    assert f"{first['method']} hands over to {second['method']}" in said


def test_a_long_horizon_with_switching_gets_a_rounded_plan_first(models, monkeypatch):
    monkeypatch.setattr("hubc.solve.switching.search._MANY_SWITCHES", 0)
    summary = models.solved(BOILER, "boiler.min_load=50 %", "boiler.max_size=20 kW").summary
    assert (summary["method"], summary["metrics"]["cost"]) == ("rounding", approx(BOILER_COST))


PLANT = """
set hour = 0..3
param peak = 100 kW
bus gas, electricity, heat
metric co2: t/yr
grid: Grid(electricity) {
  price = by hour [0.1, 0.4, 0.1, 0.4] EUR/kWh; co2 += total(buy) * 0.1 kg/kWh
}
mains: Supply(gas) { price = 0.045 EUR/kWh; co2 += total(flow) * 0.18 kg/kWh }
boiler: Boiler(gas -> heat) { efficiency = 90 %; size = 2 * peak; min_load = 10 % }
pump: HeatPump(electricity -> heat) { cop = 4; size = 2 * peak }
rooms: Demand(heat) { load = peak }
minimize cost
study front: epsilon_constraint(cost, co2) { points = 3 }
study ahead: rolling_horizon() { horizon = 2 h; commit = 1 h }
"""


@pytest.mark.parametrize("peak", [0.05, 100, 2e6])
def test_prices_fronts_and_dispatch_are_the_same_for_a_house_and_a_city(models, peak):
    results = models.run(PLANT, f"peak={peak} kW")
    # Heat costs 0.025 or 0.1 from the pump, and 0.05 from the boiler.
    assert results.data["heat.price"].values == approx([0.025, 0.05, 0.025, 0.05])
    ends = 8760 * peak * (0.025 + 0.05) / 2, 8760 * peak * (0.025 + 0.1) / 2
    assert results.points["front"]["cost"].values == approx(
        [ends[0], sum(ends) / 2, ends[1]], rel=2e-4
    )
    assert results.points["ahead"]["cost"].values == approx([ends[0]])
