"""Zheng et al. (2018), reduced. The expected values are the paper's."""

import shutil

from pytest import approx

import hubc
from hubs import ROOT

CASE = ROOT / "cases/urban_district"


def test_the_old_plant_gives_the_year_2015_of_table_2():
    metrics = hubc.load(CASE / "district.hub", scenario="old").run().metrics
    paper = {"co2": 73, "bill": 77.45, "primary": 863, "import": 75.722, "gas": 84.5}
    assert {name: metrics[f"annual_{name}"] for name in paper} == approx(paper, rel=1e-3)
    assert metrics["npv"] == approx(606.8, rel=2e-3)


def test_one_year_under_the_carbon_cap(models):
    model = f"""
        use "{(CASE / "district.hub").as_posix()}"
        scenario first {{ set year = 2016..2016; finance.capital = annuity; co2 <= 36.5 kt/yr }}"""
    results = models.solved(model, scenario="first", gap=0.005)
    size = {name: by_year["2016"] for name, by_year in results.sizes.items()}
    assert results.metrics["co2"]["2016"] == approx(36.5, rel=5e-3)
    assert size["chp"] % 1000 == 0 < size["chp"]
    # Eq. 13: each new unit displaces an old one.
    assert (size["chp"] + size["boiler"], size["absorber"] + size["chiller"]) == (15_000, 20_000)


def test_the_study_for_one_year_has_the_findings_of_the_paper(tmp_path):
    folder = shutil.copytree(CASE, tmp_path / "case")
    text = (CASE / "district.hub").read_text(encoding="utf-8").replace("2016..2025", "2016..2016")
    (folder / "district.hub").write_text(text, encoding="utf-8")
    rises = {f"{carrier}_prices.values": "[90] %" for carrier in ("gas", "electricity")}
    hub = hubc.load(folder / "urban_district.hub", None, {"finance.capital": "annuity", **rises})
    results = hub.run()
    assert results.status == "optimal"
    plans, gas, power = (results.points[n] for n in ("plans", "gas_prices", "electricity_prices"))
    least_cost, low_carbon, low_bill = (plans.isel(point=n).squeeze() for n in range(3))
    assert low_carbon["annual_co2"] == approx(73 / 2, rel=5e-3)
    assert low_bill["annual_bill"] <= 0.6 * 77.45 * 1.001
    assert low_bill["battery.size"] > 0
    assert (low_bill["grid.buy"] * low_bill["battery.discharge"]).max() < 1e-3  # Eq. 8
    assert least_cost["npv"] < low_carbon["npv"] < low_bill["npv"]
    assert results.points["balanced"]["annual_co2"].item() < least_cost["annual_co2"]
    # Tables 3 and 4: dear gas ends cogeneration, and dear electricity the imports.
    assert gas["chp.size"].item() == 0
    assert power["annual_import"].item() < 0.02 * 75.722
