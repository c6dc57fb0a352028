"""The settings of a shape-index detector, and the two remedies for a supply that is not white noise."""

from dataclasses import dataclass

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, ComplexArray
from spacevec_core.transforms.ellipse import THRESHOLD, unbalance_ratio

MOST_CONFIRMED = 50
"""Windows. Half a second is longer than most sags."""
SLIDING_RANGE_S = (0.5, 3600)
"""Of the time constant. A quicker reference would follow the sag itself."""
_START_S = 1.0
"""The sliding reference starts from the mean of this much, so that it does not start from one window's noise."""


@dataclass(frozen=True)
class Detector:
    """A test on the shape index of one-cycle windows, renewed every half cycle.

    Parameters
    ----------
    threshold : float, default 0.933
        A shape index below this raises an alarm. Between 0 and 1.
    confirm : int, default 1
        How many windows in a row must be below it, up to 50. Each beyond the first adds half a cycle of delay.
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
        """For the papers' sector rule, which tests the ellipse itself and not its change."""
        return THRESHOLD if self.sliding else self.threshold

    @property
    def is_plain(self) -> bool:
        return self.confirm == 1 and self.sliding is None

    @property
    def delay_cycles(self) -> float:
        """How long a sag must last to fill the windows that an alarm needs."""
        return 1 + (self.confirm - 1) / 2

    def __str__(self) -> str:
        words = [f"threshold {self.threshold:.10g}"]
        if self.sliding:
            words[0] += f" on the change from a sliding reference of {self.sliding:g} s"
        if self.confirm > 1:
            words.append(f"confirmed over {self.confirm} windows")
        return ", ".join(words)

    def reference(self, unbalance: ComplexArray, held: BoolArray, step_s: float) -> ComplexArray:
        """Return what each window's complex unbalance Vn/Vp is compared with: zero, or the sliding reference.

        That is a first-order filter of the earlier windows, which lie `step_s` apart. It skips those that are `held`.
        """
        if self.sliding is None or held.all():
            return np.zeros(len(unbalance), complex)
        from scipy.signal import lfilter  # Slow to import, and needed nowhere else.

        taken, kept = unbalance[~held].astype(complex), np.exp(-step_s / self.sliding)
        start = taken[: round(_START_S / step_s)].mean()
        filtered, _ = lfilter([1 - kept], [1, -kept], taken, zi=[kept * start])
        return np.asarray(np.append(start, filtered)[np.cumsum(~held) - ~held])
