"""Hours that share their bases, and weights that earlier points settle."""

import numpy as np
from pytest import approx

HOURS = 400
RANDOM = np.random.default_rng(5)
LOAD, PRICE = RANDOM.uniform(1, 20, HOURS).round(3), RANDOM.uniform(0.1, 0.5, HOURS).round(4)
HOURLY = f"""
data given = "hours.csv"
set hour = 0..{HOURS - 1}
time {{ weight = 1 }}
bus electricity
metric co2: kg/yr
grid: Grid(electricity) {{ price = given.price; co2 += total(buy) * 1 kg/kWh }}
engine: Supply(electricity) {{
  var on[time]: binary
  price = 0.2 EUR/kWh; flow <= 10 kW * on; cost.running += total(on * 0.7 EUR/h)
}}
home: Demand(electricity) {{ load = given.load }}
"""


def write_hours(models):
    rows = "".join(f"{load},{price}\n" for load, price in zip(LOAD, PRICE, strict=True))
    models.write(f"load [kW],price [EUR/kWh]\n{rows}", "hours.csv")


def test_hours_with_their_own_loads_and_prices(models):
    write_hours(models)
    results = models.solved(HOURLY)
    saving = np.minimum(LOAD, 10) * (PRICE - 0.2) - 0.7
    assert "independent blocks" in results.summary["method"]
    assert results.metrics["cost"] == approx(LOAD @ PRICE - saving.clip(0).sum(), rel=1e-9)
    marginal = np.where((saving > 0) & (LOAD < 10), 0.2, PRICE)
    assert results.data["electricity.price"].values == approx(marginal)


def test_a_weight_of_zero_is_not_left_to_chance(models):
    """The least CO2 has the engine on in every hour, so the cost is known too."""
    write_hours(models)
    front = models.solved(HOURLY + "study s: weighted_sum(cost, co2) { step = 1 }").points["s"]
    own = np.minimum(LOAD, 10)
    assert front["co2"].values[-1] == approx((LOAD - own).sum())
    assert front["cost"].values[-1] == approx((0.2 * own + 0.7 + (LOAD - own) * PRICE).sum())


def test_weights_between_two_equal_points_are_skipped(models):
    text = """
    bus electricity
    metric co2: kg/yr
    coal: Supply(electricity) { price = 1 EUR/kWh; co2 += total(flow) * 10 kg/kWh }
    gas: Supply(electricity) { price = 2 EUR/kWh; co2 += total(flow) * 4 kg/kWh }
    wind: Supply(electricity) { price = 6 EUR/kWh }
    home: Demand(electricity) { load = 1 kW }
    study s: weighted_sum(cost, co2) { step = 0.01 }
    """
    results = models.solved(text)
    assert results.points["s"]["cost"].values / 8760 == approx([1, 2, 6])
    assert results.summary["studies"]["s"]["skipped"] > 80
    loose = models.solved(text, "s.tolerance=99.9 %").summary["studies"]["s"]
    assert loose["skipped"] > results.summary["studies"]["s"]["skipped"]


def test_a_long_linear_dispatch_falls_apart_and_keeps_its_prices(models):
    """The line's size costs nothing, so it ties no hours together."""
    load, price = np.tile(LOAD, 30), np.tile(PRICE, 30)
    rows = "".join(f"{a},{b}\n" for a, b in zip(load, price, strict=True))
    models.write(f"load [kW],price [EUR/kWh]\n{rows}", "hours.csv")
    results = models.solved(f"""
    data given = "hours.csv"
    set hour = 1..{len(load)}
    time {{ weight = 1 }}
    bus electricity
    bus wire: electricity
    far: Supply(wire) {{ price = given.price }}
    line: Converter(wire -> electricity) {{ efficiency = 100 % }}
    engine: Supply(electricity) {{ price = 0.2 EUR/kWh; flow <= 10 kW }}
    home: Demand(electricity) {{ load = given.load }}
    """)
    own = np.minimum(load, 10) * (price > 0.2)
    assert "independent blocks" in results.summary["method"]
    assert results.metrics["cost"] == approx(0.2 * own.sum() + (load - own) @ price, rel=1e-9)
    assert results.sizes["line"] == approx((load - own).max())
    marginal = np.where((price > 0.2) & (load < 10), 0.2, price)
    assert results.data["electricity.price"].values == approx(marginal)
