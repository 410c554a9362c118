import subprocess
import sys
from contextlib import chdir
from textwrap import dedent
from unittest.mock import patch

import pytest

import hubc
from hubc.cli import main


class Models:
    """Writes models and their data into a scratch folder, and runs them."""

    def __init__(self, folder, request):
        self.folder, self._request = folder, request

    def write(self, text, name="model.hub"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def load(self, text, *overrides, **options):
        return hubc.load(self.write(text), overrides=overrides, **options)

    def run(self, text, *overrides, scenario=None, plugins=(), **options):
        return self.load(text, *overrides, scenario=scenario, plugins=plugins).run(**options)

    def solved(self, text, *overrides, **options):
        results = self.run(text, *overrides, **options)
        assert results.status == "optimal", results.summary["diagnostics"]
        return results

    def cost(self, text, *overrides, **options):
        return self.solved(text, *overrides, **options).metrics["cost"]

    def value(self, expression, unit="number", context=""):
        return self.solved(f"{dedent(context)}\nmetric x: {unit} = {expression}").metrics["x"]

    def diagnostics(self, text, *overrides, **options):
        return hubc.check(self.write(text), overrides=overrides, **options)

    def errors(self, text, *overrides, **options):
        return [d for d in self.diagnostics(text, *overrides, **options) if d.severity == "error"]

    def command(self, *arguments):
        """`hubc` with these arguments, in this process: starting another takes most of the time."""
        capture, command = self._request.getfixturevalue("capfd"), ["hubc", *map(str, arguments)]
        capture.readouterr()
        with chdir(self.folder), patch("sys.argv", command), pytest.raises(SystemExit) as ending:
            main()
        return subprocess.CompletedProcess(command, ending.value.code or 0, *capture.readouterr())

    def process(self, *arguments):
        return subprocess.run(
            [sys.executable, "-m", "hubc", *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            encoding="utf-8",
        )


@pytest.fixture
def models(tmp_path, request):
    return Models(tmp_path, request)
