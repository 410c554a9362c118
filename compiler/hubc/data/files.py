"""From a path to a table, by the reader for its format."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hubc import limits
from hubc.diagnostics import Fault, listed
from hubc.reading.files import read_bytes

from .contract import Reader
from .series import DUPLICATES, FILLS
from .table import Table
from .wide import as_series

# Options of every format, with their choices. A reader may take more.
CHOICES: dict[str, tuple[str, ...]] = {
    "decimal": (".", ","),
    "dates": ("day_first", "month_first"),
    "stamps": ("start", "end"),
    "fill": FILLS,
    "duplicates": DUPLICATES,
    "zone": (),
}
FLAGS = ("cumulative", "typical_year")


def reader_options(readers: Mapping[str, Reader]) -> list[str]:
    return list(dict.fromkeys(key for each in readers.values() for key in each.options))


def read_table(
    path: Path,
    readers: Mapping[str, Reader],
    options: Mapping[str, str | bool] | None = None,
    name: str = "",
) -> Table:
    content, options = read_bytes(path, limits.DATA_BYTES), options or {}
    fitting = [each for each in readers.values() if path.suffix.lower() in each.suffixes]
    fitting.sort(key=lambda each: each.recognises is None)
    reader = next((r for r in fitting if r.recognises is None or r.recognises(content)), None)
    if reader is None:
        suffixes = sorted({suffix for each in readers.values() for suffix in each.suffixes})
        raise Fault(
            "file",
            f"no plugin reads `{path.name}`",
            hint=f"there are readers for {listed(suffixes, 20)}",
        )
    own = {key: value for key, value in options.items() if key not in (*CHOICES, *FLAGS)}
    for key in own.keys() - {*reader.options}:
        raise Fault("unknown-key", f"a file read as {reader.name} has no `{key}`", hint="remove it")
    table = as_series(reader.read(content, name or str(path), **own))
    facts = {"format": reader.name, **table.facts, "sha256": hashlib.sha256(content).hexdigest()}
    return replace(table, facts=facts, settings={**table.settings, **options})
