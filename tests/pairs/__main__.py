"""Try pairs of keys in a seeded order, print each fault as it is found, and at the end a tally."""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from .laws import Refused, all_trials, outcome_of

parser = argparse.ArgumentParser("pairs", description=__doc__)
parser.add_argument("--tech", action="append", help="by default, all")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--seconds", type=float, default=float("inf"), help="stop after this long")
options = parser.parse_args()

trials = [each for each in all_trials() if each.tech in (options.tech or [each.tech])]
random.Random(options.seed).shuffle(trials)
tally, started = Counter(), time.monotonic()
with tempfile.TemporaryDirectory() as folder:
    for trial in trials:
        try:
            tally[outcome_of(trial, Path(folder))] += 1
        except (AssertionError, Refused) as fault:
            tally["faults"] += 1
            print(f"{trial}: {fault!r}", flush=True)
        if time.monotonic() - started > options.seconds:
            break
print(f"{tally.total()} of {len(trials)} trials: {dict(tally)}")
sys.exit(bool(tally["faults"]))
