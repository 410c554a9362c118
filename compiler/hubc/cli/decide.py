"""`hubc decide`."""

from pathlib import Path
from typing import Annotated

import typer

from hubc import api
from hubc.results.document import document

from .options import AsJson
from .output import Output

app = typer.Typer()

Criteria = Annotated[list[str] | None, typer.Option(metavar="A,B", help="Columns, or metrics.")]


@app.command()
def decide(
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="A row for each alternative; or a result folder."),
    ],
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="linmap, topsis, entropy, gra, ahp_gra, or a plugin's."),
    ] = "topsis",
    minimize: Criteria = None,
    maximize: Criteria = None,
    weights: Annotated[
        str | None, typer.Option(metavar="W", help="'0.7,0.3', 'cost=0.7,co2=0.3' or 'entropy'.")
    ] = None,
    pairwise: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A matrix of judgements, for the weights.")
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a result folder: whose points to rank.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank the rows of a table, or the points of saved results, without solving."""
    with Output(as_json) as output:
        found = api.decide(
            table,
            method,
            minimize=_names(minimize),
            maximize=_names(maximize),
            weights=weights,
            pairwise=pairwise,
            study=study,
        )
        from .tables import decision_text

        output.finish(document("ok", (), **found), decision_text(found))


def _names(options: list[str] | None) -> list[str]:
    return [name.strip() for each in options or () for name in each.split(",") if name.strip()]
