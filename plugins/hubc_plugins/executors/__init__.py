"""Ways to run the points of a study side by side."""

from hubc.plugin import Executor, deferred, hookimpl


@hookimpl
def hubc_executors() -> list[Executor]:
    return [
        Executor("processes", deferred(f"{__name__}.processes:pool")),
        Executor("dask", deferred(f"{__name__}.connection:connected"), is_remote=True),
    ]
