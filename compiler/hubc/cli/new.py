"""`hubc new`."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from hubc.diagnostics import Diagnostic, Fault, HubError, UsageError
from hubc.results.document import Json, document

from .options import AsJson
from .output import Output

app = typer.Typer()

_TEMPLATES = Path(__file__).with_name("templates")
_HEADERS = {
    "heat": r"heat|therm|wärme|waerme|warm|chaleur|calore",
    "cooling": r"cool|cold|kält|kühl|froid",
    "electricity": r"elec|strom|power|import|load|last|bezug|consum|demand|value",
}


class Kind(StrEnum):
    building = "building"
    district = "district"
    plugin = "plugin"


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    template: Annotated[Kind, typer.Option(help="What to start from.")] = Kind.building,
    loads: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For a building: your own stamped loads.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Start a project that works as it is, with comments that say what to change."""
    with Output(as_json) as output:
        if loads and template != Kind.building:
            raise UsageError("`--loads` is for a building", "leave it out")
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise UsageError(f"`{folder}` is there already, and is not empty", "name a new folder")
        name = re.sub(r"[^a-z0-9]+", "_", folder.resolve().name.lower()).strip("_")
        name = name if name.isidentifier() else f"my_{name}".rstrip("_")
        fields, files = {"name": name}, dict[str, bytes]()
        if template == Kind.building:
            file = loads.name if loads else "loads.csv"
            fields |= {"file": file, **(_fitted_to(loads) if loads else _SYNTHETIC)}
            files[file] = loads.read_bytes() if loads else "".join(_synthetic_year()).encode()
        for source in sorted((_TEMPLATES / template).rglob("*.in")):
            path = source.relative_to(_TEMPLATES / template).as_posix().removesuffix(".in")
            files[path.replace("NAME", name)] = (
                Template(source.read_text("utf-8")).substitute(fields).encode()
            )
        try:
            for path, content in files.items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(content)
        except OSError as error:
            raise HubError(
                [
                    Diagnostic(
                        "file", f"cannot write `{folder}`: {error.strerror}", hint="check the path"
                    )
                ]
            ) from error
        step = (
            f"pip install {folder.absolute()}"
            if template == Kind.plugin
            else f"hubc run {folder / name}.hub"
        )
        output.finish(
            document("ok", (), files=list(files)),
            f"wrote {', '.join(files)} in {folder}\nnext: {step}",
        )


_SYNTHETIC = {
    "options": "",
    "time": 'start = "2026-01-01"; span = 365 d',
    **{carrier: f"loads.{carrier}_kW" for carrier in _HEADERS},
}


def _synthetic_year() -> Iterator[str]:
    yield "# Synthetic loads.\ntime,electricity_kW,heat_kW,cooling_kW\n"
    for hour in range(8760):
        moment, winter = datetime(2026, 1, 1) + timedelta(hours=hour), math.cos((hour - 400) / 1394)
        day, spell = max(math.sin((hour % 24 - 6) * math.pi / 15), 0), 0.2 * math.sin(hour / 45)
        busy = day * (0.5 if moment.weekday() > 4 else 1)
        heat, cooling = (
            8 + 60 * max(winter + spell + 0.3, 0) * (0.6 + 0.4 * busy),
            45 * max(-winter - spell, 0) * day,
        )
        yield f"{moment:%Y-%m-%d %H:%M},{18 + 35 * busy:.1f},{heat:.1f},{cooling:.1f}\n"


def _fitted_to(path: Path) -> dict[str, str]:
    """The calendar of a user's file, and which of its columns seems to be which load."""
    from hubc.data.files import read_table
    from hubc.data.overview import overview
    from hubc.registry import Registry

    try:
        found, problems = overview(read_table(path, Registry().readers))
    except Fault as fault:
        raise HubError([fault.diagnostic()]) from None
    if not (time := found["time"]):
        hint = "start without `--loads`, and see the comments in the model"
        raise HubError(
            [*problems, Diagnostic("data", f"no timestamps were read in `{path}`", hint=hint)]
        )
    start, end = (datetime.fromisoformat(time[key]) for key in ("start", "end"))
    columns = [each for each in found["columns"] if each["kind"] in ("numbers", "readings")]
    fields = {
        "options": " { cumulative = true; fill = linear }"
        * any(c["kind"] == "readings" for c in columns)
    }
    days = min((end - start).days, 366) or 1
    fields["time"] = f'start = "{time["start"].removesuffix(" 00:00")}"; span = {days} d'
    for carrier, words in _HEADERS.items():
        named = [each for each in columns if re.search(words, each["header"], re.I)]
        column = next(iter(named or (columns if carrier == "electricity" else ())), None)
        fields[carrier] = _load(column) if column else "0 kW"
        columns = [each for each in columns if each is not column]
    return fields


def _load(column: Json) -> str:
    from hubc.units import ENERGY, known_unit

    name, unit = f'loads["{column["header"]}"]', known_unit(column["unit"] or "")
    # With no unit, the check will ask for one at this line.
    return f"{name} / step" if unit and unit.dimension == ENERGY else name
