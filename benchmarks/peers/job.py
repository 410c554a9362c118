"""What the harness asks of a peer's script, and how the script answers: a line for each solve."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from unittest.mock import patch

import highspy
import numpy as np
import pandas as pd

_MET = 1e-3  # kW, by which a plan may miss a row


@dataclass(frozen=True)
class Job:
    folder: str
    model: str  # building, sites or switching, as in ../models
    days: int
    hours: float  # of a step
    has_min_load: bool  # of 70 % for an engine of at most 600 kW, whose size is chosen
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


def answer(cost: float, status: str = "optimal") -> None:
    print(f"\n{json.dumps({'cost': float(cost), 'status': status})}", flush=True)


@contextmanager
def answering_if_unknown(share: float = 1) -> Iterator[None]:
    """HiGHS can end as `unknown` with a right plan, which the tools throw away. It counts here.

    The tool's objective is for `share` of a year.
    """
    runs, run = [], highspy.Highs.run

    def noted(highs: highspy.Highs) -> highspy.HighsStatus:
        ending = run(highs)
        runs.append((highs.getModelStatus(), highs.getInfo()))
        return ending

    try:
        with patch.object(highspy.Highs, "run", noted):
            yield
    except Exception:
        if not runs or runs[-1][0] != highspy.HighsModelStatus.kUnknown:
            raise
        if runs[-1][1].max_primal_infeasibility > _MET:
            raise
        answer(runs[-1][1].objective_function_value / share, "unknown")
