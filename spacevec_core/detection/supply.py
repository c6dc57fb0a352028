"""The supply that a detector was tuned on: its frequency, its voltage, and how it is wired to the recorder."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import Triple, triple
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.installation import GRID_HZ
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice, notice

_SAME_MAINS = 0.08
"""Two frequencies within this share of each other are the same mains. 50 and 60 Hz are over twice as far apart."""
_CONNECTIONS = {"phase": "phase voltages", "line": "line-to-line voltages"}
_ROTATIONS = {False: "a, b, c", True: "a, c, b"}


@notice()
def tuned_for_other_frequency(tuned_hz: float, found_hz: float) -> str:
    return f"The detector was tuned at a mains frequency of {tuned_hz:g} Hz, and this supply has {found_hz:g} Hz."


@notice()
def tuned_for_other_wiring(tuned: str, found: str) -> str:
    return f"The detector was tuned for another wiring: it needs {tuned}, and here there are {found}."


@dataclass(frozen=True, kw_only=True)
class Supply:
    """What a `Watcher` must know before its first sample. `tune` measures all of it.

    Parameters
    ----------
    f0 : float
        The nominal mains frequency. [Hz]
    fs : float
        The sample rate of the recordings. [Hz]
    voltages : tuple of three float
        The usual RMS value of each channel. Line-to-line values are divided by √3. [`unit`]
    unit : str, default "V"
        The unit of the samples. It is empty if the recordings do not name one.
    connection : {"phase", "line"}, default "phase"
        Whether the channels are measured to neutral or between lines.
    reversed_rotation : bool, default False
        Whether the phases peak in the order a, c, b.
    matrix : tuple of three tuples, optional
        Multiplies the three channels, to mend one that is inverted or dead. By default it changes nothing.
    scatter : float, default 0
        The standard deviation of a channel's RMS around its sliding reference, as a share of the voltage.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    f0: float
    fs: float
    voltages: Triple
    unit: str = "V"
    connection: Literal["phase", "line"] = "phase"
    reversed_rotation: bool = False
    matrix: tuple[Triple, Triple, Triple] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    scatter: float = 0.0

    def __post_init__(self) -> None:
        checks.positive("The mains frequency", self.f0)
        checks.positive("The sample rate", self.fs)
        checks.one_of("The connection", self.connection, _CONNECTIONS)
        checks.within("The scatter", self.scatter, 0)
        for voltage in self.voltages:
            checks.positive("A voltage", voltage)
        if not np.isfinite(self.matrix).all():
            raise ParameterError("The matrix that mends the channels must be finite.")

    @classmethod
    def of(cls, measurement: Measurement) -> Self:
        """Return the supply of a measured recording. Its voltages are the reference voltages."""
        recording, repairs = measurement.recording, measurement.repairs
        a, b, c = repairs.line_matrix or repairs.matrix
        return cls(
            f0=next((hz for hz in GRID_HZ if _is_same_mains(hz, measurement.f0)), float(f"{measurement.f0:.3g}")),
            fs=recording.fs,
            voltages=triple(measurement.channels.references / _channel_ratio(recording.connection)),
            unit=recording.unit,
            connection=recording.connection,
            reversed_rotation=repairs.reversed_rotation,
            matrix=(a, b, c),
        )

    @property
    def voltage(self) -> float:
        """The usual phase voltage."""
        return sum(self.voltages) / 3

    @property
    def channel_ratio(self) -> float:
        """The voltage of a channel over that of a phase: 1, or √3 between lines."""
        return _channel_ratio(self.connection)

    @property
    def channel_voltage(self) -> float:
        """The usual voltage, as a meter on these channels shows it."""
        return self.voltage * self.channel_ratio

    def in_volts(self, share: float) -> str:
        """Return a share of the usual voltage as a meter on these channels shows it, such as "230.1 V"."""
        return f"{float(f'{share * self.channel_voltage:.4g}'):g} {self.unit}".rstrip()

    def require(self, found: "Supply") -> None:
        """Raise AnalysisError unless a detector for this supply suits another one."""
        if difference := self.difference(found):
            raise AnalysisError(f"{difference} Tune a detector on these channels.")

    def difference(self, found: "Supply") -> Notice | None:
        """Return why a detector for this supply does not suit another one, or None if it does."""
        if not _is_same_mains(self.f0, found.f0):
            return tuned_for_other_frequency(self.f0, found.f0)
        if found.connection != self.connection:
            return tuned_for_other_wiring(_CONNECTIONS[self.connection], _CONNECTIONS[found.connection])
        if found.reversed_rotation != self.reversed_rotation:
            tuned, here = (f"phases in the order {_ROTATIONS[each.reversed_rotation]}" for each in (self, found))
            return tuned_for_other_wiring(tuned, here)
        if found._inverted != self._inverted:
            return tuned_for_other_wiring(self._inverted, found._inverted)
        return None

    @property
    def _inverted(self) -> str:
        """Which channel is inverted, in words."""
        inverted = [number for number, row in enumerate(self.matrix) if row[number] < 0]
        return f"voltages with channel {inverted[0] + 1} inverted" if inverted else "voltages with no channel inverted"


def _channel_ratio(connection: str) -> float:
    return math.sqrt(3) if connection == "line" else 1.0


def _is_same_mains(one_hz: float, other_hz: float) -> bool:
    return abs(other_hz / one_hz - 1) < _SAME_MAINS
