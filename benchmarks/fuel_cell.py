"""A fuel-cell CCHP as a MINLP and as a MILP, each against the plain way of solving it."""

import argparse
import runpy
import shutil
import tempfile
from pathlib import Path

from processes import run_hubc

HERE = Path(__file__).parent
RUNS = {
    "MINLP": ["--backend", "pyomo"],
    "MINLP, handed to SCIP as it stands": ["--backend", "pyomo", "--set", "solver.strategy=direct"],
    "MILP": [],
    "MILP, all binaries from the start": ["--set", "solver.binaries=all"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", help="site, season, hour, electricity_kW, heat_kW, cooling_kW")
    parser.add_argument("--weather", help="season, hour, irradiance [W/m2]")
    parser.add_argument("--cap", type=float, default=120, help="seconds of solving for each run")
    given = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        generator = runpy.run_path(str(HERE.parent / "cases/guesthouse/make_data.py"))
        days = generator["seasonal_days"](generator["synthetic_year"](scale=4))
        for source, name, table in (
            (given.loads, "loads", days.assign(site="hotel")),
            (given.weather, "weather", days),
        ):
            if source:
                shutil.copyfile(source, folder / f"{name}.csv")
            else:
                table.to_csv(folder / f"{name}.csv")
        model = Path(shutil.copy(HERE / "models/fuel_cell.hub", folder))
        print(f"loads: {given.loads or 'synthetic'}\n")
        print("| run | time, s | status | cost, USD/yr | proven gap |")
        print("| --- | --- | --- | --- | --- |")
        for name, options in RUNS.items():
            run = run_hubc(model, folder / "out", "--time-limit", given.cap, *options)
            found = run.answer["objective"]
            cost = f"{found['value']:,.0f}" if found else "no plan"
            gap = f"{100 * found['gap']:.3f} %" if found and found["gap"] is not None else "none"
            print(
                f"| {name} | {run.seconds:.1f} | {run.answer['status']} | {cost} | {gap} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
