"""Programs that fall into independent blocks."""

import pytest
from pytest import approx


def uncoupled(hours):
    """An engine that pays for its idle fuel above 4 kW, and the closed form of each hour's cost."""
    loads = [1 + (7 * hour) % 10 for hour in range(hours)]
    model = f"""
        set hour = 0..{hours - 1}
        time.weight = 1
        bus gas, electricity, heat
        mains: Supply(gas) {{ price = 1 EUR/kWh }}
        grid: Grid(electricity) {{ price = 3 EUR/kWh; limit = 8 kW }}
        engine: CHP(gas -> electricity, heat) {{
          size = 6 kW; min_load = 30 %; efficiency = 50 %; heat_efficiency = 0; no_load_fuel = 4 kW
        }}
        vent: Sink(heat)
        bus inside: electricity
        cable: Link(electricity -> inside)
        works: Demand(inside) {{ load = by hour {loads} kW }}
    """
    on = [4 + 2 * min(load, 6) + 3 * max(load - 6, 0) for load in loads]
    return model, sum(min(cost, 3 * load) for cost, load in zip(on, loads, strict=True))


@pytest.mark.parametrize("hours", [5, 60])
def test_uncoupled_steps_are_solved_apart(models, hours):
    model, cost = uncoupled(hours)
    results = models.solved(model)
    assert (results.metrics["cost"], results.sizes["cable"]) == approx((cost, max(9, hours // 6)))
    assert "independent blocks" in results.summary["method"]
    assert models.cost(model, "solver.strategy=direct") == approx(cost, rel=1e-4)


def test_a_size_that_costs_ties_the_steps_together(models):
    model, cost = uncoupled(30)
    results = models.solved(model.replace("size = 6 kW", "size <= 6 kW; upkeep = 0.1 EUR/(kW*yr)"))
    assert results.metrics["cost"] == approx(cost + 0.6)
    assert results.summary["method"] == "highs, direct"


def test_one_infeasible_block_is_found(models):
    results = models.run(uncoupled(30)[0], "grid.limit=3 kW")
    assert "short by 1 kW" in results.summary["diagnostics"][0]["message"]
