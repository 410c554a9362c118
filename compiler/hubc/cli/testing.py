"""`hubc test` and `hubc plugins`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubc import api
from hubc.diagnostics import Diagnostic, HubError, UsageError
from hubc.reading.files import models_in
from hubc.results.document import document

from .options import AsJson, Backend, Paths, Quiet, Verbose
from .output import Output

if TYPE_CHECKING:
    from collections.abc import Sequence

app = typer.Typer()

_EXPECT = re.compile(rb"(?m)(^|[;{])[ \t]*expect\b")


@app.command()
def test(
    paths: Paths = None,
    backend: Backend = None,
    quiet: Quiet = False,
    verbose: Verbose = False,
    as_json: AsJson = False,
) -> None:
    """Solve models, and test their `expect` statements."""
    with Output(as_json, quiet=quiet, verbose=verbose) as output:
        passed, failures = 0, list[Diagnostic]()
        for path in models_in(paths := paths or [Path()]):
            # A folder also holds files that are only parts of a model.
            if path not in paths and not _EXPECT.search(path.read_bytes().replace(b"\0", b"")):
                continue
            try:
                verdict = api.load(path).test(backend=backend, progress=output.progress)
                passed, failures = passed + verdict.passed, failures + verdict.failures
            except UsageError:
                raise
            except HubError as error:
                failures += (each for each in error.diagnostics if each.severity == "error")
        if not passed and not failures:
            hint = "write one: `expect cost == 5525 EUR/yr within 0.1 %`"
            raise HubError([Diagnostic("expectation", "there is no `expect` to test", hint=hint)])
        _finish(output, passed, failures)


@app.command()
def plugins(
    check: Annotated[
        str | None, typer.Option(metavar="BACKEND", help="Run the conformance suite on it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the installed plugins, and what each offers."""
    from hubc.registry import Registry

    with Output(as_json) as output:
        if check:
            verdict = api.check_backend(check)
            _finish(output, verdict.passed, verdict.failures)
            return
        registry, lines = Registry(), []
        for name, plugin in registry.plugins.items():
            lines.append(f"{name} ({plugin['package']})")
            lines += (
                f"  {kind.replace('_', ' ')}: {', '.join(names)}"
                for kind, names in plugin["offers"].items()
            )
        output.finish(
            document("ok", registry.diagnostics, plugins=registry.plugins), "\n".join(lines)
        )


def _finish(output: Output, passed: int, failures: Sequence[Diagnostic]) -> None:
    summary = document("error" if failures else "ok", failures, passed=passed, failed=len(failures))
    output.finish(summary, f"{passed} passed, {len(failures)} failed")
