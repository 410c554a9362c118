"""The audit, prices, and the path for long horizons."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import hubc
from hubs import BOILER, random_hub, tampering


@pytest.mark.parametrize("seed", range(8))
def test_a_corrupted_solution_fails_the_audit(models, seed):
    def corrupt(solution, problem):
        if solution.values is None or problem.design.all():
            return solution
        values = solution.values.copy()
        balanced = problem.matrix[problem.row_lower == problem.row_upper].indices
        values[np.random.default_rng(seed).choice(balanced[~problem.design[balanced]])] += 0.01
        return replace(solution, values=values)

    results = models.run("\n".join(random_hub(seed)), **tampering(corrupt))
    assert results.status == "error"
    assert {each["code"] for each in results.summary["diagnostics"]} == {"audit"}
    assert not results.metrics


def test_a_solution_of_nans_fails_the_audit(models):
    def corrupt(solution, problem):
        return (
            solution
            if solution.values is None
            else replace(solution, values=solution.values * np.nan)
        )

    assert models.run(BOILER, **tampering(corrupt)).status == "error"


def test_a_plan_with_an_open_gap_is_not_called_optimal(models):
    results = models.run(BOILER, **tampering(lambda s, _: replace(s, bound=s.bound / 2)))
    assert (results.status, results.summary["objective"]["gap"]) == ("feasible", approx(0.5))


def test_an_idle_overlap_in_the_solvers_answer_is_removed(models):
    answers = []

    def cycle(solution, problem):
        # The first answer moves 1 kW both ways through the lossless store, at no cost.
        answers.append(solution)
        both_ways = np.array([1.0, 1.0, 0.0, 0.0])
        return (
            replace(solution, values=solution.values + both_ways) if len(answers) == 1 else solution
        )

    model = """
    bus heat
    a: Storage(heat) { size = 5 kWh }
    b: Supply(heat) { price = 1 EUR/kWh }
    c: Demand(heat) { load = 1 kW }
    """
    results = models.solved(model, **tampering(cycle))
    assert (float(results.data["a.charge"]), results.metrics["cost"]) == approx((0, 8760))
    assert len(answers) == 2


PEAK = """
set hour = 0..1
time { step = 12 h }
bus gas, heat
mains: Supply(gas) { price = 0.04 EUR/kWh }
boiler: Boiler(gas -> heat) { efficiency = 80 %; upkeep = 438 EUR/(kW*yr) }
house: Demand(heat) { load = by hour [5, 10] kW }
"""


@pytest.mark.parametrize(
    ("options", "overrides", "kind", "at_peak"),
    [
        ({}, [], "long-run", 0.05 + 438 / 4380),
        ({"backend": "pyomo"}, [], "long-run", 0.05 + 438 / 4380),
        ({}, ["solver.strategy=decomposed"], "long-run", 0.05 + 438 / 4380),
    ],
)
def test_marginal_prices_say_whether_they_hold_the_scarcity_rent(
    models, options, overrides, kind, at_peak
):
    data = models.solved(PEAK, *overrides, **options).data
    assert data["heat.price"].values == approx([0.05, at_peak])
    assert data["gas.price"].values == approx([0.04, 0.04])
    assert data["heat.price"].attrs == {"units": "EUR/kWh", "role": "price", "kind": kind}


def test_there_are_no_prices_unless_the_objective_is_money(models):
    assert "heat.price" not in models.solved(PEAK + "minimize total(mains.flow)").data


YEAR = """
time { start = "2026-01-01"; span = 365 d }
bus electricity
grid: Grid(electricity) { price = if clock < 12 h then 0.1 EUR/kWh else 0.3 EUR/kWh }
store: Storage(electricity) { discharge_efficiency = 80 %; upkeep = 10 EUR/(kWh*yr) }
home: Demand(electricity) { load = 1 kW }
"""


def test_a_long_horizon_is_sized(models):
    summary = models.solved(YEAR).summary
    optimum = 365 * 0.1 * (12 + 15) + 150
    assert "interior point" in summary["method"]
    assert summary["objective"]["bound"] - 1e-6 <= optimum <= summary["objective"]["value"] + 1e-6
    assert summary["metrics"]["cost"] == approx(optimum, rel=1e-4)


def test_a_cap_on_a_long_horizon(models):
    # Each kWh shifted takes 0.25 kWh more from the grid, so the cap allows 6 kWh a day.
    model = YEAR + "total(grid.buy) <= 365 * 25.5 kWh/yr"
    results = models.solved(model)
    assert "interior point" in results.summary["method"]
    assert results.metrics["cost"] == approx(365 * (0.1 * 19.5 + 0.3 * 6) + 75, rel=1e-4)


@pytest.mark.parametrize("cap", [12, 23.99])
def test_a_cap_below_the_demand_is_out_of_reach(models, cap):
    model = YEAR.replace("365 d", "100 d") + f"total(grid.buy) <= 365 * {cap} kWh/yr"
    assert models.run(model).status == "infeasible"


def test_a_cap_at_the_demand_leaves_nothing_to_lose_in_a_store(models):
    results = models.solved(YEAR + "total(grid.buy) <= 365 * 24 kWh/yr")
    assert "interior point" in results.summary["method"]
    assert results.metrics["cost"] == approx(365 * 12 * (0.1 + 0.3), rel=1e-4)


def test_a_long_infeasible_horizon_names_the_date(models):
    limit = "grid.limit=if hour == 1447 then 0.25 kW else 9 kW"
    (error,) = models.run(YEAR, limit, "store.max_size=0 kWh").summary["diagnostics"]
    assert "short by 0.75 kW at hour = 1447 (2026-03-02 07:00)" in error["message"]


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_a_solver_that_is_not_there(models, backend):
    with pytest.raises(hubc.HubError) as raised:
        models.run(BOILER + "solver { name = nonesuch }", backend=backend)
    assert [(each.code, each.span.line) for each in raised.value.diagnostics] == [("solver", 6)]
