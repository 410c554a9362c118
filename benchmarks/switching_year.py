"""Sizing with switching over a year, as multiples of the linear hotel's time in the same run."""

import argparse
import re
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

from processes import Measured, print_header, print_row, run_hubc
from workloads import Workload, add_data_options, add_days_option, sources_in

_UNITS = """engine {
  unit_size = 140 kW; size <= 560 kW
  min_load = 50 %; min_up = 3 h; start_cost = 5 USD
}
grid { sell_price = 0.04 USD/kWh; demand_charge = 12 USD/kW }"""
_CELL = """cell: CHP(gas -> electricity, heat) {
  efficiency(load) = 0.494 * load^3 - 1.196 * load^2 + 0.945 * load + 0.236
  heat_recovery = 70 %; min_load = 30 %; ramp = 20 %/h
  capex = 2200 USD/kW; life = 15 yr; running_cost = 0.012 USD/kWh; size <= 600 kW
}"""
_THREE = """engine.min_load = 60 %; boiler.min_load = 30 %
chiller { unit_size = 350 kW; min_load = 20 % }"""
RUNS = {
    "A minimum load": Workload(has_min_load=True),
    "Whole engines, run times, export and a demand charge": Workload(more=_UNITS),
    "At most 5000 hours a year": Workload(more="engine { min_load = 60 %; max_hours = 5000 h/yr }"),
    "A fixed cost and a cap on CO2": Workload(
        more="engine { min_load = 60 %; fixed_capex = 80000 USD }\nco2 <= 1250 t/yr"
    ),
    "A fuel cell with a cubic efficiency and a ramp": Workload(more=_CELL),
    "Engine, boiler and chillers all switch": Workload(more=_THREE),
    "The hospital, with run times and dear starts": Workload(
        building="hospital",
        more="engine { min_load = 60 %; min_up = 6 h; min_down = 4 h; start_cost = 40 USD }",
    ),
    "The hotel as an island": Workload("island"),
}


def first_plan(run: Measured) -> float:
    """When the log first shows a plan. If the first one ends the search, when it is saved."""
    found = re.search(r"^\[([\d.]+) s\] (plan |saving)", run.log, re.M)
    return float(found[1]) if found else float("nan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=200, help="seconds for each run")
    add_days_option(parser)
    add_data_options(parser)
    given = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:

        def run(workload: Workload) -> Measured:
            model = workload.within(given.days).write(Path(scratch, "model"), sources_in(given))
            return run_hubc(model, Path(scratch, "out"), "--verbose", "--time-limit", given.cap)

        linear = statistics.median(run(Workload()).seconds for _ in range(3))
        print(f"The linear hotel takes {linear:.1f} s.\n")
        print_header(
            "model", "time, s", "multiple", "first plan, multiple", "proven gap", "peak MB"
        )
        for name, workload in RUNS.items():
            done = run(replace(workload, gap=0.005))
            objective = done.answer["objective"]
            gap = (
                "none"
                if not objective or objective["gap"] is None
                else f"{100 * objective['gap']:.2f} %"
            )
            multiples = (f"{each / linear:.1f}" for each in (done.seconds, first_plan(done)))
            print_row(name, f"{done.seconds:.1f}", *multiples, gap, f"{done.megabytes:.0f}")


if __name__ == "__main__":
    main()
