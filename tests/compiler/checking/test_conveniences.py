"""Hints, long chains of definitions, and short ways to say common things."""

import pytest
from pytest import approx

from hubc.checking.declarations import synonyms
from hubc.reading.reference import LibraryReference
from hubc.registry import Registry

HEAT = """bus gas, heat
mains: Supply(gas) { price = 0.1 EUR/kWh }
rooms: Demand(heat) { load = 9 kW }
"""
SITES = """set site = [depot, school, pool]
bus gas, heat[site]
mains: Supply(gas) { price = 0.05 EUR/kWh }
waste[site = [depot]]: Supply(heat)
rooms[site]: Demand(heat) { load = by site [5, 8, 9] kW }
boiler[site = [school, pool]]: Boiler(gas -> heat)
"""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x: Link(gas -> heat) { p_nom = 5 kW }", "called `size`"),
        ("x: Link(gas -> heat) { flow_cap_max = 5 kW }", "called `max_size`"),
        ("x: Link(gas -> heat) { opex = 0 }", "`upkeep` or `running_cost`"),
        ("x: Link(gas -> heat) { p_nom_extendable = true }", "is optimised"),
        ("x: Link(gas -> heat) { size = 5 MW_th }", "`MW`"),
        ("x: Supply(heat) { marginal_cost = 0 }", "called `price`"),
        ("x: Boiler(gas -> heat) { conversion_factors = 0.9 }", "called `efficiency`"),
        ("x: Storage(heat) { nominal_capacity = 5 kWh }", "called `size`"),
        ("x: Storage(heat) { xyzzy = 1 }", "the keys are `charge_efficiency`"),
        ("x: StorageUnit(heat)", "`Storage` or `Battery`"),
    ],
)
def test_a_hint_points_the_right_way(models, line, words):
    (error,) = models.errors(HEAT + "backup: Supply(heat)\n" + line)
    assert words in error.hint


def test_every_word_that_a_hint_offers_is_in_the_library():
    entries = LibraryReference(Registry().libraries.values()).entries
    names = {each.name for each in entries} | {m.name for each in entries for m in each.members}
    lines = (synonyms._KEYS + synonyms._TECHNOLOGIES).splitlines()
    assert {word for line in lines for word in line.partition(":")[0].split()} <= names


def test_a_circle_names_all_its_members(models):
    model = "let a = b\nlet b = 2 * c\nparam c = d\nlet d = a\nlet apart = a"
    (error,) = models.errors(model)
    assert all(f"`{name}`" in error.message for name in "abcd") and "apart" not in error.message


@pytest.mark.parametrize(
    "time", ["", 'time { start = "2026-01-01"; span = 4 d; step = 12 h; typical_days = 1 }']
)
@pytest.mark.parametrize("first", ["2 kW", "x"])
def test_a_chain_of_a_thousand_lets(models, first, time):
    chain = "".join(f"let a{n + 1} = 1 * a{n} + 1 kW\n" for n in reversed(range(1000)))
    model = f"""{time}
        var x[time]: kW
        x >= 2 kW
        let a0 = {first}
        {chain}
        bus heat
        mains: Supply(heat) {{ price = 1 EUR/kWh }}
        rooms: Demand(heat) {{ load = a1000 }}
    """
    assert models.cost(model) == approx(1002 * 8760)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        *[("floor(2.7)", 2), ("ceil(2.1)", 3), ("floor(-2.1)", -3), ("ceil(3)", 3)],
        *[("floor(0.3 / 0.1)", 3), ("ceil(0.1 * 3 / 0.1)", 3), ("ceil(250 kW / 0.1 MW)", 3)],
    ],
)
def test_floor_and_ceil(models, expression, value):
    assert models.value(expression) == value


@pytest.mark.parametrize(
    "keys",
    [
        "boiler { efficiency = by site [school: 80, pool: 90] % }",
        "boiler { efficiency = by site [80, 90] % }",
        "boiler { efficiency = by site [50, 80, 90] % }",
        "boiler.efficiency = by site [pool: 90, school: 80] %",
        'data boilers = "boilers.csv"\nboiler.efficiency = boilers.efficiency',
    ],
)
def test_a_table_needs_only_the_sites_of_its_component(models, keys):
    models.write("site,efficiency [%]\nschool,80\npool,90\n", "boilers.csv")
    assert models.cost(SITES + keys) == approx(8760)


def test_it_needs_all_of_those(models):
    (error,) = models.errors(SITES + "boiler.efficiency = by site [pool: 90] %")
    assert error.message.endswith("no entry for `school`")


def test_a_parameter_chooses_a_column(models):
    models.write("low [kW],high [kW],bare\n1,5,7\n", "loads.csv")
    model = """
        set hour = 0..0
        data loads = "loads.csv"
        param level = "low"
        let other = "bare"
        metric x: kW = sum(loads[level] + (loads[other] as kW) over hour)
    """
    assert models.solved(model).metrics["x"] == 8
    assert models.solved(model, 'level="high"').metrics["x"] == 12
    assert "`high [kW]`" in models.errors(model, 'level="hihg"')[0].hint


def test_the_usual_life_holds_for_what_has_a_price_and_no_life(models):
    model = HEAT + "finance.life = 10 yr\nboiler: Link(gas -> heat) { capex = 100 EUR/kW }\n"
    assert models.cost(model) == approx(8760 * 0.9 + 90)
    assert models.cost(model, "boiler.life=20 yr") == approx(8760 * 0.9 + 45)
    assert models.cost(model, "finance.life=5 yr") == approx(8760 * 0.9 + 180)
    assert {each.span.line for each in models.errors(model.replace("10 yr", "10 kW"))} == {4}


@pytest.mark.parametrize("years", ["", "set year = [2025, 2026]\nfinance.rate = 10 %"])
def test_the_cheapest_point_of_a_front(models, years):
    model = f"""{HEAT}{years}
        boiler: Link(gas -> heat)
        clean: Supply(heat) {{ price = 0.3 EUR/kWh }}
        metric burnt: kWh = cumulative(total(mains.flow))
        study front: epsilon_constraint(burnt, present(cost)) {{ points = 3 }}
        study pick: cheapest(front)
    """
    (point,) = models.solved(model).summary["studies"]["pick"]["points"]
    assert point["metrics"]["burnt"] == approx(8760 * 9 * (2 if years else 1))
