"""Fuel cells, engines, heat pumps and exchangers, against the papers and by hand."""

from math import asinh, exp, log, sqrt

import pytest
from pytest import approx
from scipy.optimize import brentq

ONE_HOUR = "set hour = 0..0\ntime { weight = 1 }\n"
COGENERATION = """
bus gas, electricity, heat
param need = 10 kW
mains: Supply(gas) { price = 1 EUR/kWh }
lights: Demand(electricity) { load = need }
vent: Sink(heat)
metric fuel: kW = mean(unit.fuel over time)
metric warmth: kW = mean(unit.heat over time)
"""


def machine(tech, body=""):
    return f"{ONE_HOUR}{COGENERATION}unit: {tech}(gas -> electricity, heat) {{ {body} }}\n"


def fuel_and_heat(models, model, *overrides, **options):
    metrics = models.solved(model, *overrides, **options).metrics
    return metrics["fuel"], metrics["warmth"]


@pytest.mark.parametrize(
    ("tech", "power", "overall"),  # Zhang et al. (2015), Table 5
    [("PEMFuelCell", 0.4, 0.87), ("CombustionEngine", 0.25, 0.9), ("StirlingEngine", 0.2, 0.9)],
)
def test_catalogue_machines(models, tech, power, overall):
    expected = (10 / power, 10 * (overall - power) / power)
    assert fuel_and_heat(models, machine(tech)) == approx(expected)


@pytest.mark.parametrize(
    ("body", "heat"),
    [("overall_efficiency = 80 %", 10), ("heat_efficiency = 20 %", 5), ("heat_recovery = 60 %", 9)],
)
def test_any_key_for_heat_replaces_the_usual_one(models, body, heat):
    assert fuel_and_heat(models, machine("PEMFuelCell", body)) == approx((25, heat))


@pytest.mark.parametrize(("size", "efficiency"), [(10, 0.479), (20, 0.47125)])
def test_the_sofc_follows_jings_fit(models, size, efficiency):
    fuel, heat = fuel_and_heat(models, machine("SOFC", f"size = {size} kW"))
    assert (fuel, heat) == approx((10 / efficiency, 8 / efficiency - 10), rel=2e-3)


def test_the_sofc_has_a_minimum_load(models):
    assert models.run(machine("SOFC", "size = 34 kW")).status == "infeasible"


@pytest.mark.parametrize(
    ("body", "size", "fuel"),
    [
        ("", 10, 40),
        ("air_temperature = 40 degC", 10 / 0.83, 40 * (1 + 0.1 * 25 / 30)),
        ("air_temperature = -15 degC", 10, 36),
        ("air_temperature = 35 degC; derating = 1 %/K; heat_rate_rise = 0.5 %/K", 12.5, 44),
    ],
)
def test_a_gas_turbine_follows_the_air(models, body, size, fuel):
    keys = "efficiency = 25 %; heat_efficiency = 50 %; capex = 1 EUR/kW; life = 1 yr; "
    results = models.solved(machine("GasTurbine", keys + body))
    assert (results.sizes["unit"], results.metrics["fuel"]) == approx((size, fuel))


def stack(j, t=1273.15, x=0.0, use=0.85, back=0.0, o2=0.1843, j0=(5300, 2000), r=None, limit=1e99):
    """A cell's voltage and efficiency, from the balance of atoms and in SI units."""
    faraday, carbon, hydrogen = 96485.33, 1 - x, x + 2 * (1 - x)
    oxygen = (x + 4 * carbon) * use / (1 - back + back * use)

    def gases(co2):
        steam = oxygen - (carbon - co2) - 2 * co2
        return carbon - co2, steam, hydrogen - steam

    def shift(co2):
        co, steam, h2 = gases(co2)
        return co2 * h2 - exp(4276 / t - 3.961) * co * steam

    _, steam, h2 = gases(brentq(shift, 0, carbon) if carbon else 0)
    thermal = 8.314463 * t / faraday
    volts = 1.253 - 2.4516e-4 * t + thermal / 2 * log(h2 * sqrt(o2) / steam * (1 - j / limit))
    volts -= thermal * sum(asinh(j / 2 / each) for each in j0)
    volts -= j * (40e-6 * 2.94e-5 * exp(10350 / t) if r is None else r)
    return volts, 2 * faraday * volts * oxygen / (241.8e3 * x + 802.3e3 * carbon)


@pytest.mark.parametrize(
    ("body", "keys"),
    [
        (
            "temperature = 900 degC; hydrogen_share = 20 %; recirculation = 50 %; "
            "anode_exchange = 1 A/cm2; cathode_exchange = 0.3 A/cm2",
            {"t": 1173.15, "x": 0.2, "back": 0.5, "j0": (1e4, 3e3)},
        ),
        (
            "hydrogen_share = 100 %; utilisation = 70 %; oxygen_share = 10 %; "
            "resistance = 0.2 ohm*cm2; current_density = 0.2 A/cm2; limiting_current = 0.3 A/cm2",
            {"x": 1, "use": 0.7, "o2": 0.1, "r": 2e-5, "j": 2e3, "limit": 3e3},
        ),
    ],
)
def test_the_stack_at_full_load(models, body, keys):
    efficiency = stack(**{"j": 4000, **keys})[1]
    fuel, _ = fuel_and_heat(models, machine("SOFCStack", f"size = 10 kW; {body}"))
    assert fuel == approx(10 / efficiency, rel=1e-3)


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_the_stack_at_part_load(models, backend):
    volts, efficiency = stack(1500)
    body = "cell_area = 10 m2; inverter_efficiency = 90 %"
    results = models.solved(machine("SOFCStack", body), f"need={13.5 * volts} kW", backend=backend)
    assert results.sizes["unit"] == approx(36 * stack(4000)[0], rel=1e-4)
    assert results.metrics["fuel"] == approx(15 * volts / efficiency, rel=3e-3)


def test_the_stack_burns_the_fuel_of_yuans_table_4(models):
    """Its 6.77e-5 mol/s a cell at 400 mA/cm2 imply 40 A, and so cells of 100 cm2."""
    body = "cell_area = 71 * 100 cm2; hydrogen_share = 20.06 / 98.41; recirculation = 1.71 / 3.45"
    model = machine("SOFCStack", body) + "scenario full { lights.load = unit.size }"
    fuel, _ = fuel_and_heat(models, model, scenario="full")
    assert fuel == approx(71 * 6.77e-5 * (0.2006 * 241.8 + 0.7835 * 802.3), rel=5e-3)


ELECTROLYSIS = """
carrier h2: kg/h
bus electricity, hydrogen, h2
grid: Grid(electricity) { price = 1 EUR/kWh }
"""


@pytest.mark.parametrize(
    ("bus", "load", "body", "power"),
    [
        ("hydrogen", "7 kW", "efficiency = 70 %", 10),
        ("h2", "3 kg/h", "efficiency = 62.5 %", 3 * 33.33 / 0.625),
        ("hydrogen", "35 kW", "efficiency(x) = 80 % - 20 % * x; size = 100 kW", 50),
    ],
)
def test_electrolyser(models, bus, load, body, power):
    model = f"""{ONE_HOUR}{ELECTROLYSIS}
        unit: Electrolyser(electricity -> {bus}) {{ {body} }}
        use_: Demand({bus}) {{ load = {load} }}"""
    assert models.cost(model) == approx(power, rel=2e-3)


def pump(tech, body, heat="[12, 0]", cooling="[0, 6]"):
    reverses = tech.startswith("Reversible")
    return f"""
        set hour = 0..1
        time {{ weight = 1 }}
        bus electricity, heat, cooling
        grid: Grid(electricity) {{ price = 1 EUR/kWh }}
        unit: {tech}(electricity -> heat{", cooling" * reverses}) {{ {body} }}
        rooms: Demand(heat) {{ load = by hour {heat} kW }}
        air: Demand(cooling) {{ load = by hour {cooling} kW }}
        spare: Supply(cooling) {{ price = {100 * reverses} EUR/kWh }}"""


LIFT = "source_temperature = by hour [5, 35] degC; supply_temperature = 45 degC"
BOTH_WAYS = LIFT + "; cooling_temperature = 5 degC"


@pytest.mark.parametrize(
    ("tech", "body", "power"),
    [
        ("AirSourceHeatPump", LIFT, 12 / 2.978),
        ("GroundSourceHeatPump", LIFT, 12 / 3.938),
        ("AirSourceHeatPump", LIFT.replace("45", "10"), 12 / 5.13675),
        ("ReversibleAirSourceHeatPump", BOTH_WAYS, 12 / 2.978 + 6 / 2.747),
        ("ReversibleGroundSourceHeatPump", BOTH_WAYS, 12 / 3.938 + 6 / 3.927),
        ("ReversibleGroundSourceHeatPump", LIFT + "; cooling_cop = 6", 12 / 3.938 + 1),
        ("ReversibleHeatPump", "cop = 4; cooling_cop = 3; running_cost = 1 EUR/kWh", 5 + 18),
        ("ReversibleHeatPump", "cop = 4; cooling_cop(x) = 2 + 2 * x; size = 12 kW", 5),
        ("ReversibleHeatPump", "cop = 4; cooling_cop = 3; min_load = 60 %; size = 12 kW", 603),
        ("ReversibleHeatPump", "cop(x) = 2 + 2 * x; cooling_cop = 3; size = 24 kW", 6),
    ],
)
def test_heat_pumps(models, tech, body, power):
    assert models.cost(pump(tech, body)) == approx(power, rel=1e-3)


@pytest.mark.parametrize("cop", ["cop = 4", "cop(x) = 4 + 0 * x"])
def test_a_reversible_pump_is_in_one_mode_and_sized_for_either(models, cop):
    body = f"{cop}; cooling_cop = 3; cooling_capacity = 25 %; capex = 1 EUR/kW; life = 1 yr"
    results = models.solved(pump("ReversibleHeatPump", body + "; size <= 1 MW", cooling="[1, 6]"))
    assert (results.sizes["unit"], results.metrics["cost"]) == approx((24, 24 + 3 + 2 + 100))


EXCHANGE = f"""{ONE_HOUR}
bus hot, warm: heat
source: Supply(hot)
use_: Sink(warm) {{ price = -1 EUR/kWh }}
unit: HeatExchanger(hot -> warm) {{
  hot_temperature = 90 degC; cold_temperature = 40 degC; hot_rate = 2 kW/K
}}
"""


@pytest.mark.parametrize(
    ("body", "heat"),
    [
        ("effectiveness = 60 %", 60),
        ("effectiveness = 60 %; cold_rate = 1 kW/K", 30),
        ("conductance = 2 kW/K", 100 * (1 - exp(-1))),
        ("conductance = 4 kW/K; cold_rate = 2 kW/K", 100 * 2 / 3),
        ("conductance = 4 kW/K; cold_rate = 4 kW/K", 100 * (1 - exp(-1)) / (1 - exp(-1) / 2)),
        ("conductance = 2 kW/K; cold_rate = 2 kW/K; counterflow = false", 50 * (1 - exp(-2))),
        ("conductance = 2 kW/K; cold_rate = 0", 0),
    ],
)
def test_heat_exchanger(models, body, heat):
    assert models.cost(f"{EXCHANGE}unit {{ {body} }}") == approx(-heat)


CHAIN = f"""{ONE_HOUR}
bus flue, cooler, stack, water, rooms: heat
exhaust: Supply(flue) {{ price = 0.01 EUR/kWh; limit = 100 kW }}
first: HeatRecovery(flue -> water, cooler) {{ effectiveness = 60 % }}
second: HeatRecovery(cooler -> rooms, stack) {{ effectiveness = 70 % }}
chimney: Sink(stack)
taps: Sink(water) {{ price = -2 EUR/kWh }}
radiators: Sink(rooms) {{ price = -1 EUR/kWh }}
"""


@pytest.mark.parametrize(
    ("body", "heat"),
    [
        ("", 28),
        # The exhaust falls from 525 to 225 degC in the first exchanger.
        ("hot_rate = 0.2 kW/K; cold_temperature = 75 degC", 0.7 * 0.2 * 150),
        ("hot_rate = exhaust_rate; cold_temperature = 75 degC", 0.7 * 0.2 * 150),
        ("hot_rate = 0.2 kW/K; cold_temperature = 75 degC; cold_rate = 0.1 kW/K", 0.7 * 0.1 * 150),
        ("hot_rate = 0.2 kW/K; cold_temperature = 75 degC; reference_temperature = 0 degC", 17.5),
        ("hot_rate = exhaust_rate; cold_temperature = 300 degC", 0),
    ],
)
def test_a_chain_of_exchangers(models, body, heat):
    model = CHAIN.replace("exhaust:", "engine:") + "let exhaust_rate = engine.flow / 500 K\n"
    assert models.cost(f"{model}second {{ {body} }}") == approx(1 - 120 - heat)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (machine("SOFC", "overall_efficiency = 40 %"), "from `efficiency` to 120 %"),
        (machine("SOFC", "overall_efficiency = 80 %; heat_recovery = 70 %"), "only one of"),
        (machine("SOFCStack", "current_density = 5 A/cm2"), "peak power"),
        (machine("SOFCStack", "hydrogen_share = 20"), "`hydrogen_share` must be"),
        (machine("SOFCStack", "limiting_current = 0.1 A/cm2"), "below `limiting_current`"),
        (machine("GasTurbine", "heat_recovery = 70 %"), "needs a value for `efficiency`"),
        (pump("AirSourceHeatPump", LIFT.replace("45", "145")), "more than 95 K"),
        (pump("ReversibleAirSourceHeatPump", LIFT), "needs a value for `cooling_temperature`"),
        (EXCHANGE + "unit.effectiveness = 60", "`effectiveness` must be"),
        (EXCHANGE + "unit { effectiveness = 60 %; conductance = 1 kW/K }", "not both"),
    ],
    ids=range(10),
)
def test_implausible_values_are_refused(models, model, words):
    errors = models.errors(model)
    assert any(words in each.message for each in errors), errors
    assert not any(each.span.source.library for each in errors)
