"""Long chains of definitions, which have to be worked out from their far end."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from hubc_grammar import syntax as s

from .scopes import Entry

_LONG = 20


def from_the_far_end(entries: Iterable[Entry]) -> list[Entry]:
    """The user's definitions, each after those that it names. None if no chain of them is long."""
    values: dict[str, tuple[Entry, s.Expr]] = {}
    for entry in (each for each in entries if each.stated.by_user):
        match entry.stated.statement:
            case s.Let(value=value) | s.Param(default=value) | s.Metric(formula=value) if value:
                values[entry.name] = entry, value
    if len(values) <= _LONG:
        return []
    reads: nx.DiGraph[str] = nx.DiGraph()
    for name, (_, value) in values.items():
        named = (node.text for node in value.walk() if isinstance(node, s.Name))
        reads.add_edges_from((other, name) for other in named if other in values)
    groups = nx.condensation(reads)  # a circle is one group
    if nx.dag_longest_path_length(groups) <= _LONG:
        return []
    members = (sorted(groups.nodes[each]["members"]) for each in nx.topological_sort(groups))
    return [values[name][0] for names in members for name in names]
