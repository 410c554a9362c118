"""Machines that switch in many steps. The same day recurs, so its optimum is known by hand."""

import re
from unittest.mock import patch

import pytest
from pytest import approx

from differential.compare import out_of_time

# 100 kW by day and 20 kW by night. The engine saves 0.2 EUR/kWh, and costs 300 EUR/(kW*yr).
# Without it, the cost is 60 * 8760 * 0.3 = 157680 EUR/yr.
DAYS = """
time { start = "2026-01-01"; span = 10 d }
bus electricity, gas
metric co2: t/yr
grid: Grid(electricity) { price = 0.3 EUR/kWh; co2 += total(buy) * 0.5 kg/kWh }
mains: Supply(gas) { price = 0.04 EUR/kWh }
engine: Converter(gas -> electricity) {
  efficiency = 40 %; min_load = 50 %; capex = 3000 EUR/kW; life = 10 yr
}
works: Demand(electricity) { load = if 6 h <= clock < 18 h then 100 kW else 20 kW }
"""
BY_DAY = 157680 - 0.2 * 100 * 4380 + 300 * 100  # 100 kW, and off at night


@pytest.fixture(autouse=True)
def without_the_solvers_branching():
    """Ten days count as long, and only the methods for a long horizon can close the gap."""
    with (
        patch("hubc.solve.switching.search._TOO_MANY_TO_BRANCH", 100),
        patch("hubc.solve.switching.search._MANY_INTEGERS", 100),
        patch("hubc.solve.relaxation.Relaxation.solve", out_of_time),
    ):
        yield


@pytest.mark.parametrize(
    ("keys", "cost", "size"),
    [
        ("", BY_DAY, 100),
        ("start_cost = 10 EUR; min_up = 4 h; min_down = 4 h", BY_DAY + 3650, 100),
        ("fixed_capex = 100000 EUR", BY_DAY + 10000, 100),
        ("fixed_capex = 600000 EUR", 157680, 0),
        # Two hours a day less.
        ("max_hours = 3650 h/yr", BY_DAY + 0.2 * 100 * 730, 100),
        # Three units give 90 kW by day, and one gives the night's 20 kW. A fourth would not pay.
        ("unit_size = 30 kW", 157680 - 0.2 * 110 * 4380 + 300 * 90, 90),
        # No run can outlast the day, unless it is small enough for the night: 40 kW.
        ("min_up = 13 h", 157680 - 0.2 * 60 * 4380 + 300 * 40, 40),
    ],
)
def test_the_plan_and_the_bound_enclose_the_optimum(models, keys, cost, size):
    results = models.run(f"{DAYS}engine {{ {keys} }}", gap=0.005)
    objective = results.summary["objective"]
    assert objective["bound"] <= cost * (1 + 1e-6)
    assert objective["value"] == approx(cost, 0.005)
    assert results.sizes["engine"] == approx(size, abs=1)


def test_narrowing_the_size_proves_the_gap(models):
    """The first relaxation runs a fifth of the engine at night, and is 17.5 % too cheap."""
    said = []
    summary = models.solved(DAYS, gap=0.005, progress=said.append).summary
    assert BY_DAY * 0.995 <= summary["objective"]["bound"] <= BY_DAY * (1 + 1e-6)
    lines = [re.fullmatch(r"plan 100,080, bound (\S+), gap \S+ %: .*", each) for each in said]
    assert next(filter(None, lines))[1] == f"{BY_DAY - 0.2 * 20 * 4380:,.0f}"


def test_a_store_carries_the_surplus_across_the_ends_of_windows(models):
    """With a free store, 60 kW run all the time. The store swings by 40 kW for 12 h."""
    store = "store: Storage(electricity) { size = 480 kWh; rate = 100 %/h }"
    assert models.cost(DAYS + store, gap=0.005) == approx(60 * (8760 * 0.1 + 300), 0.005)


def test_ties_are_broken_at_the_switches_while_there_is_a_gap(models):
    """Clean power costs the same as the grid's, so all that is bought can be clean."""
    clean = "clean: Supply(electricity) { price = 0.3 EUR/kWh }\nstudy best: optimum(cost, co2)"
    (point,) = models.solved(DAYS + clean, gap=0.2).summary["studies"]["best"]["points"]
    assert point["objective"]["gap"] > 0.01
    assert point["metrics"] == approx({"cost": BY_DAY, "co2": 0}, abs=0.1)


def test_explain_names_the_method_unless_the_strategy_is_direct(models):
    assert "windows of time" in models.load(DAYS).explain()["methods"][0]["method"]
    direct = models.load(DAYS, "solver.strategy=direct").explain()["methods"]
    assert not [each for each in direct if "windows" in each["method"]]
