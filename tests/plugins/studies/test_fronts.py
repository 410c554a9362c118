"""Fronts and indices, against enumeration and arithmetic."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import hubc
from hubc_plugins.studies.fronts import epsilon_constraint
from hubs import THREE_SOURCES


def knapsack(seed):
    """Choose three of six items. Returns the model, and the three totals of every choice."""
    values = np.random.default_rng(seed).integers(1, 6, (3, 6))
    lines = ["set item = 1..6", "var x[item]: binary", "sum(x over item) == 3"]
    lines += (
        f"metric {name}: number = sum(x * by item {row.tolist()} over item)"
        for name, row in zip("abc", values, strict=True)
    )
    choices = [x for x in product((0, 1), repeat=6) if sum(x) == 3]
    return "\n".join(lines) + "\n", np.array(choices) @ values.T


def efficient(totals):
    return sorted(
        {
            tuple(p)
            for p in totals.tolist()
            if not ((totals <= p).all(1) & (totals < p).any(1)).any()
        }
    )


def points(results, names, study="front"):
    found = results.summary["studies"][study]["points"]
    return [tuple(round(point["metrics"][name], 4) for name in names) for point in found]


@pytest.mark.parametrize(("seed", "backend"), [(0, "linopy"), (1, "pyomo"), (2, "pyomo")])
def test_two_objectives_of_opposite_senses(models, seed, backend):
    model, totals = knapsack(seed)
    study = "study front: epsilon_constraint(a, maximize(b)) { points = 25 }"
    results = models.solved(model + study, backend=backend)
    assert points(results, "ab") == [(a, -b) for a, b in efficient(totals[:, :2] * [1, -1])]


@pytest.mark.parametrize("seed", [3, 4])
def test_three_objectives(models, seed):
    """The grid spans the goals' own optima, so it finds every efficient point within those."""
    model, totals = knapsack(seed)
    study = "study front: epsilon_constraint(a, b, c) { points = 25 }"
    found = points(models.solved(model + study, backend="pyomo"), "abc")
    best = efficient(totals)
    ends = [min(best, key=lambda p, n=n: (p[n], *p)) for n in range(3)]
    assert found == [p for p in best if (p[1:] <= np.max(ends, axis=0)[1:]).all()]


def test_a_grid_of_weights_finds_the_supported_points(models):
    model, totals = knapsack(3)
    study = "study front: weighted_sum(a, b, c) { step = 0.25; scales = [1, 1.1, 1.3] }"
    results = models.solved(model + study, backend="pyomo")
    best, found = efficient(totals), points(results, "abc")
    assert set(found) <= set(best) and len(set(found)) == len(found)
    for weights in (w for w in product(range(5), repeat=3) if sum(w) == 4):
        factors = np.array(weights) / [1, 1.1, 1.3]
        assert (found @ factors).min() == approx((totals @ factors).min())


@pytest.mark.parametrize(
    ("options", "cost", "scales"),
    [
        ("weights = [80, 20] %", 100, [400, 100]),
        ("weights = [1, 1]", 200, [400, 100]),
        ("weights = [1, 2]", 500, [400, 100]),
        ("weights = [1, 2]; scales = [0.1 kEUR/yr, 1 t/yr]", 100, [100, 1000]),
        ("weights = entropy", 200, [400, 100]),
        ("pairwise = [1/3]", 500, [400, 100]),
    ],
)
def test_one_weighted_sum(models, options, cost, scales):
    """Scaled by their ranges, coal is (0, 1), gas (0.25, 0.4) and wind (1, 0)."""
    results = models.solved(THREE_SOURCES + f"study front: weighted_sum(cost, co2) {{ {options} }}")
    assert points(results, ["cost"]) == [approx((cost,), rel=1e-5)]
    assert list(results.summary["studies"]["front"]["scales"].values()) == approx(scales, rel=1e-5)


IMPACTS = """
set hour = 0..0
time { weight = 1 }
bus electricity
metric gwp: kg/yr
metric ap: g/yr
tech Source extends Supply {
  param g: kg/kWh; param a: g/kWh
  gwp += total(g * flow); ap += total(a * flow)
}
coal: Source(electricity) { price = 1 EUR/kWh; g = 8 kg/kWh; a = 9 g/kWh }
wood: Source(electricity) { price = 2 EUR/kWh; g = 2 kg/kWh; a = 6 g/kWh }
cell: Source(electricity) { price = 3 EUR/kWh; g = 4 kg/kWh; a = 1 g/kWh }
town: Demand(electricity) { load = 1 kW }
study impact: lca_weighting(gwp, ap) { weights = [3, 1] }
"""


def test_an_index_is_an_objective_and_an_axis(models):
    """0.75 gwp / 2 + 0.25 ap / 1 is 5.25 for coal, 2.25 for wood and 1.75 for the cell."""
    studies = (
        "study best: optimum(impact)\nstudy front: epsilon_constraint(cost, impact) { points = 3 }"
    )
    results = models.solved(IMPACTS + studies)
    assert results.summary["studies"]["impact"]["scales"] == approx({"gwp": 2, "ap": 1})
    assert results.summary["studies"]["best"]["points"][0]["objective"]["value"] == approx(1.75)
    table = results.study("front")
    assert table["impact [-]"].tolist() == approx([5.25, 3.5, 1.75], rel=1e-5)
    assert table["cost [EUR/yr]"].tolist() == approx([1, 1 + 1.75 / 3, 3], rel=1e-5)


def test_an_index_among_the_plans_of_a_study(models):
    """Coal has a gwp of 8 and an ap of 9, and wood 2 and 6. The cell's ap of 1 is left out."""
    studies = """
        scenario dirty {}
        scenario cleaner { remove coal }
        study plans: compare(dirty, cleaner)
        study index: weighted_index(gwp, ap) { scaling = optimum; among = plans }"""
    results = models.solved(IMPACTS + studies)
    assert results.summary["studies"]["index"]["scales"] == approx({"gwp": 2, "ap": 6})


def test_an_optimum_of_zero_cannot_scale(models):
    with pytest.raises(hubc.HubError, match="`co2` cannot be divided by its optimum"):
        models.run(THREE_SOURCES + "study impact: lca_weighting(cost, co2)")


def test_ties_are_settled_by_the_next_goal(models):
    model = THREE_SOURCES + "study best: optimum(total(coal.flow), maximize(co2))"
    assert points(models.solved(model), ["cost"], "best") == [approx((200,))]


def test_a_point_that_was_cut_short_does_not_stand_for_tighter_caps(models, monkeypatch):
    point, asked = epsilon_constraint._point, []

    def poor_at_first(goals, rest, session, caps):
        asked.append(caps[0])
        plan = point(goals, rest, session, caps if asked[1:] else 0 * caps)
        return plan if asked[1:] else replace(plan, status="feasible")

    monkeypatch.setattr(epsilon_constraint, "_point", poor_at_first)
    models.run(THREE_SOURCES + "study front: epsilon_constraint(cost, co2) { points = 6 }")
    assert asked == approx([80, 60, 40, 20])


def test_the_fit(models):
    results = models.solved(
        THREE_SOURCES + "study front: epsilon_constraint(cost, co2) { points = 6; fit = 2 }"
    )
    co2, cost = [100, 80, 60, 40, 20, 0], np.array([100, 400 / 3, 500 / 3, 200, 350, 500])
    line, (residual,), *_ = np.polyfit(co2, cost, 2, full=True)
    fit = results.summary["studies"]["front"]["fit"]
    assert fit["coefficients"] == approx(line[::-1], rel=1e-4)
    assert fit["r_squared"] == approx(1 - residual / cost.var() / 6, rel=1e-5)
    assert fit["inverse"]["coefficients"] == approx(np.polyfit(cost, co2, 2)[::-1], rel=1e-4)
    assert fit["inverse"]["formula"].startswith("co2 = ")


@pytest.mark.parametrize(("augmented", "more"), [("true", 1), ("false", 0)])
def test_a_point_takes_a_second_solve_only_if_it_is_augmented(models, monkeypatch, augmented, more):
    model = THREE_SOURCES + (
        "var lots: integer\n0 <= lots <= 100\nwind.flow <= lots * 1 kW\n"
        f"study front: epsilon_constraint(cost, co2) {{ points = 3; augmented = {augmented} }}"
    )
    seconds, refined = [], epsilon_constraint.refined
    monkeypatch.setattr(epsilon_constraint, "refined", lambda *a: seconds.append(a) or refined(*a))
    found = points(models.solved(model), ["cost", "co2"])
    assert found == [approx(each, abs=1e-3) for each in [(100, 100), (550 / 3, 50), (500, 0)]]
    assert len(seconds) == more


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("weighted_sum(cost)", "2 or more arguments"),
        ("weighted_sum(cost, co2) { step = 0.3 }", "divide 1 evenly"),
        ("weighted_sum(cost, co2) { step = 0.5; weights = [1, 1] }", "they are given"),
        ("weighted_sum(cost, co2) { scales = [1 kW, 1 t/yr] }", "must be in `EUR/yr`"),
        ("weighted_sum(cost, co2) { pairwise = [1, 2] }", "need 1 judgements"),
        ("epsilon_constraint(cost, co2, co2) { fit = 3 }", "two objectives"),
        ("epsilon_constraint(cost, co2, co2) { points = 1000 }", "1,000,000 solves"),
        ("optimum(cost)\nstudy b: optimum(a)", "`a` is a study"),
    ],
)
def test_mistakes(models, study, words):
    (error,) = models.errors(THREE_SOURCES + f"study a: {study}")
    assert words in error.message


def test_weights_that_count_as_written(models):
    """3 gwp / 2 + ap / 1 is 7 for the cell."""
    results = models.solved(IMPACTS + "impact.normalized = false\nstudy best: optimum(impact)")
    studies = results.summary["studies"]
    assert studies["impact"]["weights"] == approx({"gwp": 3, "ap": 1})
    assert studies["best"]["points"][0]["objective"]["value"] == approx(7)
    with pytest.raises(hubc.HubError, match="given as numbers"):
        models.load(IMPACTS + "study even: lca_weighting(gwp, ap) { normalized = false }")


@pytest.mark.parametrize(
    ("goals", "cost"), [("ap", 3), ("maximize(ap)", 1), ("total(town.flow), gwp", 2)]
)
def test_the_best_of_another_study(models, goals, cost):
    studies = f"""
        scenario a {{ remove wood, cell }}
        scenario b {{ remove coal, cell }}
        scenario c {{ remove coal, wood }}
        study plans: compare(a, b, c)
        study best: optimum({goals}) {{ among = plans }}"""
    results = models.solved(IMPACTS + studies)
    assert points(results, ["cost"], "best") == [(cost,)]
    assert results.summary["studies"]["best"]["chosen"] == cost - 1


def test_an_index_has_no_points_to_choose_from(models):
    with pytest.raises(hubc.HubError, match="no designs"):
        models.load(IMPACTS + "study best: optimum(gwp) { among = impact }")
