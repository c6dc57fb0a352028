"""A three-phase recording on a uniform time grid."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from typing import Any, Literal, Self, TypeAlias, TypeVar, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.figures.plots import Plot, as_plot
from spacevec_core.notices import Notice, as_notices, notice
from spacevec_core.recording.channels import Channel, ChannelSet, Status, typed_currents
from spacevec_core.recording.standard_channels import standard_channels
from spacevec_core.tables import against_time
from spacevec_core.wording import quoted

SECONDS_PER_DAY = 86_400.0

Content: TypeAlias = Literal["waveforms", "phasors", "rms", "trend", "events"]
"""What a file really held. Each shows all that the later ones do."""
_CONTENTS: tuple[Content, ...] = get_args(Content)
VOLTAGE_SET_CHOSEN = "voltage_set_chosen"
"""The code of the note that the reader, and not the user, chose among several voltage sets."""


@notice()
def currents_paired(count: int, names: Sequence[str], why: str) -> str:
    """The note of a file with several current sets. It no longer holds once the user has chosen others."""
    reason = {
        "names": "they are live and their names are nearest",
        "feeds": "they feed the event most",
        "forwards": "their power flows forwards",
        "first": "they come first",
    }[why]
    return f"The file has {count} current sets; {', '.join(map(quoted, names))} go with the voltages, as {reason}."


@dataclass(frozen=True, eq=False)
class Recording:
    """The channels of a file on a uniform time grid, with one set of voltages and one of currents chosen among them.

    NaN marks a missing sample.

    Parameters
    ----------
    samples : array_like of shape (3, n)
        Phases a, b, c, or ab, bc, ca if `connection` is "line". Of shape (0, n) if the file holds no voltages. [`unit`]
    fs : float
        The sample rate. [Hz]
    currents : array_like of shape (3, n), optional
        Phases a, b and c, with as many samples as the voltages. [A]
    name, format : str, optional
        What it is called, and the format that it was read from.
    voltage_names, current_names : tuple of str, optional
        The names of those channels.
    unit : str, default "V"
        "V" (kilovolts are converted), "pu", or "" if the file does not say.
    connection : {"phase", "line"}, default "phase"
        Whether the voltages are phase to neutral or line to line.
    start_s : float, default 0
        The time of the first sample on the file's own axis. [s]
    stated_f0 : float, optional
        The mains frequency that the file states, which the waveform may contradict. [Hz]
    channels : tuple of Channel, optional
        Every channel of the file.
    voltage_sets : tuple of tuple of str, optional
        The names of each voltage set found, any of which `read` takes as `channels`.
    notes : tuple of Notice or str, optional
        How the file was read: harmless guesses and conversions, a sentence each.
    warnings : tuple of Notice or str, optional
        Damage, repairs and guesses that could change a verdict, a sentence each.
    rated_voltage : float, optional
        The RMS phase voltage that the voltage transformers are rated for. It helps where no cycle is healthy. [`unit`]
    current_sets : tuple of tuple of str, optional
        The names of each current set found, any of which `classify` takes as `currents`.
    statuses : tuple of Status, optional
        The file's status channels.
    recorded_at : datetime, optional
        The recorder's clock at the first sample. It has a time zone only from Unix time, or from a table of pandas.
    trigger_s : float, optional
        When the recorder triggered, from the first sample. [s]
    holds : {"waveforms", "phasors", "rms"}, default "waveforms"
        What the file really held. Unless that is waveforms, the samples were rebuilt from it, and have no noise,
        harmonics or transients of their own.
    sets : tuple of ChannelSet, optional
        Every set of voltages and of currents among the `channels`. They give `voltage_sets` and `current_sets`.
    voltage_set, current_set : ChannelSet, optional
        The sets that `samples` and `currents` come from. By default they are made from the names.
    recorder : str, optional
        The station's and the device's names, if the file states them.

    Raises
    ------
    ParameterError
        If the samples or currents are not three rows of real numbers of one length, or `fs` is not above zero.
    """

    samples: FloatArray
    fs: float
    _: KW_ONLY
    currents: FloatArray | None = None
    name: str = ""
    format: str = ""
    voltage_names: tuple[str, ...] = ("a", "b", "c")
    current_names: tuple[str, ...] = ()
    unit: str = "V"
    connection: Literal["phase", "line"] = "phase"
    start_s: float = 0.0
    stated_f0: float | None = None
    channels: tuple[Channel, ...] = ()
    voltage_sets: tuple[tuple[str, ...], ...] = ()
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()
    rated_voltage: float | None = None
    current_sets: tuple[tuple[str, ...], ...] = ()
    statuses: tuple[Status, ...] = ()
    recorded_at: datetime | None = None
    trigger_s: float | None = None
    holds: Content = "waveforms"
    sets: tuple[ChannelSet, ...] = ()
    voltage_set: ChannelSet | None = None
    current_set: ChannelSet | None = None
    recorder: str = ""

    def __post_init__(self) -> None:
        checks.one_of("What a recording holds", self.holds, _CONTENTS)
        settled: dict[str, Any] = {
            "samples": _phases("samples", self.samples, (0, 3)),
            "fs": checks.positive("The sample rate", self.fs),
            "currents": None if self.currents is None else _phases("currents", self.currents, (3,)),
            "notes": as_notices(self.notes),
            "warnings": as_notices(self.warnings),
            "voltage_set": self._set_called(self.voltage_names, "voltage", self.voltage_set),
            "current_set": self._set_called(self.current_names, "current", self.current_set),
        }
        if self.sets:
            settled["voltage_sets"] = tuple(each.names for each in self.sets if each.quantity == "voltage")
            settled["current_sets"] = tuple(each.names for each in self.sets if each.quantity == "current")
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        if self.has_voltages and self.currents is not None and self.currents.shape != self.samples.shape:
            raise ParameterError(
                f"The currents have {self.currents.shape[1]:,} samples and the voltages {self.samples.shape[1]:,}; "
                "give both for the same instants."
            )

    def _set_called(
        self, names: tuple[str, ...], quantity: Literal["voltage", "current"], given: ChannelSet | None
    ) -> ChannelSet | None:
        """Return the given set if these are its labels, or else a plain set of these names."""
        if given and given.labels == tuple(names):
            return given
        connection = self.connection if quantity == "voltage" else "phase"
        return ChannelSet(quantity, names, connection=connection) if len(names) == 3 else None

    @property
    def has_voltages(self) -> bool:
        return bool(len(self.samples))

    @property
    def duration_s(self) -> float:
        return float(self.samples.shape[1] / self.fs)

    @property
    def current_unit(self) -> str:
        """The unit of the currents: "A", "pu", or whatever else the file says, which may be nothing."""
        names = self.current_set.names if self.current_set else ()
        return next((channel.unit for channel in self.channels if channel.name in names), "A")

    def shows(self, needed: Content) -> bool:
        """Return whether the file held enough for a step that needs this. Waveforms show phasors and RMS values too."""
        return _CONTENTS.index(self.holds) <= _CONTENTS.index(needed)

    def with_voltages(self, chosen: ChannelSet) -> Self:
        """Return the recording with another of its `sets` as its voltages. The currents stay as they are."""
        notes = tuple(note for note in self.notes if note.code != VOLTAGE_SET_CHOSEN)
        return using_set(replace(self, notes=notes), chosen, self._phases_of(chosen, "voltage"))

    def with_currents(self, names: Sequence[str | int] | ChannelSet) -> Self:
        """Return the recording with other currents: one of its `sets`, or three channels by name or column number.

        A leading minus reverses a channel.
        """
        chosen = names if isinstance(names, ChannelSet) else self._typed_currents(names)
        notes = tuple(note for note in self.notes if note.code != currents_paired.__name__)
        return using_set(replace(self, notes=notes), chosen, self._phases_of(chosen, "current"))

    def with_reversed_currents(self) -> Self:
        if self.currents is None:
            return self
        chosen = self.current_set.reversed() if self.current_set else None
        return replace(self, currents=-self.currents, current_set=chosen, current_names=chosen.labels if chosen else ())

    def to_frame(self, *, all_channels: bool = False) -> pd.DataFrame:
        """Return a row for each sample of the chosen voltages and currents, with the columns of `to_csv`.

        With `all_channels`, the columns are all the file's `channels` under their own names, so that no other busbar
        or circuit is left out. The index is the recorder's clock if that is known, and otherwise the time in seconds.
        """
        if all_channels and self.channels:
            names = [each.heading for each in self.channels]
            names = names if len(set(names)) == len(names) else [f"{n}: {name}" for n, name in enumerate(names, 1)]
            columns = {name: each.values for name, each in zip(names, self.channels, strict=True)}
        else:
            columns = {each.heading: each.values for each in standard_channels(self)}
        frame = against_time(columns, np.arange(self.samples.shape[1]) / self.fs, self.recorded_at, self.start_s)
        frame.attrs["name"] = self.name
        return frame

    def plot(self, span: tuple[float, float] | None = None) -> Plot:
        """Return a Plotly figure of the voltages and any currents. A long stretch is thinned to its extremes.

        `span` gives the first and the last time to show, in seconds from the first sample.
        """
        from spacevec_core.recording.figures import of_recording

        return as_plot(of_recording(self, checks.span(span or (0, self.duration_s), self.duration_s)), self.name)

    def __repr__(self) -> str:
        voltages, currents = ", ".join(self.voltage_names), ", ".join(self.current_names)
        if self.currents is not None and not currents:
            currents = "a, b, c"
        return brief(
            self, "name", "fs", "duration_s", voltages=voltages, currents=currents, warnings=len(self.warnings)
        )

    def _typed_currents(self, names: Sequence[str | int]) -> ChannelSet:
        """Return the currents that the user named, with the residual channel that the file has for them."""
        typed = typed_currents(self.channels, names)
        if shared := [name for name in typed.names if name in self.voltage_names]:
            raise ParameterError(f"“{shared[0]}” is one of the voltages, so it cannot be a current too.")
        residuals = (each.residual for each in self.sets if set(each.names) == set(typed.names))
        return replace(typed, residual=next(residuals, None))

    def _phases_of(self, chosen: ChannelSet, quantity: str) -> FloatArray:
        values = {channel.name: channel.values for channel in self.channels}
        if chosen.quantity != quantity:
            raise ParameterError(f"{', '.join(chosen.names)} are {chosen.quantity}s, not {quantity}s.")
        if missing := [name for name in chosen.names if name not in values]:
            raise ParameterError(f"The recording has no channel called “{missing[0]}”.")
        return chosen.phases(values)


_Recording = TypeVar("_Recording", bound=Recording)


def using_set(recording: _Recording, chosen: ChannelSet, phases: FloatArray) -> _Recording:
    """Return the recording with a set as its voltages or its currents. `phases` are that set's three rows."""
    if chosen.quantity == "current":
        return replace(recording, currents=phases, current_set=chosen, current_names=chosen.labels)
    unit = chosen.unit(recording.channels)
    return replace(
        recording,
        samples=phases,
        voltage_set=chosen,
        voltage_names=chosen.labels,
        connection=chosen.connection,
        unit=unit,
        rated_voltage=chosen.rated_voltage if unit == "V" else None,
    )


def _phases(name: str, values: ArrayLike, rows: tuple[int, ...]) -> FloatArray:
    try:
        array = np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must be three equally long rows of real numbers.") from error
    if array.ndim != 2 or len(array) not in rows:
        raise ParameterError(f"{name} must have the shape (3, n), one row a phase, not {array.shape}.")
    return array
