"""Models that run as written, though no engineer could have meant them."""

import pytest
from pytest import approx

GAS = """bus gas, electricity, heat, cooling
mains: Supply(gas) { price = 0.03 EUR/kWh }
grid: Grid(electricity) { price = 0.2 EUR/kWh }
waste: Supply(heat)
vent: Sink(heat)
cold: Sink(cooling)
chiller: ElectricChiller(electricity -> cooling) { cop = 3 }
boiler: Boiler(gas -> heat) { efficiency = 90 % }
"""
YEARS = """set year = [2025, 2030, 2035]
time.last_year = 2039
bus heat
mains: Supply(heat) { price = 0.1 EUR/kWh }
rooms: Demand(heat) { load = 10 kW }
metric co2[year]: t/yr = 0.1 kg/kWh * total(mains.flow)
"""
DAY = """set hour = 0..23
time { cyclic = false }
bus electricity
grid: Grid(electricity) { price = 0.2 EUR/kWh }
lights: Demand(electricity) { load = 10 kW }
"""
STORE = "store: Storage(electricity) { capex = 100 EUR/kWh; life = 10 yr; initial_level = 50 %"
OLD = "old: Link(heat -> heat) { existing = "
MISLEADING = [
    (GAS, "x: Converter(gas -> electricity) { efficiency = 35 }", "technology", "35 kWh from"),
    (GAS, "x: Converter(gas -> heat) { efficiency = 900 % }", "technology", "9 kWh from"),
    (GAS, "x: HeatPump(electricity -> heat) { cop = 350 }", "technology", "350 kWh from"),
    (GAS, "x: AbsorptionChiller(heat -> cooling) { cop = 70 }", "technology", "70 kWh from"),
    (
        GAS + "pump: HeatPump(electricity -> heat) { cop = 4 }\n",
        "engine: Converter(heat -> electricity) { efficiency = 50 % }",
        "loop",
        "`engine` and `pump` makes energy from nothing: each kWh that goes round comes back as 2",
    ),
    (YEARS, "sum(co2 over year) <= 5000 t/yr", "milestones", "15 years"),
    (YEARS, OLD + "by year [8, 8, 3] kW }", "technology", "5 kW of what is `existing` retires"),
    (YEARS, OLD + "8 kW; retirable = true }", "technology", "8 kW"),
    (DAY, STORE + " }", "technology", "50 % of whatever size is built"),
]


@pytest.mark.parametrize(("model", "line", "code", "words"), MISLEADING)
def test_a_warning_is_at_its_line_and_can_be_silenced_there(models, model, line, code, words):
    (found,) = models.diagnostics(model + line)
    assert (found.severity, found.code) == ("warning", code)
    assert words in found.message and found.hint and found.span.line == model.count("\n") + 1
    assert not models.diagnostics(f"{model}{line}  # hubc: allow {code}")
    assert models.diagnostics(f"{model}{line}  # hubc: allow idle")


@pytest.mark.parametrize(
    "model",
    [
        GAS + "x: Converter(electricity -> heat) { efficiency = 4 }",
        GAS + "x: Converter(gas -> heat) { efficiency = 160 % }",
        GAS + "pump: HeatPump(electricity -> heat) { cop = 4 }\n"
        "engine: Converter(heat -> electricity) { efficiency = 12 % }",
        YEARS + "cumulative(co2) <= 5000 t",
        YEARS + OLD + "by year [8, 8, 3] kW; added = 0 }",
        YEARS + OLD + "by year [8, 8, 3] kW; capex = 9 EUR/kW; life = 20 yr }",
        YEARS + OLD + "8 kW; capex = 9 EUR/kW; life = 20 yr }\n"
        "metric built: kW = sum(old.added over year)",
        DAY + STORE + "; size = 100 kWh }",
        DAY + STORE + "; final_level = 50 % }",
    ],
)
def test_none_comes_without_cause(models, model):
    assert not models.diagnostics(model)


def test_an_error_cannot_be_silenced(models):
    assert models.errors("let x = y  # hubc: allow unknown-name")


def test_cumulative_counts_the_years_between_milestones(models):
    assert models.value("cumulative(co2)", "t", YEARS) == approx(15 * 8.76)


def test_a_store_that_has_to_end_as_full_gives_nothing_for_free(models):
    assert models.cost(DAY + STORE + "; final_level = 50 % }") == approx(8760 * 10 * 0.2)
