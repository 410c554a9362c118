"""What the harness asks of a peer's script, and how the script answers: a line for each solve."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Job:
    folder: str
    model: str  # building, sites or switching, as in ../models
    days: int
    hours: float  # of a step
    is_solved: bool
    interface: str  # how the tool reaches HiGHS
    first: dict[str, object]  # HiGHS's options for the first solve
    later: dict[str, object]  # and for a front's other points
    caps: list[float]  # on CO2 in t/yr, for a front

    @classmethod
    def given(cls) -> "Job":
        return cls(**json.loads(sys.argv[1]))

    @property
    def share(self) -> float:
        """Of a year."""
        return self.days / 365

    def solves(self) -> Iterator[tuple[float | None, dict[str, object]]]:
        for index, cap in enumerate(self.caps or [None]):
            yield cap, self.later if index else self.first

    def loads(self, carrier: str) -> pd.DataFrame:
        """In kW, with a column for each site."""
        table = _table(self.folder, "loads")
        sites = table["site"].astype(str) if "site" in table else "1"
        return table.assign(site=sites).pivot(columns="site", values=f"{carrier}_kW")

    def sun(self) -> pd.Series:
        """What PV can give, as a share of its size."""
        return 0.85 * _table(self.folder, "weather")["irradiance [W/m2]"] / 1000


@cache
def _table(folder: str, name: str) -> pd.DataFrame:
    return pd.read_csv(Path(folder, f"{name}.csv"), index_col="time", parse_dates=True)


def tariff(steps: pd.DatetimeIndex) -> pd.Series:
    return pd.Series(np.where((steps.hour >= 8) & (steps.hour < 21), 0.19, 0.07), steps)


def answer(cost: float) -> None:
    print(f"\n{json.dumps({'cost': float(cost)})}", flush=True)
