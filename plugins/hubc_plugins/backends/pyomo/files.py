"""NL and GAMS files, with names that lead back to the source."""

import io
import re
from collections import Counter
from pathlib import Path
from typing import Any

from pyomo.repn.plugins.nl_writer import NLWriter

from hubc.plugin import Problem

from .model import pyomo_model

_LONGEST_STEM = 50  # GAMS allows names of 63 characters


def write(problem: Problem, path: Path) -> None:
    model = pyomo_model(problem)
    names = {f"x[{number}]": name for number, name in enumerate(problem.column_names())}
    names |= {f"rows[{number}]": name for number, name in enumerate(problem.row_names())}
    (_write_nl if path.suffix == ".nl" else _write_gams)(model, names, path)


def _write_nl(model: Any, names: dict[str, str], path: Path) -> None:
    """The format has no names, but carries them as comments."""
    text, unused = io.StringIO(), io.StringIO()
    NLWriter().write(
        model, text, unused, unused, symbolic_solver_labels=True, linear_presolve=False
    )
    named = re.sub(r"(?<=#)(x|rows)\[\d+\]", lambda found: names[found[0]], text.getvalue())
    path.write_text(named, newline="")


def _write_gams(model: Any, names: dict[str, str], path: Path) -> None:
    seen: Counter[str] = Counter()

    def label(part: Any) -> str:
        """GAMS takes letters, digits and `_`, ignores their case, and has many keywords."""
        stem = re.sub(r"[\W_]+", "_", names.get(part.name, part.name)).strip("_")[:_LONGEST_STEM]
        name = f"{'x' if part.is_variable_type() else 'c'}_{stem}"
        seen[name.lower()] += 1
        return name if seen[name.lower()] == 1 else f"{name}__{seen[name.lower()]}"

    model.write(str(path), format="gams", io_options={"labeler": label})
