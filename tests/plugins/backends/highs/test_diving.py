"""A dive's plan and bound enclose the optimum, which enumeration gives."""

from itertools import product

import pytest
from pytest import approx

from hubc_plugins.backends.highs import diving
from hubc_plugins.backends.linopy import strategy

SIZES, PRICES = [3, 5, 7], [4, 6, 8.1]


def engines(load):
    return f"""
        set kind = [small, middle, large]
        var count[kind]: integer
        0 <= count <= 20
        sum(count * by kind {SIZES} over kind) >= {load}
        cost += sum(count * by kind {PRICES} EUR/yr over kind)"""


def cheapest(load):
    def times(counts, amounts):
        return sum(count * amount for count, amount in zip(counts, amounts, strict=True))

    return min(times(c, PRICES) for c in product(range(21), repeat=3) if times(c, SIZES) >= load)


@pytest.fixture
def dives(monkeypatch):
    found = []

    def watched(problem, effort):
        found.append(diving.dive(problem, effort))
        return found[-1]

    monkeypatch.setattr(strategy, "_DIVING_ROWS", 0)
    monkeypatch.setattr(strategy, "dive", watched)
    return found


@pytest.mark.parametrize("load", [11, 58, 100])
def test_a_dive_meets_a_loose_gap_alone(models, dives, load):
    found = models.solved(engines(load), gap=0.3).summary["objective"]
    assert cheapest(load) - 1e-6 <= found["value"] <= cheapest(load) / 0.7
    assert (dives[0].status, found["bound"]) == ("optimal", approx(load * 8.1 / 7))


@pytest.mark.parametrize("load", [11, 58, 100])
def test_a_dive_that_misses_the_gap_is_only_a_start(models, dives, load):
    assert models.cost(engines(load), gap=1e-3) == approx(cheapest(load), rel=1e-3)
    assert dives[0].status == "feasible"


def test_a_dive_does_not_hide_that_there_is_no_plan(models, dives):
    model = engines(1) + "\nsum(count * by kind [3, 5, 7] over kind) <= 2"
    assert models.run(model, gap=0.01).status == "infeasible"
