"""`hubc techs`, the pages that it generates, and the library as a whole."""

import json
import re

import pytest

from hubc.cli import reference
from hubc.plugin import Library
from hubc.reading import libraries
from hubc.reading.reference import LibraryReference
from hubc.registry import Registry
from hubs import ROOT

OWN = Registry().libraries["techs"]
ENTRIES = LibraryReference([OWN]).entries


def texts(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_the_pages_are_current(models):
    models.write(reference.MARK, "pages/gone.md")
    assert models.command("techs", "--library", "techs", "--out", "pages").returncode == 0
    remake = "run `make reference`"
    assert texts(ROOT / "docs/library") == texts(models.folder / "pages"), remake


def test_a_page_that_somebody_wrote_is_not_overwritten(models):
    mine = models.write("Mine", "README.md")
    assert models.command("techs", "--out", ".").returncode == 2
    assert mine.read_text() == "Mine"


def test_everything_public_is_described():
    assert [each.name for each in ENTRIES if not each.paragraphs] == []
    members = {member for each in ENTRIES for member in each.members}
    assert [each.name for each in members if not each.description] == []


def test_no_price_has_a_default():
    members = {member for each in ENTRIES for member in each.members}
    defaults = {each.default for each in members if "money" in (each.unit or "")} - {None, "0"}
    assert [each for each in defaults if re.search(r"\d(?![\d.]* h\b)", each)] == []


def test_every_technology_and_key_is_in_a_test():
    tests = " ".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    names = {each.name for each in ENTRIES if each.ports}
    names |= {key.name for each in ENTRIES for key in each.members if key.kind == "param"}
    assert names - set(re.findall(r"\w+", tests)) == set()


def test_one_technology_as_json(models):
    (found,) = json.loads(models.command("techs", "Battery", "--json").stdout)["techs"]
    keys = {each["name"]: each for each in found["keys"]}
    assert found["ports"][0] == {"name": "charge", "direction": "in", "carrier": "electricity"}
    assert (keys["charge_efficiency"]["default"], keys["capex"]["default"]) == ("95 %", None)
    assert "rule _capacity: level <= max_level * size" in found["equations"]["Storage"]


def test_an_unknown_name_gets_a_suggestion(models):
    done = models.command("techs", "Electrolyzer")
    assert (done.returncode, done.stdout) == (2, "")
    assert "did you mean `Electrolyser`?" in done.stderr


def test_a_plugins_library_is_described_though_another_is_broken(models):
    text = "# Burns wood. Slowly.\ntech Boiler extends Boiler { efficiency = 70 % }"
    wood = Library("wood", [models.write(text, "stoves.hub")])
    found = LibraryReference([OWN, Library("broken", [models.write("tech {", "broken.hub")]), wood])
    assert {each.severity for each in found.warnings} == {"warning"}
    listed = " ".join(reference.listing(found.entries).split())
    assert "Stoves (use wood) Boiler(fuel -> heat) Burns wood " in listed
    assert "default 70 %" in " ".join(reference.description(found.entries[-1]).split())


def test_a_library_is_parsed_again_only_when_it_changes(models, monkeypatch):
    models.write("", "__init__.py")
    files = (models.write('use "inner.hub"', "outer.hub"),)

    def read():
        return libraries.read_library.__wrapped__("mine", files).statements[0].span.text

    for text in ("let a = 1", "let a = 2"):
        models.write(text, "inner.hub")
        assert read() == text
    next(models.folder.glob("__pycache__/*")).write_bytes(b"damaged")
    assert read() == "let a = 2"
    monkeypatch.delattr(libraries, "read_text")
    assert read() == "let a = 2"


WEATHER = "irradiance = 800 W/m2; air_temperature = 10 degC"
LIFT = "source_temperature = 10 degC; supply_temperature = 40 degC"
SWITCHED = "min_load = 30 %; min_up = 2 h; start_cost = 0.01 EUR"


@pytest.mark.parametrize(
    ("unit", "body", "per", "sizes"),
    [
        ("SOFCStack(gas -> wanted, heat)", SWITCHED, "kW", 8),
        (
            "GasTurbine(gas -> wanted, heat)",
            f"efficiency = 0.3; heat_recovery = 0; {SWITCHED}",
            "kW",
            8,
        ),
        ("AreaPV(wanted)", f"{WEATHER}; efficiency = 25 %", "m2", 40),
        ("WindTurbine(wanted)", "wind_speed = 15 m/s; rated_speed = 12 m/s", "kW", 8),
        ("Electrolyser(electricity -> wanted)", f"efficiency = 50 %; {SWITCHED}", "kW", 16),
        (
            "ReversibleAirSourceHeatPump(electricity -> wanted, cooling)",
            f"{LIFT}; cooling_cop = 3; {SWITCHED}",
            "kW",
            8,
        ),
        ("HeatRecovery(heat -> wanted, heat)", f"effectiveness = 50 %; {SWITCHED}", "kW", 8),
    ],
    ids=lambda value: str(value).split("(")[0][:12],
)
def test_sizes_grow_by_whole_units_over_sites_and_years(models, unit, body, per, sizes):
    carrier = "heat" if "Heat" in unit else "electricity"
    results = models.solved(f"""
        set year = 2026..2027
        set site = [a, b]
        set hour = 0..1
        time {{ step = 30 min }}
        bus wanted[site]: {carrier}
        bus gas, electricity, heat, cooling
        mains: Supply(gas); grid: Supply(electricity); boiler: Supply(heat)
        vent: Sink(heat); fan: Sink(cooling)
        need[site]: Demand(wanted) {{ load = 8 kW * (year - 2025) }}
        unit[site]: {unit} {{
          {body}; capex = 1 EUR/{per}; life = 10 yr; unit_size = {sizes} {per}; size <= 100 {per}
        }}""")
    assert results.metrics["cost"] == pytest.approx({"2026": sizes / 5, "2027": 2 * sizes / 5})


def test_a_removed_component_keeps_the_unit_of_its_size(models):
    model = f"""
        bus electricity, heat, cooling
        panels: AreaPV(electricity) {{ {WEATHER} }}
        pump: ReversibleHeatPump(electricity -> heat, cooling) {{
          cop = 3; cooling_cop = 3; running_cost = 1 EUR/kWh
        }}
        panels.size * 1 kW/m2 + pump.size <= 1 kW
        scenario without {{ remove panels, pump }}"""
    assert not models.errors(model)
