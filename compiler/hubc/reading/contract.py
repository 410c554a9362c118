"""What a plugin hands in for `use`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Library:
    """`.hub` files that a model gets with `use name`, or without asking if `automatic`."""

    name: str
    files: Sequence[Path]
    automatic: bool = False
