"""Each kind solves the hub of one seed in several ways, and yields what it found of each."""

import math
import random
import re
from contextlib import ExitStack
from dataclasses import dataclass, replace
from unittest.mock import patch

import highspy

import hubc
from hubc.plugin import Solution

from .choices import choice_hub
from .hubs import OTHER, PEAK, Hub
from .libraries import comparisons
from .risk_studies import outages, outcomes
from .schedules import schedule_hub
from .steps import faults_of_steps
from .tiers import tier_hub
from .tiny import Curved, Switching

SCALES = [5e-4, 1e-2, 1e2, 2e4]  # peaks from 50 W to 2 GW
SECONDS = 10
_STRATEGY = "hubc_plugins.backends.linopy.strategy"
# With these at zero, a small hub gets the methods that are meant for long horizons.
_THRESHOLDS = [
    f"{_STRATEGY}.{name}" for name in ("_SIZING_ROWS", "_SIZING_STEPS", "_LONG_HORIZON_ROWS")
]
_SHORTER = {
    "hubc.solve.repair._LONG_HORIZON": 0,
    "hubc.solve.repair._NEARBY": 1,
    "hubc.solve.relaxation._LARGE_PROGRAM": 0,
    "hubc_plugins.backends.highs.presolved._MOST_ROWS": 0,
    "hubc.rewrites.bounds._FEW": 0.3,
    "hubc_plugins.backends.highs.interior.vertex._STRETCH": 20,
}
_TREE = "hubc_plugins.backends.highs.design_first._FEWEST_ROWS"
_SWITCHING = "hubc.solve.switching"
_MANY = [
    f"{_SWITCHING}.search.{name}"
    for name in ("_MANY_SWITCHES", "_MANY_INTEGERS", "_TOO_MANY_TO_BRANCH")
]


@dataclass(frozen=True)
class Way:
    backend: str = "linopy"
    solver: str | None = None
    strategy: str = "auto"
    gap: float = 1e-4
    seconds: float | None = None
    as_if_long: bool = False
    in_a_tree: bool = False

    def summary(self, path):
        with ExitStack() as stack:
            if self.in_a_tree or self.as_if_long:
                stack.enter_context(patch(_TREE, 0))
            for name in _THRESHOLDS if self.as_if_long else ():
                stack.enter_context(patch(name, 0))
            for name in _MANY if self.as_if_long else ():
                stack.enter_context(patch(name, 1))
            for name, value in _SHORTER.items() if self.as_if_long else ():
                stack.enter_context(patch(name, value))
            try:
                hub = hubc.load(path, overrides=[f"solver.strategy={self.strategy}"])
                options = {"backend": self.backend, "solver": self.solver, "gap": self.gap}
                return hub.solve(**options, time_limit=self.seconds).summary
            except hubc.HubError as error:
                return {"status": "error", "diagnostics": [d.to_json() for d in error.diagnostics]}
            except Exception as error:  # a fault like any other, which must not end a long run
                return {"status": "crash", "diagnostics": [{"code": "", "message": repr(error)}]}


@dataclass(frozen=True)
class Finding:
    trial: str
    outcome: str  # the method or the status, for the tally
    fault: str | None


def judged(trial, summary, optimum, gap, *, room=1e-6, may_ask=False):
    """`optimum` is a least value: infinity if there is no plan, and minus that if no end."""
    status, errors = summary["status"], summary["diagnostics"]
    wanted = {math.inf: "infeasible", -math.inf: "unbounded"}.get(optimum[0], "optimal")
    outcome, fault = (
        re.sub(r",? \d[\d,]*( nodes| iterations)?", "", summary.get("method") or status),
        None,
    )
    if may_ask and status in ("error", "feasible") and any(e["code"] == "no-bound" for e in errors):
        outcome, gap = "asks for a limit", math.inf
    elif any(words in each["message"] for each in errors for words in _REFUSALS):
        outcome = "refused by the solver"
    elif status != wanted:
        fault = f"{status}, not {wanted}: {[each['message'] for each in errors]}"
    elif status != "optimal" and _causes(errors) not in _ONE_CAUSE:
        fault = f"not one cause: {[each['message'] for each in errors]}"
    if not fault and (found := summary.get("objective")):
        (best, size), sign = optimum, -1 if found["sense"] == "maximize" else 1
        value, bound = sign * found["value"], found["bound"]
        if bound is not None and sign * bound > best + 2e-6 * size:
            fault = f"the bound {bound} is beyond the optimum {best}"
        elif value < best - room * size or value > best + gap * abs(value) + room * size:
            fault = f"the plan has {value}, and the optimum is {best}"
    return Finding(trial, outcome, fault)


_REFUSALS = ("cannot solve a", "linopy finds no solver `ipopt`")
_ONE_CAUSE = (["imbalance"], ["conflict"], ["unbounded"])


def _causes(diagnostics):
    return [each["code"] for each in diagnostics if each.get("severity") != "warning"]


def compiled(path):
    """With the limits as written, since one that hubc derives would be no second opinion."""
    with patch("hubc.running.exchange.export.limit_for_export", return_value=[]):
        hubc.load(path).compile(file := path.with_suffix(".mps"))
    return file


def by_highs(path):
    """The optimum of the compiled file, by HiGHS alone."""
    file = compiled(path)
    found = []
    for presolve in ("off", "on"):
        highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0, "mip_feasibility_tolerance": 1e-9}
        for name, value in (options | {"presolve": presolve}).items():
            highs.setOptionValue(name, value)
        assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
        costs = highs.getLp().col_cost_
        # A share's costs are below its tolerance as they stand.
        factor = 2 ** round(-math.log2(min(max(map(abs, costs)) or 1, 1)))
        highs.changeColsCost(len(costs), range(len(costs)), [factor * each for each in costs])
        offset = highs.getLp().offset_
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            found.append((highs.getObjectiveValue() - offset) / factor + offset)
    return min(found, default=math.inf)


def hub_of(has_integers):
    def kind(seed, folder, solver=None):
        hub, path, draw = Hub(seed, has_integers), folder / "model.hub", random.Random(seed)
        # Where the hub has no limit, the file needs one. If a wider one gains, there is no end.
        optima = []
        for no_limit in (300 * PEAK, 600 * PEAK, 6000 * PEAK, 12000 * PEAK):
            path.write_text(replace(hub, no_limit=no_limit).text())
            optima.append(by_highs(path))
            grows = len(optima) < 2 or optima[-1] < optima[-2] - 1e-6 * (abs(optima[-2]) + 1)
            if not grows:
                break
        if grows and "1000000000 kW" in hub.text():  # the end is at a limit that stands for none
            hub = replace(hub, no_limit=no_limit)
        best = -math.inf if grows and not hub.no_limit else optima[-1]
        small, large = (replace(hub, scale=draw.choice(each)) for each in (SCALES[:2], SCALES[2:]))
        rewritten = replace(hub, units=tuple(OTHER.items()), shuffled=True)
        long = Way(as_if_long=True, gap=draw.choice([1e-2, 1e-3] if has_integers else [1e-4, 1e-7]))
        other = draw.choice(
            [Way("pyomo"), Way("pyomo", "scip"), Way(solver="scip"), Way(strategy="direct")]
        )
        trials = [(small, long), (large, Way())] if seed % 2 else [(small, Way()), (large, long)]
        trials += [
            (rewritten, draw.choice([Way(), long])),
            (draw.choice([hub, small, large]), other),
        ]
        if has_integers:
            tree = Way(gap=draw.choice([1e-2, 1e-3]), in_a_tree=True)
            trials.append((draw.choice([hub, small, large]), tree))
        if solver:
            trials = [(hub, Way(backend, solver)) for backend in ("linopy", "pyomo")]
        for variant, way in trials:
            path.write_text(text := variant.text())
            # The file is in working units: a share, or kg of CO2.
            unit = 100 if hub.is_share else variant.scale * (1e-3 if "minimize co2" in text else 1)
            size = max(abs(best), 1 if hub.is_share else 1e4) * unit
            trial = f"{way} at scale {variant.scale}" + ", rewritten" * variant.shuffled
            summary = way.summary(path)
            yield judged(trial, summary, (best * unit, size), way.gap, may_ask=has_integers)

    return kind


def tiny_of(case_of, room):
    def kind(seed, folder, solver=None):
        case, path, draw = case_of(seed), folder / "model.hub", random.Random(seed)
        best = case.optimum()
        for backend, scale in (
            ("linopy", 1),
            ("linopy", draw.choice(SCALES)),
            ("pyomo", draw.choice([1, *SCALES])),
        ):
            path.write_text(case.text(scale))
            way, optimum = Way(backend, solver), (best * scale, max(abs(best), 1e4) * scale)
            allowed = room if backend == "linopy" else 2e-6
            yield judged(
                f"{way} at scale {scale}", way.summary(path), optimum, way.gap, room=allowed
            )

    return kind


def out_of_time(node, *_):
    node.ran_out = True
    return Solution("stopped")


def schedules(seed, folder, solver=None):
    """The methods for a year of switching, with no solver after them that could mend a fault."""
    (path := folder / "model.hub").write_text(schedule_hub(seed))
    least, most = range_by_highs(path)
    way = Way("pyomo" if seed % 5 == 4 else "linopy", solver, gap=1e-3, as_if_long=True)
    with (
        patch("hubc.solve.relaxation.Relaxation.solve", out_of_time),
        patch(f"{_SWITCHING}.schedules._SHORTEST_WINDOW", 8),
    ):
        summary = way.summary(path)
    found, fault = summary.get("objective"), None
    if summary["status"] not in ("optimal", "feasible", "stopped") and most < math.inf:
        fault = f"{summary['status']}: {[each['message'] for each in summary['diagnostics']]}"
    elif summary["status"] == "crash":
        fault = summary["diagnostics"][0]["message"]
    elif found and (found["bound"] is None or found["bound"] > most * (1 + 2e-6)):
        fault = f"the bound is {found['bound']}, and there is a plan for {most}"
    elif found and found["value"] < least * (1 - 2e-6):
        fault = f"the plan has {found['value']}, below the bound {least}"
    outcome = "no plan, and none exists" if least == math.inf else "no plan"
    if found:
        near = [f"within {n} %" for n in (0.1, 0.5, 2) if found["value"] <= most * (1 + n / 100)]
        outcome = f"a plan {[*near, 'beyond 2 %'][0]} of that of HiGHS"
    yield Finding(str(way), outcome, fault)


def range_by_highs(path):
    """A bound and a plan's cost for the compiled file, by HiGHS alone in a limited search."""
    file = compiled(path)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 1e-5, "mip_max_nodes": 300}.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf, math.inf
    return highs.getInfo().mip_dual_bound, highs.getInfo().objective_function_value


def tiers(seed, folder, solver=None):
    """HiGHS gets limits that are far beyond any good plan, and hubc none."""
    model, limits = tier_hub(seed)
    (path := folder / "limited.hub").write_text(model + limits)
    least, most = range_by_highs(path)
    (path := folder / "model.hub").write_text(model)
    way = Way(solver=solver, as_if_long=bool(seed % 2), seconds=SECONDS)
    summary, fault = way.summary(path), None
    status, found = summary["status"], summary.get("objective")
    # Nothing may limit a peak that has no price, and then the gap can stay open.
    is_hard = "billed_peak" in model and "peak_charge" not in model
    if is_hard and {each["code"] for each in summary["diagnostics"]} == {"no-bound"}:
        status = "asks for a limit"
    elif status != "optimal" and not (is_hard and status == "feasible"):
        fault = f"{status}: {[each['message'] for each in summary['diagnostics']]}"
    elif found["bound"] is not None and found["bound"] > most * (1 + 2e-6):
        fault = f"the bound is {found['bound']}, and there is a plan for {most}"
    elif found["value"] < least * (1 - 2e-6):
        fault = f"the plan has {found['value']}, below the bound {least}"
    yield Finding(str(way), status, fault)


def choices(seed, folder, solver=None):
    """The cheapest plan, and then a front, whose points share what the prices have shown."""
    model, draw, path = choice_hub(seed), random.Random(seed), folder / "model.hub"
    path.write_text(model)
    best = by_highs(path)
    loose = Way(solver=solver, gap=draw.choice([1e-2, 2e-3]), in_a_tree=True)
    for way in (Way(solver=solver), loose, replace(loose, as_if_long=True))[seed % 2 :]:
        yield judged(str(way), way.summary(path), (best, abs(best)), way.gap)
    if best == math.inf:
        return
    path.write_text(f"{model}\nstudy front: epsilon_constraint(cost, co2) {{ points = 4 }}")
    with patch(_TREE, 0):
        results = hubc.load(path).run(["front"], gap=loose.gap, solver=solver)
    for point in results.summary["studies"]["front"]["points"]:
        if (cap := point["labels"].get("limit on co2")) is not None:
            path.write_text(f"{model}\nco2 <= {cap!r} t/yr")
            best, trial = by_highs(path), f"the point under {cap} t"
            yield judged(trial, point | {"diagnostics": []}, (best, abs(best)), loose.gap)


def steps(seed, folder, solver=None):
    for number, fault in enumerate(faults_of_steps(seed, folder / "steps.hub")):
        yield Finding(f"window {number}", "dual simplex", fault)


def libraries(seed, folder, solver=None):
    yield from (Finding(*each) for each in comparisons(seed))


def study_of(comparisons):
    def kind(seed, _folder, solver=None):
        for trial, fault in comparisons(seed, solver):
            yield Finding(trial, trial, fault or None)

    return kind


KINDS = {
    "outcomes": study_of(outcomes),
    "outages": study_of(outages),
    "libraries": libraries,
    "linear": hub_of(has_integers=False),
    "integer": hub_of(has_integers=True),
    "switching": tiny_of(Switching, room=2e-6),
    "schedules": schedules,
    "steps": steps,
    "tiers": tiers,
    "choices": choices,
    "curved": tiny_of(Curved, room=1e-3),
}
