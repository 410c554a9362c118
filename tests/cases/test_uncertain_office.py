"""Hu and Cho (2014)."""

import pytest
from pytest import approx

import hubc
from hubs import ROOT

CASE = ROOT / "cases/uncertain_office/uncertain_office.hub"


@pytest.mark.parametrize(
    ("place", "reference"),
    [("minneapolis", [6064.2, 239.181, 48.291]), ("miami", [6731.5, 228.258, 40.936])],
)
def test_the_conventional_office_is_that_of_table_5(place, reference):
    metrics = hubc.load(CASE, "conventional", {"place": f'"{place}"'}).solve().metrics
    found = [metrics[name] for name in ("cost", "primary_energy", "co2")]
    assert found == approx(reference, rel=2e-3)


def test_a_price_on_co2_costs_san_francisco_money():
    """Its grid is cleaner than the generator, as in Table 5."""
    results = hubc.load(CASE, overrides={"front.step": 1}).run(["paid"])
    front = results.points["front"]
    assert results.status == "optimal"
    assert front["cost"].min() < 6804.3
    assert front["co2"].min() > 15.505
    assert results.summary["studies"]["paid"]["totals"][0] == approx(front["cost"].min().item())
