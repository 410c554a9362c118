"""A model by hubc's own strategy, and handed whole to HiGHS, as whole processes."""

import argparse
import tempfile
from pathlib import Path

from processes import run_hubc

RUNS = {"automatic": [], "direct": ["--set", "solver.strategy=direct"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--cap", type=float, default=600, help="seconds for each run")
    given = parser.parse_args()

    print("| strategy | time, s | objective |")
    print("| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for name, options in RUNS.items():
            run = run_hubc(Path(given.model), Path(scratch, name), *options, cap=given.cap)
            found = "capped" if run.is_capped else f"{run.answer['objective']['value']:,.2f}"
            print(f"| {name} | {run.seconds:.1f} | {found} |", flush=True)


if __name__ == "__main__":
    main()
