"""Reading uploaded files, once: what a process has read lately stays at hand."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar, cast

import spacevec_core as sv
from spacevec_app.runtime.cache import BoundedStore, fingerprint
from spacevec_app.runtime.workers import KilledError, in_background

_OPEN_BYTES = 1_500_000_000  # Of parsed recordings that one process keeps at hand.
_QUICK_BYTES = 2_000_000  # A larger file is read by a worker process; a workbook is some twenty times slower to read.

T = TypeVar("T", bound="Loaded | sv.Preview")
Loaded = sv.Recording | sv.PhasorTable
_open: BoundedStore[Loaded | sv.Preview | sv.SpacevecError] = BoundedStore(_OPEN_BYTES)
_reading = [threading.Lock() for _ in range(16)]  # So that two requests for one slow file read it once.


def _weight(found: object) -> int:
    if isinstance(found, sv.Recording):
        return 2 * found.samples.nbytes + sum(channel.values.nbytes for channel in found.channels) + 100_000
    return 100_000 + (10 * found.phasors.nbytes if isinstance(found, sv.PhasorTable) else 0)


def read_once(reader: Callable[..., T], source: sv.Source, **options: object) -> T:
    """Return what a reader makes of a file, or raise its error, reading only if this process has not done so lately."""
    key = fingerprint(reader.__name__, source, sorted(options.items()))
    slow = source.size > (_QUICK_BYTES // 20 if source.suffix == ".xlsx" else _QUICK_BYTES)
    found = _open.get(key)
    if found is None:
        with _reading[int(key, 16) % len(_reading)] if slow else nullcontext():
            try:
                found = _open.get(key) or (
                    in_background(reader, source, **options) if slow else reader(source, **options)
                )
            except KilledError:
                raise  # Another user's file may have been the cause, so this is not remembered.
            except sv.SpacevecError as error:
                found = type(error)(str(error))  # Without the traceback, which holds the file's data.
            _open.put(key, found, _weight(found))
    if isinstance(found, sv.SpacevecError):
        raise type(found)(str(found))
    return cast(T, found)
