"""`hubc fmt`."""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from hubc import limits
from hubc.diagnostics import Diagnostic, Fault, HubError
from hubc.reading.encodings import decode, encoding_of
from hubc.reading.files import models_in, read_bytes
from hubc.results.document import document
from hubc_grammar import Source, Span, formatted

from .options import AsJson, Paths
from .output import Output

app = typer.Typer()


@app.command()
def fmt(
    paths: Paths = None,
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; fail if a file would change.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Space and indent models in one way. Comments, line breaks and meaning stay."""
    with Output(as_json) as output:
        errors: list[Diagnostic] = []
        changed = []
        for path in (files := models_in(paths or [Path()])):
            try:
                content = read_bytes(path, limits.MODEL_BYTES)
                source = Source(str(path), decode(content, str(path)))
                text, mistakes = formatted(source)
                errors += (Diagnostic("syntax", m.message, m.span, m.hint) for m in mistakes)
                if text != source.text:
                    changed.append(str(path))
                    errors += [_first_change(source, text)] if check else []
                if text != source.text and not check:
                    _rewrite(
                        path,
                        text.replace("\n", "\r\n") if b"\r" in content else text,
                        encoding_of(content),
                    )
            except Fault as fault:
                errors.append(fault.diagnostic())
        if errors:
            raise HubError(errors)
        output.finish(
            document("ok", (), changed=changed), f"{len(changed)} of {len(files)} files changed"
        )


def _first_change(source: Source, text: str) -> Diagnostic:
    at = next(
        (n for n, (a, b) in enumerate(zip(source.text, text, strict=False)) if a != b),
        len(source.text) - 1,
    )
    return Diagnostic(
        "format", "this file is not formatted", Span(source, at, at), "run `hubc fmt`"
    )


def _rewrite(path: Path, text: str, encoding: str) -> None:
    """In the file's own encoding, and whole or not at all."""
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as scratch:
            (draft := Path(scratch, "draft")).write_bytes(text.encode(encoding))
            shutil.copymode(target, draft)
            draft.replace(target)
    except (OSError, UnicodeError) as error:
        raise Fault("file", f"cannot write `{path}`: {error}", hint="it is unchanged") from error
