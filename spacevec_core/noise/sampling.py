"""How sampling and windowing turn a waveform's noise into the noise of a DFT line."""

import math
from dataclasses import dataclass
from functools import cached_property

from spacevec_core import checks
from spacevec_core.notices import Notice, notice
from spacevec_core.transforms.spectrum import Window

_MAX_SAMPLES = 10_000_000
_NEGLIGIBLE_CORRELATION = 0.01
"""A higher correlation between the noise of Vp and that of Vn gets a caveat."""
_NEGLIGIBLE_LEAKAGE = 1e-4
"""If more than this share of Vp leaks into Vn, there is a caveat. The usual threshold is at a share of 0.035."""


@notice()
def window_breaks_noise_laws(window: str, cycles: int, leakage: float | None, correlation: float | None) -> str:
    """`leakage` or `correlation` is None if it is negligible."""
    faults = []
    if leakage is not None:
        faults.append(f"leaks {100 * leakage:.2g}% of Vp into Vn")
    if correlation is not None:
        faults.append(f"correlates the noise of Vp and Vn (coefficient {correlation:.2g})")
    span = "one cycle" if cycles == 1 else f"{cycles} cycles"
    return (
        f"The exact laws do not apply: over {span}, the {window.title()} window {' and '.join(faults)}. "
        "Use more cycles or the rectangular window."
    )


@dataclass(frozen=True)
class Sampling:
    """A DFT over whole cycles.

    Parameters
    ----------
    samples_per_cycle : float, default 256
        At least 3. It may be fractional; the window takes the nearest whole count.
    cycles : int, default 1
        The number of cycles in the window.
    window : str, default "rectangular"
        One of `WINDOWS`.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    samples_per_cycle: float = 256
    cycles: int = 1
    window: str = "rectangular"

    def __post_init__(self) -> None:
        object.__setattr__(self, "cycles", checks.whole("The number of cycles", self.cycles, 1))
        checks.within("The number of samples per cycle", self.samples_per_cycle, 3, _MAX_SAMPLES / self.cycles)
        _ = self.taper  # Making the window checks its name.

    @property
    def size(self) -> int:
        """The number of samples in the window."""
        return round(self.samples_per_cycle * self.cycles)

    @property
    def taper(self) -> Window:
        return Window(self.window, self.size)

    @cached_property
    def enbw(self) -> float:
        # A cosine-sum window's bandwidth does not depend on its length once that exceeds twice its highest term.
        return Window(self.window, min(self.size, 64)).enbw

    def sigma(self, noise: float) -> float:
        """Return σ of a DFT line for white noise of deviation `noise` on each phase: Bellan (2016), eq. (10)."""
        return noise * math.sqrt(self.enbw / self.size)

    def noise(self, sigma: float) -> float:
        """Return the deviation of the noise on each phase that gives a DFT line the deviation `sigma`."""
        return sigma / self.sigma(1.0)

    @property
    def caveat(self) -> Notice | None:
        """A sentence on why the noise laws do not hold for this window, or None if they do."""
        # The lines at +f₀ and −f₀ lie 2·cycles apart; more samples than this change nothing below.
        taper = Window(self.window, min(self.size, 64 * self.cycles))
        leakage = taper.leakage(2 * self.cycles)
        correlation = taper.noise_correlation(2 * self.cycles)
        leaks, correlates = leakage > _NEGLIGIBLE_LEAKAGE, correlation > _NEGLIGIBLE_CORRELATION
        if not (leaks or correlates):
            return None
        return window_breaks_noise_laws(
            self.window, self.cycles, leakage if leaks else None, correlation if correlates else None
        )
