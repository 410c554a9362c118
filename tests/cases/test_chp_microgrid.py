"""Zhang et al. (2015)."""

import numpy as np
import pandas as pd
from pytest import approx

import hubc
from hubs import ROOT

FOLDER = ROOT / "cases/chp_microgrid"
CASE = FOLDER / "chp_microgrid.hub"


def yearly(column):
    days = pd.read_csv(FOLDER / "days.csv")
    hours = days.hour.map(dict(enumerate([7, 2, 3, 5, 5, 2])))
    return (days[column] * hours * days.season.map({"winter": 120, "mid": 153, "summer": 92})).sum()


def test_the_reference_buys_all_its_electricity():
    parts = hubc.load(CASE, "reference").solve().summary["parts"]
    assert parts["gwp"]["imported"] == approx(0.565e-3 * yearly("electricity_kW"))
    assert parts["ap"]["imported"] == approx(1.83e-3 * yearly("electricity_kW"))
    # A tank loses a little.
    assert parts["gwp"]["operation"] == approx(0.264e-3 * yearly("heat_kW") / 0.8, rel=0.01)


def test_one_technology_gives_a_front_of_whole_units():
    front = hubc.load(CASE, "only_pem", {"front.points": 3}).run(["front"]).points["front"]
    sizes = front["chp.size"].sel(option="pem_10")
    assert ((sizes < 1e-6) | (sizes >= 5 - 1e-6)).all()
    assert front["capacity"].sel(technology=["sofc", "ice", "stirling"]).max() < 1e-6
    assert (front["gwp"].diff("point") < 0).all()
    assert front["cost"][0] < 0.13 * yearly("electricity_kW") + 0.027 * yearly("heat_kW") / 0.8


def test_a_site_takes_one_technology():
    sizes = hubc.load(CASE, "one_a_site").solve(gap=0.05).sizes["chp"]
    for built in sizes.values():
        assert len({option.split("_")[0] for option, size in built.items() if size > 1e-6}) <= 1


def test_a_lone_unit_keeps_its_running_hours():
    """Only one unit fits, and it would pay to run it all year (Eqs. 9 and 10)."""
    changes = {"site_limit": "9 kW", "running_hours": "by technology [4400, 4400, 4400, 4400] h/yr"}
    plan = hubc.load(CASE, "only_pem", changes).solve(gap=0.02).data
    is_on = plan["chp.power"].sel(option="pem_10") > 1e-6
    hours = np.einsum(
        "xsh,s,h", is_on.transpose("site", "season", "hour"), [120, 153, 92], [7, 2, 3, 5, 5, 2]
    )
    assert 4000 < hours.max() <= 4400
