"""Time and memory of whole runs of hubc, at ten times the steps, the sites and the points."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from processes import print_header, print_row, run_hubc
from workloads import Workload, add_data_options, sources_in

# What grows, from what, and its field.
GROWING = {
    "steps": ("the hotel, {} days", Workload(days=36), "days"),
    "sites": ("{} site(s), 28 days", Workload("sites", sites=1, days=28), "sites"),
    "points": ("the hotel's front, 28 days, {} points", Workload(days=28, points=5), "points"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--of", nargs="+", choices=GROWING, default=list(GROWING))
    parser.add_argument("--cap", type=float, default=120, help="seconds for each run")
    add_data_options(parser)
    given = parser.parse_args()

    print_header("work", "time, s", "peak memory, MB", "status", "growth of time", "of memory")
    for name in given.of:
        title, small, field = GROWING[name]
        first = None
        for count in (getattr(small, field), 10 * getattr(small, field)):
            with tempfile.TemporaryDirectory() as scratch:
                model = replace(small, **{field: count}).write(Path(scratch), sources_in(given))
                run = run_hubc(model, Path(scratch, "out"), cap=given.cap)
            first = first or run
            over = "over " if run.is_capped else ""
            print_row(
                title.format(count),
                f"{over}{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
                "capped" if run.is_capped else run.answer["status"],
                f"{over}{run.seconds / first.seconds:.1f}",
                f"{run.megabytes / first.megabytes:.1f}",
            )


if __name__ == "__main__":
    main()
