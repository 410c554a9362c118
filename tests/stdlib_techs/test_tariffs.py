"""Each part of a bill, worked out by hand."""

import pytest
from pytest import approx

from hubs import THREE_SOURCES

# January and February 2026 count once. 10 kW, but 30 at noon on each Monday in January.
WINTER = """
time { start = "2026-01-01"; span = 59 d; step = 12 h; weight = 1 }
bus electricity
grid: Grid(electricity)
works: Demand(electricity) {
  load = if month == 1 and weekday == 1 and clock == 12 h then 30 kW else 10 kW
}
"""
JANUARY, FEBRUARY = 31 * 240 + 4 * 12 * 20, 28 * 240


@pytest.mark.parametrize(
    ("key", "cost"),
    [
        ("price=(if clock < 12 h then 1 else 0) as EUR/kWh", 59 * 120),
        ("price=(if weekday >= 6 then 1 else 0) as EUR/kWh", 17 * 240),
        ("price=(if month == 2 then 1 else 0) as EUR/kWh", FEBRUARY),
        ("standing_charge=120 EUR/yr", 120),
        ("standing_charge=total(2 EUR/d)", 118),
        ("demand_charge=15 EUR/kW", 15 * (30 + 10)),
        ("demand_charge=(if month == 1 then 15 else 5) as EUR/kW", 15 * 30 + 5 * 10),
        ("demand_charge=(if clock < 12 h then 15 else 0) as EUR/kW", 15 * (10 + 10)),
        ("monthly_charge(x)=tiered(x, [7] MWh, [1, 3] EUR/kWh)", 7000 + 3 * 1400 + FEBRUARY),
        ("monthly_charge(x)=tiered(x, [1, 8] MWh, [3, 1, 0] EUR/kWh)", 10000 + 3000 + 5720),
        ("monthly_charge(x)=max(x * 1 EUR/kWh, 7000 EUR)", JANUARY + 7000),
        ("monthly_charge=9 EUR", 18),
        ("yearly_charge(x)=tiered(x, [10] MWh/yr, [0, 2] EUR/kWh)", 2 * (JANUARY + FEBRUARY - 1e4)),
    ],
)
def test_parts_of_a_bill(models, key, cost):
    assert models.cost(WINTER, f"grid.{key}") == approx(cost)


def test_the_same_month_of_two_years_has_two_peaks(models):
    model = """
        time { start = "2026-01-01"; span = 2 yr; step = 1 d }
        bus gas
        mains: Supply(gas) { demand_charge = 1 EUR/kW }
        works: Demand(gas) { load = if day == 0 then 100 kW else 10 kW }
    """
    assert models.cost(model) == approx((100 + 23 * 10) / 2)


def test_a_demand_charge_pays_for_shaving_the_peak(models):
    """20 kW for four half days cost 960 EUR from the diesel, and save 20 × the charge."""
    model = WINTER + "diesel: Supply(electricity) { price = 1 EUR/kWh }"
    assert models.cost(model, "grid.demand_charge=47 EUR/kW") == approx(47 * 40)
    assert models.cost(model, "grid.demand_charge=49 EUR/kW") == approx(49 * 20 + 960)


@pytest.mark.parametrize(("other", "cost"), [(1.5, 100 * 1.5), (2.5, 50 * 3 + 50 * 0.5)])
def test_falling_tiers_have_to_be_climbed(models, other, cost):
    model = f"""
        set hour = 0..0
        time {{ weight = 1 }}
        bus gas
        mains: Supply(gas) {{ yearly_charge(x) = tiered(x, [50] kWh/yr, [3, 0.5] EUR/kWh) }}
        bottles: Supply(gas) {{ price = {other} EUR/kWh }}
        works: Demand(gas) {{ load = 100 kW }}
    """
    assert models.cost(model) == approx(cost)


def test_a_carbon_price_changes_the_fuel(models):
    model = THREE_SOURCES + "param carbon: EUR/t\ncost.carbon += carbon * co2"
    assert models.cost(model, "carbon=1000 EUR/t") == approx(100 + 100)
    assert models.solved(model, "carbon=2000 EUR/t").summary["parts"]["cost"] == approx(
        {"energy": 200, "carbon": 80}
    )


@pytest.mark.parametrize("time", ["time.span=58 d", 'time.start="2026-01-02"'])
@pytest.mark.parametrize("key", ["demand_charge=1 EUR/kW", "monthly_charge=1 EUR"])
def test_monthly_charges_need_whole_months(models, time, key):
    (error,) = models.errors(WINTER, time, f"grid.{key}")
    assert "whole months" in error.message
    assert error.span.text == f"grid.{key}"


@pytest.mark.parametrize(
    ("tiers", "code"),
    [("[2, 1] kWh, [1, 2, 3] EUR/kWh", "value"), ("[1] kWh, [1] EUR/kWh", "arguments")],
)
def test_wrong_tiers(models, tiers, code):
    assert [
        e.code for e in models.errors(WINTER, f"grid.monthly_charge(x)=tiered(x, {tiers})")
    ] == [code]
