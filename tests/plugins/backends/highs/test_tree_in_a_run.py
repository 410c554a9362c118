"""The tree's plan and bound enclose the optimum, which enumeration gives."""

from itertools import product

import pytest
from pytest import approx

from hubc_plugins.backends.highs import design_first, presolved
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
def trees(monkeypatch):
    """Of three nodes each, and with no presolve, which would settle so small a problem."""
    found = []

    def watched(problem, effort, *_):
        found.append(design_first.design_first(problem, effort, nodes=3))
        return found[-1]

    monkeypatch.setattr(design_first, "_FEWEST_ROWS", 0)
    monkeypatch.setattr(presolved, "_MOST_ROWS", 0)
    monkeypatch.setattr(strategy, "design_first", watched)
    return found


@pytest.mark.parametrize("load", [58, 100])
def test_a_tree_that_misses_the_gap_hands_over(models, trees, load):
    assert models.cost(engines(load), gap=1e-3) == approx(cheapest(load), rel=1e-3)
    assert trees[0].status != "optimal"


def test_a_tree_does_not_hide_that_there_is_no_plan(models, trees):
    model = engines(1) + "\nsum(count * by kind [3, 5, 7] over kind) <= 2"
    assert models.run(model, gap=0.01).status == "infeasible"
