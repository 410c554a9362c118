"""Directions that cost nothing are taken out, and the plan is still a plan of the whole."""

import numpy as np
from pytest import approx
from scipy.sparse import csr_array

from hubc.plugin import Effort, Problem
from hubc_plugins.backends.highs import direct
from hubc_plugins.backends.highs.free_directions import solve_without_free_directions

INF = np.inf


def test_a_free_size_and_two_opposite_flows():
    """Supply, charge, discharge and a size. The last two rows can never bind."""
    rows = [
        ([1, -1, 1, 0], 10, 10),  # the balance
        ([0, 1, -1, 0], -4, 4),  # what the store can give or take
        ([1, 0, 0, -2], -INF, 0),  # the supply needs half its flow in size
        ([0, 1, 0, 0], 3, INF),  # as a cover may ask
    ]
    factors, lower, upper = (np.array(each, float) for each in zip(*rows, strict=True))
    cost, zeros, steps = np.array([5.0, 0, 0, 0]), np.zeros(4), np.array([0, 0, 0, -1])
    problem = Problem(
        cost, 7, csr_array(factors), lower, upper, zeros, zeros + INF, zeros > 0, steps
    )
    shapes = []

    def solve(smaller):
        shapes.append(smaller.matrix.shape)
        return direct.solve(smaller, Effort(0))

    found = solve_without_free_directions(problem, solve, with_sizes=True)
    assert shapes == [(2, 2)]
    assert found.values == approx([6, 3, 7, 3])
    assert found.bound == approx(37)
    assert found.duals == approx([5, 5, 0, 0])
