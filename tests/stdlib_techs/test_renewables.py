"""Sun and wind, against the papers, pvlib and geometry."""

import sys
from math import cos, radians

import pandas as pd
import pytest
from pytest import approx

ONE_HOUR = "set hour = 0..0\ntime { weight = 1 }\n"


def plant(tech, body, time=ONE_HOUR):
    bus = "heat" if tech == "SolarCollector" else "electricity"
    return f"""{time}
        bus {bus}
        buyer: Sink({bus}) {{ price = -1 EUR/kWh }}
        unit: {tech}({bus}) {{ {body} }}
        metric made: kW = mean(buyer.flow over time)
    """


def made(models, *arguments):
    return models.solved(plant(*arguments)).metrics["made"]


SUN = "irradiance = 1000 W/m2; air_temperature = 25 degC; "
WARM = "irradiance = 800 W/m2; air_temperature = 10 degC; fluid_temperature = 60 degC; "
FROST = "irradiance = 500 W/m2; air_temperature = -5 degC; "


@pytest.mark.parametrize(
    ("tech", "body", "power"),
    [
        ("AreaPV", SUN, 28.2 * 0.5527 * 1.0671),
        ("AreaPV", FROST + "air_mass = 3", 14.1 * (0.5**0.3967 - 0.22365) * (1.0186 + 0.3202)),
        ("AreaPV", "irradiance = 500 W/m2; efficiency = 14.2 %", 7.1),
        ("AreaPV", SUN.replace("1000", "-2"), 0),
        ("SolarCollector", WARM, (584 - 63 - 10) / 10),
        ("SolarCollector", WARM.replace("800", "50"), 0),
        ("SolarCollector", WARM + "optical_efficiency = 80 %; linear_loss = 4 W/(m2*K)", 43),
        ("SolarCollector", WARM + "quadratic_loss = 0.02 W/(m2*K2)", 47.1),
    ],
)
def test_a_hundred_square_metres(models, tech, body, power):
    assert made(models, tech, f"size = 100 m2; {body}") == approx(power)


def test_panels_and_collectors_share_a_roof(models):
    results = models.solved(f"""{ONE_HOUR}
        bus electricity, heat
        buyer: Sink(electricity) {{ price = -1 EUR/kWh }}
        boiler: Supply(heat) {{ price = 2 EUR/kWh }}
        taps: Demand(heat) {{ load = 51.1 kW }}
        tubes: SolarCollector(heat) {{ {WARM} capex = 1 EUR/m2; life = 10 yr }}
        panels: AreaPV(electricity) {{ irradiance = 800 W/m2; efficiency = 20 %; unit_size = 3 m2 }}
        rule roof: panels.size + tubes.size <= 501 m2""")
    assert results.sizes == approx({"tubes": 100, "panels": 399})
    assert results.metrics["cost"] == approx(10 - 399 * 0.16)


@pytest.mark.parametrize(
    ("body", "power"),
    [
        ("", 0.8592 * 0.96 * (1 - 0.004 * 1000 / 31.84)),
        ("wind_speed = 0; losses = 0; temperature_coefficient = -0.5 %/K", 0.96 * 0.8),
        ("cell_temperature = 25 degC; inverter_efficiency = 50 %", 0.4296),
    ],
)
def test_pv_from_weather(models, body, power):
    assert made(models, "TiltedPV", f"size = 1 kW; {SUN}{body}") == approx(power)


# The Canadian Solar CS5P-220M, from the CEC table that pvlib ships.
MODULE = """mpp_voltage = 46.9 V; mpp_current = 4.69 A; open_circuit_voltage = 59.4 V
    short_circuit_current = 5.1 A; current_coefficient = 0.089 %/K; voltage_coefficient = -0.374 %/K
    size = 2 * module_power; losses = 0; inverter_efficiency = 100 %
"""


@pytest.mark.parametrize(("light", "cells"), [(1000, 25), (800, 50), (300, 10)])
def test_a_datasheet_gives_the_power_of_the_cec_model(models, light, cells):
    pvsystem = pytest.importorskip("pvlib.pvsystem")
    fitted = (0.004539, 2.635926, 5.11426, 8.102508e-10, 381.254425, 1.066023, 8.619516)
    watts = pvsystem.singlediode(*pvsystem.calcparams_cec(light, cells, *fitted))["p_mp"]
    body = f"{MODULE}irradiance = {light} W/m2; cell_temperature = {cells} degC"
    assert made(models, "ModulePV", body) == approx(2 * watts / 1000, rel=0.02)


def test_a_module_makes_nothing_in_the_dark(models):
    pytest.importorskip("pvlib")
    assert made(models, "ModulePV", MODULE + SUN.replace("1000", "0")) == 0


TILTED = "size = 1 m2; efficiency = 50 %; latitude = 52 deg; longitude = 13 deg; tilt = 35 deg; "
BERLIN = 'time { start = "2026-06-21T09:00"; span = 1 h; zone = "Europe/Berlin" }'


@pytest.mark.parametrize(
    ("time", "body", "azimuth", "albedo"),
    [
        (BERLIN, "", 180, 0.25),
        (BERLIN, "azimuth = 90 deg; albedo = 80 %", 90, 0.8),
        ('time { start = "2026-06-21T08:00"; span = 1 h }', "utc_offset = 1 h", 180, 0.25),
        ("set hour = 7..7", "utc_offset = 0; day_of_year = 172", 180, 0.25),
    ],
)
def test_a_tilt_gives_what_pvlib_does(models, time, body, azimuth, albedo):
    pvlib = pytest.importorskip("pvlib")
    when = pd.DatetimeIndex(["2026-06-21 07:30"], tz="UTC")
    sun = pvlib.solarposition.get_solarposition(when, 52, 13)
    sky = pvlib.irradiance.erbs(550, sun.zenith, when)
    plane = pvlib.irradiance.get_total_irradiance(
        *(35, azimuth, sun.zenith, sun.azimuth, sky.dni, 550, sky.dhi),
        dni_extra=pvlib.irradiance.get_extra_radiation(when),
        albedo=albedo,
        model="haydavies",
    )["poa_global"].item()
    power = made(models, "AreaPV", f"{TILTED}irradiance = 550 W/m2; {body}", time)
    assert power == approx(plane / 2000, rel=2e-3)


@pytest.mark.parametrize("latitude", [40, -40])
def test_a_whole_day_in_one_step_at_the_equinox(models, latitude):
    """A plane tilted to the equator by the latitude gets 1 / cos(latitude) of the beam."""
    pytest.importorskip("pvlib")
    time = 'time { start = "2026-03-20"; span = 1 d; step = 24 h; zone = "UTC" }'
    body = f"""size = 1 m2; efficiency = 50 %; irradiance = 200 W/m2; diffuse = 0; albedo = 0
        latitude = {latitude} deg; longitude = 0; tilt = 40 deg"""
    assert made(models, "AreaPV", body, time) == approx(0.1 / cos(radians(40)), rel=0.01)


def test_without_pvlib_only_a_tilt_is_refused(models, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    (error,) = models.errors(plant("AreaPV", TILTED + SUN, BERLIN))
    assert "needs pvlib" in error.message
    assert error.span.line == 4
    assert not models.errors(plant("TiltedPV", SUN))


@pytest.mark.parametrize(
    ("body", "share"),
    [
        ("wind_speed = 2 m/s", 0),
        ("wind_speed = 8 m/s", (512 - 27) / (1728 - 27)),
        ("wind_speed = 20 m/s", 1),
        ("wind_speed = 26 m/s", 0),
        ("wind_speed = 26 m/s; cut_out = 30 m/s", 1),
        ("wind_speed = 6 m/s; cut_in = 0; hub_height = 100 m", 10**0.48 / 8),
        (
            "wind_speed = 4 m/s; cut_in = 0; hub_height = 80 m; wind_height = 20 m; shear = 0.5",
            8 / 27,
        ),
        ("wind_speed = 6 m/s; power_curve(v) = interpolate(v, [4, 8] m/s, [0, 60] %)", 0.3),
    ],
)
def test_wind_turbine(models, body, share):
    assert made(models, "WindTurbine", f"size = 1 kW; rated_speed = 12 m/s; {body}") == approx(
        share
    )


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (plant("AreaPV", SUN.replace("W/m2", "kW/m2")), "`irradiance` must be"),
        (plant("AreaPV", SUN + "efficiency = 20"), "`efficiency` must be"),
        (plant("AreaPV", SUN + "azimuth = 90 deg"), "need a `tilt`"),
        (plant("AreaPV", SUN + TILTED.replace("35 deg", "35"), BERLIN), "is a `deg` missing"),
        (plant("AreaPV", SUN + TILTED + "day_of_year = 1"), "needs a value for `utc_offset`"),
        (plant("ModulePV", MODULE.replace("46.9", "64.9") + SUN), "`mpp_voltage` must be"),
        (plant("WindTurbine", "wind_speed = 5 m/s"), "needs a value for `rated_speed`"),
    ],
    ids=range(7),
)
def test_implausible_values_are_refused(models, model, words):
    errors = models.errors(model)
    assert any(words in each.message for each in errors), errors
