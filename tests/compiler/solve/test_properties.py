"""Seeded random hubs: every way of solving or writing one gives the same optimum."""

import random

import pytest
from pytest import approx

from hubs import OTHER, random_hub

SEEDS = range(16)
DECOMPOSED = "solver.strategy=decomposed"


def text(statements):
    return "\n".join(statements) + "\n"


@pytest.mark.parametrize("seed", SEEDS)
def test_backends_and_solvers_agree(models, seed):
    hub = models.load(text(random_hub(seed)))
    reference = hub.solve(backend="linopy").metrics["cost"]
    for backend, solver in (("pyomo", "highs"), ("pyomo", "scip"), ("linopy", "scip")):
        results = hub.solve(backend=backend, solver=solver)
        assert (results.status, results.metrics["cost"]) == ("optimal", approx(reference, rel=1e-6))


@pytest.mark.parametrize("gap", [1e-2, 1e-7])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_strategy_decomposed_is_the_interior_method_at_any_length(models, seed, gap):
    model = text(random_hub(seed))
    optimum = models.cost(model, "solver.strategy=direct")
    summary = models.solved(model, DECOMPOSED, gap=gap).summary
    found = summary["objective"]
    assert "interior point" in summary["method"]
    assert found["bound"] - 1e-4 <= optimum <= found["value"] + 1e-4
    assert found["value"] - found["bound"] <= gap * found["value"] + 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_units_and_order_change_nothing(models, seed):
    reference = models.solved(text(random_hub(seed)))
    shuffled = random_hub(seed)
    random.Random(seed).shuffle(shuffled)
    assert models.solved(text(shuffled)).data.equals(reference.data)
    assert models.cost(text(random_hub(seed, OTHER))) == approx(reference.metrics["cost"], rel=1e-8)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_parts_and_shares_add_up(models, seed):
    summary = models.solved(text(random_hub(seed))).summary
    for split in ("parts", "shares"):
        totals = {metric: sum(found.values()) for metric, found in summary[split].items()}
        assert totals == approx(summary["metrics"])
