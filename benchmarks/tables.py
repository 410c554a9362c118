"""Writes a workload's loads.csv and weather.csv, which every tool then reads."""

import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd

LOADS = ["electricity_kW", "heat_kW", "cooling_kW"]
SUN = ["irradiance [W/m2]"]


def year_of(name: str, source: str | None) -> pd.DataFrame:
    """The 8760 hours of the hotel, the hospital or the weather: from a file, or synthetic."""
    columns = SUN if name == "weather" else LOADS
    if source:
        table = pd.read_csv(source)
        if len(table) != 8760 or not set(columns) <= set(table):
            sys.exit(f"{source} needs 8760 rows and the columns {', '.join(columns)}")
    else:
        generator = runpy.run_path(str(Path(__file__).parents[1] / "cases/guesthouse/make_data.py"))
        table = generator["synthetic_year"](scale=4, year=2017)
        if name == "hospital":  # larger, and busy around the clock
            table = 1.5 * (table + table.mean())
    return table[columns].reset_index(drop=True)


def on_calendar(year: pd.DataFrame, days: int, minutes: int) -> pd.DataFrame:
    """Days spread evenly over the year, so that a short run has all seasons; one is the mean."""
    by_day = year.to_numpy(float).reshape(365, 24, -1)
    chosen = ((np.arange(days) + 0.5) * 365 / days).astype(int)
    hours = by_day.mean(axis=0) if days == 1 else np.concatenate(by_day[chosen])
    steps = np.arange(0, len(hours), minutes / 60)
    values = np.transpose([np.interp(steps, np.arange(len(hours)), column) for column in hours.T])
    stamps = pd.date_range("2017-01-01", periods=len(steps), freq=f"{minutes}min", name="time")
    return pd.DataFrame(values, stamps, year.columns).round(2)


def site_year(site: int, hotel: pd.DataFrame, hospital: pd.DataFrame) -> pd.DataFrame:
    """Each site has its own blend of the two buildings, its own size and its own hours."""
    random = np.random.default_rng(site)
    share, scale, shift = random.uniform(), random.uniform(0.3, 1.2), random.integers(-3, 4)
    blend = scale * (share * hotel + (1 - share) * hospital)
    return pd.DataFrame(np.roll(blend, shift, axis=0), columns=LOADS)[LOADS[:2]]


def write(
    folder: Path, sources: dict[str, str], building: str, sites: int, days: int, minutes: int
) -> None:
    years = {name: year_of(name, sources.get(name)) for name in ("hotel", "hospital", "weather")}
    if sites:
        each = {
            site: on_calendar(site_year(site, years["hotel"], years["hospital"]), days, minutes)
            for site in range(1, sites + 1)
        }
        loads = pd.concat(each, names=["site"]).swaplevel()
    else:
        loads = on_calendar(years[building], days, minutes)
    loads.to_csv(folder / "loads.csv")
    on_calendar(years["weather"], days, minutes).to_csv(folder / "weather.csv")


if __name__ == "__main__":
    write(Path(sys.argv[1]), **json.loads(sys.argv[2]))
