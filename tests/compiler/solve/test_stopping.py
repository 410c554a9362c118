"""A time limit or Ctrl-C keeps the best audited plan."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy.sparse import csr_array

import hubc
from hubc.plugin import Effort, Fault, Problem, Solution, solve_in_process
from hubc.solve.deadline import Clock
from hubs import HARD, SHARES, check_plan

# Solved first, so that none of the time goes on loading the solver.
EASY = "var x: integer\nvar y: integer\nx + y >= 1.5\nminimize x + 2 * y"


@pytest.mark.parametrize("solver", [("linopy", "highs"), ("pyomo", "highs"), ("pyomo", "scip")])
def test_a_time_limit(models, solver):
    options = {"backend": solver[0], "solver": solver[1]}
    models.solved(EASY, **options)
    results = models.run(HARD + "minimize miss", time_limit=1.5, **options)
    check_plan(results.summary, results.data["taken"].values)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("solver", [("linopy", "highs"), ("pyomo", "highs"), ("pyomo", "scip")])
def test_ctrl_c(models, solver):
    models.write(EASY, "easy.hub")
    # The child says when its solver starts, so that the signal cannot come too early.
    script = f"""
import hubc, os, signal
from hubc.cli import main, output
hubc.load("easy.hub").solve(backend="{solver[0]}", solver="{solver[1]}")
signal.signal(signal.SIGINT, signal.default_int_handler)
output.Output.progress = lambda _, said: "integers" in said and os.write(2, b"solving\\n")
main()
"""
    options = ["--json", "--out", "out", "--backend", solver[0], "--solver", solver[1]]
    command = [sys.executable, "-c", script, "run", models.write(HARD + "minimize miss"), *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=models.folder, **pipes) as child:
        try:
            assert child.stderr.readline() == b"solving\n"
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(1.5)
            child.send_signal(signal.SIGINT)
            printed = child.communicate(timeout=120)[0]
        finally:
            child.kill()
    assert child.returncode == 0
    check_plan(json.loads(printed), hubc.open_results(models.folder / "out").data["taken"].values)


@pytest.mark.parametrize("solver", [("linopy", "highs"), ("linopy", "scip"), ("pyomo", "highs")])
def test_a_solver_in_its_own_process_hands_its_plan_back(models, monkeypatch, solver):
    monkeypatch.setattr("hubc_plugins.backends.linopy.strategy._UNPUNCTUAL_FACTORS", 300)
    monkeypatch.setattr("hubc_plugins.backends.pyomo.solver._SLOW_TO_BUILD", 300)
    results = models.run(HARD + "minimize miss", backend=solver[0], solver=solver[1], time_limit=6)
    check_plan(results.summary, results.data["taken"].values)


def deaf(problem, effort):
    effort.offer(Solution("feasible", np.ones(1), 0.5))
    effort.progress("offered")
    time.sleep(600)


def refusing(problem, effort):
    raise Fault("solver", "not this one")


ONE = Problem(np.ones(1), 0, csr_array([[1.0]]), *np.ones((4, 1)), np.zeros(1, bool), np.zeros(1))


def test_a_solver_that_heeds_no_clock_is_ended_and_its_plan_kept():
    effort = Effort(0, progress=lambda _: setattr(effort.interruption, "at", time.monotonic()))
    found = solve_in_process(deaf, ONE, effort)
    assert (found.status, found.values.tolist(), found.bound) == ("feasible", [1], 0.5)


def test_a_fault_in_that_process_is_raised_in_this_one():
    with pytest.raises(Fault, match="not this one"):
        solve_in_process(refusing, ONE, Effort(0))


@pytest.mark.parametrize("limit", [2, 10, 600])
def test_one_limit_is_shared_by_a_baseline_the_objective_and_the_replay(monkeypatch, limit):
    now = [101.5]
    monkeypatch.setattr("hubc.solve.deadline.time", type("time", (), {"monotonic": lambda: now[0]}))
    clock = Clock(started=100, is_shared=True)
    for share in (1 / 2, 2 / 3, 1):
        deadline, now[0] = clock.ends(limit, share, variables=100_000)
        assert deadline < now[0]
    assert 0.9 * limit <= now[0] - 100 <= 1.1 * limit + 1.5


def test_the_baseline_of_a_plan_that_is_cut_short_is_there(models):
    easy = "scenario none { taken == 0 }\nmetric gain: number = none.miss - miss\n"
    results = models.run(HARD + easy + "minimize miss", time_limit=1.5)
    check_plan(results.summary, results.data["taken"].values)
    assert results.metrics["gain"] == pytest.approx(np.sum(SHARES) / 2 - results.metrics["miss"])


SWEEP = HARD + "param p = 0\nminimize miss + p\nstudy s: sweep(p) { values = [1, 2, 3] }"


def test_in_a_study_the_limit_is_for_each_optimisation_and_the_progress_line_says_so(models):
    said = []
    results = models.load(SWEEP).run("s", time_limit=0.7, progress=said.append)
    assert [p["status"] for p in results.summary["studies"]["s"]["points"]] == ["feasible"] * 3
    assert all(line.endswith("(at most 0.7 s for each optimisation)") for line in said)


def test_the_total_limit_ends_a_study_with_the_points_that_it_has(models):
    models.solved(EASY)
    summary = models.load(SWEEP + "\nsolver.total_time_limit = 2 s").run("s").summary
    statuses = [point["status"] for point in summary["studies"]["s"]["points"]]
    assert (statuses, summary["interrupted"]) == (["feasible", "stopped", "stopped"], True)
    assert "total time limit" in summary["diagnostics"][0]["hint"]


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_no_plan_in_time_is_said_plainly(models, backend, solver):
    model = HARD + "sum(share * taken over item) == round(sum(share over item) / 2)\nminimize miss"
    summary = models.run(model, backend=backend, solver=solver, time_limit=0.5).summary
    assert summary["status"] == "stopped"
    assert [e["message"] for e in summary["diagnostics"]] == ["the time limit came before any plan"]


def test_a_tie_that_is_cut_short_keeps_the_first_plan_and_is_not_called_optimal(models):
    model = HARD + "var x: number; x >= 1\nstudy best: optimum(x, miss)"
    models.solved(EASY)
    (point,) = models.run(model, time_limit=0.5).summary["studies"]["best"]["points"]
    assert (point["status"], point["objective"]["value"]) == ("feasible", pytest.approx(1))
