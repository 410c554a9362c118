"""Reaching a Dask scheduler, and making sure that it has workers that fit."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from hubc.plugin import Fault

from . import on_worker
from .cluster import Cluster, unfit

_LONGER = "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT=10min waits longer"


@contextmanager
def connected(_jobs: int | None, address: str | None) -> Iterator[Executor]:
    try:
        import cloudpickle
        import dask
        from distributed import Client
    except ImportError:
        hint = 'install hubc with its `dask` extra: `pip install ".[dask]"`'
        raise Fault("cluster", "`--scheduler` needs Dask's `distributed`", hint=hint) from None

    cloudpickle.register_pickle_by_value(on_worker)
    patience = dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        client = Client(address, timeout=patience, set_as_default=False, name="hubc")
    except (ValueError, TypeError) as error:
        message = f"`{address}` is not the address of a scheduler: {error}"
        raise Fault("cluster", message, hint="write it as `tcp://HOST:8786`") from None
    except Exception as error:
        message = f"cannot reach a Dask scheduler at `{address}`: {error}"
        hint = "use the address that `dask scheduler` prints, and check that its port is open"
        raise Fault("cluster", message, hint=hint) from None

    with client:
        try:
            client.wait_for_workers(1, timeout=patience)
        except TimeoutError:
            message = f"the scheduler at `{address}` had no worker within {patience:g} s"
            hint = f"start one with `dask worker {address}`; for those in a queue, {_LONGER}"
            raise Fault("cluster", message, hint=hint) from None
        _check_pythons(client.get_versions())
        wanted = on_worker.installed()
        found = client.run(on_worker.mismatch, wanted, on_error="ignore")
        for worker, problem in sorted(found.items()):
            if problem:
                raise unfit(worker, problem)
        try:
            with Cluster(client, wanted, patience) as cluster:
                yield cluster
        finally:
            with suppress(Exception):  # the scheduler may have gone
                client.run(on_worker.dismiss, on_error="ignore")


def _check_pythons(versions: dict[str, Any]) -> None:
    """Before any code is sent, since that of another Python can crash what runs it."""
    members = {"the scheduler": versions["scheduler"]}
    members |= {f"the worker at `{name}`": each for name, each in versions["workers"].items()}
    ours = "{}.{}".format(*sys.version_info)
    for member, facts in members.items():
        if (theirs := ".".join(facts["packages"]["python"].split(".")[:2])) != ours:
            message = f"{member} has Python {theirs}, and this run uses Python {ours}"
            raise Fault("cluster", message, hint="use the same Python throughout the cluster")
