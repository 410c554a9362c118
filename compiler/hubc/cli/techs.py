"""`hubc techs`: what the libraries offer."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hubc.diagnostics import Diagnostic, HubError, UsageError, suggestion
from hubc.results.document import document

from .options import AsJson
from .output import Output

app = typer.Typer()


@app.command()
def techs(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show this one in full.")
    ] = None,
    library: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this library. hubc's own is `techs`.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Write Markdown pages.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the technologies and definitions, or show the ports, keys and equations of one."""
    from hubc.reading.reference import LibraryReference
    from hubc.registry import Registry

    from . import reference

    with Output(as_json) as output:
        registry = Registry()
        if library and library not in registry.libraries:
            hint = suggestion(library, registry.libraries, "libraries")
            raise UsageError(f"there is no library `{library}`", hint)
        if name and out:
            raise UsageError("`--out` writes whole libraries", "leave out the name")
        found = LibraryReference(registry.libraries.values())
        entries = [each for each in found.entries if library in (None, each.library.name)]
        warnings = [*registry.diagnostics, *found.warnings]
        if out:
            files = _write(reference.pages(entries), out, reference.MARK)
            output.finish(document("ok", warnings, files=files), f"wrote {out}")
        elif name is None:
            listed = [reference.as_json(each, in_full=False) for each in entries]
            output.finish(document("ok", warnings, techs=listed), reference.listing(entries))
        elif named := [each for each in entries if each.name == name]:
            described = [reference.as_json(each, in_full=True) for each in named]
            text = "\n\n".join(map(reference.description, named))
            output.finish(document("ok", warnings, techs=described), text)
        else:
            hint = suggestion(name, [each.name for each in entries], "names")
            raise UsageError(f"there is no technology or definition `{name}`", hint)


def _write(pages: dict[str, str], folder: Path, mark: str) -> list[str]:
    """Replaces the pages that were generated before, and no other file."""
    try:
        old = {path: path.read_bytes().startswith(mark.encode()) for path in folder.glob("*.md")}
        if taken := [path for path, is_ours in old.items() if path.name in pages and not is_ours]:
            message = f"`{taken[0]}` would be overwritten, and is not a generated page"
            raise UsageError(message, "name another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in pages.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        for path, is_ours in old.items():
            if is_ours and path.name not in pages:
                path.unlink()
    except OSError as error:
        message = f"cannot write to `{folder}`: {error.strerror}"
        raise HubError([Diagnostic("file", message, hint="check the path")]) from error
    return [str(folder / name) for name in pages]
