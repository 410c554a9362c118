"""A few seeds of the differential tests. `make differential` tries thousands."""

import math

import pytest

from differential.compare import KINDS, judged

# The independent solver takes seconds or minutes over the next seeds of these.
SEEDS = {"schedules": 5, "tiers": 3, "libraries": 4, "integer": 5, "outcomes": 2, "outages": 5}
SEEDS |= {"choices": 3}


@pytest.mark.parametrize(
    ("kind", "seed"),
    [(kind, seed) for kind in KINDS for seed in range(SEEDS.get(kind, 8))],
)
def test_every_way_of_solving_agrees_with_an_independent_answer(kind, seed, tmp_path):
    assert not [each for each in KINDS[kind](seed, tmp_path) if each.fault]


@pytest.mark.parametrize(
    ("value", "bound", "optimum", "words"),
    [
        (100, 100, 99, "bound"),
        (102, 99, 100, "plan"),
        (98, 98, 100, "plan"),
        (100, 100, math.inf, "not infeasible"),
        (100, 100, -math.inf, "not unbounded"),
    ],
)
def test_the_comparison_notices_each_kind_of_fault(value, bound, optimum, words):
    objective = {"sense": "minimize", "value": value, "bound": bound}
    summary = {"status": "optimal", "diagnostics": [], "objective": objective}
    assert words in judged("", summary, (optimum, 100), gap=0.01).fault
