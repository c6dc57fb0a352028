"""The settings of a shape-index detector: its threshold, its confirmation and its sliding reference."""

from dataclasses import dataclass

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, ComplexArray
from spacevec_core.transforms.ellipse import THRESHOLD, unbalance_ratio

MOST_CONFIRMED = 50
"""The most windows that an alarm may need. Fifty take about half a second, which is longer than most sags."""
SLIDING_RANGE_S = (0.5, 3600)
"""The shortest and the longest time constant of a sliding reference. A quicker one would follow the sag itself."""
_START_S = 1.0
"""The sliding reference starts from the mean unbalance over this time, because a single window is too noisy."""


@dataclass(frozen=True)
class Detector:
    """A test on the shape index of one-cycle windows, renewed every half cycle.

    Parameters
    ----------
    threshold : float, default 0.933
        A shape index below this raises an alarm. Between 0 and 1.
    confirm : int, default 1
        How many windows in a row must be below the threshold, up to 50. Each extra one adds half a cycle of delay.
    sliding : float, optional
        The time constant of a sliding reference, from 0.5 to 3600. With one, the test is on the shape index that is
        left after taking the supply's recent unbalance away. [s]
    sliding_rms : bool, default False
        Whether 1 pu follows the supply in the RMS test, as the sliding reference of IEC 61000-4-30 does. A slow drift
        is then no event.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    threshold: float = THRESHOLD
    confirm: int = 1
    sliding: float | None = None
    sliding_rms: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", checks.fraction("The threshold", self.threshold))
        confirm = checks.whole("The number of windows to confirm", self.confirm, 1, MOST_CONFIRMED)
        object.__setattr__(self, "confirm", confirm)
        object.__setattr__(self, "sliding_rms", bool(self.sliding_rms))
        if self.sliding is not None:
            sliding = checks.within("The time constant of the sliding reference", self.sliding, *SLIDING_RANGE_S)
            object.__setattr__(self, "sliding", sliding)

    @property
    def level(self) -> float:
        """The threshold as |Vn|/|Vp|, or as the change of that ratio from the sliding reference."""
        return float(unbalance_ratio(self.threshold))

    @property
    def papers_threshold(self) -> float:
        """The threshold to use in the papers' sector rule.

        That rule tests the ellipse itself. A threshold on the change does not suit it, so 0.933 is used instead.
        """
        return THRESHOLD if self.sliding else self.threshold

    @property
    def is_plain(self) -> bool:
        """Whether the shape index is tested with neither confirmation nor a sliding reference."""
        return self.confirm == 1 and self.sliding is None

    @property
    def delay_cycles(self) -> float:
        """How long a sag must last to fill the windows that an alarm needs."""
        return 1 + (self.confirm - 1) / 2

    @property
    def threshold_in_words(self) -> str:
        """The threshold with its conditions, such as "0.98, confirmed over 4 windows"."""
        words = f"{self.threshold:.10g}"
        if self.sliding:
            words += f" on the change from a sliding reference of {self.sliding:g} s"
        if self.confirm > 1:
            words += f", confirmed over {self.confirm} windows"
        return words

    def __str__(self) -> str:
        return f"threshold {self.threshold_in_words}"

    def reference(
        self, unbalance: ComplexArray, held: BoolArray, step_s: float, start: complex | None = None
    ) -> ComplexArray:
        """Return the value that each window's unbalance is compared with: zero, or the sliding reference.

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
        from scipy.signal import lfilter  # Slow to import, and needed nowhere else.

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
