"""A dispatch, in which the solver repeats each step that hubc's own simplex method has solved."""

import random
from dataclasses import replace
from unittest.mock import patch

import hubc
from hubc.plugin import Window

from .schedules import schedule_hub

_STUDIES = [
    "follow_electric_load(engine)",
    "follow_thermal_load(engine)",
    "rolling_horizon() { horizon = 1 h }",
    "rolling_horizon(co2) { horizon = 3 h; commit = 2 h }",
]


def faults_of_steps(seed, path):
    """For each step, None or how its costs differ. The audit has the last word on the plan."""
    faults, solve = [], Window.solve

    def both(window, costs):
        found = solve(window, costs)
        if not found.method:  # a solver names itself
            again = solve(replace(window, _setup=replace(window._setup, is_direct=True)), costs)
            faults.extend([_difference(costs, found, again)] * (found.values is not None))
        return found

    study = random.Random(f"steps {seed}").choice(_STUDIES)
    path.write_text(f"{schedule_hub(seed)}minimize cost\nstudy run: {study}\n")
    with patch.object(Window, "solve", both):
        results = hubc.load(path, overrides=["solver.gap=1e-7"]).run()
    audits = [each["message"] for each in results.summary["diagnostics"] if each["code"] == "audit"]
    return faults + audits


def _difference(costs, ours, theirs):
    if theirs.values is None:
        return f"the solver says {theirs.status}"
    for number, cost in enumerate(costs):
        excess = cost @ (ours.values - theirs.values)
        if abs(excess) > 1e-5 * abs(cost) @ (1 + abs(ours.values)):
            return f"cost {number} is {excess:+g} from the solver's"
    return None
