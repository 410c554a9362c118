"""`hubc new`, `fmt`, `test` and `plugins`."""

import json
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

import hubc
from hubc.plugin import Backend, Solution, hookimpl
from hubs import ROOT


def test_fmt_checks_then_rewrites_in_the_files_own_encoding(models):
    path, messy = (
        models.folder / "a.hub",
        "if true {\r\nparam a=-1+2*3 kW/kW # größer\r\n}".encode("cp1252"),
    )
    path.write_bytes(messy)
    assert (models.command("fmt", "--check").returncode, path.read_bytes()) == (1, messy)
    assert models.command("fmt").returncode == 0
    lines = path.read_bytes().decode("cp1252").split("\r\n")
    assert lines[1].startswith("  param a = -1 + 2 * 3 kW/kW ")
    assert lines[1].endswith("# größer")


def test_a_failed_expectation_is_located(models):
    models.write("""
        var x: kW
        minimize x
        rule least: x >= 2 kW
        expect x == 2.01 kW within 1 %
        scenario more { x >= 3 kW; expect x <= 2.5 kW }
    """)
    done = models.command("test", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["passed"], found["failed"]) == (1, 1, 1)
    assert found["diagnostics"][0]["line"] == 5
    assert "`more`" in found["diagnostics"][0]["message"]


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/stdlib_techs/*.hub")), ids=lambda path: path.stem
)
def test_the_librarys_expectations(path):
    verdict = hubc.load(path).test()
    assert verdict.failures == []
    assert verdict.passed == path.read_text(encoding="utf-8").count("expect ")


@pytest.mark.parametrize("backend", ["linopy", "pyomo"])
def test_the_backends_conform(backend):
    verdict = hubc.check_backend(backend)
    assert verdict.failures == []
    assert verdict.passed > 5


def test_a_backend_that_gives_up_does_not_conform():
    class Plugin:
        @hookimpl
        def hubc_backends(self):
            return [Backend("idle", lambda settings: self)]

        def solve(self, problem, effort):
            return Solution("stopped")

    assert len(hubc.check_backend("idle", [Plugin()]).failures) > 5


@pytest.mark.parametrize("template", ["building", "district"])
def test_a_new_project_has_no_warning_and_overwrites_nothing(models, template):
    assert models.command("new", "My site", "--template", template).returncode == 0
    assert hubc.check(models.folder / "My site/my_site.hub") == ()
    assert models.command("new", "My site").returncode == 2


def test_from_a_spreadsheet_to_a_report(models):
    stamps = pd.date_range("2025-03-01", periods=14 * 24, freq="h")
    loads = pd.DataFrame({"Zeit": stamps, "Strom [kWh]": 10.0, "Wärme (kW)": 20.0})
    loads.to_excel(models.folder / "mine.xlsx", index=False)
    assert models.command("new", "house", "--loads", "mine.xlsx").returncode == 0
    done = models.command("run", "house/house.hub", "--quiet")
    assert (done.returncode, done.stdout.count("\n")) == (0, 1)
    flows = hubc.open_results(models.folder / "results/house").data
    assert {float(flows[name].mean()) for name in ("lights.flow", "rooms.flow")} == {10, 20}
    assert (models.folder / "results/house/report.html").stat().st_size


def test_the_guides_plugin_in_a_fresh_environment(models):
    """The environment sees this one's packages, so that nothing has to be fetched."""
    assert models.command("new", "hydro", "--template", "plugin").returncode == 0
    venv.create(home := models.folder / "venv")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    shared = "".join(f"import site; site.addsitedir({each!r})\n" for each in site.getsitepackages())
    Path(paths["purelib"], "shared.pth").write_text(shared)

    def python(*arguments):
        command = [Path(paths["scripts"], Path(sys.executable).name), "-m", *arguments]
        done = subprocess.run(command, cwd=models.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    python("pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "./hydro")
    assert "minimax" in python("hubc", "plugins")
    assert ", 0 failed" in python("hubc", "plugins", "--check", "scipy")
    found = json.loads(python("hubc", "run", "hydro/example.hub", "--backend", "scipy", "--json"))
    assert found["sizes"]["mill"] == pytest.approx(0.85 * 9.81 * 2 * 3)
    assert found["studies"]["pick"]["chosen"] == 1
    assert "minimax" not in models.command("plugins").stdout
