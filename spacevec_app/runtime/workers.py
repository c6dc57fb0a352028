"""Worker processes for reading and classifying large files.

Parsing holds Python's global lock for long stretches, which would stall every other user's slider if it ran in the
server's own threads. A worker that runs out of memory also takes nothing else with it.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, ParamSpec, TypeVar, cast

from threadpoolctl import threadpool_limits

from spacevec_core import SpacevecError

P = ParamSpec("P")
T = TypeVar("T")

KILLED = "The process that read this file was killed, probably for lack of memory; save a shorter stretch."
_STOPPING = "The server is stopping. Try again in a moment."
SERVER_WORKERS = 2
_BACKGROUND_NICENESS = 5  # Sliders come first.
_MOST_ON_WINDOWS = 61  # It can wait on no more processes at once.

_stopping = threading.Event()


class KilledError(SpacevecError):
    """A worker ended without a result."""


def _prepare(niceness: int, start: Callable[[], None] | None) -> None:
    gc.freeze()  # What has been imported need not be searched for garbage again and again.
    threadpool_limits(1, "blas")
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    if start:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches idle workers too, and the server stops them.
        start()


def new_pool(
    size: int, niceness: int = 0, start: Callable[[], None] | None = None, may_fork: bool = False
) -> ProcessPoolExecutor:
    """Return a pool whose processes start when first needed, and end when this one does, however it ends."""
    size = min(size, _MOST_ON_WINDOWS) if sys.platform == "win32" else size
    return ProcessPoolExecutor(size, _context(may_fork), _prepare, (niceness, start))


def _context(may_fork: bool) -> Any:
    """A fork saves each worker a second of imports, but is safe only on Linux and with no other thread."""
    if _stopping.is_set():
        raise SpacevecError(_STOPPING)
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    return multiprocessing.get_context("fork" if may_fork and is_safe else "spawn")


def stop_all() -> None:
    """End every worker in the middle of its work, and start no more, so that no file is blamed for it."""
    _stopping.set()
    kill_all()


def kill_all() -> None:
    for worker in multiprocessing.active_children():
        worker.kill()


class _Background:
    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()
        self._second_try = threading.Lock()

    def __call__(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Return `function`'s result from a worker of low priority. Raises KilledError if it kills its worker."""
        work = partial(function, *args, **kwargs)
        with self._lock:
            pool = self._pool = self._pool or new_pool(SERVER_WORKERS, _BACKGROUND_NICENESS)
        try:
            return pool.submit(work).result()
        except BrokenExecutor:
            with self._lock:
                self._pool = None if self._pool is pool else self._pool
        # A pool breaks when any of its workers dies, even one that was idle or had another user's file.
        with self._second_try:
            return in_own_process(work)


def in_own_process(work: Callable[[], T]) -> T:
    """Return the result of `work` from a new process of low priority. Raises KilledError if that process dies.

    A pool would need threads here, and would hang if memory were too short to start one of them.
    """
    context = _context(may_fork=True)
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_result, args=(work, sender))
    with receiver:
        with sender:
            process.start()
        try:
            result, error = receiver.recv()
        except (EOFError, OSError) as cut:
            raise (SpacevecError(_STOPPING) if _stopping.is_set() else KilledError(KILLED)) from cut
        finally:
            process.kill()
            process.join()
    if error is not None:
        raise error
    return cast(T, result)


def _send_result(work: Callable[[], object], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Ctrl-C the parent stops this process.
    try:
        _prepare(_BACKGROUND_NICENESS, None)
        sender.send((work(), None))
    except Exception as error:
        sender.send((None, error))


in_background = _Background()
