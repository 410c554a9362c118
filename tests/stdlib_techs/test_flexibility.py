"""Stores, cars and loads that can wait, by hand."""

import pytest
from pytest import approx


def store(tech, body, bus="heat", ports=None):
    """Energy costs 1 in the first hour and 10 in the second, when 9 kWh are needed."""
    return f"""
        set hour = 0..1
        time {{ weight = 1 }}
        bus electricity, heat, cooling
        param tariff = by hour [1, 10] EUR/kWh
        source: Supply({ports.split()[0] if ports else bus}) {{ price = tariff }}
        need: Demand({bus}) {{ load = by hour [0, 9] kW }}
        unit: {tech}({ports or bus}) {{ {body} }}
    """


@pytest.mark.parametrize(
    ("body", "cost"),
    [("", 9 / 0.95**2), ("size = 10 kWh; max_cycles = 0.5 / 1 yr", 5 / 0.95 + 10 * (9 - 4.75))],
)
def test_battery(models, body, cost):
    assert models.cost(store("Battery", body, "electricity")) == approx(cost)


def test_a_tank_by_volume(models):
    held = 100 * 4.18 * 36 / 3600
    assert models.cost(store("HotWaterTank", "volume = 100 L; spread = 36 K")) == approx(
        90 - 9 * held
    )
    model = store("HotWaterTank", "spread = 36 K; capex = 1 EUR/kWh; life = 1 yr")
    assert models.value("unit.volume", "L", model) == approx(100 * 9 / held)


def test_ice_store(models):
    body = "cop = 3; discharge_efficiency = 90 %; capex = 1 EUR/kWh; life = 1 yr"
    model = store("IceStore", body, "cooling", "electricity -> cooling")
    metrics = models.solved(model + "metric frozen: t = unit.ice").metrics
    assert (metrics["cost"], metrics["frozen"]) == approx((10 + 10 / 3, 36 / 334))


TANK = """
set season = [winter, summer]
set hour = 0..1
time { weight = 1 }
bus heat, cooling
boiler: Supply(heat) { price = by hour [1, 3] EUR/kWh }
chiller: Supply(cooling) { price = by hour [1, 3] EUR/kWh }
rooms: Demand(heat) { load = by hour [0, 1] * by season [winter: 10, summer: 2] kW }
air: Demand(cooling) { load = by hour [0, 1] * by season [winter: 1, summer: 8] kW }
tank: HotColdTank(heat, cooling -> heat, cooling) { size = 10 kWh }
"""


@pytest.mark.parametrize(
    ("body", "saving"),
    [
        ("", 2 * 18),
        ("hot = season == winter", 2 * 18),
        ("hot = season == summer; running_cost = 1 EUR/kWh", 3),
        ("hot = season == winter; cooling_capacity = 30 %", 2 * 13),
        ("cooling_capacity = 10 %", 2 * 12),
        ("rate = 40 %/h", 2 * 8),
        ("hot = true; charge_efficiency = 80 %", 12 * (3 - 1.25)),
        ("hot = false; discharge_efficiency = 80 %", 9 * (3 - 1.25)),
        ("hot = false; loss = 20 %/h", 9 * (3 - 1.25)),
    ],
)
def test_a_tank_is_hot_or_cold(models, body, saving):
    assert models.cost(f"{TANK}tank {{ {body} }}") == approx(3 * 21 - saving)


def car(body, time="set hour = 0..23\ntime { weight = 1 }"):
    """Yuan et al. (2021). Power is free by day, and cheapest from 2 h to 4 h of the stay."""
    return f"""{time}
        bus electricity
        let night = if clock < 2 h then 2 else if clock < 4 h then 1 else 0
        grid: Grid(electricity) {{ price = (if clock >= 20 h then 3 else night) * 1 EUR/kWh }}
        car: ElectricVehicle(electricity) {{
          energy = 60 % * 16 kWh; arrival = 20 h; departure = 4 h; {body}
        }}
        metric drawn: kWh/yr = total(car.power)
    """


CARS = [
    ("", 1.2 * (12 + 4 + 2)),
    ("vehicles = 2; efficiency = 80 %", 3 * 18),
    ("charger = 2 kW", 8 * 3 + 1.6 * 2),
    ("charger = 3 kW; smart = true", 6 + 3.6 * 2),
    ("charger = 2 kW; smart = true; vehicles = 3", 3 * (4 + 8 + 1.6 * 3)),
]


@pytest.mark.parametrize(("body", "cost"), CARS)
@pytest.mark.parametrize(("steps", "step"), [(48, "30 min"), (12, "2 h")])
def test_a_car_charges_in_its_stay(models, body, cost, steps, step):
    time = f"set hour = 0..{steps - 1}\ntime {{ weight = 1; step = {step} }}"
    assert models.cost(car(body, time)) == approx(cost)


@pytest.mark.parametrize(
    "time",
    [
        "set hour = 0..0\ntime { weight = 1; step = 24 h }",
        "set hour = 0..7\ntime { weight = 1; step = 3 h }",
        "set hour = 0..23\ntime { weight = 1; cyclic = false }",
    ],
)
def test_a_smart_car_gets_its_energy_whatever_the_steps(models, time):
    assert models.solved(car("charger = 3 kW; smart = true", time)).metrics["drawn"] == approx(9.6)


def test_a_smart_car_on_typical_days(models):
    time = 'time { start = "2026-01-05"; span = 7 d; weight = 1; typical_days = 2 }'
    assert models.cost(car("charger = 3 kW; smart = true", time)) == approx(7 * 13.2)


WASHING = """
set hour = 0..4
time { weight = 1 }
bus electricity
grid: Grid(electricity) { price = by hour [2, 4, 9, 5, 1] EUR/kWh }
washer: ShiftableLoad(electricity) { load = by hour [0, 0, 10, 0, 0] kW }
"""


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        ("washer.delay = 30 min", 90),
        ("washer.delay = 1 h", 50),
        ("washer.delay = 1.5 h", 50),
        ("washer.delay = 2 h", 10),
        ("washer.advance = 1 h", 40),
        ("washer { advance = 2 h; delay = 1 h }", 20),
        ("washer { delay = 2 h; share = 30 % }", 66),
        ("washer { delay = 2 h; limit = 6 kW }", 26),
        ("washer { delay = 2 h; shift_cost = 2 EUR/kWh }", 30),
        ("washer.delay = 1 h; time.step = 30 min", 5),
        ("washer { delay = 9 h; advance = 9 h }; time.cyclic = false", 10),
    ],
)
def test_a_load_is_shifted_no_further_than_allowed(models, body, cost):
    assert models.cost(WASHING + body) == approx(cost)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (car("charger = 1 kW"), "`charger` cannot deliver"),
        (car("", time=""), "at least a whole day"),
        (car("smart = true"), "needs a value for `charger`"),
        (store("HotWaterTank", "volume = 1 m3"), "needs a value for `spread`"),
        (store("IceStore", "cop = 300", "cooling", "electricity -> cooling"), "`cop` must be"),
        (WASHING + "washer.share = 30", "`share` must be"),
    ],
    ids=range(6),
)
def test_implausible_values_are_refused(models, model, words):
    errors = models.errors(model)
    assert any(words in each.message for each in errors), errors
