"""Curves and general expressions: close on linopy, and exact with a true bound on Pyomo."""

import math

import numpy as np
import pytest
from pytest import approx

import hubc
from hubc.algebra.evaluate import OPERATIONS
from hubc.algebra.formula import Formula
from hubc.rewrites.pieces import Accuracy, place

BACKENDS = ["linopy", "pyomo"]
CUBIC = "0.494 * load^3 - 1.196 * load^2 + 0.945 * load + 0.236"
CELL = f"""
set hour = 0..2
time {{ weight = 1 }}
bus gas, electricity
mains: Supply(gas) {{ price = 1 EUR/kWh }}
cell: Converter(gas -> electricity) {{ min_load = 30 %; efficiency(load) = {CUBIC} }}
works: Demand(electricity) {{ load = by hour [30, 50, 70] kW }}
"""


def cubic(load):
    return 0.494 * load**3 - 1.196 * load**2 + 0.945 * load + 0.236


def fuel(size, efficiency=cubic):
    return sum(power / efficiency(power / size) for power in (30, 50, 70))


def objective(models, model, *overrides, **options):
    return models.solved(model, *overrides, **options).summary["objective"]


def test_linopy_states_its_curve_error_and_pyomo_has_none(models):
    close, exact = (models.solved(CELL, "cell.size=90 kW", backend=each) for each in BACKENDS)
    error = abs(close.metrics["cost"] / fuel(90) - 1)
    assert 0 < error <= close.summary["approximation"] <= 1e-3
    assert (exact.metrics["cost"], exact.summary["approximation"]) == (
        approx(fuel(90), rel=1e-9),
        0,
    )
    assert exact.summary["objective"]["bound"] <= fuel(90) + 1e-9


def test_the_curve_tolerance_can_be_set(models):
    results = models.solved(CELL, "cell.size=90 kW", "solver.curve_tolerance=0.002 %")
    assert results.metrics["cost"] == approx(fuel(90), rel=2e-5)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("limit", ["", "cell.size <= 500 kW"])
def test_a_curve_with_an_optimised_size(models, backend, limit):
    # This machine is at its best at half load, so it pays to build it larger than the peak.
    def efficiency(load):
        return 0.5 - (load - 0.5) ** 2

    sizes = np.linspace(70, 100, 3001)
    best = min(fuel(size, efficiency) + 2.5 * size for size in sizes)
    keys = "cell.efficiency(x)=0.5 - (x - 0.5)^2", "cell.upkeep=2.5 EUR/(kW*yr)"
    found = objective(models, CELL + limit, *keys, backend=backend)
    assert found["value"] == approx(best, rel=1e-3)
    assert backend == "linopy" or found["bound"] <= best + 1e-6 <= found["value"] + 2e-6


@pytest.mark.parametrize("backend", BACKENDS)
def test_datasheet_points(models, backend):
    points = "cell.efficiency(load)=interpolate(load, [30, 60, 100] %, [30, 42, 40] %)"
    expected = 30 / 0.30 + 50 / 0.38 + 70 / 0.415
    assert models.cost(CELL, points, "cell.size=100 kW", backend=backend) == approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_curve_may_vary_by_step_and_site_and_count_units(models, backend):
    model = """
    set site = [a, b]; set hour = 0..1
    time { weight = 1 }
    bus electricity, heat[site]
    grid: Supply(electricity) { price = 1 EUR/kWh }
    pump[site]: HeatPump(electricity -> heat) {
      size = 20 kW; unit_size = 10 kW; min_load = 40 %
      cop(load) = by hour [2, 3] * by site [a: 1 + load, b: 2]
    }
    rooms[site]: Demand(heat) { load = by hour [8, 15] kW }
    """
    expected = 8 / (2 * 1.8) + 15 / (3 * 1.75) + 8 / 4 + 15 / 6
    assert models.cost(model, backend=backend) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "key", ["heat_recovery = 50 %", "heat_efficiency(x) = 0.5 * (1 - efficiency(x))"]
)
def test_fuel_cannot_be_burnt_off_the_curve_for_its_heat(models, backend, key):
    model = CELL.replace(
        "Converter(gas -> electricity) {", f"CHP(gas -> electricity, heat) {{ {key};"
    )
    more = "bus heat\nbuyer: Sink(heat) { price = -10 EUR/kWh }"
    expected = fuel(90) - 5 * (fuel(90) - 150)
    assert models.cost(model + more, "cell.size=90 kW", backend=backend) == approx(
        expected, rel=3e-3
    )


def test_a_curve_in_a_technology_of_ones_own(models):
    model = """
    time { weight = 1 }
    bus electricity, heat
    tech Pump(power -> heat) extends Plant {
      output = heat
      let cubed(load) = load^3
      power == curve(cubed, heat, online, min_load)
    }
    grid: Supply(electricity) { price = 1 EUR/kWh }
    pump: Pump(electricity -> heat) { size = 10 kW }
    rooms: Demand(heat) { load = 5 kW }
    """
    assert models.cost(model) == approx(1.25, rel=1e-3)


XY = "var x: signed number; var y: signed number; -3 <= x <= 2; -1 <= y <= 4\n"


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("maximize abs(x)", 3),
        ("minimize abs(x - 5) + abs(y + 2)", 4),
        ("maximize max(x, y - 3) - min(x, 0) * 0.25", 2),
        ("minimize min(x, y, -2)", -3),
        ("abs(x) >= 2.5; maximize x", -2.5),
        ("one_of(x + 1, y); maximize 3 * x + y", 6),
        ("var b: binary; maximize b * x - (1 - b) * y * 3", 3),
        ("var n: integer; n <= 5; n * y == 9; minimize y + n", 6),
        ("set k = 1..3; var v[k]: number; v <= k; sum(v over k) == 3; maximize max(v over k)", 3),
        ("set k = 1..3; var v[k]: number; v <= k; sum(v over k) == 4; minimize max(v over k)", 1.5),
    ],
)
def test_exact_rewrites(models, backend, statements, expected):
    results = models.solved(XY + statements, backend=backend, gap=1e-7)
    assert results.summary["objective"]["value"] == approx(expected)
    assert results.summary["approximation"] == 0


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("minimize 20 + x^3 - 3 * x", 2),
        ("maximize 20 + x^3 - 3 * x", 22),
        ("minimize exp(x) - 2 * x + 1", 3 - 2 * math.log(2)),
        ("maximize log(y + 2) - y / 4", math.log(4) - 0.5),
        ("maximize sqrt(y + 1) - y / 2", 1),
        ("minimize 4 / (y + 2) + y + 2", 4),
        ("minimize (x + y)^2 + 2^x + 5", 5.125),
        ("x * x >= 6.25; maximize x", -2.5),
    ],
)
def test_functions_of_one_variable(models, statements, expected):
    summary = models.solved(XY + statements).summary
    assert (summary["backend"], summary["objective"]["value"]) == (
        "linopy",
        approx(expected, abs=0.04),
    )
    assert summary["approximation"] <= 1.001e-3
    found = objective(models, XY + statements, backend="pyomo")
    sign = 1 if found["sense"] == "minimize" else -1
    assert sign * found["bound"] - 1e-6 <= sign * expected <= sign * found["value"] + 1e-6
    assert found["gap"] <= 1e-3


def test_a_careless_bound_does_not_blur_a_curve(models):
    model = "var x: number; 2 <= x; x <= 1e6; minimize x^0.5"
    assert objective(models, model.replace("2 <= x", "var y: number; x + y >= 2; y <= x"))[
        "value"
    ] == approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (XY + "minimize x * y", -12),
        (XY + "maximize (x + 4) / (y + 2)", 6),
        (XY + "x >= 1; y >= 1; maximize x^y", 16),
        ("var x: signed number\nminimize (x - 3)^2 + 1", 1),
        ("var x: number; x <= 9\nmaximize log(x) - x", -1),
    ],
)
def test_what_linopy_cannot_take_goes_to_pyomo(models, statements, expected):
    summary = models.solved(statements).summary
    assert (summary["backend"], summary["objective"]["value"]) == (
        "pyomo",
        approx(expected, rel=1e-3),
    )
    with pytest.raises(hubc.HubError) as raised:
        models.run(statements, backend="linopy")
    (error,) = raised.value.diagnostics
    assert (error.code, error.span.line, "pyomo" in error.hint) == ("nonlinear", 2, True)


BLEND = """
set hour = 0..1
time { weight = 1 }
bus gas, heat
mains: Supply(gas) { price = 1 EUR/kWh }
old: Boiler(gas -> heat) { efficiency = 50 %; size = 10 kW }
new: Boiler(gas -> heat) { efficiency = 100 %; size = 6 kW; running_cost = 3 EUR/kWh }
rooms: Demand(heat) { load = 10 kW }
metric overall: % = total(old.heat + new.heat) / total(mains.flow)
"""


def test_a_ratio_as_an_objective_a_constraint_and_a_criterion(models):
    assert objective(models, BLEND + "maximize overall")["value"] == approx(100 * 10 / 14, rel=1e-3)
    assert models.cost(BLEND + "overall >= 62.5 %") == approx(32 + 3 * 8, rel=1e-3)
    front = models.solved(BLEND + "study f: epsilon_constraint(cost, -overall) { points = 2 }")
    assert front.points["f"]["cost"].values == approx([40, 28 + 36], rel=1e-3)


def test_a_ratio_that_is_only_reported_leaves_the_program_linear(models):
    results = models.solved(BLEND)
    assert (results.summary["backend"], results.metrics["overall"]) == ("linopy", approx(50))


@pytest.mark.parametrize("seed", range(12))
def test_an_envelope_holds_the_whole_curve(seed):
    draw, x = np.random.default_rng(seed), Formula()

    def data(low, high):
        return Formula(data=draw.uniform(low, high, 2))

    bump = Formula("+", (x, data(-0.9, -0.1)))
    parts = [
        Formula("^", (x, data(0.3, 3))),
        Formula("exp", (Formula("*", (data(-900, -1), Formula("*", (bump, bump)))),)),
        Formula("/", (data(-1, 1), Formula("+", (data(0.1, 1), Formula("abs", (bump,)))))),
        Formula("log", (Formula("max", (x, data(0.01, 0.5))),)),
    ]
    formula = Formula("+", tuple(parts[each] for each in draw.choice(4, 2, replace=False)))
    pieces = place(formula, np.zeros(2), np.ones(2), Accuracy())
    points = np.r_[draw.uniform(0, 1, 200_000), np.geomspace(1e-12, 1, 999)]
    for row in range(2):
        values, below, above = (
            np.interp(points, pieces.arguments[row], each[row])
            for each in (pieces.values, pieces.below, pieces.above)
        )
        miss = formula(points, row, OPERATIONS) - values
        assert (-below - 1e-12 <= miss).all() and (miss <= above + 1e-12).all()
        assert abs(miss).max() <= 1.05e-3 * np.ptp(formula(points, row, OPERATIONS))


def test_explain(models):
    hub = models.load(CELL + "cell.size <= 500 kW")
    found = hub.explain()
    assert (found["class"], hub.explain(backend="pyomo")["class"]) == ("MILP", "MINLP")
    assert (found["size"]["integers"], found["size"]["design_variables"]) == (3, 2)
    assert {(each["what"], each["count"]) for each in found["rewrites"]} == {
        ("a switch times a quantity", 3),
        ("a part-load curve", 3),
    }
    assert "pieces within 0.1 %" in models.command("explain", "model.hub").stdout
    printed = " ".join(models.command("explain", "model.hub", "cell").stdout.split())
    assert "min_load 30 %" in printed
    assert "output >= min_load * online" in printed
    assert "_ramp_up" not in printed


def test_an_nl_file_has_the_exact_optimum(models):
    import pyscipopt

    models.load(CELL, "cell.size=90 kW").compile(models.folder / "out.nl")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(models.folder / "out.nl"))
    scip.optimize()
    assert scip.getObjVal() == approx(fuel(90), rel=1e-5)
    assert "#cell.input(2)" in (models.folder / "out.nl").read_text()


def test_a_gams_file_has_the_names_and_the_class(models):
    models.load(CELL, "cell.size=90 kW", "cell.efficiency(x)=max(x, 0.5)").compile(
        models.folder / "out.gms"
    )
    text = (models.folder / "out.gms").read_text()
    assert all(
        word in text for word in ("x_cell_input_2", "c_electricity_0", "USING minlp", "abs(")
    )


def test_an_lp_file_has_all_its_binaries(models):
    import highspy

    models.load(XY + "maximize abs(x) + abs(y)").compile(models.folder / "out.lp")
    highs = highspy.Highs()
    highs.readModel(str(models.folder / "out.lp"))
    highs.run()
    assert highs.getObjectiveValue() == approx(-7)
