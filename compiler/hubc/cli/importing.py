"""`hubc import`."""

from pathlib import Path
from typing import Annotated

import typer

from hubc.diagnostics import Fault, HubError, UsageError, listed
from hubc.results.document import document

from .options import AsJson
from .output import Output

app = typer.Typer()


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Such as a utility's RATE.json.")],
    as_json: AsJson = False,
) -> None:
    """Print a file that `use` can read, such as a rate of the US Utility Rate Database, as .hub."""
    from hubc.reading.files import imported
    from hubc.registry import Registry

    with Output(as_json) as output:
        registry = Registry()
        importers = {s: each for each in registry.importers.values() for s in each.suffixes}
        if file.suffix.lower() not in importers:
            raise UsageError(f"`{file}` cannot be imported", f"it takes {listed(importers)} files")
        try:
            text = imported(file, importers[file.suffix.lower()])[1].text
        except Fault as fault:
            raise HubError([fault.diagnostic()]) from None
        output.finish(document("ok", registry.diagnostics, text=text), text.rstrip("\n"))
