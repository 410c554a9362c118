"""A year of the hotel's plant at fixed sizes: dispatched in order, against its optimum."""

import argparse
import tempfile
from pathlib import Path

from processes import print_header, print_row, run_hubc
from workloads import Workload, add_data_options, sources_in

_PLANT = """engine.size = 244 kW; boiler.size = 1500 kW; tank.size = 1333 kWh
chiller.size = 1500 kW; absorber.size = 51 kW; battery.size = 455 kWh
"""
RUNS = {
    "the optimum": "",
    "a rolling horizon of 48 h": "study run: rolling_horizon()",
    "following the heat": "study run: follow_thermal_load(engine)",
    "following the power": "study run: follow_electric_load(engine)",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_options(parser)
    given, first = parser.parse_args(), None
    print_header("run", "time, s", "multiple")
    for title, study in RUNS.items():
        with tempfile.TemporaryDirectory() as scratch:
            model = Workload(more=_PLANT + study).write(Path(scratch), sources_in(given))
            run = run_hubc(model, Path(scratch, "out"), cap=300)
        first = first or run
        print_row(title, f"{run.seconds:.1f}", f"{run.seconds / first.seconds:.1f}")


if __name__ == "__main__":
    main()
