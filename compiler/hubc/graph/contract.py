"""What a plugin hands in for `hubc graph`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class GraphFormat:
    """Writes a topology for `hubc graph`."""

    name: str
    suffixes: Sequence[str]
    write: Callable[[nx.MultiDiGraph[str]], str]
