"""`--cluster`: a client of a running Dask scheduler, or of workers started on this machine."""

from __future__ import annotations

import importlib
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from mddg.errors import InputError

_LOOPBACK = "127.0.0.1"
_SECONDS_TO_CONNECT = 5
_ENCRYPTED = ("tls://", "wss://")


@contextmanager
def connected(options: Namespace) -> Iterator[Any]:
    """None without the flag."""
    if options.cluster is None:
        yield None
        return
    import asyncio
    import logging

    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError("--cluster needs Dask: pip install 'mddg[cluster]'") from None
    with ExitStack() as stack:
        # Dask logs a traceback for each failure, and those that matter also reach us as errors.
        logging.disable(logging.CRITICAL)
        stack.callback(logging.disable, logging.NOTSET)
        target = options.cluster
        if target == "local":
            target = stack.enter_context(local_cluster(options.threads))
        else:
            try:
                distributed.comm.get_address_host_port(target)
            except (ValueError, NotImplementedError):
                hint = "`local`, or an address such as tcp://10.0.0.5:8786"
                raise InputError(f"--cluster takes {hint}, not {target!r}") from None
        try:
            if options.cluster != "local":
                asyncio.run(_greet(distributed, target))
            client = distributed.Client(target, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError, AssertionError) as error:
            cause = str(error) or f"no answer in {_SECONDS_TO_CONNECT} s"
            raise InputError(f"cannot reach a Dask scheduler at {options.cluster}: {cause}") from None
        stack.callback(client.close, timeout=_SECONDS_TO_CONNECT)
        yield client


async def _greet(distributed: Any, address: str) -> None:
    """A client would wait for ever on a port that accepts the connection and then says nothing."""
    import asyncio

    credentials = distributed.Security().get_connection_args("client")
    if address.startswith(_ENCRYPTED) and credentials["ssl_context"] is None:
        raise ValueError(
            "TLS is not configured; set distributed.comm.tls.ca-file, client.cert and client.key "
            "in Dask's configuration"
        )
    async with (
        asyncio.timeout(_SECONDS_TO_CONNECT),
        distributed.rpc(address, connection_args=credentials) as peer,
    ):
        if (await peer.identity()).get("type") in ("Worker", "Nanny"):
            raise ValueError("that is a worker's address")


@contextmanager
def local_cluster(workers: int | None) -> Iterator[Any]:
    """A process for each core by default. It listens on loopback alone, and serves no pages."""
    import logging

    dask, distributed = map(importlib.import_module, ("dask", "distributed"))
    settings = {
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
        "distributed.worker.profile.enabled": False,
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            # Given no address, Dask would still take its usual port.
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            # A terminal sends Ctrl-C to the workers too, and they have yet to report.
            preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"],
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
