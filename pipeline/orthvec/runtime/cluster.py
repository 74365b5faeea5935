"""An engine on a Dask Distributed cluster whose workers share the work folder."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from orthvec import __version__
from orthvec.errors import OrthvecError, UsageError
from orthvec.runtime.engine import Held, Result, Task, in_order
from orthvec.runtime.files import write_text

_CONNECT_SECONDS = 5
_WORKER_WAIT_SECONDS = 15
_ABANDONED_SECONDS = 60


class ClusterEngine:
    """Runs tasks through a Dask client. The scheduler repeats those of a worker that dies."""

    remote = True

    def __init__(self, client: Any) -> None:
        self._client = client
        self.workers = sum(client.nthreads().values())

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], *, processes: bool = False
    ) -> Iterator[Result]:
        return in_order(lambda task: self._submit(function, _Sealed(task)), tasks, self.workers)

    def hold(self, load: Callable[[Task], Any], tasks: Iterable[Task]) -> Held:
        items = [self._submit(load, _Sealed(task)) for task in tasks]

        def apply(function: Callable[[Any, Any], Any], argument: Any) -> Iterator[Any]:
            # The scheduler sends each task to the worker that has its item.
            watched = [self._submit(function, item.future, _Sealed(argument)) for item in items]
            return (each.result() for each in watched)

        return apply

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return _Watched(self._client.submit(_call, function, *arguments, pure=False), self._client)


class _Sealed:
    """Hides a value from Dask, which otherwise searches and rebuilds lists and dataclasses."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*(each.value if isinstance(each, _Sealed) else each for each in arguments))


class _Watched:
    """A future that fails, instead of waiting for ever, once the cluster has no workers."""

    def __init__(self, future: Any, client: Any) -> None:
        self.future, self._client = future, client

    def result(self) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        idle = 0
        while idle < _ABANDONED_SECONDS:
            try:
                return self.future.result(timeout=1)
            except TimeoutError:
                idle = 0 if self._client.nthreads() else idle + 1
            except (KilledWorker, FutureCancelledError):
                break
        raise OrthvecError(
            "The cluster lost its scheduler or its workers. Restart them and repeat the command, "
            "with a lower --memory if they ran out; finished work is kept."
        )


@contextmanager
def connect(address: str, folder: Path) -> Iterator[ClusterEngine]:
    """Connect to a scheduler, and check that its workers can do the work in `folder`."""
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError(
            '--scheduler needs Dask. Install orthvec\'s extra: pip install ".[dask]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and pass "
            "the address that it prints."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            raise UsageError(
                f"The scheduler at {address} has no workers. Start some: dask worker {address}"
            ) from error
        _check_workers(client, folder.absolute())
        yield ClusterEngine(client)


def _check_workers(client: Any, folder: Path) -> None:
    probe = folder / f"probe-{uuid.uuid4().hex}"

    # Nested, so that it is sent whole and also runs where orthvec is missing.
    def inspect() -> tuple[str | None, bool]:
        import os
        from importlib.util import find_spec

        installed = __import__("orthvec").__version__ if find_spec("orthvec") else None
        return installed, probe.exists() and os.access(probe.parent, os.W_OK)

    write_text(probe, "")
    try:
        answers = client.run(inspect)
    finally:
        probe.unlink()
    for worker, (version, sees_folder) in answers.items():
        if version != __version__:
            raise UsageError(
                f"Worker {worker} has {f'orthvec {version}' if version else 'no orthvec'}. "
                f"Install orthvec {__version__} there."
            )
        if not sees_folder:
            raise UsageError(
                f"Worker {worker} cannot see or write {folder.parent}. Choose an --out on a shared "
                "file system, mounted at the same path on every machine."
            )
