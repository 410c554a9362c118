"""Time and memory at ten times the sites, and at ten times the data. Nothing is solved."""

import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from processes import measure

SITES = """
set site = 1..{count}
time {{ start = "2017-01-01"; span = 30 d }}
bus electricity, gas, heat[site]
grid: Grid(electricity) {{ price = 0.2 EUR/kWh }}
mains: Supply(gas) {{ price = 0.06 EUR/kWh }}
boiler[site]: Boiler(gas -> heat) {{ efficiency = 90 %; capex = 90 EUR/kW; life = 20 yr }}
pump[site]: HeatPump(electricity -> heat) {{ cop = 3; capex = 700 EUR/kW; life = 20 yr }}
tank[site]: Storage(heat) {{ loss = 1 %/h; capex = 25 EUR/kWh; life = 20 yr }}
rooms[site]: Demand(heat) {{ load = site * 1 kW + clock * 1 kW/h }}
"""
METER = """
data meter = "{count}.csv"
time {{ start = "2010-01-01"; span = 365 d; step = 15 min }}
metric energy: kWh/yr = total(meter.power_kW)
"""


def check(path: str) -> None:
    """Loading a model reads its data and builds its matrices. A tiny one pays for the imports."""
    import hubc

    def peak() -> float:
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte

    hubc.load(Path(path).with_name("tiny.hub"))
    start, before = time.perf_counter(), peak()
    hubc.load(path)
    print(json.dumps({"seconds": time.perf_counter() - start, "megabytes": peak() - before}))


def main() -> None:
    print("| work | time, s | added memory, MB | ten times: time, s | memory, MB |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "tiny.hub").write_text(SITES.format(count=1).replace("30 d", "1 d"))
        # In a process of its own, since a child starts with its parent's peak memory.
        measure(sys.executable, __file__, "--data", folder)
        for name, text, counts in (
            ("building 10 sites", SITES, (10, 100)),
            ("reading 1 year of quarter hours", METER, (1, 10)),
        ):
            cells = [name]
            for count in counts:
                (path := folder / "model.hub").write_text(text.format(count=count))
                runs = [measure(sys.executable, __file__, path).answer for _ in range(3)]
                seconds, megabytes = (min(run[key] for run in runs) for key in runs[0])
                cells += [f"{seconds:.2f}", f"{megabytes:.0f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


def write_data(folder: Path) -> None:
    for years in (1, 10):
        stamps = pd.date_range("2010-01-01", periods=years * 365 * 96, freq="15min", name="time")
        power = np.random.default_rng(0).uniform(0, 100, len(stamps)).round(3)
        pd.DataFrame({"power_kW": power}, stamps).to_csv(folder / f"{years}.csv")
    print("{}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            main()
        case ["--data", folder]:
            write_data(Path(folder))
        case [path]:
            check(path)
