"""What was written against the first release still works. Never edit it to make a test pass."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
MODEL = HERE / "plugin" / "use.hub"


@pytest.fixture
def python(tmp_path):
    """Runs Python with the plugin `millpond` installed."""
    (package := tmp_path / "site" / "millpond-0.1.0.dist-info").mkdir(parents=True)
    (package / "METADATA").write_text("Name: millpond\nVersion: 0.1.0\n")
    (package / "entry_points.txt").write_text("[hubc]\nmillpond = millpond\n")
    paths = os.pathsep.join(map(str, (package.parent, HERE / "plugin")))

    def run(*arguments, status=0):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": paths},
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def hubc(python):
    return lambda *words, **options: json.loads(python("-m", "hubc", *words, "--json", **options))


def test_the_python_calls_the_commands_and_a_saved_result():
    done = subprocess.run([sys.executable, HERE / "api_script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_plugins_writers(python):
    assert python(HERE / "plugin_writers.py") == "ok\n"


@pytest.mark.parametrize("options", [(), ("--backend", "mill_scipy"), ("--jobs", "2")])
def test_the_plugins_technology_studies_and_backend(hubc, options):
    """The arithmetic is at the top of the model."""
    found = hubc("run", MODEL, *options)
    studies = found["studies"]
    assert found["sizes"]["mill"] == pytest.approx(78.48, 1e-4)
    assert found["metrics"]["cost"] == pytest.approx(87773.28, 1e-4)
    assert found["metrics"]["full_load"] == pytest.approx(6570, 1e-4)
    assert studies["cuts"]["uncapped"] == pytest.approx(144.15456, 1e-4)
    assert studies["cuts"]["table"]["best"] == pytest.approx([87773.28, 105792.6, 123811.92], 1e-4)
    assert studies["pick"]["chosen"] == 1
    assert studies["steps"]["points"][0]["metrics"]["cost"] == pytest.approx(87773.28, 1e-4)
    assert studies["cheap"]["saving"] == pytest.approx(123465.36, 1e-4)


def test_the_plugins_errors_and_tools(hubc):
    (error,) = hubc("check", MODEL, "--set", "mill.head=-1 m", status=1)["diagnostics"]
    assert error["message"] == "water does not fall upward"
    assert hubc("test", MODEL)["passed"] == 1
    assert hubc("techs", "MillTurbine")["techs"][0]["name"] == "MillTurbine"
    assert hubc("plugins", "--check", "mill_scipy")["failed"] == 0


def test_the_keys_of_hubc_plugins(hubc):
    own = "decisions dispatch executors fronts graph_files linopy_backend physics pyomo_backend"
    names = [f"hubc_plugins.{each}" for each in f"{own} readers report sweeps uncertainty".split()]
    assert {*names, "hubc_techs", "millpond"} <= set(hubc("plugins")["plugins"])
