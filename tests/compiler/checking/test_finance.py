"""Appraisal against a baseline, with numpy-financial as the oracle; and the indicators."""

import numpy_financial as npf
import pytest
from pytest import approx

# The pump costs 2000 EUR and saves 750 EUR a year, less 10 of upkeep.
PROJECT = """
set hour = 0..0
time { weight = 1000 }
finance { rate = 8 % }
bus gas, electricity, heat
metric co2: t/yr
mains: Supply(gas) { price = 0.1 EUR/kWh; primary_factor = 1.1; co2 += total(flow) * 0.2 kg/kWh }
grid: Grid(electricity) { price = 0.1 EUR/kWh; primary_factor = 2; co2 += total(buy) * 0.3 kg/kWh }
boiler: Boiler(gas -> heat) { efficiency = 100 % }
pump: HeatPump(electricity -> heat) {
  cop = 4; capex = 200 EUR/kW; life = 5 yr; upkeep = 1 EUR/(kW*yr)
}
rooms: Demand(heat) { load = 10 kW }
scenario as_now { remove pump }
metric cash: EUR = cash_flow(as_now)
metric npv: EUR = npv(as_now)
metric irr: % = irr(as_now)
metric payback: yr = payback(as_now)
"""
ANNUITY = -npf.pmt(0.08, 5, 2000)


def appraised(results, flow):
    assert list(results.metrics["cash"].values()) == approx(flow, abs=1e-6)
    assert results.metrics["npv"] == approx(npf.npv(0.08, flow))
    assert results.metrics["irr"] == approx(100 * npf.irr(flow))


def test_over_one_life(models):
    results = models.solved(PROJECT)
    appraised(results, [-2000, *[740] * 5])
    assert results.metrics["payback"] == approx(2000 / 740)
    assert any("run for 5 yr" in each for each in results.summary["assumptions"])


def test_plant_is_renewed_and_what_is_left_of_it_counts(models):
    results = models.solved(PROJECT, "finance.horizon=7 yr")
    left = npf.pv(0.08, 3, -ANNUITY)
    appraised(results, [-2000, 740, 740, 740, 740, 740 - 2000, 740, 740 + left])
    assert results.metrics["npv"] == approx(npf.pv(0.08, 7, ANNUITY - 740))


def test_upfront_capital_has_no_salvage(models):
    keys = "finance.horizon=3 yr", "finance.capital=upfront", "pump.size=10 kW"
    appraised(models.solved(PROJECT, *keys), [-2000, 740, 740, 740])


def test_over_years_the_npv_is_the_saving_in_the_objective(models):
    model = (
        PROJECT
        + """
        set year = [2026, 2028]
        time.last_year = 2029
        metric saved: EUR = present(as_now.cost - cost)
    """
    )
    results = models.solved(model, "rooms.load=by year [10, 15] kW")
    left = npf.pv(0.08, 1, -ANNUITY) + npf.pv(0.08, 3, -ANNUITY / 2)
    appraised(results, [-2000, 740, 740 - 1000, 1110, 1110 + left])
    assert results.metrics["npv"] == approx(results.metrics["saved"])


def test_the_baseline_may_invest_too(models):
    model = PROJECT.replace(
        "{ remove pump }", "{ remove pump; boiler { capex = 50 EUR/kW; life = 5 yr } }"
    )
    appraised(models.solved(model), [-1500, *[740] * 5])


def test_a_loss_has_no_payback_and_no_change_no_return(models):
    loss = models.solved(PROJECT, "pump.size=100 kW").metrics
    assert (loss["payback"], loss["npv"] < 0) == (None, True)
    same = models.solved(PROJECT, "finance.horizon=5 yr", scenario="as_now").metrics
    assert (same["irr"], same["npv"], same["payback"]) == (None, 0, 0)


def test_the_npv_can_be_maximised_but_not_the_irr(models):
    model = PROJECT + "scenario best { maximize npv }\nscenario wrong { maximize irr }"
    results = models.solved(model, scenario="best")
    assert results.summary["objective"]["value"] == approx(npf.npv(0.08, [-2000, *[740] * 5]))
    with pytest.raises(Exception, match="`irr` can be reported, but not optimised"):
        models.run(model, scenario="wrong")


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ("metric x: EUR = npv(cost)", "wrong-kind"),
        ("finance.horizon = 2.5 yr", "value"),
        ("finance.horizon = 5 yr\nset year = 2026..2027", "time"),
        ("set year = [2026, 9000]", "too-large"),
    ],
)
def test_mistakes(models, more, code):
    assert {error.code for error in models.errors(PROJECT + more)} == {code}


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("levelised(cost, total(rooms.flow))", "EUR/MWh", (ANNUITY + 10 + 250) / 10),
        ("levelised(pump.cost, total(pump.heat))", "EUR/MWh", (ANNUITY + 10) / 10),
        ("operating_saving(as_now)", "%", 74),
        ("carbon_saving(co2, as_now.co2)", "%", 100 * (1 - 0.75 / 2)),
        ("primary_energy", "MWh/yr", 5),
        ("saving(primary_energy, as_now.primary_energy)", "%", 100 * (1 - 5 / 11)),
    ],
)
def test_indicators(models, formula, unit, value):
    assert models.value(formula, unit, PROJECT) == approx(value)


def test_on_site_indicators(models):
    """The roof gives 30 kW at noon and nothing at night, to a load of 10 kW."""
    model = """
        set hour = 0..1
        bus electricity
        grid: Grid(electricity) { price = 0.3 EUR/kWh; sell_price = 0.1 EUR/kWh }
        roof: PV(electricity) { size = 30 kW; availability = by hour [0, 100] % }
        home: Demand(electricity) { load = 10 kW }
        metric fraction: % = on_site_fraction(roof.power - grid.sell, home.flow)
        metric matching: % = on_site_matching(roof.power - grid.sell, roof.power)
        metric both: % = on_site_performance(on_site_index(fraction, 100 %, 60 %), matching)
    """
    metrics = models.solved(model).metrics
    assert (metrics["fraction"], metrics["matching"]) == approx((50, 100 / 3))
    assert metrics["both"] == approx((25 + 40 + 100 / 3) / 2)
