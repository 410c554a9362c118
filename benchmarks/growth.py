"""Time and memory of whole runs of hubc, at ten times the steps, the sites and the points."""

import argparse
import tempfile
from pathlib import Path

from processes import print_header, print_row, run_hubc
from workloads import Workload, add_data_options, sources_in

# Each is large enough at its smaller size that start-up does not hide the growth.
GROWING = {
    "steps": {f"the hotel's year, steps of {n} min": Workload(minutes=n) for n in (60, 6)},
    "sites": {f"{n} of the sites, a year": Workload("sites", sites=n) for n in (1, 10)},
    "points": {
        f"the hotel's front, 91 days, {n} points": Workload(days=91, points=n) for n in (5, 50)
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--of", nargs="+", choices=GROWING, default=list(GROWING))
    parser.add_argument("--cap", type=float, default=120, help="seconds for each run")
    add_data_options(parser)
    given = parser.parse_args()

    print_header("work", "time, s", "peak memory, MB", "status", "growth of time", "of memory")
    for name in given.of:
        first = None
        for title, work in GROWING[name].items():
            with tempfile.TemporaryDirectory() as scratch:
                model = work.write(Path(scratch), sources_in(given))
                run = run_hubc(model, Path(scratch, "out"), cap=given.cap)
            first = first or run
            over = "over " if run.is_capped else ""
            print_row(
                title,
                f"{over}{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
                "capped" if run.is_capped else run.answer["status"],
                f"{over}{run.seconds / first.seconds:.1f}",
                f"{run.megabytes / first.megabytes:.1f}",
            )


if __name__ == "__main__":
    main()
