"""A three-phase recording on a uniform time grid: what the readers return and the analyses take."""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ParameterError

SECONDS_PER_DAY = 86_400.0
DERIVED_MARK = "−("
"""Starts the name of a line voltage that was computed from the other two."""
NEGATED_MARK = "−"
"""Starts the name of a current whose polarity the user has reversed."""
CURRENT_SETS = "current sets;"
"""Stands in the note that says which of them was taken."""
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a file, on the recording's time grid and in the unit named."""

    name: str
    unit: str
    values: FloatArray
    kind: Literal["voltage", "current", "other"] = "other"
    number: int = 0
    """Its column in the file, from 1; 0 if it has none."""


@dataclass(frozen=True)
class Status:
    """A channel that is either on or off, such as a relay's trip or a breaker's contact."""

    name: str
    starts_on: bool
    changes_s: tuple[float, ...]
    """When it changes over, from the first sample."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Three voltages on a uniform time grid. NaN marks a missing sample.

    Parameters
    ----------
    samples : array_like of shape (3, n)
        Phases a, b, c, or ab, bc, ca if `connection` is "line". Of shape (0, n) if the file holds no voltages. [`unit`]
    fs : float
        The sample rate. [Hz]
    currents : array_like of shape (3, n), optional
        Phases a, b and c. [A]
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
    notes : tuple of str, optional
        How the file was read: harmless guesses and conversions, a sentence each.
    warnings : tuple of str, optional
        Damage, repairs and guesses that could change a verdict, a sentence each.
    rated_voltage : float, optional
        The RMS phase voltage that the voltage transformers are rated for. It helps where no cycle is healthy. [`unit`]
    current_sets : tuple of tuple of str, optional
        The names of each current set found, any of which `classify` takes as `currents`.
    statuses : tuple of Status, optional
        The file's status channels.
    recorded_at : datetime, optional
        The recorder's clock at the first sample. It has a time zone only if the file counts Unix time.
    trigger_s : float, optional
        When the recorder triggered, from the first sample. [s]

    Raises
    ------
    ParameterError
        If the samples are not three rows of real numbers, or `fs` is not above zero.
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
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rated_voltage: float | None = None
    current_sets: tuple[tuple[str, ...], ...] = ()
    statuses: tuple[Status, ...] = ()
    recorded_at: datetime | None = None
    trigger_s: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", _phases("samples", self.samples, (0, 3)))
        object.__setattr__(self, "fs", checks.positive("The sample rate", self.fs))
        if self.currents is not None:
            object.__setattr__(self, "currents", _phases("currents", self.currents, (3,)))

    @property
    def has_voltages(self) -> bool:
        return bool(len(self.samples))

    @property
    def duration_s(self) -> float:
        return float(self.samples.shape[1] / self.fs)

    @property
    def current_unit(self) -> str:
        """ "A", "pu", or whatever else the file says, which may be nothing."""
        names = {name.removeprefix(NEGATED_MARK) for name in self.current_names}
        return next((channel.unit for channel in self.channels if channel.name in names), "A")

    def with_currents(self, names: Sequence[str | int]) -> Self:
        """Return the recording with three other channels as its currents. A leading minus negates a channel."""
        wanted = [str(name).strip() for name in (names.split(",") if isinstance(names, str) else names)]
        if len(wanted) != 3:
            raise ParameterError(f"Choose three current channels, one for each phase, not {len(wanted)}.")
        channels, signs = zip(*map(self._signed_channel, wanted), strict=True)
        if len(set(channels)) < 3:
            raise ParameterError("The same current is chosen twice; choose a different one for each phase.")
        if voltages := [channel.name for channel in channels if channel.name in self.voltage_names]:
            raise ParameterError(f"“{voltages[0]}” is one of the voltages, so it cannot be a current too.")
        pairs = list(zip(channels, signs, strict=True))
        return replace(
            self,
            currents=np.array([sign * channel.values for channel, sign in pairs]),
            current_names=tuple(NEGATED_MARK * (sign < 0) + channel.name for channel, sign in pairs),
            notes=tuple(note for note in self.notes if CURRENT_SETS not in note),
        )

    def with_reversed_currents(self) -> Self:
        names = tuple(n[1:] if n.startswith(NEGATED_MARK) else NEGATED_MARK + n for n in self.current_names)
        return self if self.currents is None else replace(self, currents=-self.currents, current_names=names)

    def _signed_channel(self, name: str) -> tuple[Channel, int]:
        for text, sign in [(name, 1), *[(name[1:].strip(), -1)] * name.startswith(("-", NEGATED_MARK))]:
            for matches in (
                [each for each in self.channels if each.name == text],
                [
                    each
                    for each in self.channels
                    if _plain(text) in (_plain(each.name), _plain(_UNIT.sub("", each.name)))
                ],
                [each for each in self.channels if each.number and str(each.number) == text],
            ):
                if len(matches) == 1:
                    return matches[0], sign
        known = [channel.name for channel in self.channels if channel.kind == "current"]
        offer = f"; the currents found are {', '.join(known[:_MOST_NAMED])}" if known else ""
        raise ParameterError(f"No single channel is called “{name}”{offer}.")


@dataclass(frozen=True, eq=False)
class PhasorTable:
    """Three-phase voltage phasors, one event a row of the file.

    Parameters
    ----------
    phasors : array_like of complex, shape (3, rows)
        RMS, of phases a, b and c. [`unit`]
    labels : tuple of str, optional
        One for each row. By default "row 1", "row 2" and so on.
    unit, name, format, voltage_names, notes, warnings : optional
        As in `Recording`.

    Raises
    ------
    ParameterError
        If the phasors are not finite or have another shape, or the labels do not match the rows.
    """

    phasors: ComplexArray
    _: KW_ONLY
    labels: tuple[str, ...] = ()
    unit: str = "V"
    name: str = ""
    format: str = ""
    voltage_names: tuple[str, ...] = ("a", "b", "c")
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            phasors = np.asarray(self.phasors, dtype=complex)
        except (TypeError, ValueError) as error:
            raise ParameterError("phasors must be three equally long rows of complex numbers.") from error
        if phasors.ndim != 2 or len(phasors) != 3 or not np.isfinite(phasors).all():
            raise ParameterError("phasors must be finite and have the shape (3, rows), one row a phase.")
        labels = tuple(self.labels) or tuple(f"row {row + 1}" for row in range(phasors.shape[1]))
        if len(labels) != phasors.shape[1]:
            raise ParameterError(f"There are {len(labels)} labels for {phasors.shape[1]} rows of phasors.")
        object.__setattr__(self, "phasors", phasors)
        object.__setattr__(self, "labels", labels)


def _plain(name: str) -> str:
    return "".join(name.casefold().split())


def _phases(name: str, values: ArrayLike, rows: tuple[int, ...]) -> FloatArray:
    try:
        array = np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must be three equally long rows of real numbers.") from error
    if array.ndim != 2 or len(array) not in rows:
        raise ParameterError(f"{name} must have the shape (3, n), one row a phase, not {array.shape}.")
    return array
