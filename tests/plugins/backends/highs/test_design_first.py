"""The tree that settles the design first, against SciPy on synthetic catalogues."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import milp
from scipy.sparse import csr_array

from hubc.plugin import Effort, Problem
from hubc_plugins.backends.highs import presolved
from hubc_plugins.backends.highs.design_first import design_first

SITES, KINDS, STEPS = 2, 3, 4


def catalogue(seed):
    """Each site takes whole units of one kind, which have a least load. A cap may bind."""
    random, options = np.random.default_rng(seed), SITES * KINDS
    chosen, units = np.arange(2 * options).reshape(2, options)
    on, power = 2 * options + np.arange(2 * options * STEPS).reshape(2, options, STEPS)
    bought = power.max() + 1 + np.arange(STEPS)
    count, rows = bought.max() + 1, []

    def row(columns, factors, least, most):
        rows.append((np.bincount(np.ravel(columns), np.ravel(factors), count), least, most))

    for each in chosen.reshape(SITES, KINDS):
        row(each, np.ones(KINDS), 1, 1)
    for n, size in enumerate(random.uniform(3, 12, options)):
        row([units[n], chosen[n]], [1, -4], -np.inf, 0)
        for t in range(STEPS):
            row([power[n, t], units[n]], [1, -size], -np.inf, 0)
            row([power[n, t], on[n, t]], [1, -4 * size], -np.inf, 0)
            row([power[n, t], on[n, t]], [1, -size * random.choice([0, 0.9])], 0, np.inf)
    for t, load in enumerate(random.uniform(2, 50, STEPS)):
        row([*power[:, t], bought[t]], np.ones(options + 1), load, load)
    row(power, random.uniform(0, 1, (options, 1)).repeat(STEPS, 1), -np.inf, random.uniform(10, 60))

    cost, upper = np.zeros(count), np.full(count, np.inf)
    cost[units], cost[bought] = random.uniform(5, 30, options), random.uniform(3, 6, STEPS)
    cost[power] = random.uniform(0.5, 2, (options, 1))
    upper[chosen], upper[on] = 1, 1
    matrix, least, most = map(np.array, zip(*rows, strict=True))
    steps = np.where(np.arange(count) < on.min(), -1, 0)
    integer, offset = np.arange(count) < power.min(), random.choice([0, 500, -2000])
    return Problem(cost, offset, csr_array(matrix), least, most, 0 * cost, upper, integer, steps)


def best_plan(problem):
    return milp(
        problem.cost,
        integrality=problem.integer,
        bounds=(problem.lower, problem.upper),
        constraints=(problem.matrix, problem.row_lower, problem.row_upper),
        options={"mip_rel_gap": 0},
    ).x


def assert_is_honest(problem, found, gap):
    best, value = problem.objective(best_plan(problem)), problem.objective(found.values)
    assert found.bound - 1e-4 <= best <= value + 1e-4
    assert found.status != "optimal" or value - found.bound <= gap * abs(value) + 1e-6
    activity, whole = problem.matrix @ found.values, found.values[problem.integer]
    assert ((problem.row_lower - 1e-5 <= activity) & (activity <= problem.row_upper + 1e-5)).all()
    assert abs(whole - whole.round()).max() <= 1e-6


@pytest.mark.parametrize("seed", range(18))
def test_the_optimum_lies_between_the_bound_and_the_plan(seed):
    problem, gap = catalogue(seed), [1e-4, 0.005, 0.05][seed % 3]
    found = design_first(problem, Effort(gap))
    assert found.status == "optimal"
    assert_is_honest(problem, found, gap)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_program_is_not_presolved(seed, monkeypatch):
    monkeypatch.setattr(presolved, "_MOST_ROWS", 0)
    found = design_first(problem := catalogue(seed), Effort(0.005))
    assert found.status == "optimal"
    assert_is_honest(problem, found, 0.005)


def test_a_tree_without_a_plan_still_has_a_true_bound():
    found = design_first(problem := catalogue(1), Effort(1e-4), nodes=1)
    assert (found.status, found.values) == ("stopped", None)
    assert -np.inf < found.bound <= problem.objective(best_plan(problem))


def test_a_tree_that_is_cut_short_keeps_its_start_and_a_true_bound():
    problem = catalogue(1)
    start = best_plan(problem.minimising(problem.cost * problem.design))  # it builds nothing
    found = design_first(replace(problem, start=start), Effort(1e-4), nodes=2)
    assert found.status == "feasible"
    assert_is_honest(problem, found, 1e-4)


@pytest.mark.parametrize("filling", [0.0, np.nan])
def test_a_start_that_is_no_plan_is_not_taken(filling):
    problem = catalogue(2)
    found = design_first(replace(problem, start=np.full(len(problem.cost), filling)), Effort(1e-4))
    assert_is_honest(problem, found, 1e-4)


def test_it_leaves_infeasibility_to_the_solver():
    problem = catalogue(0)
    assert design_first(replace(problem, upper=problem.upper.clip(0, 0.4)), Effort(0.01)) is None
