"""Every documented name of the first release's Python API, and every command and option.

It runs on the model in api/, and writes only to a temporary folder. The figures are by hand: the
boiler alone costs 4380 EUR/yr and emits 21.9 t/yr, and the pump alone 7070 and 4.38.
`--scheduler` needs a cluster, so it is only looked for in the help.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import hubc
from hubc.plugin import DecisionMethod, Function, hookimpl

HERE = Path(__file__).resolve().parent
HUBC = shutil.which("hubc", path=str(Path(sys.executable).parent))
COSTS, CO2 = [4380, 5725, 7070], [21.9, 13.14, 4.38]
TABLES = ["sizes", "flows", "variables", "metrics", "parts", "shares", "prices"]
SUMMARY = [
    "format",
    "status",
    "backend",
    "method",
    "scenario",
    "objective",
    "metrics",
    "units",
    "sizes",
    "size_units",
    "parts",
    "shares",
    "topology",
    "baselines",
    "audit",
    "approximation",
    "price_kind",
    "assumptions",
    "studies",
    "interrupted",
    "resumed",
    "diagnostics",
]
DIAGNOSTIC = [
    "severity",
    "code",
    "message",
    "hint",
    "file",
    "line",
    "column",
    "length",
    "excerpt",
    "notes",
]
FILES = {
    "bids.csv": "bid,price [kEUR],saving [%]\nnorth,410,31\nsouth,380,22\neast,520,36\n",
    "pairs.csv": ",price,saving\nprice,1,9\nsaving,1/9,1\n",
    "dates.csv": "time,load_kW\n01/02/2026 00:00,1\n01/02/2026 01:00,3\n",
    "twice.hub": "metric doubled: kW = compat_twice(3 kW)\n",
    "untidy.hub": "bus   heat\n",
}


class Extras:
    @hookimpl
    def hubc_functions(self):
        return [Function("compat_twice", lambda power: 2 * power, takes=["kW"], gives="kW")]

    @hookimpl
    def hubc_decision_methods(self):
        return [
            DecisionMethod(
                "compat_first", lambda losses, weights: losses[:, 0], greatest_wins=False
            )
        ]


def near(found, wanted):
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(near, found, wanted))
    return abs(float(found) - wanted) <= 1e-3 * max(abs(wanted), 1)


def raised(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__}")


def text(*words, status=0, **options):
    done = subprocess.run(
        [HUBC, *words], capture_output=True, encoding="utf-8", input="", **options
    )
    assert status in (None, done.returncode), (words, done.returncode, done.stdout, done.stderr)
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def document(*words, status=0):
    return json.loads(text(*words, "--json", status=status))


def is_whole(results):
    """The plan, the front and the decision of api/house.hub, by every way to read them."""
    summary = results.summary
    assert results.status == "optimal" and set(SUMMARY) <= set(summary)
    assert {"name", "sense", "unit", "value", "bound", "gap"} <= set(summary["objective"])
    assert near(results.metrics["cost"], 4380) and summary["units"]["cost"] == "EUR/yr"
    assert near(results.sizes["boiler"], 10) and summary["size_units"]["boiler"] == "kW"
    assert near(summary["parts"]["cost"]["energy"], 4380) and near(
        summary["shares"]["co2"]["mains"], 21.9
    )
    assert summary["topology"]["components"]["pump"]["technology"] == "HeatPump"

    assert near(results.data["boiler.fuel"].values, [12.5] * 4)
    assert near(results.data["heat.price"].values, [0.05] * 4)
    assert results.data["boiler.size"].attrs["units"] == "kW"
    assert results.data["boiler.size"].attrs["role"] == "size"
    for name in TABLES:
        table = results.table(name)
        assert len(table) and {"value", "unit"} <= set(table.columns), name
    flows = results.table("flows")
    assert near(list(flows[flows["name"] == "boiler.fuel"]["value"]), [12.5] * 4)

    assert near(results.points["front"]["cost"].values, COSTS)
    assert near(results.points["front"]["pump.heat"].sel(point=1).values, [5] * 4)
    assert near(list(results.study("front")["co2 [t/yr]"]), CO2)
    assert near(
        [point["metrics"]["cost"] for point in summary["studies"]["front"]["points"]], COSTS
    )
    fuel = results.arrays().variables["boiler.fuel"]
    assert (
        tuple(fuel.dims) == ("hour",)
        and near(fuel.values, [12.5] * 4)
        and fuel.attrs["units"] == "kW"
    )
    assert list(results.arrays().coords["hour"].values) == [0, 1, 2, 3]
    assert near(results.arrays(study="front", point=2).variables["pump.size"].values, 10)

    pick = summary["studies"]["pick"]
    assert pick["kind"] == "topsis" and pick["chosen"] == 0 and pick["ranking"] == [0, 1, 2]
    assert near(pick["scores"], [0.7, 0.5, 0.3]) and near(pick["weights"]["cost"], 0.7)
    assert {"weighting", "deviation_index", "stability", "points"} <= set(pick)
    assert list(results.study("pick")["rank"]) == [1, 2, 3]
    assert near(results.points["pick"]["cost"].values, [4380])
    assert "hubc" in results.provenance["versions"] and results.provenance["model"][0]["sha256"]


def loading():
    hub = hubc.load(path="house.hub", scenario=None, overrides={}, plugins=[])
    assert isinstance(hub, hubc.Hub) and not hub.warnings and not hubc.check("house.hub")
    assert {"heat", "boiler"} <= set(hub.graph.nodes) and hub.graph.has_edge(
        "gas", "boiler", key="fuel"
    )
    assert "<svg" in hub._repr_html_()

    wrong = {"gas_price": "1 kW"}
    error = raised(hubc.HubError, hubc.load, "house.hub", overrides=wrong)
    assert error.diagnostics[0].code == "unit" and error.diagnostics[0].severity == "error"
    assert hubc.check(
        path="house.hub", scenario="electric", overrides={"pump.cop": "1 kW"}, plugins=[]
    )
    assert near(hubc.load("twice.hub", plugins=[Extras()]).run().metrics["doubled"], 6)

    assert hub.explain()["class"] == "LP"
    assert hub.explain(component="boiler")["equations"]
    for suffix in ["lp", "mps", "nl", "gms"]:
        hub.compile(path=f"api.{suffix}")
        assert Path(f"api.{suffix}").stat().st_size
    assert "boiler.fuel(3)" in Path("api.lp").read_text()
    for name, mark in {
        "dot": "digraph",
        "mermaid": "-->",
        "graphml": "<graphml",
        "svg": "<svg",
    }.items():
        assert mark in hub.draw(format=name)


def solving():
    hub, heard = hubc.load("house.hub"), []
    options = {"backend": "linopy", "solver": "highs", "gap": 1e-6, "time_limit": 60, "jobs": 1}
    alone = hub.solve(progress=heard.append, **options)
    assert isinstance(alone, hubc.Results) and near(alone.metrics["cost"], 4380)
    assert heard and not alone.summary["studies"]
    assert hub.solve(backend="pyomo").summary["backend"] == "pyomo"
    raised(hubc.UsageError, hub.solve, backend="no_such_backend")

    assert near(hubc.load("house.hub", "electric").solve().metrics["cost"], 7070)
    assert near(
        hubc.load("house.hub", overrides={"boiler.efficiency": "100 %"}).solve().metrics["cost"],
        3504,
    )
    assert hubc.load("house.hub", "electric", {"pump.size": "1 kW"}).solve().status == "infeasible"

    front = hub.run(studies=["front"], checkpoints="points", progress=heard.append, **options)
    assert list(front.summary["studies"]) == ["front"]
    assert hub.run(["front"], checkpoints="points", **options).summary["resumed"] > 0

    verdict = hub.test(backend="linopy")
    assert verdict.passed == 2 and not verdict.failures
    verdict = hubc.check_backend("linopy")
    assert verdict.passed and not verdict.failures

    results = hub.run()
    is_whole(results)
    assert "4,380" in results._repr_html_()
    results.save(folder="api_results")
    is_whole(hubc.open_results(folder="api_results"))
    results.export(path="api.html")
    results.export("api.xlsx")
    assert "<html" in Path("api.html").read_text(encoding="utf-8") and zipfile.is_zipfile(
        "api.xlsx"
    )
    assert hubc.decide(results, "linmap")["chosen"] == 1


def deciding():
    def chosen(method, **options):
        found = hubc.decide(
            source="bids.csv", method=method, minimize=["price"], maximize=["saving"], **options
        )
        return found["chosen"]

    assert chosen("topsis") == chosen("linmap") == "north"
    assert chosen("ahp_gra", pairwise="pairs.csv") == chosen("gra", weights=[0.9, 0.1]) == "south"
    assert chosen("topsis", weights={"price": 0.01, "saving": 0.99}) == "east"
    assert chosen("compat_first", plugins=[Extras()]) == "south"
    assert chosen("entropy") and chosen("topsis", weights="entropy")


def saved_results():
    """saved/ was written by hubc 0.1.0 from api/house.hub. Its report has to come back."""
    results = hubc.open_results("saved")
    is_whole(results)
    assert (
        results.summary["studies"] == json.loads(Path("saved/summary.json").read_text())["studies"]
    )
    model = Path("saved/model/house.hub").read_bytes()
    assert results.provenance["model"][0]["sha256"] == hashlib.sha256(model).hexdigest()
    assert hubc.decide("saved", "linmap", study="front")["chosen"] == 1

    results.save("saved_again")
    is_whole(hubc.open_results("saved_again"))
    names = [
        {path.relative_to(top) for path in Path(top).rglob("*")} for top in ["saved", "saved_again"]
    ]
    assert names[0] <= names[1]

    document("report", "saved")
    assert "4,380" in Path("saved/report.html").read_text(encoding="utf-8")
    text("report", "saved", "--format", "xlsx", "-o", "saved.xlsx")
    assert zipfile.is_zipfile("saved.xlsx")
    assert (
        document("decide", "saved", "--study", "front", "--weights", "cost=0.1,co2=0.9")["chosen"]
        == 2
    )


def commands_that_solve():
    summary = document("run", "house.hub", "--verbose")
    assert set(SUMMARY) <= set(summary) and Path(summary["folder"]).samefile("results/house")
    for name in [
        "report.html",
        "summary.json",
        "results.nc",
        "manifest.json",
        "studies/front.csv",
        "model/house.hub",
    ]:
        assert Path("results/house", name).is_file(), name
    assert all(Path(f"results/house/{name}.csv").is_file() for name in TABLES)

    text(
        "run",
        "house.hub",
        "--study",
        "front",
        "--set",
        "front.points=5",
        "--set",
        "time.cyclic=false",
        "--backend",
        "linopy",
        "--solver",
        "highs",
        "--gap",
        "0.00001",
        "--time-limit",
        "60",
        "--jobs",
        "2",
        "--out",
        "five",
        "--quiet",
    )
    assert near(
        hubc.open_results("five").points["front"]["cost"].values, [4380, 5052.5, 5725, 6397.5, 7070]
    )

    short = document(
        "run", "house.hub", "--scenario", "electric", "--set", "pump.size=1 kW", status=3
    )
    assert short["status"] == "infeasible" and not Path("results/house-electric").exists()
    document("run", "house.hub", "--scenario", "no_such_scenario", status=2)
    assert "--scheduler" in text("run", "--help")

    assert document("test", "house.hub", "--backend", "linopy", "--verbose")["passed"] == 2
    text("test", str(HERE / "api"), "--quiet")
    assert document("plugins", "--check", "linopy")["failed"] == 0


def other_commands():
    changed = ["--scenario", "electric", "--set", "pump.cop=3"]
    assert text("--version").startswith("hubc ")
    text("check", "house.hub", *changed, "--quiet")
    error = document("check", "house.hub", "--set", "gas_price=1 kW", status=1)["diagnostics"][0]
    assert set(DIAGNOSTIC) <= set(error) and error["code"] == "unit"

    assert document("explain", "house.hub", "--backend", "linopy")["class"] == "LP"
    assert document("explain", "house.hub", "pump", *changed)["members"]["cop"] == "3"
    document("compile", "house.hub", "-o", "cli.mps", *changed)
    assert "ROWS" in Path("cli.mps").read_text()
    document("graph", "house.hub", "--format", "mermaid", "-o", "cli.txt", *changed)
    assert "pump" in Path("cli.txt").read_text() and "boiler" not in Path("cli.txt").read_text()

    assert document("data", "dates.csv", "--set", "dates=day_first")["rows"] == 2
    bids = ["decide", "bids.csv", "--minimize", "price", "--maximize", "saving"]
    assert document(*bids, "--method", "ahp_gra", "--pairwise", "pairs.csv")["chosen"] == "south"

    battery = document("techs", "Battery")["techs"][0]
    assert battery["keys"] and battery["equations"]
    text("techs", "--library", "techs", "--out", "pages")
    assert list(Path("pages").glob("*.md"))
    assert "linopy" in text("plugins")

    document("fmt", "untidy.hub", "--check", status=1)
    text("fmt", "untidy.hub")
    assert Path("untidy.hub").read_text() == "bus heat\n"

    rows = "".join(f"2026-01-01 {hour:02}:00,5,9\n" for hour in range(24))
    Path("loads.csv").write_text("time,electricity_kW,heat_kW\n" + rows)
    document("new", "office", "--template", "building", "--loads", "loads.csv")
    text("new", "town", "--template", "district")
    text("new", "hydro", "--template", "plugin")
    assert Path("hydro/pyproject.toml").is_file()
    for model in ["office/office.hub", "town/town.hub"]:
        assert not [found for found in hubc.check(model) if found.severity == "error"]

    text("lsp", status=None)  # It ends with its input, or says which extra it needs.
    if shutil.which("bash"):
        home = Path("home").resolve()
        home.mkdir()
        script = ["bash", "-c", '"$0" --install-completion; exit $?', HUBC]
        subprocess.run(
            script, env={**os.environ, "HOME": str(home)}, capture_output=True, check=True
        )
        assert list(home.iterdir())


def main():
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(HERE / "api", scratch, dirs_exist_ok=True)
        shutil.copytree(HERE / "saved", Path(scratch, "saved"))
        os.chdir(scratch)
        try:
            for name, content in FILES.items():
                Path(name).write_text(content)
            for part in [
                loading,
                solving,
                deciding,
                saved_results,
                commands_that_solve,
                other_commands,
            ]:
                part()
                print("ok", part.__name__, flush=True)
        finally:
            os.chdir(HERE)


if __name__ == "__main__":
    main()
