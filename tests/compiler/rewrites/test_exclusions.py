"""Exclusions that bind: their covers, and plans for whole units under a cap."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from hubc.solve.relaxation import Relaxation

# The pump gives for nothing what costs 1 otherwise. The vent makes the big-M of its heat 100 kW.
PUMP = """
set hour = 0..0
time { weight = 1 }
bus electricity, heat, cooling
power: Supply(electricity) { price = 0 EUR/kWh }
pump: ReversibleHeatPump(electricity -> heat, cooling) { cop = 4; cooling_cop = 4; size = 100 kW }
boiler: Supply(heat) { price = 1 EUR/kWh }
chiller: Supply(cooling) { price = 1 EUR/kWh }
rooms: Demand(heat) { load = 3 kW }
cold: Demand(cooling) { load = 5 kW }
vent: Sink(heat)
"""


def test_a_fraction_of_a_binary_serves_that_fraction_of_the_load(models, monkeypatch):
    relaxations, solve = [], Relaxation.solve

    def watched(node, effort, incumbent):
        found = solve(node, effort, incumbent)
        relaxations.append(node.problem)
        return found

    monkeypatch.setattr(Relaxation, "solve", watched)
    assert models.cost(PUMP) == approx(3)
    p = relaxations[-1]
    above, below = np.isfinite(p.row_upper), np.isfinite(p.row_lower)
    rows = np.r_[p.matrix.toarray()[above], -p.matrix.toarray()[below]]
    sides = np.r_[p.row_upper[above], -p.row_lower[below]]
    # With big-Ms alone, 3 % of the binary would serve all the heat, and the bound be 0.15.
    assert linprog(p.cost, rows, sides, bounds=np.c_[p.lower, p.upper]).fun == approx(3, rel=1e-3)


HEAT, COLD = [3, 6, 2, 5], [5, 2, 7, 4]
UNITS = (
    PUMP.replace("0..0", "0..3")
    .replace("size = 100 kW", "unit_size = 2 kW; max_size = 12 kW; upkeep = 1.2 EUR/(kW*yr)")
    .replace("3 kW", f"by hour {HEAT} kW")
    .replace("5 kW", f"by hour {COLD} kW")
)


def bought(size):
    return sum(h + c - min(size, max(h, c)) for h, c in zip(HEAT, COLD, strict=True))


@pytest.mark.parametrize(("cap", "backend"), list(product([40, 12, 11], ["linopy", "pyomo"])))
def test_whole_units_under_a_cap_agree_with_enumeration(models, cap, backend):
    best = min(1.2 * size + bought(size) for size in range(0, 13, 2) if bought(size) <= cap)
    model = UNITS + f"cost.energy <= {cap} EUR/yr"
    assert models.cost(model, backend=backend, gap=1e-6) == approx(best)


def test_the_first_round_gives_a_plan_even_if_rounding_its_overlaps_does_not(models, monkeypatch):
    """Heat is dearer, so the cap needs it served, even where more cooling flows in the overlap."""
    model = UNITS.replace("heat) { price = 1", "heat) { price = 9") + "cost.energy <= 18 EUR/yr"
    solve = Relaxation.solve

    def once(node, effort, incumbent):
        is_outer = (node.rewriter.problem.integer & node.rewriter.problem.design).any()
        effort = replace(effort, deadline=0) if is_outer and node.rounds else effort
        return solve(node, effort, incumbent)

    monkeypatch.setattr(Relaxation, "solve", once)
    results = models.run(model)
    assert results.status == "feasible"
    assert results.metrics["cost"] == approx(1.2 * results.sizes["pump"] + sum(COLD))
