"""Jing et al. (2018), reduced."""

import pytest
from pytest import approx

import hubc
from hubs import ROOT

PLANT = ROOT / "cases/fuel_cell_cchp/plant.hub"


@pytest.mark.parametrize(
    ("site", "paper"),
    [(1, (717_473, 44_168, 4490)), (4, (877_150, 31_597, 5008)), (5, (704_699, 42_809, 4882))],
)
def test_the_baselines_are_those_of_table_6(site, paper):
    found = hubc.load(PLANT, scenario="as_now", overrides=[f"site={site}"]).run().metrics
    assert (found["opex"], found["cost"] - found["opex"], found["co2"]) == approx(paper, rel=1e-3)


def test_both_backends_find_the_same_front(models):
    model = f"""
        use "{PLANT.as_posix()}"
        solver {{ gap = 0.5 % }}
        study front: epsilon_constraint(cost, co2) {{ points = 3 }}
        scenario dawn {{ set season = [summer]; set hour = 5..6; time.weight = 4380 }}"""
    hub = models.load(model, scenario="dawn")
    pieces, exact = (hub.run(backend=each).points["front"] for each in ("linopy", "pyomo"))
    assert pieces["co2"].size == 3
    # Each is within 0.5 % of its optimum, and the pieces within 0.1 % of the curve.
    for goal in ("cost", "co2"):
        assert list(pieces[goal].values) == approx(list(exact[goal].values), rel=0.011)


def test_choices_and_their_ranking_for_two_buildings(models):
    """As in Fig. 13, a building's cleanest plan ranks above its cheapest."""
    sweeps = "; ".join(f"{s}.values = 3..4" for s in ("least_cost", "least_co2", "compromises"))
    model = f"""
        use "{(PLANT.parent / "fuel_cell_cchp.hub").as_posix()}"
        scenario coarse {{
          set season = [winter]; set hour = 11..12; time.weight = 4380; front.points = 4; {sweeps}
        }}"""
    results = models.load(model, scenario="coarse").run(["ranking"])
    assert results.status == "optimal"
    cheapest, cleanest, between = (
        results.points[s] for s in ("least_cost", "least_co2", "compromises")
    )
    assert (cleanest["co2"] <= between["co2"]).all()
    assert (cheapest["cost"] <= between["cost"]).all()
    assert (cleanest["panels.size"] + cleanest["tubes.size"]).values == approx([500, 500])  # Eq. 12
    scores = results.summary["studies"]["ranking"]["scores"]
    assert scores[2] > scores[0]
    assert scores[3] > scores[1]
