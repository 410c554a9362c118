"""What each technology needs in order to run, and a value for each of its keys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Key:
    """A value is a number with its unit, or else any text. Only the first kind is varied."""

    value: str
    neutral: str | None = None  # the value at which it changes nothing
    tighter: str | None = None  # one at which the cost cannot be lower
    needs: str = ""  # other keys, which have their values in this table too


PRICED = "capex life"
SWITCHED = "min_load"
SIZED = {
    "size": Key("12 SIZE"),
    "max_size": Key("9 SIZE", "1000 SIZE", "4 SIZE"),
    "existing": Key("4 SIZE", "0"),
    "retirable": Key("true", "false", needs="existing upkeep"),
    "retirement_cost": Key("3 EUR/SIZE", "0", needs="retirable"),
    "successor": Key("heir", needs="existing"),
    "displacement": Key("2 SIZE", needs="existing"),
    "capex": Key("200 EUR/SIZE", None, "400 EUR/SIZE", "life"),
    "fixed_capex": Key("500 EUR", "0", "900 EUR", "life"),
    "unit_size": Key("4 SIZE", None, needs=PRICED),
    "life": Key("20 yr"),
    "grant": Key("30 %", "0", "10 %", PRICED),
    "max_grant": Key("200 EUR", "1e6 EUR", "50 EUR", "grant"),
    "depreciation": Key("5 yr", needs=PRICED),
    "upkeep": Key("8 EUR/(SIZE*yr)", "0", "20 EUR/(SIZE*yr)"),
    "running_cost": Key("0.01 EUR/kWh", "0", "0.03 EUR/kWh"),
    "escalation": Key("3 %", "0"),
}
PLANT = SIZED | {
    "min_load": Key("50 %", "0", "80 %"),
    "ramp": Key("5 %/h", "100 %/h", "2 %/h"),
    "min_up": Key("12 h", "0", "18 h", SWITCHED),
    "min_down": Key("12 h", "0", "18 h", SWITCHED),
    "start_cost": Key("1 EUR", "0", "3 EUR", SWITCHED),
    "max_starts": Key("1", "24", "0", SWITCHED),
    "max_hours": Key("5000 h/yr", "8760 h/yr", "2500 h/yr"),
    "initially_on": Key("true", "false", needs="min_up"),
}
STORE = SIZED | {
    "charge_efficiency": Key("90 %"),
    "discharge_efficiency": Key("90 %"),
    "loss": Key("1 %/h", "0"),
    "rate": Key("5 %/h", "1000 %/h", "2 %/h"),
}
STORAGE = STORE | {
    "power_capex": Key("50 EUR/kW", "0", "90 EUR/kW", "life"),
    "existing_power": Key("1 kW", "0", needs="power_capex"),
    "min_level": Key("20 %", "0"),
    "max_level": Key("90 %", "100 %", "60 %"),
    "initial_level": Key("40 %"),
    "final_level": Key("40 %", "0", "50 %"),
    "exclusive": Key("false", "true"),
}
BILLED = {
    "limit": Key("6 kW", "1000 kW", "3 kW"),
    "price": Key("0.05 EUR/kWh", None, "0.07 EUR/kWh"),
    "standing_charge": Key("100 EUR/yr", "0", "200 EUR/yr"),
    "fixed_charge": Key("5 EUR", "0", "9 EUR"),
    "monthly_charge(amount)": Key("tiered(amount, [2] MWh, [0.02, 0.01] EUR/kWh)", "0 EUR"),
    "yearly_charge(amount)": Key("tiered(amount, [9] MWh/yr, [0.01, 0.02] EUR/kWh)", "0 EUR/yr"),
    "demand_charge": Key("4 EUR/kW", "0", "8 EUR/kW"),
    "peak_charge(peak)": Key("tiered(peak, [5] kW, [2, 3] EUR/kW)", "0 EUR"),
    "demand_window": Key("2 h", needs="demand_charge"),
    "ratchet": Key("80 %", "0", "95 %", "demand_charge"),
    "ratchet_range": Key("2", "11", needs="ratchet"),
    "ratchet_months": Key("month == 1", "true", needs="ratchet"),
    "demand_period": Key("floor(day / 7)"),
    "period_charge(peak)": Key("peak * 1 EUR/kW", "0 EUR", needs="demand_period"),
    "coincident_period": Key("floor(day / 14)"),
    "coincident_charge(peak)": Key("peak * 1 EUR/kW", "0 EUR", needs="coincident_period"),
    "minimum_charge": Key("300 EUR", None, "900 EUR"),
    "yearly_minimum": Key("3000 EUR/yr", None, "9000 EUR/yr"),
    "primary_factor": Key("1.1", "0"),
    "escalation": Key("3 %", "0"),
}
GRID = BILLED | {
    "sell_price": Key("0.01 EUR/kWh"),
    "net_metering": Key("true", "false"),
    "rollover": Key("true", "false"),
    "energy_period": Key("floor(day / 14)", needs="rollover"),
}
CURVE = "0.3 + 0.1 * load"
CHP = PLANT | {
    "efficiency": Key("35 %"),
    "efficiency(load)": Key(CURVE),
    "heat_efficiency": Key("45 %"),
    "heat_recovery": Key("60 %"),
    "overall_efficiency": Key("85 %"),
    "no_load_fuel": Key("2 kW", "0"),
}
CYCLE = PLANT | {"cop": Key("3"), "cop(load)": Key("2 + load")}
LIFT = {"source_temperature": Key("10 degC"), "supply_temperature": Key("45 degC")}
REVERSIBLE = CYCLE | {"cooling_cop": Key("3"), "cooling_capacity": Key("80 %", "100 %")}
REVERSING = REVERSIBLE | LIFT | {"cooling_temperature": Key("7 degC")}
EXCHANGING = PLANT | {
    "effectiveness": Key("80 %"),
    "conductance": Key("1 kW/K", needs="hot_rate"),
    "counterflow": Key("false", "true", needs="conductance"),
    "hot_rate": Key("0.5 kW/K"),
    "cold_rate": Key("0.8 kW/K", needs="hot_rate"),
    "cold_temperature": Key("30 degC", needs="hot_rate"),
}
PLACED = "tilt latitude longitude utc_offset day_of_year"
SUNLIT = SIZED | {
    "irradiance": Key("600 W/m2"),
    "air_temperature": Key("20 degC"),
    "tilt": Key("30 deg", needs=PLACED),
    "azimuth": Key("150 deg", needs=PLACED),
    "latitude": Key("45 deg", needs=PLACED),
    "longitude": Key("5 deg", needs=PLACED),
    "diffuse": Key("100 W/m2", needs=PLACED),
    "albedo": Key("40 %", "25 %", needs=PLACED),
    "utc_offset": Key("1 h", needs=PLACED),
    "day_of_year": Key("150", needs=PLACED),
}
WEATHERED = SUNLIT | {
    "availability": Key("40 %"),
    "wind_speed": Key("3 m/s", "1 m/s"),
    "cell_temperature": Key("40 degC"),
    "losses": Key("10 %", "14.08 %", "20 %"),
    "inverter_efficiency": Key("95 %", "96 %", "90 %"),
}
SUN = "irradiance air_temperature"


def plain(**values):
    return {name: Key(value) for name, value in values.items()}


@dataclass(frozen=True)
class Tech:
    buses: str
    keys: dict
    needs: str = ""
    size: str = "kW"
    most: float | None = 1  # output for each unit of input. None for a source, or a load.


ENGINE, ELECTRIC = "gas -> electricity, heat", "electricity -> heat"
BOTH_WAYS = "electricity -> heat, cooling"
CONVERTER = PLANT | {"efficiency": Key("90 %"), "efficiency(load)": Key(CURVE)}
GERMAN = plain(
    **dict.fromkeys(("high_price", "low_price", "network_price", "levies"), "0.02 EUR/kWh"),
    **dict.fromkeys(("network_levy", "reduced_network_levy", "electricity_tax"), "0.01 EUR/kWh"),
    capacity_price="50 EUR/(kW*yr)",
    is_high="day < 9",
)
BRITISH = plain(
    **dict.fromkeys(("day_price", "night_price", "levies", "climate_levy"), "0.02 EUR/kWh"),
    **dict.fromkeys(("red_price", "amber_price", "green_price"), "0.01 EUR/kWh"),
    capacity_price="0.05 EUR/(kW*d)",
    is_red="day < 9",
    is_amber="day < 20",
)
STACK = plain(
    temperature="950 degC",
    hydrogen_share="20 %",
    utilisation="80 %",
    recirculation="30 %",
    oxygen_share="19 %",
    current_density="300 mA/cm2",
    anode_exchange="5000 A/m2",
    cathode_exchange="2200 A/m2",
    resistance="5e-6 ohm*m2",
    limiting_current="9000 A/m2",
    inverter_efficiency="95 %",
    cell_area="4 m2",
)
MODULE = plain(
    mpp_voltage="31 V",
    mpp_current="8.1 A",
    open_circuit_voltage="38 V",
    short_circuit_current="8.7 A",
    voltage_coefficient="-0.3 %/K",
    current_coefficient="0.05 %/K",
)
WIND = plain(
    wind_speed="8 m/s",
    rated_speed="12 m/s",
    hub_height="40 m",
    wind_height="12 m",
    shear="0.2",
    cut_in="4 m/s",
    cut_out="22 m/s",
) | {"power_curve(speed)": Key("min(speed / 14 m/s, 1)")}
COLLECTOR = plain(
    fluid_temperature="50 degC",
    optical_efficiency="70 %",
    linear_loss="2 W/(m2*K)",
    quadratic_loss="0.01 W/(m2*K2)",
)
VEHICLE = plain(energy="20 kWh", arrival="6 h", departure="18 h", efficiency="90 %") | {
    "charger": Key("7 kW"),
    "smart": Key("true", "false", needs="charger"),
    "vehicles": Key("4", "1"),
}
SHIFTABLE = {
    "load": Key("5 kW"),
    "share": Key("50 %", "100 %", "20 %", "delay"),
    "delay": Key("12 h", "0", "6 h"),
    "advance": Key("12 h", "0", "6 h"),
    "limit": Key("9 kW", "1000 kW", "7 kW", "delay"),
    "shift_cost": Key("0.02 EUR/kWh", "0", "0.05 EUR/kWh", "delay"),
}
TURBINE = plain(air_temperature="30 degC", derating="0.5 %/K", heat_rate_rise="0.2 %/K")
AGEING = {
    "max_cycles": Key("100 / 1 yr", "1e5 / 1 yr", "50 / 1 yr"),
    "cycle_life": Key("4000", None, "2000", PRICED),
}
TANK = {"hot": Key("true"), "cooling_capacity": Key("40 %", "100 %", "20 %")}
TEMPERATURES = "source_temperature supply_temperature"

TECHS = {
    "Demand": Tech("heat", plain(load="3 kW"), "load", most=None),
    "Supply": Tech("heat", BILLED, "price", most=None),
    "Sink": Tech("heat", {n: BILLED[n] for n in ("price", "limit", "escalation")}, most=None),
    "Grid": Tech("electricity", GRID, "price", most=None),
    "GermanBusinessTariff": Tech("electricity", GRID | GERMAN, " ".join(GERMAN), most=None),
    "BritishBusinessTariff": Tech("electricity", GRID | BRITISH, " ".join(BRITISH), most=None),
    "Converter": Tech("gas -> heat", CONVERTER, "efficiency"),
    "Link": Tech("gas -> heat", CONVERTER),
    "Boiler": Tech("gas -> heat", CONVERTER, "efficiency"),
    "Electrolyser": Tech(ELECTRIC, CONVERTER, "efficiency"),
    "CHP": Tech(ENGINE, CHP, "efficiency heat_efficiency"),
    **{n: Tech(ENGINE, CHP) for n in ("CombustionEngine", "StirlingEngine", "PEMFuelCell", "SOFC")},
    # With the `heat_efficiency` above it passes 100 %, as the lower heating value allows.
    "SOFCStack": Tech(ENGINE, CHP | STACK, most=1.2),
    "GasTurbine": Tech(ENGINE, CHP | TURBINE, "efficiency heat_efficiency"),
    "HeatPump": Tech(ELECTRIC, CYCLE, "cop", most=4),
    "ElectricChiller": Tech("electricity -> cooling", CYCLE, "cop", most=4),
    "AbsorptionChiller": Tech("heat -> cooling", CYCLE | plain(cop="1.2"), "cop", most=3),
    "AirSourceHeatPump": Tech(ELECTRIC, CYCLE | LIFT, TEMPERATURES, most=9),
    "GroundSourceHeatPump": Tech(ELECTRIC, CYCLE | LIFT, TEMPERATURES, most=9),
    "ReversibleHeatPump": Tech(BOTH_WAYS, REVERSIBLE, "cop cooling_cop", most=4),
    **{
        f"Reversible{n}SourceHeatPump": Tech(
            BOTH_WAYS, REVERSING, f"{TEMPERATURES} cooling_temperature", most=9
        )
        for n in ("Air", "Ground")
    },
    "HeatExchanger": Tech(
        "gas -> heat",
        EXCHANGING | plain(hot_temperature="80 degC"),
        "effectiveness hot_temperature cold_temperature",
    ),
    "HeatRecovery": Tech(
        "gas -> heat, gas",
        EXCHANGING | plain(reference_temperature="20 degC"),
        "effectiveness",
    ),
    "ElectricVehicle": Tech("electricity", VEHICLE, "energy arrival departure", most=None),
    "ShiftableLoad": Tech("electricity", SHIFTABLE, "load", most=None),
    "PV": Tech("electricity", SIZED | plain(availability="40 %"), "availability", most=None),
    "AreaPV": Tech("electricity", SUNLIT | plain(air_mass="2", efficiency="18 %"), SUN, "m2", None),
    "SolarCollector": Tech("heat", SUNLIT | COLLECTOR, f"{SUN} fluid_temperature", "m2", None),
    "TiltedPV": Tech(
        "electricity", WEATHERED | plain(temperature_coefficient="-0.3 %/K"), SUN, most=None
    ),
    "ModulePV": Tech("electricity", WEATHERED | MODULE, " ".join([SUN, *MODULE]), most=None),
    "WindTurbine": Tech("electricity", SIZED | WIND, "wind_speed rated_speed", most=None),
    "Storage": Tech("heat", STORAGE, size="kWh"),
    "Battery": Tech("electricity", STORAGE | AGEING, size="kWh"),
    "HotWaterTank": Tech("heat", STORAGE | plain(spread="40 K"), size="kWh"),
    "IceStore": Tech("electricity -> cooling", STORAGE | plain(cop="3"), "cop", "kWh", 4),
    "HotColdTank": Tech("heat, cooling -> heat, cooling", STORE | TANK, size="kWh"),
}
