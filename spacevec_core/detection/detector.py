"""The settings of a detector: its statistic, its threshold, its confirmation and its sliding reference."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.detection import saved
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.windows import SEQUENCE_ROWS, Windows
from spacevec_core.errors import ParameterError, ReadError, SpacevecError
from spacevec_core.json_values import NOT_IN_JSON
from spacevec_core.transforms.ellipse import THRESHOLD, unbalance_ratio

Statistic: TypeAlias = Literal["shape-index", "rms", "change"]

STATISTICS: dict[Statistic, str] = {
    "shape-index": "the shape index",
    "rms": "the lowest RMS",
    "change": "the sequence change",
}
"""The name of each statistic in a sentence."""
USUAL_SLIDING_S = 5.0
"""The usual time constant of a sliding reference. It is longer than a sag, and shorter than a change of the grid."""
MOST_CONFIRMED = 50
"""The most windows that an alarm may need. Fifty take about half a second, which is longer than most sags."""
SLIDING_RANGE_S = (0.5, 3600)
"""The shortest and the longest time constant of a sliding reference. A quicker one would follow the sag itself."""
_START_S = 1.0
"""The sliding reference starts from the mean unbalance over this time, because a single window is too noisy."""


@dataclass(frozen=True)
class Detector:
    """A test on one-cycle windows, renewed every half cycle. `tune` gives one that suits a site.

    Parameters
    ----------
    threshold : float, default 0.933
        A shape index below this raises an alarm. For the other statistics, see `statistic`.
    confirm : int, default 1
        How many windows in a row must be beyond the threshold, up to 50. Each extra one adds half a cycle of delay.
    sliding : float, optional
        The time constant of a sliding reference, from 0.5 to 3600. With one, the test is on the change from the
        supply's recent state. [s]
    sliding_rms : bool, default False
        Whether 1 pu follows the supply in the RMS test, as the sliding reference of IEC 61000-4-30 does. A slow drift
        is then no event.
    statistic : {"shape-index", "rms", "change"}, default "shape-index"
        What is tested. "rms" is the lowest RMS of the three channels: an alarm is below `threshold` volts or, with a
        sliding reference, below that share of it. "change" is the change of all three sequences from a sliding
        reference, of 5 s by default: an alarm is above `threshold` standard deviations.
    supply : Supply, optional
        The supply that it was tuned on. Watching and saving need this, and so do the last two statistics.
    covariance : tuple of tuples, optional
        For "change", the covariance of the change on the healthy supply. It has five rows, or three without V0.
    is_saved : bool, default False
        Whether it was loaded from a file. `classify` then refuses a supply that it does not suit.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    threshold: float = THRESHOLD
    confirm: int = 1
    sliding: float | None = None
    sliding_rms: bool = False
    statistic: Statistic = "shape-index"
    supply: Supply | None = field(default=None, compare=False, repr=False)
    covariance: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    is_saved: bool = field(default=False, compare=False, repr=False, kw_only=True, metadata=NOT_IN_JSON)

    def __post_init__(self) -> None:
        checks.one_of("The statistic", self.statistic, STATISTICS)
        sliding = USUAL_SLIDING_S if self.sliding is None and self.statistic == "change" else self.sliding
        if sliding is not None:
            sliding = checks.within("The time constant of the sliding reference", sliding, *SLIDING_RANGE_S)
            object.__setattr__(self, "sliding", sliding)
        check = checks.positive if self.statistic == "change" or self._is_in_volts else checks.fraction
        object.__setattr__(self, "threshold", check("The threshold", self.threshold))
        confirm = checks.whole("The number of windows to confirm", self.confirm, 1, MOST_CONFIRMED)
        object.__setattr__(self, "confirm", confirm)
        object.__setattr__(self, "sliding_rms", bool(self.sliding_rms))
        if self.covariance is not None:
            _ = self.whitening  # Making it checks the covariance.

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Return the detector that `save` wrote. Raises ReadError if the file is damaged or of another version."""
        try:
            with Path(path).open("rb") as file:
                return cls.from_json(file.read(saved.LARGEST_BYTES), f"The file {Path(path).name}")
        except OSError as error:
            raise ReadError(f"The detector cannot be read from {path} ({error.strerror}).") from error

    @classmethod
    def from_json(cls, text: str | bytes, name: str = "The text") -> Self:
        """Return the detector that `to_json` gave. Raises ReadError otherwise, which calls the text `name`."""
        return replace(saved.from_text(cls, text, name), is_saved=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a tuned detector to a small JSON file."""
        text = self.to_json()
        try:
            Path(path).write_text(text + "\n", encoding="utf-8")
        except OSError as error:
            raise SpacevecError(f"The detector cannot be written to {path} ({error.strerror}).") from error

    def to_json(self, indent: int | None = 2) -> str:
        """Return the text of a tuned detector's file."""
        _ = self.tuned_supply  # Raises an error if there is none.
        return saved.as_text(self, indent)

    @property
    def tuned_supply(self) -> Supply:
        """The `supply`. Raises ParameterError if the detector has not been tuned."""
        if self.supply is None or (self.statistic == "change" and self.covariance is None):
            raise ParameterError("This detector has not been tuned on a supply; use the `detector` that `tune` gives.")
        return self.supply

    @property
    def _is_in_volts(self) -> bool:
        return self.statistic == "rms" and not self.sliding

    @cached_property
    def whitening(self) -> FloatArray:
        """The matrix that turns a change of the sequences into uncorrelated numbers of unit variance."""
        rows = self.covariance or ()
        if len(rows) in (3, SEQUENCE_ROWS) and all(len(row) == len(rows) for row in rows):
            covariance = np.array(rows, dtype=float)
            if np.isfinite(covariance).all() and np.linalg.eigvalsh(covariance).min() > 0:
                return np.asarray(np.linalg.inv(np.linalg.cholesky(covariance)), dtype=float)
        raise ParameterError("The covariance must be a positive definite matrix with three or five rows.")

    def whitened(self, change: FloatArray) -> FloatArray:
        """Return a change of the sequences in standard deviations of the healthy supply."""
        used = change[: len(self.whitening)]
        return np.asarray(self.whitening @ used.reshape(len(used), -1)).reshape(used.shape)

    def values(self, windows: Windows, references: Windows) -> FloatArray:
        """Return the statistic of each window, on the scale of `level`. `references` is the sliding reference."""
        if self.statistic == "change":
            return np.asarray(np.sqrt((self.whitened(windows.change_from(references)) ** 2).sum(axis=0)))
        if self.statistic == "rms":
            return np.asarray(1 - (windows.rms / self.rms_references(references)).min(axis=0))
        return np.asarray(np.abs(windows.unbalance - references.unbalance if self.sliding else windows.unbalance))

    def rms_references(self, references: Windows) -> FloatArray | float:
        """Return what the RMS of each channel is divided by: its sliding reference, or the supply's usual voltage."""
        if not self.sliding:
            return self.tuned_supply.voltage
        return np.asarray(np.maximum(references.rms, np.finfo(float).tiny))

    @property
    def level(self) -> float:
        """The threshold as a distance from the healthy supply, beyond which a window is in alarm.

        For the shape index it is |Vn|/|Vp|, or the change of that ratio. For the RMS it is the share by which a channel
        has dropped. For the sequence change it is the threshold itself.
        """
        if self.statistic == "rms":
            return 1 - self.threshold / self._full_rms
        return self.threshold if self.statistic == "change" else float(unbalance_ratio(self.threshold))

    def threshold_at(self, levels: ArrayLike) -> FloatArray:
        """Return the threshold that each `level` stands for."""
        values = np.asarray(levels, dtype=float)
        if self.statistic == "rms":
            return np.asarray((1 - values) * self._full_rms)
        return values if self.statistic == "change" else np.asarray(unbalance_ratio(values))

    @property
    def _full_rms(self) -> float:
        """The threshold on the RMS that stands for no drop."""
        return self.tuned_supply.channel_voltage if self._is_in_volts else 1.0

    @property
    def shape_test(self) -> "Detector":
        """The test on the shape index that `classify` makes: this one, or the papers' beside another statistic."""
        return self if self.statistic == "shape-index" else Detector(sliding_rms=self.sliding_rms)

    @property
    def papers_threshold(self) -> float:
        """The threshold to use in the papers' sector rule.

        That rule tests the ellipse itself. A threshold on anything else does not suit it, so 0.933 is used instead.
        """
        return THRESHOLD if self.sliding else self.shape_test.threshold

    @property
    def is_plain(self) -> bool:
        """Whether the shape index is tested, with neither confirmation nor a sliding reference."""
        return self.statistic == "shape-index" and self.confirm == 1 and self.sliding is None

    @property
    def delay_cycles(self) -> float:
        """How long a sag must last to fill the windows that an alarm needs."""
        return 1 + (self.confirm - 1) / 2

    @property
    def threshold_in_words(self) -> str:
        """The threshold with its conditions, such as "0.98, confirmed over 4 windows"."""
        words = f"{self.threshold:.10g}"
        reference = f"a sliding reference of {self.sliding:g} s" if self.sliding else ""
        if self.statistic == "change":
            words += f" standard deviations on the sequence change from {reference}"
        elif self._is_in_volts:
            words = f"{words} {self.supply.unit if self.supply else ''}".rstrip() + " on the lowest RMS"
        elif self.statistic == "rms":
            words += f" on the lowest RMS, as a share of {reference}"
        elif self.sliding:
            words += f" on the change from {reference}"
        if self.confirm > 1:
            words += f", confirmed over {self.confirm} windows"
        return words

    def __str__(self) -> str:
        return f"threshold {self.threshold_in_words}"

    def reference(
        self, unbalance: ComplexArray, held: BoolArray, step_s: float, start: complex | None = None
    ) -> ComplexArray:
        """Return what `classify` compares each window's unbalance with: zero, or a sliding reference.

        The sliding reference of a window is a first-order filter of the unbalance in the windows before it.

        Parameters
        ----------
        unbalance : ndarray of complex
            Vn/Vp of each window.
        held : ndarray of bool
            True for each window that must not move the reference, such as one in a sag.
        step_s : float
            The time from one window to the next. [s]
        start : complex, optional
            The sliding reference at the first window, to carry on from an earlier block. By default it is the mean of
            the first second of windows that are not held, or zero if all are held.
        """
        if self.sliding is None:
            return np.zeros(len(unbalance), complex)
        if held.all():
            return np.full(len(unbalance), 0 if start is None else start, complex)
        from scipy.signal import lfilter  # Slow to import, and needed only with a sliding reference.

        followed = np.flatnonzero(~held)
        values = unbalance[followed].astype(complex)
        if start is None:
            start = complex(values[: round(_START_S / step_s)].mean())
        decay = np.exp(-step_s / self.sliding)
        filtered, _ = lfilter([1 - decay], [1, -decay], values, zi=[decay * start])
        # Item k of `states` is the reference once it has followed k windows.
        states = np.append(start, filtered)
        followed_before = np.searchsorted(followed, np.arange(len(unbalance)))
        return np.asarray(states[followed_before])
