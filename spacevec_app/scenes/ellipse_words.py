"""Says in words how a noisy ellipse is measured: by its exact law, and by the trials of a measurement chain."""

import math
from dataclasses import dataclass

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.experiments import sector_shares, share
from spacevec_app.kit.live import Tally
from spacevec_core.wording import counted

_NIL = 1e-12
"""A phasor below this share of the other is only rounding."""
_ALWAYS, _NEARLY_ALWAYS = 0.9999, 0.99
"""The probabilities above which the tour uses those words."""
_CLEAR_MAJORITY = 0.52
"""Below this probability the tour says "about half"."""
_CLOSE_FIT = 0.02
"""A curve fits if its CDF is within this of the exact one. The eye sees no smaller gap."""
_NOTABLE_SHARE = 0.005
"""The share of the paper's curve that must lie below zero for that to be said."""


@dataclass(frozen=True)
class EllipseWords:
    ellipse: sv.NoisyEllipse
    threshold: float
    year: str
    """That of the paper whose SNR is quoted."""

    @property
    def is_circle(self) -> bool:
        """Either sequence alone draws a circle."""
        smaller, larger = sorted((abs(self.ellipse.vp), abs(self.ellipse.vn)))
        return smaller <= _NIL * larger

    @property
    def index(self) -> str:
        shown = text.beside(self.ellipse.noise_free.shape_index, self.threshold, 1, decimals=4)
        return shown.rstrip("0").rstrip(".")

    @property
    def snr(self) -> str:
        value = self.ellipse.snr_2016 if self.year == "2016" else self.ellipse.snr_2020
        return f"{text.number(value)} ({self.year} definition)"

    @property
    def detected(self) -> float:
        return self.ellipse.detection_probability(self.threshold)

    @property
    def named(self) -> float:
        return self.ellipse.sector_probabilities()[self.ellipse.noise_free.sector]

    def paper_below(self, index: float) -> float:
        """Return the share of windows that the 2020 paper puts below a shape index. Its law runs on below zero."""
        return float(sv.Bellan2020(self.ellipse).shape_index_cdf(index)) if self.ellipse.vp else math.nan

    @property
    def paper_goes_negative(self) -> bool:
        return self.paper_below(0) >= _NOTABLE_SHARE

    def by_law(self, is_sag: bool) -> str:
        """`is_sag` says whether a circle has shrunk from the healthy one."""
        detected, sector = text.chance(self.detected), self.ellipse.noise_free.sector
        if not self.is_circle:
            return (
                f"An ellipse of shape index {self.index} at an SNR of {self.snr} is detected in {detected} of windows, "
                f"and its inclination names its own type, {sector}, in {text.chance(self.named)}."
            )
        by_noise = f"noise takes the shape index below {text.exact(self.threshold)} in {detected} of windows"
        if not self.ellipse.noise_free.semi_major:
            return f"With no voltage there is no ellipse, yet {by_noise}."
        if is_sag:
            return f"A three-phase sag leaves a circle, which the shape index cannot see. By chance, {by_noise}."
        return f"This is a circle, and {by_noise}: false alarms, of any type alike."

    def by_trials(self, tally: Tally) -> str:
        """The measurement chain may break the law's assumptions, so its own trials give the answer."""
        trials, sector = tally["detected"].trials, self.ellipse.noise_free.sector
        detected = f"{text.counted_share(share(tally, 'detected'))} of {counted(trials, 'trial')}"
        law = f"With white Gaussian noise alone, the exact law gives {text.chance(self.detected)}"
        if self.is_circle:
            return (
                "The true path has no long axis, and the measurement chain reads a shape index below "
                f"{text.exact(self.threshold)} in {detected}. {law}."
            )
        named = text.counted_share(sector_shares(tally)[sector])
        return (
            f"Through the measurement chain, an ellipse of shape index {self.index} at an SNR of {self.snr} is "
            f"detected in {detected}, and named {sector} in {named} of them. {law} detected."
        )

    def facts(self) -> dict[str, str]:
        e, below, negative = self.ellipse, self.paper_below(self.threshold), self.paper_below(0)
        return {
            "si": self.index,
            "angle": text.number(math.degrees(e.noise_free.inclination)) + "°",
            "snr": text.number(e.snr_2020),
            "detected": text.chance(self.detected),
            "misnamed": text.chance(1 - self.named),
            "si_mean": text.number(e.shape_index.mean(), 4),
            "si_std": text.number(e.shape_index.std(), 2),
            "angle_std": text.number(math.degrees(e.inclination.std()), 2) + "°",
            "paper": text.chance(below),
            "paper_drawn": text.chance(below - negative),
            "paper_negative": text.chance(negative),
        }

    def conditions(self, paper_error: float) -> dict[str, bool]:
        """`paper_error` is the largest error in the 2020 paper's CDF of the shape index."""
        return {
            "circle": self.is_circle,
            "always_detected": self.detected > _ALWAYS,
            "nearly_always_detected": self.detected > _NEARLY_ALWAYS,
            "mostly_detected": self.detected > _CLEAR_MAJORITY,
            "nearly_always_named": self.named > _NEARLY_ALWAYS,
            "paper_fits": paper_error < _CLOSE_FIT,
            "paper_goes_negative": self.paper_goes_negative,
        }
