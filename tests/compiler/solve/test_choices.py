"""One choice at each of several sites, against a list of all combinations."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from hubc.solve.choices import pricing

# Four sites with a load of 1 kW, and three ways to serve it: EUR and kg for a year.
COSTS = np.array([[10, 14, 25], [12, 13, 30], [8, 19, 21], [11, 17, 18]])
EMISSIONS = np.array([[9, 6, 1], [8, 7, 0], [10, 3, 2], [7, 4, 3]])
CHOICES = {
    "binaries": "var chosen[site, way]: binary\nsum(chosen over way) == 1\nsize <= chosen",
    "at most": "var chosen[site, way]: binary\n1 >= sum(chosen over way)\nsize <= chosen",
    "one_of": "one_of(size[way = a], size[way = b], size[way = c])",
}


def sites(form):
    def table(rows):
        return f"by site [{', '.join(f'by way {row}' for row in rows.tolist())}]"

    return f"""
        set site = 1..4
        set way = [a, b, c]
        var size[site, way]: number
        sum(size over way) == 1
        cost += sum(sum(size * {table(COSTS)} over way) over site) * 1 EUR/yr
        metric co2: kg/yr = sum(sum(size * {table(EMISSIONS)} over way) over site) * 1 kg/yr
        {CHOICES[form]}
    """


def cheapest(cap):
    every = [(range(4), each) for each in product(range(3), repeat=4)]
    return min(COSTS[each].sum() for each in every if EMISSIONS[each].sum() <= cap + 1e-6)


@pytest.fixture
def priced(monkeypatch):
    """The combinations whose relaxation has been solved."""
    found, price = [], pricing.Pricing.price
    monkeypatch.setattr(pricing.Pricing, "price", lambda *a: found.append(a[1]) or price(*a))
    return found


@pytest.mark.parametrize("form", CHOICES)
@pytest.mark.parametrize("cap", [7, 16, 27])
def test_the_best_combination_is_found_without_trying_all(models, priced, form, cap):
    found = models.solved(f"{sites(form)}co2 <= {cap} kg/yr").summary["objective"]
    assert (found["value"], found["bound"]) == approx([cheapest(cap)] * 2, rel=1e-4)
    assert 0 < len(priced) < 81 / 3


def test_a_cap_that_no_combination_meets(models):
    assert models.run(sites("binaries") + "co2 <= 5 kg/yr").status == "infeasible"


def test_a_cap_that_only_mixtures_meet(models):
    assert models.run(sites("one_of") + "co2 == 6.5 kg/yr").status == "infeasible"


def test_an_option_that_a_site_cannot_take(models):
    found = models.cost(sites("binaries") + "size[site = 3, way = a] <= 0.5")
    assert found == approx(10 + 12 + 19 + 11)


def test_the_points_of_a_front_are_each_the_best_under_their_cap(models):
    study = "study front: epsilon_constraint(cost, co2) { points = 8 }"
    front = models.solved(sites("binaries") + study).points["front"]
    caps = np.linspace(EMISSIONS.min(axis=1).sum(), EMISSIONS[:, 0].sum(), 8)
    assert list(front["cost"].values) == approx(sorted({cheapest(cap) for cap in caps}))


def test_the_direct_strategy_prices_nothing(models, priced):
    assert models.cost(sites("binaries") + "solver.strategy = direct") == approx(cheapest(99))
    assert not priced
