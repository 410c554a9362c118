"""Rates of the US Utility Rate Database (URDB), as technologies that extend `Grid`."""

from hubc.plugin import Importer, deferred, hookimpl


@hookimpl
def hubc_importers() -> list[Importer]:
    return [Importer("URDB", (".json",), deferred(f"{__name__}.technology:technology"))]
