"""The JSON document that every command prints. It needs no numeric library."""

from collections.abc import Iterable
from typing import Any

from hubc.diagnostics import Diagnostic, in_order

FORMAT = 1

Json = dict[str, Any]


def document(status: str, diagnostics: Iterable[Diagnostic], **found: Any) -> Json:
    """The keys that are always there, whatever went wrong."""
    return {
        "format": FORMAT,
        "status": status,
        "backend": None,
        "objective": None,
        "approximation": 0,
        "metrics": {},
        "units": {},
        "sizes": {},
        "studies": {},
        **found,
        "diagnostics": [each.to_json() for each in in_order(diagnostics)],
    }
