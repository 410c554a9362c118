"""The hotel's front as one study, against a separate run of hubc for each point's cap on CO2."""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from agreement import optima_in
from processes import Measured, print_header, print_row, run_hubc
from workloads import WORKLOADS, add_data_options, add_days_option, sources_in


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=300, help="seconds for each separate run")
    add_days_option(parser)
    add_data_options(parser)
    given = parser.parse_args()

    def report(name: str, runs: list[Measured], result: str) -> None:
        over = "over " if any(run.is_capped for run in runs) else ""
        seconds, megabytes = sum(run.seconds for run in runs), max(run.megabytes for run in runs)
        print_row(name, f"{over}{seconds:.1f}", f"{megabytes:.0f}", result)

    print_header("run", "time, s", "peak memory, MB", "result")
    with tempfile.TemporaryDirectory() as scratch:
        folder, work = Path(scratch), WORKLOADS["front"].within(given.days)
        front = run_hubc(work.write(folder, sources_in(given)), folder / "out", "--jobs", 1)
        if front.is_capped or front.answer["status"] != "optimal":
            sys.exit("the front was not solved")
        points = optima_in(front.answer)
        report("the front", [front], f"{len(points)} points")

        model = replace(work, points=0).write(folder, sources_in(given))
        text, runs, results = model.read_text(), [], []
        for point in points:
            model.write_text(f"{text}co2 <= {point.cap!r} t/yr\n")
            runs.append(run := run_hubc(model, folder / "out", "--jobs", 1, cap=given.cap))
            results.append("capped" if run.is_capped else run.answer["status"])
            if results[-1] == "optimal":
                alone = run.answer["objective"]
                results[-1] = "agrees" if point.admits(alone["value"], alone["gap"]) else "DIFFERS"
            report(f"alone, at {point.cap:,.1f} t/yr", [run], results[-1])
        ratio = front.seconds / sum(run.seconds for run in runs)
        report(f"{len(runs)} separate runs", runs, f"the front takes {ratio:.0%} of this")
    if set(results) - {"agrees", "capped"}:
        sys.exit("a point alone differs from the front's")


if __name__ == "__main__":
    main()
