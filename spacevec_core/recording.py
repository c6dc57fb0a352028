"""A three-phase recording on a uniform time grid: what the readers return and the analyses take."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ParameterError

SECONDS_PER_DAY = 86_400.0
DERIVED_MARK = "−("
"""Starts the name of a line voltage that was computed from the other two."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a file, on the recording's time grid and in the unit named."""

    name: str
    unit: str
    values: FloatArray
    kind: Literal["voltage", "current", "other"] = "other"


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


def _phases(name: str, values: ArrayLike, rows: tuple[int, ...]) -> FloatArray:
    try:
        array = np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must be three equally long rows of real numbers.") from error
    if array.ndim != 2 or len(array) not in rows:
        raise ParameterError(f"{name} must have the shape (3, n), one row a phase, not {array.shape}.")
    return array
