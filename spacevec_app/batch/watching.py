"""The progress of a long file, from the worker that has it to the process that waits for it."""

import ctypes
import multiprocessing
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from spacevec_core.recording.long_recording import Progress

T = TypeVar("T")

_LOOK_S = 0.2


class _Slot(ctypes.Structure):
    _fields_ = (("step", ctypes.c_char * 24), ("share", ctypes.c_double))


class Board:
    """Shared memory with a slot for each task under way. It has no lock that a killed worker could be left holding."""

    own: ClassVar["Board | None"] = None

    def __init__(self, size: int) -> None:
        self.slots: Any = multiprocessing.RawArray(_Slot, size)

    def adopt(self) -> None:
        """Run in each worker as it starts."""
        Board.own = self

    def reporter(self, task: int) -> "Reporter":
        self.slots[task % len(self.slots)].step = b""
        return Reporter(task % len(self.slots))

    def result(self, future: Future[T], reporter: "Reporter", progress: Progress) -> T:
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
            slot.step, slot.share = step.encode(), share
