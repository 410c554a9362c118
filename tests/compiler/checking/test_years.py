"""Sites, links and catalogues; and what is built, retired and displaced over the years."""

import pytest
from pytest import approx

# 10 kW of heat for 1000 h a year: 1000 EUR a year from the old boiler, 250 from the pump.
DECADE = """
set year = 2026..2028
set hour = 0..0
time { weight = 1000 }
bus gas, electricity, heat
mains: Supply(gas) { price = 0.1 EUR/kWh }
grid: Grid(electricity) { price = 0.1 EUR/kWh }
old: Boiler(gas -> heat) { efficiency = 100 %; existing = 10 kW; capex = 1 MEUR/kW; life = 9 yr }
pump: HeatPump(electricity -> heat) { cop = 4; life = 1 yr; capex = by year [100, 10, 10] EUR/kW }
rooms: Demand(heat) { load = 10 kW }
"""
UPKEEP = "old.upkeep=2 EUR/(kW*yr)"


def by_year(values):
    return approx(dict(zip(["2026", "2027", "2028"], values, strict=True)), abs=1e-6)


def test_existing_plant_stays_unless_it_is_retirable(models):
    assert models.solved(DECADE, UPKEEP).sizes["old"] == by_year([10, 10, 10])
    results = models.solved(DECADE, UPKEEP, "old.retirable=true")
    assert results.sizes["old"] == by_year([10, 0, 0])
    assert results.metrics["cost"] == by_year([1020, 350, 350])


def test_what_is_retired_does_not_come_back(models):
    capex = "pump.capex=by year [100, 10, 100] EUR/kW"
    results = models.solved(DECADE, UPKEEP, "old.retirable=true", capex)
    assert results.sizes["old"] == by_year([10, 10, 10])


@pytest.mark.parametrize(("price", "left", "paid"), [(3, 0, 30), (5, 10, 0), (-1, 0, -10)])
def test_retiring_has_a_price(models, price, left, paid):
    """Two years of upkeep are 4 EUR/kW."""
    keys = UPKEEP, "old.retirable=true", f"old.retirement_cost={price} EUR/kW"
    results = models.solved(DECADE, *keys)
    assert results.sizes["old"] == by_year([10, left, left])
    assert results.summary["parts"]["cost"]["other"] == by_year([0, paid, 0])


def test_plant_that_was_retired_is_not_lost_again_at_the_end_of_its_life(models):
    keys = UPKEEP, "old.retirable=true", "old.existing=by year [10, 10, 4] kW"
    results = models.solved(DECADE, *keys, "old.retirement_cost=0.1 EUR/kW")
    assert results.sizes["old"] == by_year([10, 0, 0])
    assert results.data["old.retired"].values == approx([0, 10, 0])


def test_whole_units_are_retired(models):
    keys = UPKEEP, "old.retirable=true", "old.unit_size=5 kW", "pump.max_size=7 kW"
    assert models.solved(DECADE, *keys).sizes["old"] == by_year([10, 5, 5])


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_a_successor_displaces_as_much_as_it_adds_and_no_more_than_there_is(models, backend):
    keys = "old.successor=pump", "pump.life=9 yr", "pump.size=by year [0, 4, 30] kW"
    results = models.solved(DECADE, *keys, backend=backend)
    assert results.sizes["old"] == by_year([10, 6, 0])


def test_displacement_is_weighed_against_keeping_a_spare(models):
    """The pump is cheap for one year only, and the boiler would be missed in the next."""
    capex = "pump.capex=by year [1000, 10, 1000] EUR/kW"
    assert models.solved(DECADE, capex).sizes["pump"] == by_year([0, 10, 0])
    assert models.solved(DECADE, capex, "old.successor=pump").sizes["pump"] == by_year([0, 0, 0])


def test_displacement_takes_any_amount(models):
    keys = "old.displacement=pump.added / 2", "pump.life=9 yr", "pump.size=by year [0, 4, 8] kW"
    assert models.solved(DECADE, *keys).sizes["old"] == by_year([10, 8, 6])


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("old.successor=heat", "not a component"),
        ("old.successor=rooms", "no member `added`"),
        ("pump.retirable=true", "only `existing`"),
    ],
)
def test_mistakes_in_retiring(models, key, words):
    assert words in models.errors(DECADE, key)[0].message


def test_the_year_before_limits_growth(models):
    model = DECADE + "pump.size <= prev(pump.size, 1 kW over year) + 2 kW\npump.capex = 1 EUR/kW"
    model = model.replace("; capex = by year [100, 10, 10] EUR/kW", "")
    assert models.solved(model).sizes["pump"] == by_year([3, 5, 7])


MILESTONES = """
set year = [2025, 2030]
time { last_year = 2032 }
finance { rate = 10 % }
bus heat
source: Supply(heat) { price = 0.01 EUR/kWh }
bus rooms: heat
coil: Link(heat -> rooms) { capex = 100 EUR/kW; life = 20 yr }
house: Demand(rooms) { load = by year [10, 15] kW }
"""


def worth(first, last):
    return sum(1.1**-year for year in range(first, last + 1))


def test_a_milestone_stands_for_the_years_up_to_the_next(models):
    annuity = 100 / worth(1, 20)
    expected = (87.6 + annuity) * (10 * worth(1, 5) + 15 * worth(6, 8))
    assert models.solved(MILESTONES).summary["objective"]["value"] == approx(expected)


def test_upfront_capital_is_paid_once_though_its_milestone_stands_for_years(models):
    results = models.solved(MILESTONES, "finance.capital=upfront")
    energy = 87.6 * (10 * worth(1, 5) + 15 * worth(6, 8))
    assert results.summary["objective"]["value"] == approx(energy + 1000 + 500 / 1.1**5)
    results = models.solved(MILESTONES, "finance.capital=year_end")
    assert results.summary["objective"]["value"] == approx(energy + 1000 / 1.1 + 500 / 1.1**6)


def test_links_from_a_table_are_built_or_not_under_a_shared_limit(models):
    """Each kW that is sent saves 876 EUR a year, less what the link loses."""
    models.write(
        "link,source,target,efficiency,trench_EUR\nab,a,b,0.8,100\nac,a,c,1,9000\n", "l.csv"
    )
    model = """
        data pipes = "l.csv"
        set site = [a, b, c]
        set link = pipes.link
        bus heat[site]
        waste[site = [a]]: Supply(heat) { limit = 10 kW }
        local[site]: Supply(heat) { price = 0.1 EUR/kWh }
        pipe[link]: Link(heat[site = pipes.source] -> heat[site = pipes.target]) {
          efficiency = pipes.efficiency; fixed_capex = pipes.trench; life = 1 yr; size <= 1 MW
        }
        rooms[site]: Demand(heat) { load = by site [0, 20, 20] kW }
    """
    results = models.solved(model)
    assert results.sizes["pipe"] == approx({"ab": 8, "ac": 0})
    assert results.metrics["cost"] == approx(32 * 876 + 100)
    assert models.cost(model + "sum(pipe.size over link) <= 2 kW") == approx(38 * 876 + 100)
