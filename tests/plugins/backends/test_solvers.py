"""Each solver gives the audited optimum or a clear refusal, and takes all that it is given."""

import shutil

import highspy
import numpy as np
import pytest
from pytest import approx
from scipy.sparse import csr_array

import hubc
from differential.compare import KINDS
from hubc.plugin import Fault
from hubc_plugins.backends.highs.instance import Highs
from hubs import HARD, check_plan

XY = "var x: number; var y: number\n"


def installed(solver, program):
    return pytest.param(
        solver, marks=pytest.mark.skipif(not shutil.which(program), reason="absent")
    )


PROGRAMS = [installed("cbc", "cbc"), installed("glpk", "glpsol")]
BACKENDS = pytest.mark.parametrize("backend", ["linopy", "pyomo"])


@BACKENDS
@pytest.mark.parametrize("solver", ["scip", *PROGRAMS])
@pytest.mark.parametrize(
    ("model", "status"),
    [
        (XY + "x - y <= 1; maximize x", "unbounded"),
        (XY + "var n: integer; x - n <= 1; maximize x", "unbounded"),
        (XY + "x + y <= 1; x + 2 * y >= 3; maximize x", "infeasible"),
        (XY + "var n: integer; x + y == n; 0.2 <= x + y <= 0.8; maximize x", "infeasible"),
    ],
)
def test_the_statuses(models, backend, solver, model, status):
    assert models.run(model, backend=backend, solver=solver).status == status


# A front of choices takes hundreds of solves, and CBC starts anew for each.
@pytest.mark.parametrize("kind", [each for each in KINDS if each != "choices"])
@pytest.mark.parametrize("solver", PROGRAMS)
def test_generated_hubs(solver, kind, tmp_path):
    assert not [each for each in KINDS[kind](0, tmp_path, solver) if each.fault]


@BACKENDS
@pytest.mark.parametrize("solver", PROGRAMS)
def test_the_plan_at_a_time_limit_is_kept(models, backend, solver):
    results = models.run(HARD + "minimize miss", backend=backend, solver=solver, time_limit=2.5)
    has_bound = (backend, solver) != ("pyomo", "glpk")  # Pyomo does not pass that one on
    check_plan(results.summary, results.data["taken"].values, has_bound)


@BACKENDS
@pytest.mark.parametrize("solver", ["scip", *PROGRAMS])
def test_a_loose_gap_gives_no_bound_above_the_optimum(models, backend, solver):
    # 3 + 3 + 5 is the cheapest way to 11, at 14.
    model = """
    var a: integer; var b: integer; var c: integer; var x: number; var y: number
    3 * a + 5 * b + 7 * c >= 11; x + y >= 1; x - y <= 0.5
    minimize 1000 + 4 * a + 6 * b + 10.5 * c + 4 * (x + 2 * y)
    """
    found = models.solved(model, backend=backend, solver=solver, gap=0.05).summary["objective"]
    assert found["bound"] - 1e-6 <= 1000 + 14 + 5 <= found["value"] + 1e-6


@pytest.mark.parametrize("solver", ["highs", *PROGRAMS])
def test_a_linear_solver_refuses_a_product(models, solver):
    with pytest.raises(hubc.HubError, match="cannot solve a nonlinear program"):
        models.run(XY + "x * y >= 4; minimize x + y", solver=solver)


@pytest.mark.parametrize("solver", [installed("ipopt", "ipopt")])
def test_a_local_solver_proves_only_what_is_linear(models, solver):
    options = {"backend": "pyomo", "solver": solver}
    linear = models.solved(XY + "x + 2 * y >= 4; minimize x + y", **options).summary["objective"]
    assert linear["value"] == approx(2)
    local = models.run(XY + "x * y >= 4; minimize x + y", **options).summary
    assert (local["status"], local["objective"]["bound"]) == ("feasible", None)
    assert local["objective"]["value"] == approx(4)
    with pytest.raises(hubc.HubError, match="integers"):
        models.run(XY + "var n: integer; x + n >= 1.5; minimize 2 * x + n", **options)


@pytest.mark.parametrize(("factor", "side"), [(1e15, 1), (1e-10, 1), (1, 1e20)])
def test_what_highs_refuses_or_drops_is_noticed(factor, side):
    ones = np.ones(2)
    with pytest.raises(Fault, match="HiGHS refused"):
        Highs(
            ones,
            csr_array([[factor, 1.0]]),
            (np.array([side]), np.array([np.inf])),
            (0 * ones, ones),
        )


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        ("x <= 1e10; y <= 1e-9 * x; maximize y", -10),
        ("1000 * (x + y) >= 1e20; minimize x + 2 * y", 1e17),
    ],
)
def test_a_compiled_file_keeps_every_number(models, model, optimum):
    models.load(XY + model).compile(path := models.folder / "out.mps")
    highs = highspy.Highs()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == approx(optimum)


def test_a_big_m_that_no_file_can_hold_gives_way_to_one_that_is_said_to_be_assumed(models):
    hub = models.load(XY + "var b: binary; x <= 1e15\nb * x >= 0.5; minimize b")
    (warning,) = hub.compile(models.folder / "out.lp")
    assert (warning.code, warning.span.line) == ("no-bound", 1)
    assert "is assumed" in warning.message
