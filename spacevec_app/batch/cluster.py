"""Classifying on a Dask cluster. Dask places the work, and repeats the tasks of a worker that is lost."""

import os
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any
from uuid import uuid4

import spacevec_core as sv
from spacevec_app import __version__
from spacevec_app.batch import tasks
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.runtime.workers import KILLED
from spacevec_core.reading.read_ahead import ahead

_CONNECT_S = 10
"""Seconds to wait for the scheduler, when connecting and when closing."""
_RECOUNT_S = 5
"""Seconds between two counts of the cluster's threads, since workers may join or leave during a run."""


def outcomes(
    sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits, address: str, tell: Callable[[str], None]
) -> Iterator[Outcome]:
    """Yield the outcomes in order. A problem of the cluster is raised, so that it is not stored as a file's failure."""
    from asyncio import CancelledError  # Slow to import, and needed only with a cluster.

    dask, client = _connect(address)

    @lru_cache(maxsize=1)
    def threads_in(period: float) -> int:
        return sum(client.nthreads().values())

    def threads() -> int:
        """Return the number of the cluster's threads. The scheduler is asked once in each period of `_RECOUNT_S`."""
        return threads_in(time.monotonic() // _RECOUNT_S)

    def start(part: Sequence[sv.Source]) -> tuple[Sequence[sv.Source], Any]:
        task = _Task(tuple(map(_from_anywhere, part)), options, limits, __version__)
        return part, client.submit(task.run, key=f"classify-{uuid4().hex}")

    def finish(part: Sequence[sv.Source], future: Any) -> list[Outcome]:
        try:
            return list(future.result())
        except dask.KilledWorker:
            # A killed worker does not say which file it had. So the task's files are tried one at a time.
            if len(part) == 1:
                return [Outcome.failed(part[0].name, KILLED, is_temporary=True)]
            return [result for source in part for result in finish(*start([source]))]

    try:
        if not (count := threads()):
            tell(f"The scheduler at {address} has no workers yet; waiting for some.")
        started = map(start, tasks.split(sources, max(count, 1)))
        for part, future in ahead(started, lambda: tasks.TASKS_AHEAD * max(threads(), 1)):
            yield from finish(part, future)
    except sv.SpacevecError:
        raise
    except (Exception, CancelledError) as error:
        raise sv.SpacevecError(
            f"The cluster at {address} failed ({error!r}); check that it is running, and that the scheduler and every "
            f"worker have Spacevec {__version__}."
        ) from error
    finally:
        client.close(timeout=_CONNECT_S)


def _connect(address: str) -> tuple[Any, Any]:
    """Return the optional package `distributed`, and a client of the scheduler. The package has few type hints."""
    try:
        import distributed
    except ImportError:
        raise sv.SpacevecError('--scheduler needs Dask; install it with: pip install "spacevec[dask]"') from None
    dask: Any = distributed
    if not address.strip():  # Given no address, Dask would start a cluster of its own.
        raise sv.ParameterError("--scheduler takes an address, such as tcp://10.0.0.5:8786.")
    try:
        return dask, dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise sv.SpacevecError(f"No Dask scheduler answers at {address} ({error}); check the address.") from error


def _from_anywhere(source: sv.Source) -> sv.Source:
    """Return the source with absolute paths, since a worker has a working folder of its own."""
    file = source.file and replace(source.file, path=source.file.path.absolute())
    data = source.data and replace(source.data, path=source.data.path.absolute())
    further = tuple(replace(each, path=each.path.absolute()) for each in source.further)
    return replace(source, file=file, data=data, further=further)


@dataclass(frozen=True)
class _Task:
    """The files of one task, with all that a worker needs to classify them.

    Dask would take these values apart if they were a function's arguments. It leaves the object of a method whole.
    """

    sources: Sequence[sv.Source]
    options: sv.Options
    limits: sv.Limits
    version: str

    def run(self) -> list[Outcome]:
        worker = f"The worker on {socket.gethostname()}"
        if self.version != __version__:
            raise sv.SpacevecError(f"{worker} has Spacevec {__version__}; install {self.version} there.")
        for part in (part for source in self.sources for part in (source.file, source.data, *source.further) if part):
            if not os.access(part.path, os.R_OK):
                raise sv.SpacevecError(
                    f"{worker} cannot read {part.path}; every worker needs the files at the same path as here."
                )
        return tasks.run(self.sources, self.options, self.limits, in_blocks=True)
