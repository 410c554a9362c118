"""What a plugin hands in for `data`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .table import Table


@dataclass(frozen=True)
class Reader:
    """Turns the bytes of a file whose name ends in one of `suffixes` into a table.

    `read(content, name, **options)` gets those of its `options` that a model sets, as text. Among
    the readers of one suffix, one that `recognises` the content comes first.
    """

    name: str
    suffixes: Sequence[str]
    read: Callable[..., Table]
    options: Sequence[str] = ()
    recognises: Callable[[bytes], bool] | None = None
