"""Typical days keep totals, peaks and the order of days; a replay says what they got wrong."""

import numpy as np
import pytest
from pytest import approx


def calendar(days, hours=6, more=""):
    return (
        f'time {{ start = "2026-01-01"; span = {days} d; step = {hours} h; weight = 1; {more} }}\n'
    )


def series(values, unit):
    return f"by hour [{', '.join(f'{value:.6f}' for value in np.ravel(values))}] {unit}"


LOADS = np.random.default_rng(1).uniform(5, 20, (2, 31, 4))
PLANT = f"""
bus gas, electricity, heat
metric co2: kg/yr
mains: Supply(gas) {{ price = 0.05 EUR/kWh; co2 += total(flow) * 0.2 kg/kWh }}
grid: Grid(electricity) {{ price = 0.2 EUR/kWh }}
boiler: Boiler(gas -> heat) {{ efficiency = 80 %; capex = 10 EUR/kW; life = 1 yr }}
rooms: Demand(heat) {{ load = {series(LOADS[0], "kW")} }}
lights: Demand(electricity) {{ load = {series(LOADS[1], "kW")} }}
"""
ENERGY_COST = 6 * (LOADS[0].sum() * 0.05 / 0.8 + LOADS[1].sum() * 0.2)


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_totals_and_peaks_are_kept(models, backend):
    results = models.solved(calendar(31, more="typical_days = 3") + PLANT, backend=backend)
    assert results.metrics["cost"] == approx(ENERGY_COST + 10 * LOADS[0].max())
    assert results.data["lights.flow"].max() == approx(LOADS[1].max())
    assert len(np.unique(results.data["rooms.flow"].values.reshape(31, 4), axis=0)) == 3 + 2
    assert results.data["electricity.price"].values == approx(np.full(124, 0.2))
    days = results.summary["typical_days"]["days"]
    assert sum(day["count"] for day in days) == 31
    peaks = {f"2026-01-{load.argmax() // 4 + 1:02}" for load in LOADS}
    assert {day["date"] for day in days if day["peak"]} == peaks
    assert results.summary["typical_days"]["replay"]["error"] == approx(0, abs=1e-6)


def test_the_program_is_smaller(models):
    model = calendar(31) + PLANT
    whole, folded = (
        models.load(model, f"time.typical_days={count}").explain()["size"]["variables"]
        for count in (0, 3)
    )
    assert (whole, folded) == (31 * 4 * 4 + 2, 5 * 4 * 4 + 2)


def test_as_many_typical_days_as_days_change_nothing(models):
    model = calendar(31) + PLANT + "tank: Storage(heat) { capex = 0.1 EUR/kWh; life = 1 yr }"
    model += "\nboiler.ramp = 2 %/h\nvent: Sink(heat)"
    assert models.cost(model, "time.typical_days=31") == approx(models.cost(model))


# Two kinds of day, in an order that asks for a large store: all the sun comes first.
SUNNY = np.array([1] * 6 + [0] * 3 + [1] + [0] * 10)
SEASONS = f"""
bus electricity
roof: PV(electricity) {{
  availability = {series(np.outer(SUNNY, [0, 100, 60, 0]), "%")}
  capex = 1 EUR/kW; life = 1 yr
}}
store: Storage(electricity) {{ capex = 0.01 EUR/kWh; life = 1 yr }}
diesel: Supply(electricity) {{ price = 100 EUR/kWh }}
home: Demand(electricity) {{ load = 1 kW }}
"""


@pytest.mark.parametrize(
    "keys",
    [
        "",
        "store { loss = 0.1 %/h; charge_efficiency = 90 %; min_level = 10 %; rate = 2 %/h }",
        "store.initial_level = 60 %",
        "store.initial_level = 30 %\ntime.cyclic = false",
        "total(store.level) <= 50000 kWh*h/yr",
        "spare: Storage(electricity) { size = 50 kWh; loss = 1 %/h }\nspare.level <= store.level",
    ],
)
def test_storage_follows_the_real_order_of_days(models, keys):
    """With days that are all of two kinds, the typical optimum is at least the true one."""
    model = calendar(20) + SEASONS + keys
    whole, folded = models.solved(model), models.solved(model, "time.typical_days=2")
    assert len(folded.summary["typical_days"]["days"]) == 2
    assert whole.metrics["cost"] * (1 - 1e-6) <= folded.metrics["cost"]
    assert folded.sizes["store"] > 10 * 24 or "total" in keys
    # The levels that are reported obey the equation on every real day.
    data, kept = folded.data, 0.999**6 if "loss = 0.1" in keys else 1
    gain = 6 * ((0.9 if "90 %" in keys else 1) * data["store.charge"] - data["store.discharge"])
    level = data["store.level"].values
    assert level[1:] == approx(kept * level[:-1] + gain.values[1:], abs=1e-5)
    assert -1e-6 <= level.min() <= level.max() <= folded.sizes["store"] + 1e-5
    if "cyclic" in keys:
        assert level[0] == approx(0.3 * folded.sizes["store"] + gain.values[0], abs=1e-5)
    else:
        assert level[0] == approx(kept * level[-1] + gain.values[0], abs=1e-5)


def test_the_size_of_a_seasonal_store(models):
    """7 sunny days give 480 kWh, 9.6 h a day at the peak. The level is lowest at the first dawn."""
    results = models.solved(calendar(20, more="typical_days = 2") + SEASONS)
    peak = 480 / 7 / 9.6
    assert results.sizes == approx({"roof": peak, "store": 6 * 9.6 * peak - 6 * 24 + 12})


def test_each_month_has_its_own_peak(models):
    """February's days are all like January's, and one typical day stands for both."""
    model = (
        calendar(59, 12, "typical_days = 1")
        + """
        bus electricity
        grid: Grid(electricity) { demand_charge = 1 EUR/kW }
        works: Demand(electricity) { load = if day == 3 then 50 kW else 10 kW }
    """
    )
    assert models.cost(model) == approx(50 + 10)
    own = "set month = 1..2\nvar peak[month]: kW\ngrid.buy <= peak[month = time.months + 1]\n"
    assert models.cost(model + own + "cost += sum(peak over month) * 1 EUR/(kW*yr)") == approx(120)


def test_switching_curves_sites_and_years(models):
    model = (
        calendar(14, more="typical_days = 2")
        + """
        set site = [a, b]
        set year = 2026..2027
        bus gas, heat[site]
        mains: Supply(gas) { price = 0.05 EUR/kWh }
        spare[site]: Supply(heat) { price = 0.2 EUR/kWh }
        boiler[site]: Boiler(gas -> heat) {
          size = 20 kW; min_load = 30 %; min_up = 12 h; start_cost = 1 EUR; max_starts = 1
          efficiency(load) = 0.6 + 0.3 * load
        }
        rooms[site]: Demand(heat) {
          load = (if clock == 0 h then 1 kW else if weekday > 5 then 8 kW else 12 kW) *
            by site [1, 1.5] * 1.1^(year - 2026)
        }
    """
    )
    whole = models.solved(model, "time.typical_days=0")
    assert models.solved(model, "time.replay=false").metrics["cost"] == approx(
        whole.metrics["cost"], rel=2e-4
    )


def test_days_on_which_the_clocks_change_stand_for_themselves(models):
    model = """
        time { start = "2026-03-25"; span = 10 d; zone = "Europe/Berlin" }
        time { weight = 1; typical_days = 1 }
        bus electricity
        grid: Grid(electricity) { price = (if clock == 7 h then 1 else 0) as EUR/kWh }
        home: Demand(electricity) { load = 2 kW }
        metric used: kWh/yr = total(grid.buy)
    """
    results = models.solved(model)
    assert results.metrics == approx({"cost": 20, "used": 2 * 239})
    assert sorted(day["count"] for day in results.summary["typical_days"]["days"]) == [1, 9]


def test_a_front_and_a_baseline(models):
    model = (
        calendar(31, more="typical_days = 2")
        + PLANT
        + """
        pump: HeatPump(electricity -> heat) { cop = 2 }
        scenario electric { remove boiler }
        metric extra: EUR/yr = electric.cost
        study front: epsilon_constraint(cost, co2) { points = 3 }
    """
    )
    front = models.solved(model).points["front"]
    assert front["co2"].values[-1] == approx(0, abs=1e-6)
    electric = 6 * 0.2 * (LOADS[0].sum() / 2 + LOADS[1].sum())
    assert [front["cost"].values[-1], front["extra"].values[0]] == approx([electric] * 2)


# One day in ten has no sun, and the mean of all has plenty.
DARK_DAY = (
    calendar(10, 12, "typical_days = 1; refine = false")
    + """
bus electricity
roof: PV(electricity) {
  availability = if day == 4 then 10 % else 100 %; capex = 1 EUR/kW; life = 1 yr
}
home: Demand(electricity) { load = 9.1 kW }
"""
)


def warnings(results):
    return [each for each in results.summary["diagnostics"] if each["code"] == "replay"]


def test_the_replay_reports_the_error(models):
    results = models.solved(DARK_DAY + "diesel: Supply(electricity) { price = 1 EUR/kWh }")
    replay, true = results.summary["typical_days"]["replay"], 10 + 8.1 * 24
    assert results.metrics["cost"] == approx(10)
    assert (replay["metrics"]["cost"], replay["error"]) == approx((true, 10 / true - 1))
    assert (replay["unmet"], warnings(results)) == ({}, [])


def test_the_replay_reports_unmet_load_and_the_day_that_cures_it(models):
    results = models.solved(DARK_DAY)
    assert results.summary["typical_days"]["replay"]["unmet"] == {
        "electricity": {
            "amount": approx(8.1 * 24, rel=1e-5),
            "unit": "kWh/yr",
            "steps": 2,
            "worst_day": "2026-01-05",
        }
    }
    (warning,) = warnings(results)
    assert 'keep_days = ["2026-01-05"]' in warning["hint"]
    cured = models.solved(DARK_DAY, 'time.keep_days=["2026-01-05"]')
    assert (cured.sizes["roof"], warnings(cured)) == (approx(91), [])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("set hour = 0..23\ntime.typical_days = 2", "needs a calendar"),
        (calendar(7, 7, "typical_days = 2"), "whole steps"),
        (calendar(7, 6, "typical_days = 1.5"), "whole number"),
        (calendar(7, 6, "replay = false"), "needs `typical_days`"),
        (calendar(7, 6, 'typical_days = 2; keep_days = ["2027-01-01"]'), "not a day"),
        ("set hour = 0..3\nvar x[time]: kWh\nx <= accumulate(1 kW)", "has no value"),
        ("set hour = 0..3\nvar x: kWh\nx == accumulate(1 kW)", "lacks a set"),
        ("set hour = 0..3\nvar x[time]: kW\nx == accumulate(1 kW)", "differ in unit"),
    ],
)
def test_mistakes(models, model, words):
    (error,) = models.errors(model)
    assert words in error.message


def test_an_outage_stands_for_itself(models):
    model = """
        time { start = "2026-01-01"; span = 20 d; step = 6 h; typical_days = 1; refine = false }
        bus electricity
        grid: Grid(electricity) { price = 0.1 EUR/kWh; limit = if day == 7 then 0 else 50 kW }
        store: Storage(electricity) { capex = 100 EUR/kWh; life = 10 yr }
        works: Demand(electricity) { load = 10 kW }
    """
    assert models.solved(model).sizes["store"] == approx(240)


DARK_WEEK = """
time { start = "2026-01-01"; span = 60 d; step = 12 h; typical_days = 1 }
bus electricity
roof: PV(electricity) {
  availability = if clock == 0 h or 30 <= day < 37 then 0 else 50 %
  capex = 1000 EUR/kW; life = 20 yr
}
store: Storage(electricity) { capex = 100 EUR/kWh; life = 10 yr }
works: Demand(electricity) { load = 10 kW }
"""


@pytest.mark.parametrize("backup", ["", "diesel: Supply(electricity) { price = 50 EUR/kWh }"])
def test_days_that_the_replay_misses_are_added(models, backup):
    results = models.solved(DARK_WEEK + backup)
    assert results.sizes["store"] == approx(7.5 * 240)
    days = results.summary["typical_days"]
    assert days["added"] and not days["replay"]["unmet"]
    assert days["replay"]["error"] == approx(0, abs=1e-4)
    assert models.solved(DARK_WEEK + backup, "time.refine=false").sizes["store"] < 240
