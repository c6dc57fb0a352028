"""Processes that compute pages side by side, since the threads of one process share one core.

A page that shows no upload depends only on its request. One that does stays in the server, which holds the recording.
"""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias

from flask import Flask

from spacevec_app.runtime.workers import new_pool
from spacevec_core import SpacevecError

EXTENSION = "spacevec.scene_workers"

Compute: TypeAlias = Callable[[str, dict[str, Any]], bytes]
"""From a page's name and a request's body to its reply."""

_own: list[Flask] = []


def _start(build: Callable[[], Flask]) -> None:
    _own.append(build())
    gc.freeze()


def _in_worker(compute: Compute, page: str, body: dict[str, Any]) -> bytes:
    with _own[0].app_context():
        return compute(page, body)


class SceneWorkers:
    """`build` makes a worker's own application, and must be picklable."""

    def __init__(self, build: Callable[[], Flask], count: int) -> None:
        self._new_pool = partial(new_pool, count, start=partial(_start, build))
        self._pool, self._lock, self._at_work = self._new_pool(), threading.Lock(), 0
        self._started = [self._pool.submit(int) for _ in range(count)]

    def wait_until_ready(self) -> None:
        """A worker that failed to start is tried again when it is first needed."""
        for started in self._started:
            started.exception()

    def reply(self, compute: Compute, page: str, body: dict[str, Any]) -> bytes:
        """A request that is alone is computed here, which saves the journey and keeps one user's cache together."""
        with self._lock:
            self._at_work += 1
            pool = self._pool if self._at_work > 1 else None
        try:
            if pool is not None:
                try:
                    return pool.submit(_in_worker, compute, page, body).result()
                except BrokenExecutor:
                    self._replace(pool)
            return compute(page, body)
        finally:
            with self._lock:
                self._at_work -= 1

    def _replace(self, broken: object) -> None:
        with self._lock, suppress(SpacevecError):
            if self._pool is broken:
                self._pool = self._new_pool()
