"""Reading uploaded files, once: what a process has read lately stays at hand."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar, cast

from flask import current_app

import spacevec_core as sv
from spacevec_app.runtime.cache import BoundedStore, scoped_key
from spacevec_app.runtime.workers import KilledError, in_background

EXTENSION = "spacevec.recordings"
_QUICK_BYTES = 2_000_000  # A larger file is read by a worker process; a workbook is some twenty times slower to read.

T = TypeVar("T", bound="Loaded | sv.Preview")
Loaded = sv.Recording | sv.PhasorTable
_reading = [threading.Lock() for _ in range(16)]  # So that two requests for one slow file read it once.


def at_hand() -> BoundedStore[Loaded | sv.Preview | sv.SpacevecError]:
    return cast(BoundedStore[Loaded | sv.Preview | sv.SpacevecError], current_app.extensions[EXTENSION])


def _weight(found: object) -> int:
    if isinstance(found, sv.Recording):
        return 2 * found.samples.nbytes + sum(channel.values.nbytes for channel in found.channels) + 100_000
    return 100_000 + (10 * found.phasors.nbytes if isinstance(found, sv.PhasorTable) else 0)


def read_once(reader: Callable[..., T], source: sv.Source, **options: object) -> T:
    """Return what a reader makes of a file, or raise its error, reading only if this process has not done so lately."""
    key = scoped_key(reader.__name__, source, sorted(options.items()))
    slow = source.size > (_QUICK_BYTES // 20 if source.suffix in (".xlsx", ".xls") else _QUICK_BYTES)
    found = at_hand().get(key)
    if found is None:
        with _reading[hash(key) % len(_reading)] if slow else nullcontext():
            try:
                found = at_hand().get(key) or (
                    in_background(reader, source, **options) if slow else reader(source, **options)
                )
            except KilledError:
                raise  # Another user's file may have been the cause, so this is not remembered.
            except sv.SpacevecError as error:
                found = type(error)(str(error))  # Without the traceback, which holds the file's data.
            at_hand().put(key, found, _weight(found))
    if isinstance(found, sv.SpacevecError):
        raise type(found)(str(found))
    return cast(T, found)
