import json
import subprocess
import sys

import highspy
import networkx as nx
import pytest
from pytest import approx

import hubc
from hubs import BOILER, BOILER_COST, random_hub


def test_run_prints_tables_and_saves(models):
    done = models.process("run", models.write(BOILER))
    lines = [line.split() for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert done.stdout.startswith("optimal: cost = 5,525.0 EUR/yr (gap 0 %")
    assert ["boiler", "10", "kW"] in lines
    assert ["capital", "50", "EUR/yr"] in lines
    assert hubc.open_results(models.folder / "results/model").metrics["cost"] == approx(BOILER_COST)


@pytest.mark.parametrize(
    ("more", "options", "code", "status"),
    [
        ("", ["--set", "boiler.size=10 kW"], 0, "optimal"),
        ("boiler.size = 1", [], 1, "error"),
        ("boiler.size = = 1", [], 1, "error"),
        ("", ["--out", "."], 1, "error"),
        ("", ["--no-such-option"], 2, "error"),
        ("", ["--backend", "nonesuch"], 2, "error"),
        ("", ["--gap", "-1"], 2, "error"),
        ("boiler.size = 1 kW", [], 3, "infeasible"),
        ("maximize cost", [], 3, "unbounded"),
        ("\n".join(random_hub(1)), ["--time-limit", "1e-9"], 4, "stopped"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_json_is_one_document_whatever_happens(models, more, options, code, status):
    model = models.write(more if status == "stopped" else BOILER + more)
    done = models.command("run", model, "--json", *options)
    document = json.loads(done.stdout)
    assert (done.returncode, document["status"], document["format"]) == (code, status, 1)
    assert bool(document["diagnostics"]) == bool(code)
    assert (models.folder / "results").exists() == (code == 0)
    assert "Traceback" not in done.stderr


def test_errors_go_to_standard_error(models):
    done = models.process("check", "missing.hub")
    assert (done.returncode, done.stdout) == (1, "")
    assert "error[file]: there is no file `missing.hub`" in done.stderr


NUMERIC = {"numpy", "scipy", "pandas", "xarray", "networkx"}
SOLVERS = {"linopy", "highspy", "pyomo", "pyscipopt"}
DATED_FRONT = """
time { start = "2026-01-01"; span = 1 d }
var x[time]: kW
x <= 1 kW
study f: epsilon_constraint(sum(x over hour), -sum(x over hour)) { points = 2 }
"""


@pytest.mark.parametrize(
    ("arguments", "text", "absent"),
    [
        (["--help"], "", NUMERIC | SOLVERS),
        (["run", "model.hub"], "bus = =", NUMERIC | SOLVERS),
        (["check", "model.hub"], BOILER + "study f: epsilon_constraint(cost, cost)", SOLVERS),
        (["run", "model.hub"], DATED_FRONT, {"pandas", "xarray", "linopy", "pyomo", "plotly"}),
        (["run", "model.hub", "--json"], DATED_FRONT, {"rich"}),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(models, arguments, text, absent):
    models.write(text)
    command = [sys.executable, "-X", "importtime", "-m", "hubc", *arguments]
    log = subprocess.run(command, cwd=models.folder, capture_output=True, text=True).stderr
    imported = {line.rsplit("|", 1)[-1].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert ("h5py" in imported) == (text == DATED_FRONT)  # that one got as far as saving
    assert not imported & absent


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_compiled_file_has_the_same_optimum_and_names_from_the_source(models, suffix):
    more = """
    set k = ["a b", "ü"]
    var n[k]: integer
    rule some: n >= 0.5
    cost += (sum(n over k) + 5) * 1 EUR/yr
    """
    assert (
        models.command("compile", models.write(BOILER + more), "-o", f"out.{suffix}").returncode
        == 0
    )
    highs = highspy.Highs()
    highs.readModel(str(models.folder / f"out.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == approx(BOILER_COST + 7)
    assert {"boiler.size", "boiler.fuel(7)", "n(a#20#b)"} <= set(highs.getLp().col_names_)
    assert {"heat(7)", "boiler.capacity(7)", "some(a#20#b)"} <= set(highs.getLp().row_names_)


def test_graph_formats(models):
    hub = models.load(BOILER)
    assert '"gas" -> "boiler" [label="fuel"];' in models.command("graph", "model.hub").stdout
    assert hub.draw("mermaid").count("-->") == 4
    read = nx.parse_graphml(hub.draw("graphml"))
    assert read.nodes["boiler"]["type"] == "Boiler"
    assert nx.shortest_path(read, "mains", "house") == ["mains", "gas", "boiler", "heat", "house"]
