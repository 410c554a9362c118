"""`hubc data`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from hubc.diagnostics import Fault, HubError, UsageError, printable, suggestion
from hubc.results.document import Json, document

from .options import AsJson
from .output import Output

app = typer.Typer()


@app.command()
def data(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table or a weather file.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An option of `data`: 'dates=day_first'."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what is understood of a data file: its columns, units, step, span, gaps and totals."""
    with Output(as_json) as output:
        from hubc.data.files import CHOICES, FLAGS, read_table, reader_options
        from hubc.data.overview import overview
        from hubc.registry import Registry

        registry = Registry()
        choices = (
            CHOICES
            | dict.fromkeys(FLAGS, ("true", "false"))
            | dict.fromkeys(reader_options(registry.readers), ())
        )
        options: dict[str, str | bool] = {}
        for key, _, text in (each.partition("=") for each in settings or ()):
            key, text = key.strip(), text.strip().strip('"')
            if key not in choices:
                raise UsageError(f"data has no option `{key}`", suggestion(key, choices, "options"))
            if choices[key] and text not in choices[key]:
                raise UsageError(
                    f"`{key}` cannot be `{text}`", suggestion(text, choices[key], "choices")
                )
            options[key] = text == "true" if key in FLAGS else text
        try:
            found, warnings = overview(read_table(file, registry.readers, options))
        except Fault as fault:
            raise HubError([fault.diagnostic()]) from None
        found["file_format"] = found.pop("format")
        output.finish(document("ok", warnings, **found), _text(found))


def _text(found: Json) -> str:
    from .tables import as_text

    keys = ("name", "unit", "kind", "missing", "least", "mean", "most", "sum", "energy_kWh", "rise")
    shown = [key for key in keys if any(key in column for column in found["columns"])]
    table = as_text(shown, ([column.get(key) for key in shown] for column in found["columns"]))
    facts = (
        f"{key}: {value}"
        for key, value in found.items()
        if isinstance(value, str | int) and key not in ("file", "file_format")
    )
    head = f"{found['file']}: {found['file_format']} ({', '.join(facts)})"
    above, below = (
        map(printable, each) for each in ([head, *_time(found["time"])], found["assumptions"])
    )
    return "\n".join([*above, "", table, "", *below]).rstrip()


def _time(time: Json | None) -> Iterator[str]:
    if time is None:
        yield "no timestamps: the rows are matched by sets, or one to a step"
        return
    span = "a typical year" if time["typical_year"] else f"from {time['start']} to {time['end']}"
    zone = f", zone {time['zone']}" if time["zone"] else ""
    yield f"time: {span}, in steps of {time['step']}, stamped at their {time['stamps']}{zone}"
    yield f"missing steps: {time['missing_steps']}; repeated stamps: {time['duplicate_rows']}"
    yield from (
        f"  {g['steps']} missing from {g['start']}, before row {g['before_row']}"
        for g in time["gaps"]
    )
    yield from (f"  {each['start']} again in row {each['row']}" for each in time["duplicates"])
    if time["gaps"] and time["duplicates"] and not time["zone"]:
        yield "if these are the clock changes, add `--set zone=Europe/Berlin` or the like"
