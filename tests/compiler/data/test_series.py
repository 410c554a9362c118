"""Stamped series: clocks, gaps, meters, weather, a file for each label, and `hubc data`."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)


def series(models, lines, time, options="", column="d.x", unit="number"):
    models.write("\n".join(lines), "d.csv")
    model = (
        f'data d = "d.csv" {{ {options} }}\ntime {{ {time} }}\nmetric y[time]: {unit} = {column}'
    )
    if errors := models.errors(model):
        return f"{errors[0].message} {errors[0].hint}"
    return list(models.solved(model).metrics["y"].values())


@pytest.mark.parametrize(("day", "hours"), [("2023-03-26", 23), ("2023-10-29", 25)])
@pytest.mark.parametrize(
    ("stamp", "options", "order"),
    [
        (lambda t: f"{t.astimezone(BERLIN):%d.%m.%Y %H:%M}", "", 1),
        (lambda t: f"{t.astimezone(BERLIN):%d.%m.%Y %H:%M}", "", -1),
        (lambda t: f"{t.astimezone(BERLIN):%Y-%m-%d %H:%M %Z}", "", 1),
        (lambda t: f"{(t + HOUR).astimezone(BERLIN):%Y-%m-%d %H:%M}", "", 1),
        (lambda t: f"{t.astimezone(BERLIN).replace(tzinfo=None) + HOUR}", "stamps = end", 1),
        (lambda t: f"{t:%Y-%m-%dT%H:%MZ}", "", 1),
        (lambda t: f"{t:%Y-%m-%d %H:%M}", "zone = UTC", 1),
        (lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}", "zone = standard", 1),
    ],
)
def test_both_clock_changes(models, day, hours, stamp, options, order):
    start = datetime.fromisoformat(day).replace(tzinfo=BERLIN).astimezone(UTC)
    rows = [f"{stamp(start + n * HOUR)},{n}" for n in range(hours)][::order]
    time = f'start = "{day}"; span = 1 d; zone = "Europe/Berlin"'
    assert series(models, ["time,x", *rows], time, options) == list(range(hours))


def test_days_and_months_have_their_own_lengths(models):
    time = 'start = "2023-03-25"; span = 2 d; zone = "Europe/Berlin"'
    days = series(models, ["day,x_kWh", "2023-03-25,48", "2023-03-26,23"], time, unit="kWh")
    assert days == approx([2] * 24 + [1] * 23)
    rows = ["month,x_kWh", "2024-01,62", "2024-02,29", "2024-03,0"]
    assert series(
        models, rows, 'start = "2024-01-31"; span = 2 d; step = 1 d', unit="kWh"
    ) == approx([2, 1])


FIVE = 'start = "2026-01-01"; span = 5 h'


def hourly(header, *pairs):
    return [f"time,{header}", *(f"2026-01-01 {hour:02}:00,{value}" for hour, value in pairs)]


GAPPY = hourly("x", (0, 1), (1, "-"), (3, 7), (4, 2), (4, 4), (5, 0))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("fill = linear; duplicates = first", [1, 3, 5, 7, 2]),
        ("fill = previous; duplicates = last", [1, 1, 1, 7, 4]),
        ("fill = zero; duplicates = mean", [1, 0, 0, 7, 3]),
        ("fill = zero; duplicates = sum", [1, 0, 0, 7, 6]),
    ],
)
def test_named_ways_to_fill(models, options, expected):
    assert series(models, GAPPY, FIVE, options) == expected


def test_what_is_not_asked_for_is_an_error_and_what_is_gets_said(models):
    assert "column `time`, row 6: 2026-01-01 04:00 is there twice" in series(
        models, GAPPY, FIVE, "fill = zero"
    )
    assert "row 4: expected 2026-01-01 02:00" in series(models, GAPPY, FIVE, "duplicates = sum")
    model = f'data d = "d.csv" {{ fill = zero; duplicates = sum }}\ntime {{ {FIVE} }}\n'
    model += "metric y[time]: number = d.x"
    assert "has 2 of its steps filled in (zero)" in " ".join(
        models.solved(model).summary["assumptions"]
    )
    assert "runs from" in series(
        models, GAPPY, FIVE.replace("5 h", "9 h"), "fill = zero; duplicates = sum"
    )


READINGS = [(0, 9000), (1, 9001), (2, 9001), (3, 9004), (4, 9008), (5, 9010)]


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (READINGS, "cumulative = true", [1, 0, 3, 4, 2]),
        (READINGS, "cumulative = [x]; stamps = end", [1, 0, 3, 4, 2]),
        (READINGS, "cumulative = false", [9000, 9001, 9001, 9004, 9008]),
        (READINGS[:2] + READINGS[3:], "cumulative = true; fill = linear", [1, 1.5, 1.5, 4, 2]),
        (READINGS[:5], "cumulative = true; fill = previous", [1, 0, 3, 4, 4]),
        (READINGS, "", "cumulative = true"),
        (READINGS[:5], "cumulative = true", "lacks a reading"),
        ([*READINGS[:5], (5, 2)], "cumulative = true", "row 7: this reading is below"),
    ],
)
def test_meter_readings(models, rows, options, expected):
    found = series(models, hourly("x kWh", *rows), FIVE, options, unit="kWh")
    assert expected in found if isinstance(expected, str) else found == expected


def test_options_settle_what_is_ambiguous(models):
    rows = ["time;x", "01/02/2026 00:00;1.234", "01/02/2026 01:00;2"]
    time = 'start = "2026-02-01"; span = 2 h'
    assert series(models, rows, time, 'dates = day_first; decimal = ","') == [1234, 2]
    assert series(models, rows, time, 'dates = day_first; decimal = "."') == [1.234, 2]
    assert "runs from 2026-01-02" in series(models, rows, time, "dates = month_first")


def test_reversed_rows_without_a_calendar(models):
    models.write("\n".join(hourly("x", (2, 3), (1, 2), (0, 1))), "d.csv")
    assert models.value("d.x[hour = 0]", context='data d = "d.csv"\nset hour = 0..2') == 1


def test_a_file_for_each_label(models):
    models.write("\n".join(hourly("load_kW", (0, 1), (1, 2))), "a/loads.csv")
    models.write("time;Load [W]\n01.01.2026 00:00;500,5\n01.01.2026 01:00;0", "b/loads.csv")
    context = 'data d[site] = "{site}/loads.csv"\ntime { start = "2026-01-01"; span = 2 h }\n'
    found = models.value("sum(d.load over time)", "kW", context + "set site = [b, a]")
    assert found == approx({"a": 3, "b": 0.5005})
    for labels, words in (("a, c", "no file"), ('"../a"', "cannot be part")):
        assert words in models.errors(context + f"set site = [{labels}]")[0].message


# Synthetic weather, from 27 February to 1 March: the irradiance is 100 × the day + the hour.
DAYS = [(1988, 2, 27), (1988, 2, 28), (2003, 3, 1)]
HOURS = [
    (year, month, day, hour, 100 * day + hour) for year, month, day in DAYS for hour in range(24)
]
WEATHER = {
    "w.epw": [
        "LOCATION,Town,,,,,52.5,13.4,1.0,30",
        *["COMMENTS,synthetic"] * 7,
        *(
            f"{y},{m},{d},{h + 1},60,?,5.5,0,50,99000,0,0,0,{g},0,0,0,0,0,0,0,999"
            for y, m, d, h, g in HOURS
        ),
    ],
    "tmy3.csv": [
        '1,"TOWN",XX,1.0,52.5,13.4,30',
        "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2),Dry-bulb (C),Wspd (m/s)",
        *(f"{m:02}/{d:02}/{y},{h + 1:02}:00,0,{g},5.5,-9900" for y, m, d, h, g in HOURS),
    ],
    "pvgis.csv": [
        *(
            "Latitude (decimal degrees): 52.5",
            "Longitude (decimal degrees): 13.4",
            "month,year",
            "2,1988",
        ),
        "time(UTC),T2m,G(h),WS10m",
        *(f"{y}{m:02}{d:02}:{h:02}00,5.5,{g}.0," for y, m, d, h, g in HOURS),
        *("", "T2m: temperature (degree Celsius)"),
    ],
    "pvwatts.csv": [
        *('"PVWatts Hourly PV Performance Data"', '"Lat (deg N):","52.5"', ""),
        "Month,Day,Hour,Plane of Array Irradiance (W/m^2),Ambient Temperature (C),Wind Speed (m/s)",
        *(f"{m},{d},{h},{g},5.5," for y, m, d, h, g in HOURS),
        "Totals,,,1,2,3",
    ],
}


@pytest.mark.parametrize("name", WEATHER)
def test_weather_is_laid_on_any_calendar(models, name):
    models.write("\n".join(WEATHER[name]), name)
    column = "plane_irradiance" if "pvwatts" in name else "irradiance"
    model = f"""
        data w = "{name}"
        time {{ start = "2028-02-28"; span = 3 d }}
        metric noon: W/m2 = sum(if clock == 12 h then w.{column} else 0 over time)
        metric cold: degC = min(w.temperature over time)
    """
    assert models.solved(model).metrics == approx({"noon": 2812 + 2812 + 112, "cold": 5.5})
    # At noon in London in winter, it is 13:00 on all these clocks but that of PVGIS and PVWatts.
    shifted = models.solved(
        model, 'time.zone="Europe/London"', 'time.start="2027-02-28"', "time.span=1 d"
    )
    assert shifted.metrics["noon"] == approx(2812 + ("pv" not in name))
    (error,) = models.errors(model + "metric wind: m/s = max(w.wind_speed over time)")
    assert "the cell is empty" in error.message


def test_only_a_typical_year_is_moved(models):
    rows = ["time,x", "2017-01-01 00:00,1", "2017-01-01 01:00,2"]
    time = 'start = "2030-01-01"; span = 2 h'
    assert "typical_year" in series(models, rows, time)
    assert series(models, rows, time, "typical_year = true") == [1, 2]


def test_hubc_data(models):
    rows = [
        "Export",
        "Zeit;Last [kW];Zähler kWh",
        *(f"13.01.2026 {h}:00;1,5;{900 + h}" for h in (0, 1, 2, 5, 6, 6)),
    ]
    (models.folder / "d.csv").write_bytes("\r\n".join(rows).encode("cp1252"))
    found = json.loads(models.command("data", "d.csv", "--json").stdout)
    assert (found["encoding"], found["separator"], found["time"]["step"]) == (
        "cp1252",
        "semicolon",
        "60 min",
    )
    assert found["time"]["gaps"] == [{"start": "2026-01-13 03:00", "steps": 2, "before_row": 6}]
    assert found["time"]["duplicates"] == [{"start": "2026-01-13 06:00", "row": 8}]
    load, meter = found["columns"]
    assert (load["unit"], load["energy_kWh"], meter["kind"], meter["rise"]) == (
        "kW",
        9,
        "readings",
        6,
    )
    assert "from 2026-01-13 00:00 to 2026-01-13 07:00" in models.command("data", "d.csv").stdout
