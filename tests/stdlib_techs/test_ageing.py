"""A battery that age and cycles wear out, against arithmetic."""

import numpy_financial as npf
import pytest
from pytest import approx

# It makes one full cycle a day, if that pays: 36,500 kWh a year, each of which saves 0.2 EUR.
DAILY = """
set hour = 0..1
time.step = 12 h
finance.horizon = 20 yr
bus electricity
grid: Grid(electricity) { price = by hour [0.1, 0.3] EUR/kWh }
works: Demand(electricity) { load = 10 kW }
battery: Battery(electricity) {
  size = 100 kWh; capex = 200 EUR/kWh; life = 20 yr; cycle_life = 7300
  charge_efficiency = 100 %; discharge_efficiency = 100 %
}
scenario as_now { remove battery; minimize present(cost) }
metric npv: EUR = npv(as_now)
metric irr: number = irr(as_now)
"""
WITHOUT = 4380 * 10 * 0.4


def test_age_and_cycles_each_take_a_twentieth_a_year(models):
    results = models.solved(DAILY)
    assert results.metrics["cost"] == approx(WITHOUT - 7300 + 1000 + 1000)
    assert results.metrics["battery.service_life"] == approx(10)
    items = results.summary["cash_flow"]["items"]
    assert items["renewal"] == approx([0] * 10 + [-20_000] + [0] * 10, abs=1e-3)
    assert items["residual_value"] == approx([0] * 21, abs=1e-3)
    flows = [-20_000] + [7300] * 9 + [7300 - 20_000] + [7300] * 10
    assert results.metrics["irr"] == approx(npf.irr(flows))


def test_it_rests_if_a_cycle_costs_more_than_it_saves(models):
    results = models.solved(DAILY, "battery.cycle_life=900")
    assert results.metrics["cost"] == approx(WITHOUT + 1000)
    assert results.metrics["battery.service_life"] == approx(20)


@pytest.mark.parametrize("keys", ["", "finance.tax_rate = 25 %", "finance.capital = upfront"])
def test_the_cash_flow_is_worth_what_the_cost_says(models, keys):
    model = f"{DAILY}finance.rate = 6 %\n{keys}\nmetric saved: EUR/yr = as_now.cost - cost"
    results = models.solved(model.replace("size = 100 kWh;", "") + "\nmaximize npv(as_now)")
    flows = results.summary["appraisals"]["as_now"]["net"]
    assert results.sizes["battery"] == approx(120)
    assert npf.npv(0.06, flows) == approx(results.metrics["npv"])
    assert npf.pv(0.06, 20, -results.metrics["saved"]) == approx(results.metrics["npv"])


def test_with_milestones_wear_is_paid_year_by_year(models):
    model = DAILY.replace("finance.horizon = 20 yr", "set year = [2025, 2026]")
    assert models.solved(model).summary["cash_flow"]["items"]["renewal"] == approx([0, -1e3, -1e3])
