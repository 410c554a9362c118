"""`hubc report`."""

from pathlib import Path
from typing import Annotated

import typer

from hubc import api
from hubc.diagnostics import HubError, UsageError
from hubc.results.document import document

from .options import AsJson, not_a_model
from .output import Output

app = typer.Typer()


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    format: Annotated[
        str | None, typer.Option(metavar="NAME", help="html, xlsx, or a plugin's.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Default: in DIR.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make the report, or an Excel workbook, from saved results."""
    with Output(as_json) as output:
        target = not_a_model(out) if out else folder
        try:
            path = api.open_results(folder).export(target, format)
        except HubError as error:
            first = error.diagnostics[0]
            raise (
                UsageError(first.message, first.hint) if first.code == "usage" else error
            ) from None
        output.finish(document("ok", (), file=str(path)), f"wrote {path}")
