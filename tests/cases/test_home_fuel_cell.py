"""Yuan et al. (2021)."""

import pytest
from pytest import approx

import hubc
from hubs import ROOT

CASE = ROOT / "cases/home_fuel_cell/home_fuel_cell.hub"


@pytest.mark.parametrize(
    ("scenario", "cost", "co2", "efficiency"),
    [
        ("conventional", 0.1182, 415.41, approx(68.53, abs=0.01)),
        # Nothing is calibrated to this one.
        ("conventional_with_car", 0.1688, 516.93, approx(63.33, abs=1)),
    ],
)
def test_the_conventional_home_is_that_of_table_6(scenario, cost, co2, efficiency):
    metrics = hubc.load(CASE, scenario).solve().metrics
    assert (metrics["cost_rate"], metrics["emission_rate"]) == approx((cost, co2), rel=1e-4)
    assert metrics["mean_efficiency"] == efficiency


def test_an_islanded_swarm_is_near_the_optimum_and_keeps_the_limits():
    small = {"grey.particles": 30, "grey.iterations": 4}
    results = hubc.load(CASE, "island", small).run(["grey", "cheapest"])
    plan, least = results.points["grey"], results.points["cheapest"]["cost_rate"].item()
    assert 0.999 * least <= plan["cost_rate"].item() <= 1.05 * least < 0.1182
    assert plan["cell.power"].min() >= 0.2 - 1e-6
    assert 0.2 * 1.6 - 1e-6 <= plan["battery.level"].min() <= plan["battery.level"].max() <= 1.2801
