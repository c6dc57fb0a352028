"""Lists recordings as `find_sources` does, but opens a large file in a worker process.

To count the recordings in a file may take as much memory as to read it. If the system kills a process for that, only
the one file must fail.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import spacevec_core as sv
from spacevec_app.runtime.workers import KilledError, in_own_process
from spacevec_core.reading.sources.file_names import may_hold_several
from spacevec_core.reading.sources.listing import Items, gather_sources, recordings_in

LARGE_BYTES = 10_000_000
"""A smaller file is listed in about the time that a worker takes to start."""


def list_sources(
    items: Items,
    limits: sv.Limits,
    worker: Callable[[Callable[[], list[sv.Source]]], list[sv.Source]] = in_own_process,
) -> list[sv.Source]:
    """Return a source for each recording. A server gives `in_background` as its `worker`."""

    def recordings(file: sv.Source) -> list[sv.Source]:
        if file.size <= LARGE_BYTES or not may_hold_several(file.suffix):
            return recordings_in(file, limits)
        try:
            return worker(partial(recordings_in, file, limits))
        except KilledError as error:
            return [replace(file, problem=str(error))]
        except (MemoryError, OSError, RuntimeError) as error:  # The system had no room for a process or a thread.
            return [
                replace(file, problem=f"No process could be started to read this file ({error!r}); free some memory.")
            ]

    return gather_sources(items, limits, recordings)
