"""A time limit or Ctrl-C keeps the best audited plan."""

import json
import random
import signal
import subprocess
import sys

import pytest

import hubc

# A market-split problem: any choice is a plan, and proving the best takes branching for hours.
_draw = random.Random(1)
_SHARES = [[_draw.randrange(100) for _ in range(50)] for _ in range(6)]
HARD = f"""
set item = 1..50; set market = 1..6
var taken[item]: binary
let share = by market [{", ".join(f"by item {row}" for row in _SHARES)}]
metric miss: number = sum(abs(sum(share * (taken - 0.5) over item)) over market)
"""
# Solved first, so that none of the time goes on loading the solver.
EASY = "var x: integer\nvar y: integer\nx + y >= 1.5\nminimize x + 2 * y"


def check_plan(summary, taken):
    miss = sum(abs(sum(s * (t - 0.5) for s, t in zip(row, taken, strict=True))) for row in _SHARES)
    assert summary["status"] == "feasible"
    assert summary["objective"]["value"] == pytest.approx(miss)
    assert summary["objective"]["bound"] < miss
    assert summary["objective"]["gap"] > 0.001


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
