"""Small models that several tests share."""

import random
from pathlib import Path

import pytest

from hubc.plugin import Backend, hookimpl
from hubc_plugins.backends.linopy.strategy import LinopySolver

ROOT = Path(__file__).parent.parent

# 12.5 kW of gas all year, and 1000 EUR over 20 years.
BOILER = """
set hour = 0..23
bus gas, heat
mains: Supply(gas) { price = 0.05 EUR/kWh }
boiler: Boiler(gas -> heat) { efficiency = 80 %; capex = 100 EUR/kW; life = 20 yr }
house: Demand(heat) { load = 10 kW }
"""
BOILER_COST = 12.5 * 8760 * 0.05 + 1000 / 20

# 100 kWh from coal (1 EUR, 1 kg), gas (2 EUR, 0.4 kg) or wind (5 EUR, none).
THREE_SOURCES = """
set hour = 0..0
time { weight = 1 }
bus electricity
metric co2: kg/yr
coal: Supply(electricity) { price = 1 EUR/kWh; co2 += total(flow) * 1 kg/kWh }
turbine: Supply(electricity) { price = 2 EUR/kWh; co2 += total(flow) * 0.4 kg/kWh }
wind: Supply(electricity) { price = 5 EUR/kWh }
town: Demand(electricity) { load = 100 kW }
"""

PLAIN = {"kW": (1, "kW"), "kWh": (1, "kWh"), "price": (1, "EUR/kWh"), "h": (1, "h"), "%": (1, "%")}
OTHER = {
    "kW": (1e3, "W"),
    "kWh": (3.6, "MJ"),
    "price": (1, "kEUR/MWh"),
    "h": (60, "min"),
    "%": (0.01, ""),
}


def random_hub(seed, units=PLAIN):
    """The statements of a feasible, bounded hub. The same seed gives the same hub in any units."""
    draw = random.Random(seed)
    hours, sites = draw.choice([4, 6, 12]), draw.random() < 0.3
    each = "[site]" if sites else ""

    def amount(low, high, kind):
        factor, unit = units[kind]
        return f"{round(draw.uniform(low, high), 3) * factor!r} {unit}"

    def series(low, high, kind):
        return "by hour [" + ", ".join(amount(low, high, kind) for _ in range(hours)) + "]"

    def capital(low, high, per="kW"):
        capex = f"capex = {draw.randint(low, high)} EUR / {amount(1, 1, per)}"
        return f"{capex}; life = {draw.randint(8, 25)} yr"

    def component(head, *keys):
        return f"{head} {{ {'; '.join(keys)} }}"

    def store(name, bus):
        optional = [
            f"loss = {amount(0, 2, '%')} / {amount(1, 1, 'h')}",
            f"rate = {amount(20, 100, '%')} / {amount(1, 1, 'h')}",
            f"min_level = {amount(0, 20, '%')}",
            f"initial_level = {amount(20, 50, '%')}",
            f"size >= {amount(0, 20, 'kWh')}",
        ]
        return component(
            f"{name}: Storage({bus})",
            *(f"{way}_efficiency = {amount(85, 100, '%')}" for way in ("charge", "discharge")),
            *draw.sample(optional, draw.randint(0, 3)),
            capital(10, 200, "kWh"),
            f"max_size = {amount(50, 400, 'kWh')}",
        )

    always = [
        f"set hour = 0..{hours - 1}",
        "set site = [north, south]",
        f"time.step = {draw.choice([0.5, 1, 2]) * units['h'][0]} {units['h'][1]}",
        f"time.cyclic = {draw.choice(['true', 'true', 'false'])}",
        f"finance.rate = {amount(0, 8, '%')}",
        f"bus electricity, gas, heat{each}",
        "metric co2: t/yr",
        component(
            "grid: Grid(electricity)",
            f"price = {series(0.05, 0.4, 'price')}",
            "co2 += total(buy) * 0.5 kg/kWh",
        ),
        component(
            "mains: Supply(gas)",
            f"price = {amount(0.03, 0.1, 'price')}",
            "co2 += total(flow) * 0.2 kg/kWh",
        ),
        component(
            f"boiler{each}: Boiler(gas -> heat)",
            f"efficiency = {amount(80, 95, '%')}",
            capital(50, 200),
        ),
        f"vent{each}: Sink(heat)",
        component("lights: Demand(electricity)", f"load = {series(5, 100, 'kW')}"),
        component(
            f"rooms{each}: Demand(heat)",
            f"load = {series(0, 150, 'kW')}" + " * by site [1, 0.3]" * sites,
        ),
    ]
    sometimes = [
        component(
            f"engine{each}: CHP(gas -> electricity, heat)",
            f"efficiency = {amount(25, 45, '%')}",
            f"heat_efficiency = {amount(35, 50, '%')}",
            capital(500, 3000),
        ),
        component(
            f"pump{each}: HeatPump(electricity -> heat)",
            f"cop = {series(200, 400, '%')}",
            capital(200, 900),
        ),
        component(
            "roof: PV(electricity)",
            f"availability = {series(0, 50, '%')}",
            capital(600, 2000),
            f"size <= {amount(20, 200, 'kW')}",
        ),
        store(f"tank{each}", "heat"),
        store("battery", "electricity"),
    ]
    return always + [statement for statement in sometimes if draw.random() < 0.7]


def tampering(change):
    """A plugin whose backend `faulty` solves properly, and then changes the answer."""

    class Faulty(LinopySolver):
        def solve(self, problem, effort):
            return change(super().solve(problem, effort), problem)

    class Plugin:
        @hookimpl
        def hubc_backends(self):
            return [Backend("faulty", Faulty)]

    return {"plugins": [Plugin()], "backend": "faulty"}


# A market-split problem: any choice is a plan, and proving the best takes branching for hours.
_draw = random.Random(1)
SHARES = [[_draw.randrange(100) for _ in range(50)] for _ in range(6)]
HARD = f"""
set item = 1..50; set market = 1..6
var taken[item]: binary
let share = by market [{", ".join(f"by item {row}" for row in SHARES)}]
metric miss: number = sum(abs(sum(share * (taken - 0.5) over item)) over market)
"""


def check_plan(summary, taken, has_bound=True):
    miss = sum(abs(sum(s * (t - 0.5) for s, t in zip(row, taken, strict=True))) for row in SHARES)
    assert summary["status"] == "feasible"
    assert summary["objective"]["value"] == pytest.approx(miss)
    if has_bound:
        assert summary["objective"]["bound"] < miss
        assert summary["objective"]["gap"] > 0.001
