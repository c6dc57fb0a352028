"""A recording whose samples lie on disk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

from spacevec_core.arrays import FloatArray
from spacevec_core.notices import Notice
from spacevec_core.recording.recording import Recording
from spacevec_core.recording.spool import Spool

Progress: TypeAlias = Callable[[str, float], object]
"""Is told the step in hand, such as "Reading", and the share of it that is done."""


def unwatched(step: str, share: float) -> None:
    """The `Progress` that nobody sees."""


@dataclass(frozen=True, eq=False)
class LongRecording:
    header: Recording
    """Everything but the samples."""
    spool: Spool
    """The three voltages, and then any currents."""
    current_sign: float = 1.0
    others: tuple["LongRecording", ...] = ()
    """The same file with each other voltage set, and the currents that go with it. Empty if the user chose the set."""

    @property
    def length(self) -> int:
        return self.spool.length

    @property
    def fs(self) -> float:
        return self.header.fs

    @property
    def duration_s(self) -> float:
        return self.length / self.fs

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.header.warnings

    def stretch(self, first: int, stop: int) -> Recording:
        return self.holding(self.spool.read(first, stop))

    def holding(self, rows: FloatArray) -> Recording:
        """Return a recording of these rows, which are fresh from the spool."""
        if self.current_sign < 0:
            rows[3:] *= -1
        return replace(self.header, samples=rows[:3], currents=rows[3:] if len(rows) > 3 else None)

    def with_reversed_currents(self) -> Self:
        return replace(self, header=self.header.with_reversed_currents(), current_sign=-self.current_sign)
