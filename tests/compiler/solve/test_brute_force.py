"""Tiny switching models against every on/off pattern, each dispatched by SciPy."""

import math
import random
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

FUEL, LARGEST = 2.0, 20.0


@dataclass
class Case:
    steps: list
    prices: list
    loads: list
    cyclic: bool
    initially_on: bool
    size: float | None
    units: int
    keys: dict

    @classmethod
    def drawn(cls, seed, units):
        draw = random.Random(seed)
        count = 5 if units == 1 else 3
        optional = {
            "ramp": draw.choice([10, 30, 60]),
            "min_up": draw.choice([1.5, 2, 3]),
            "min_down": draw.choice([1.5, 2, 3]),
            "start_cost": draw.choice([2, 9]),
            "no_load_fuel": draw.choice([1, 4]),
        }
        # Units share these two limits and, in cyclic time, may swap roles from period to period.
        if units == 1:
            optional |= {"max_starts": 1, "max_hours": draw.choice([2, 3])}
        keys = dict(draw.sample(sorted(optional.items()), draw.randint(1, 4)))
        cyclic = units == 1 and draw.random() < 0.5
        return cls(
            [draw.choice([0.5, 1, 2]) for _ in range(count)]
            if draw.random() < 0.5
            else [1] * count,
            [draw.choice([0.5, 1, 6, 9]) for _ in range(count)],
            [draw.choice([1, 4, 8, 12]) for _ in range(count)],
            cyclic,
            not cyclic and draw.random() < 0.5,
            None if units == 1 and draw.random() < 0.5 else 6.0,
            units,
            {"min_load": draw.choice([20, 50, 80]), **keys},
        )

    def text(self):
        units = {"min_load": "%", "ramp": "%/h", "min_up": "h", "min_down": "h", "max_starts": ""}
        units |= {"start_cost": "EUR", "no_load_fuel": "kW", "max_hours": "h/yr"}
        body = [f"{key} = {value} {units[key]}" for key, value in self.keys.items()]
        body += [f"size = {self.size * self.units} kW" if self.size else f"size <= {LARGEST} kW"]
        body += [f"unit_size = {self.size} kW"] * (self.units > 1)
        body += ["initially_on = true"] * self.initially_on
        return f"""
        set hour = 0..{len(self.steps) - 1}
        time {{ weight = 1; step = by hour {self.steps} h; cyclic = {str(self.cyclic).lower()} }}
        bus gas, electricity, heat
        grid: Supply(electricity) {{ price = by hour {self.prices} EUR/kWh }}
        mains: Supply(gas) {{ price = 1 EUR/kWh }}
        unit: CHP(gas -> electricity, heat) {{
          efficiency = 1 / {FUEL}; heat_efficiency = 0; upkeep = 1 EUR/(kW*yr); {"; ".join(body)}
        }}
        works: Demand(electricity) {{ load = by hour {self.loads} kW }}
        vent: Sink(heat)
        """

    def before(self, pattern):
        return [pattern[-1] if self.cyclic else self.initially_on, *pattern[:-1]]

    def starts(self, pattern):
        return sum(now and not was for was, now in zip(self.before(pattern), pattern, strict=True))

    def allows(self, pattern):
        runs = [
            [on, sum(step for _, step in run)]
            for on, run in groupby(zip(pattern, self.steps, strict=True), key=lambda pair: pair[0])
        ]
        if self.cyclic and len(runs) > 1 and runs[0][0] == runs[-1][0]:
            runs[0][1] += runs.pop()[1]
        if not self.cyclic:  # a run that reaches beyond either end may be as long as it likes
            runs = runs[int(runs[0][0] == self.initially_on) : -1]
        elif len(runs) == 1:
            runs = []
        return (
            all(hours >= self.keys.get("min_up" if on else "min_down", 0) for on, hours in runs)
            and self.starts(pattern) <= self.keys.get("max_starts", math.inf)
            and np.dot(pattern, self.steps) <= self.keys.get("max_hours", math.inf)
        )

    def cost(self, patterns):
        """The columns are the size of a unit, then each unit's output in each step."""
        count, least = len(self.steps), self.keys["min_load"] / 100
        eye = np.eye(1 + count * len(patterns))
        size, outputs = eye[0], eye[1:].reshape(len(patterns), count, -1)
        rows, fixed = [], np.dot(self.prices, np.multiply(self.loads, self.steps))
        for pattern, output in zip(patterns, outputs, strict=True):
            fixed += self.starts(pattern) * self.keys.get("start_cost", 0)
            fixed += np.dot(pattern, self.steps) * self.keys.get("no_load_fuel", 0)
            for t, (was, on) in enumerate(zip(self.before(pattern), pattern, strict=True)):
                rows += [output[t] - on * size, on * least * size - output[t]]
                if "ramp" in self.keys and (t or self.cyclic or not was):
                    reach = self.keys["ramp"] / 100 * self.steps[t]
                    reach = reach if was == on else max(reach, least)
                    change = output[t] - (output[t - 1] if t or self.cyclic else 0)
                    rows += [change - reach * size, -change - reach * size]
        total = outputs.sum(axis=0)
        cost = size * len(patterns) + (np.subtract(FUEL, self.prices) * self.steps) @ total
        bounds = [(self.size, self.size) if self.size else (0, LARGEST)] + [(0, None)] * (
            len(eye) - 1
        )
        found = linprog(cost, [*rows, *total], [0] * len(rows) + self.loads, bounds=bounds)
        return found.fun + fixed if found.success else math.inf

    def optimum(self):
        allowed = filter(self.allows, product([False, True], repeat=len(self.steps)))
        return min(map(self.cost, product(list(allowed), repeat=self.units)))


@pytest.mark.parametrize("seed", range(60))
def test_one_machine(models, seed):
    case = Case.drawn(seed, units=1)
    backend = "pyomo" if seed % 4 == 0 else "linopy"
    assert models.cost(case.text(), gap=1e-7, backend=backend) == approx(case.optimum())


@pytest.mark.parametrize("seed", range(20))
def test_two_units_switch_one_by_one(models, seed):
    case = Case.drawn(seed, units=2)
    optimum, cost = case.optimum(), models.cost(case.text(), gap=1e-7)
    # Their ramps are pooled, which can only help.
    assert cost <= optimum + 1e-6 if "ramp" in case.keys else cost == approx(optimum)
