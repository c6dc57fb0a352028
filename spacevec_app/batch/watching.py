"""How a worker process tells the command line its progress on a long file."""

import ctypes
import multiprocessing
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from spacevec_core.recording.long_recording import Progress

T = TypeVar("T")

_LOOK_S = 0.2
"""Seconds between two looks at a worker's progress."""


class _Slot(ctypes.Structure):
    _fields_ = (("step", ctypes.c_char * 24), ("share", ctypes.c_double))


class Board:
    """Shared memory with a slot for each task under way. It has no lock, which a killed worker might never free."""

    own: ClassVar["Board | None"] = None
    """In a worker process, the board that it writes to."""

    def __init__(self, size: int) -> None:
        self.slots: Any = multiprocessing.RawArray(_Slot, size)

    def adopt(self) -> None:
        """Make this the board of the calling process. Each worker calls this as it starts."""
        Board.own = self

    def reporter(self, task: int) -> "Reporter":
        """Clear the slot of the task with this number, and return the `Progress` that writes to it."""
        self.slots[task % len(self.slots)].step = b""
        return Reporter(task % len(self.slots))

    def result(self, future: Future[T], reporter: "Reporter", progress: Progress) -> T:
        """Wait for a task's result, and meanwhile pass on what its reporter writes."""
        slot = self.slots[reporter.slot]
        while not wait([future], _LOOK_S).done:
            if step := slot.step.decode(errors="replace"):
                progress(step, slot.share)
        return future.result()


@dataclass(frozen=True)
class Reporter:
    slot: int

    def __call__(self, step: str, share: float) -> None:
        if Board.own:
            slot = Board.own.slots[self.slot]
            slot.step = step.encode()
            slot.share = share
