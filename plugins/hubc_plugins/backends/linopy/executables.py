"""CBC and GLPK, which are programs that read a file.

linopy takes their values from rounded reports, and loses CBC's plan at a time limit. So hubc runs
them itself, and reads the files in which they give every digit.
"""

import math
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from hubc.plugin import Array, Effort, Fault, Problem, Solution, Status
from hubc_plugins.backends.settings import STRICT_TOLERANCE
from hubc_plugins.backends.statuses import cbc_failure, glpk_failure

from .mps import as_mps

_NUMBER = r"(-?[\d.]+(?:e[-+]?\d+)?)"


def _cbc(problem: Problem, effort: Effort) -> Solution:
    options = ["-ratioGap", str(effort.gap), "-allowableGap", "0", "-increment", "0"]
    if math.isfinite(effort.seconds_left):
        options += ["-timeMode", "elapsed", "-seconds", str(0.9 * effort.seconds_left)]
    if effort.careful:
        options += [
            "-presolve",
            "off",
            "-preprocess",
            "off",
            "-integerTolerance",
            str(STRICT_TOLERANCE),
        ]
    command = ["cbc", "in.mps", *options, "-solve", "-solution", "out.txt", "-saveSolution", "out"]
    log, files = _run(command, problem, effort)
    ending = files.get("out.txt", b"").decode().partition("\n")[0].lower()
    if not ending:
        return _crashed("CBC", log, effort)
    if not ending.startswith("optimal") and (failed := cbc_failure(ending, log)):
        return Solution(failed)
    is_optimal, has_integers = ending.startswith("optimal"), problem.integer.any()
    if not is_optimal and (not has_integers or "no integer solution" in ending):
        return Solution("stopped")
    # Two counts and the objective; the rows' activities and duals; the values and reduced costs.
    height, width = np.frombuffer(files["out"], np.int32, 2)
    numbers = np.frombuffer(files["out"], float, offset=16)
    values, duals = numbers[2 * height :][: width - 1], numbers[height : 2 * height]
    bound = problem.objective(values) if is_optimal else -math.inf
    if has_integers and (stated := re.findall(rf"Lower bound: +{_NUMBER}", log)):
        bound = float(stated[-1]) - 1e-3  # it is printed to three decimals
    elif has_integers and (not is_optimal or "gap" in ending):
        bound = -math.inf
    return _solution(problem, "cbc", is_optimal, values, bound, duals)


def _glpk(problem: Problem, effort: Effort) -> Solution:
    has_integers = bool(problem.integer.any())
    options = ["--mipgap", str(effort.gap)] if has_integers else ["--nopresol"]
    if math.isfinite(effort.seconds_left):
        options += ["--tmlim", str(max(int(effort.seconds_left), 1))]
    options += ["--nointopt"] * (has_integers and effort.careful)
    log, files = _run(["glpsol", "--freemps", "in.mps", *options, "-w", "out"], problem, effort)
    if "out" not in files:
        return _crashed("GLPK", log, effort)
    if failed := glpk_failure(log):
        return Solution(failed)
    lines = [line.split() for line in files["out"].decode().splitlines()]
    state = next(line[4:-1] for line in lines if line[0] == "s")
    if state[0] not in "fo":
        return Solution("stopped")
    is_optimal = state in (["o"], ["f", "f"])
    values = np.array([float(line[2 if has_integers else 3]) for line in lines if line[0] == "j"])
    duals = np.array([float(line[-1]) for line in lines if line[0] == "i"])
    values = values[:-1]
    bound = problem.objective(values) if is_optimal else -math.inf
    if has_integers and not is_optimal and (stated := re.findall(rf">= +{_NUMBER}", log)):
        bound = float(stated[-1]) - 1e-9 * abs(float(stated[-1]))
    return _solution(problem, "glpk", is_optimal or "GAP TOLERANCE" in log, values, bound, duals)


SOLVERS = {"cbc": _cbc, "glpk": _glpk}


def is_installed(name: str) -> bool:
    return name in SOLVERS and shutil.which("glpsol" if name == "glpk" else name) is not None


def _solution(
    problem: Problem, name: str, is_optimal: bool, values: Array, bound: float, duals: Array
) -> Solution:
    status: Status = "optimal" if is_optimal else "feasible"
    has_duals = is_optimal and not problem.integer.any() and len(duals) == len(problem.row_lower)
    return Solution(status, values, bound, duals if has_duals else None, method=f"{name}, direct")


def _crashed(name: str, log: str, effort: Effort) -> Solution:
    if effort.seconds_left:
        last = log.strip().rpartition("\n")[2]
        raise Fault("solver", f"{name} failed: {last}", hint="try another solver")
    return Solution("stopped")


def _run(command: list[str], problem: Problem, effort: Effort) -> tuple[str, dict[str, bytes]]:
    """What it printed, and the files that it wrote. It is ended if it overruns its time."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "in.mps").write_text(as_mps(problem))
        with (folder / "log").open("wb") as log:
            child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd=folder
            )
        try:
            last: Effort | None = None
            while child.poll() is None and (not last or last.seconds_left):
                last = last or (None if effort.seconds_left else effort.allowing(1))
                try:
                    child.wait(0.02)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            child.kill()
        files = {file.name: file.read_bytes() for file in folder.glob("out*")}
        return (folder / "log").read_text(errors="replace"), {} if child.wait() else files
