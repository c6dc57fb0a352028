"""What a power-quality meter exports in place of waveforms: RMS values against time, or a list of events."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, TypeAlias

import pandas as pd

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import AnalysisError
from spacevec_core.figures.plots import Plot, as_plot
from spacevec_core.notices import Notice
from spacevec_core.tables import Columns, Row, against_time, as_frame, heading, written

MeterContent: TypeAlias = Literal["rms", "trend", "events"]
ListedKind: TypeAlias = Literal["sag", "swell", "interruption"]

DESCRIPTIONS: dict[str, str] = {
    "rms": "RMS values against time",
    "trend": "a trend of RMS values",
    "events": "a list of events",
}
"""Each kind of file, in words that can follow "This file holds"."""
GAP_STEPS = 1.75
"""Rows that are more than this many usual steps apart have a gap between them. One missing row makes two steps."""
_LONGEST_CYCLE_S = 0.0205
"""A cycle of 50 Hz, with room for rounded stamps. Rows further apart than this cannot time a sag, so are a trend."""
_LISTED_VOLTAGE = {"residual": "Residual voltage", "depth": "Depth", "either": "Voltage"}


@dataclass(frozen=True, eq=False, kw_only=True)
class MeterData(ABC):
    """What `read` gives for a meter's file that has no waveform: an `RmsSeries` or an `EventList`.

    Parameters
    ----------
    name, format, voltage_names : optional
        As in `Recording`.
    unit : str, default "V"
        "V" (kilovolts are converted), "pu" (per cent is converted), or "" if the file does not say.
    connection : {"phase", "line"}, default "phase"
        Whether the voltages are phase to neutral or line to line.
    recorded_at : datetime, optional
        The meter's clock at the earliest row.
    stated_nominal : float, optional
        The nominal voltage that the file states. It may be phase to neutral or line to line. [V]
    stated_f0, notes, warnings : optional
        As in `Recording`.
    """

    name: str = ""
    format: str = ""
    voltage_names: tuple[str, ...] = ("a", "b", "c")
    unit: str = "V"
    connection: Literal["phase", "line"] = "phase"
    recorded_at: datetime | None = None
    stated_nominal: float | None = None
    stated_f0: float | None = None
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @property
    @abstractmethod
    def holds(self) -> MeterContent: ...

    def refusal(self, work: str) -> AnalysisError:
        """Return the error for some work that needs waveforms. `work` starts a sentence, as "Tuning a threshold"."""
        return AnalysisError(
            f"This file holds {DESCRIPTIONS[self.holds]}. {work} needs waveforms, "
            "so export the meter's waveform capture."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class RmsSeries(MeterData):
    """RMS voltages against time: a value each half cycle or cycle, or a trend of longer intervals.

    NaN marks a missing value. At least one of `rms`, `minima` and `maxima` is given.

    Parameters
    ----------
    name, format, voltage_names, unit, connection, recorded_at, stated_nominal, stated_f0, notes, warnings : optional
        As in `MeterData`.
    times_s : ndarray of shape (rows,)
        Rising, from 0 at the earliest row. There may be gaps. [s]
    step_s : float
        The usual time from one row to the next. [s]
    rms : ndarray of shape (3, rows), optional
        Each row's RMS value, which in a trend is the mean of its interval. [`unit`]
    minima, maxima : ndarray of shape (3, rows), optional
        The lowest and the highest RMS value in each interval. [`unit`]
    voltage_sets : tuple of tuple of str, optional
        The names of each set of voltages in the file, any of which `read` takes as `channels`.
    """

    times_s: FloatArray
    step_s: float
    rms: FloatArray | None = None
    minima: FloatArray | None = None
    maxima: FloatArray | None = None
    voltage_sets: tuple[tuple[str, ...], ...] = ()

    @property
    def holds(self) -> MeterContent:
        return "rms" if self.rms is not None and self.step_s <= _LONGEST_CYCLE_S else "trend"

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1] + self.step_s)

    @property
    def typical(self) -> FloatArray:
        """The RMS values or, in a trend without means, the extremes that it has."""
        return next(each for each in (self.rms, self.maxima, self.minima) if each is not None)

    def to_frame(self) -> pd.DataFrame:
        """Return the RMS values. The index is the meter's clock if that is known, and otherwise seconds."""
        phases = ("ab", "bc", "ca") if self.connection == "line" else "abc"
        present = {"rms": self.rms, "min": self.minima, "max": self.maxima}
        columns = {
            heading(f"V{phase} {name}", self.unit): row
            for name, values in present.items()
            if values is not None
            for phase, row in zip(phases, values, strict=True)
        }
        return against_time(columns, self.times_s, self.recorded_at)

    def plot(self, span: tuple[float, float] | None = None) -> Plot:
        """Return a Plotly figure of the RMS values. `span` gives the first and the last time to show, in seconds."""
        from spacevec_core.recording.meter_figures import of_series

        return as_plot(of_series(self, checks.span(span or (0, self.duration_s), self.duration_s)), self.name)

    def __repr__(self) -> str:
        return brief(self, "name", "holds", "step_s", rows=len(self.times_s), warnings=len(self.warnings))


@dataclass(frozen=True, kw_only=True)
class ListedEvent:
    """One row of a meter's list of events. Voltages are in the list's `unit`, and NaN is a value that is not given."""

    start_s: float | None
    """From the earliest row. None if the row's time is missing or cut short."""
    stamp: str = ""
    """The date and the clock as the file writes them."""
    duration: float | None
    in_cycles: bool = False
    """Whether `duration` counts cycles and not seconds."""
    kind: ListedKind | None = None
    """What the meter calls the event, if it says."""
    voltage: float
    """The event's one voltage, if the list does not give one for each phase."""
    phase_voltages: tuple[float, float, float]
    phases: tuple[int, ...] = ()
    """The phases that the row names, counted from 0."""
    between_lines: bool = False
    """Whether the phases are ab, bc and ca."""


@dataclass(frozen=True, eq=False, kw_only=True)
class EventList(MeterData):
    """A meter's own list of sags, swells and interruptions.

    Parameters
    ----------
    name, format, voltage_names, unit, connection, recorded_at, stated_nominal, stated_f0, notes, warnings : optional
        As in `MeterData`.
    events : tuple of ListedEvent
        In order of time.
    gives : {"residual", "depth", "either"}, default "residual"
        Whether the voltages are what remained or what was lost, or "either" if the heading leaves that open.
    """

    events: tuple[ListedEvent, ...]
    gives: Literal["residual", "depth", "either"] = "residual"

    @property
    def holds(self) -> MeterContent:
        return "events"

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as the meter lists them, without the columns that it lacks. `classify` rates them."""
        voltages = [heading(_LISTED_VOLTAGE[self.gives] + phase, self.unit) for phase in ("", " a", " b", " c")]
        columns: Columns = {
            "Start": "date" if self.recorded_at else "text",
            "Event type": "text",
            "Phase": "text",
            "Duration (s)": "number",
            "Duration (cycles)": "number",
            **dict.fromkeys(voltages, "number"),
        }
        rows = [
            self._cells(event) | dict(zip(voltages, (event.voltage, *event.phase_voltages), strict=True))
            for event in self.events
        ]
        return as_frame(columns, rows).dropna(axis="columns", how="all")

    def _cells(self, event: ListedEvent) -> Row:
        start: str | None = event.stamp
        if self.recorded_at:
            start = None if event.start_s is None else written(self.recorded_at + timedelta(seconds=event.start_s))
        names = ("ab", "bc", "ca") if event.between_lines else "abc"
        return {
            "Start": start,
            "Event type": event.kind,
            "Phase": " ".join(names[phase] for phase in event.phases),
            "Duration (cycles)" if event.in_cycles else "Duration (s)": event.duration,
        }

    def __repr__(self) -> str:
        return brief(self, "name", events=len(self.events), warnings=len(self.warnings))
