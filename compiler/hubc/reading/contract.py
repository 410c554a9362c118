"""What a plugin hands in for `use`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from hubc_grammar import Source


@dataclass(frozen=True)
class Library:
    """`.hub` files that a model gets with `use name`, or without asking if `automatic`."""

    name: str
    files: Sequence[Path]
    automatic: bool = False


@dataclass(frozen=True)
class Importer:
    """Turns a file of another format into `.hub` text, for `use "file"` and `hubc import`."""

    name: str
    suffixes: Sequence[str]
    convert: Callable[[Source], str]  # it raises a `Fault` with a span in the source
