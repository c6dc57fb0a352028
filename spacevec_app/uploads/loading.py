"""Reading uploaded files. Each process keeps what it has read lately in memory."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar, cast

from flask import current_app

import spacevec_core as sv
from spacevec_app.runtime.cache import BoundedStore, scoped_key
from spacevec_app.runtime.workers import KilledError, in_background
from spacevec_core.errors import NO_MEMORY, TemporaryError

EXTENSION = "spacevec.recordings"
_QUICK_BYTES = 2_000_000
"""A larger file is read by a worker process, so that other users' requests do not wait."""
_QUICK_WORKBOOK_BYTES = 100_000
"""The same limit for an Excel workbook, which is some twenty times slower to read."""

T = TypeVar("T", bound="Loaded | sv.Preview")
Loaded = sv.Recording | sv.PhasorTable | sv.MeterData
_reading = [threading.Lock() for _ in range(16)]
"""A slow file is read under the lock that its key picks, so that two requests for it read it once."""


def at_hand() -> BoundedStore[Any]:
    """Return this process's store of what it has read from uploads: recordings, previews, errors and outcomes."""
    return cast(BoundedStore[Any], current_app.extensions[EXTENSION])


def _weight(found: object) -> int:
    """Return roughly how many bytes of memory a reader's result takes."""
    if isinstance(found, sv.Recording):
        return 2 * found.samples.nbytes + sum(channel.values.nbytes for channel in found.channels) + 100_000
    if isinstance(found, sv.PhasorTable):
        return 10 * found.phasors.nbytes + 100_000
    if isinstance(found, sv.RmsSeries):
        return 10 * found.times_s.nbytes + 100_000
    if isinstance(found, sv.EventList):
        return 1000 * len(found.events) + 100_000
    return 100_000


def read_once(reader: Callable[..., T], source: sv.Source, **options: object) -> T:
    """Return what a reader makes of a file, or raise its error, reading only if this process has not done so lately."""
    key = scoped_key(reader.__name__, source, sorted(options.items()))
    slow = source.size > (_QUICK_WORKBOOK_BYTES if source.suffix in (".xlsx", ".xls") else _QUICK_BYTES)
    found = at_hand().get(key)
    if found is None:
        with _reading[hash(key) % len(_reading)] if slow else nullcontext():
            try:
                found = at_hand().get(key)  # Another request may have read it while this one waited for the lock.
                if found is None:
                    found = in_background(reader, source, **options) if slow else reader(source, **options)
            except (KilledError, TemporaryError):
                raise  # Another try may succeed, so this is not remembered.
            except MemoryError as error:
                raise TemporaryError(NO_MEMORY) from error
            except sv.SpacevecError as error:
                found = type(error)(str(error))  # A copy has no traceback, which would hold the file's data.
            at_hand().put(key, found, _weight(found))
    if isinstance(found, sv.SpacevecError):
        raise type(found)(str(found))
    return cast(T, found)
