"""`hubc lsp`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from hubc.diagnostics import UsageError

from .output import Output

app = typer.Typer()


@app.command()
def lsp(
    # Some editors always pass it.
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True,
) -> None:
    """Serve an editor by the Language Server Protocol, on standard input and output."""
    if find_spec("pygls") is None:
        with Output(as_json=False):
            raise UsageError("the language server needs pygls", "install hubc with its extra `lsp`")
    from hubc.editor.server import server

    server.start_io()
