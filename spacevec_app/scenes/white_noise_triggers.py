"""The three statistics compared in white noise, at the false alarms of the page's design."""

from spacevec_app import text
from spacevec_app.experiments import RivalsExperiment
from spacevec_app.figures import triggers
from spacevec_app.figures.detection import Design
from spacevec_app.figures.laws import Distribution, distributions
from spacevec_app.kit import State
from spacevec_app.kit.live import Run, Tally
from spacevec_app.kit.page import remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes.common_controls import SEED
from spacevec_app.scenes.detection_controls import PROBABILITY, TRIALS, UNIT
from spacevec_core import ParameterError
from spacevec_core.detection import comparison
from spacevec_core.detection.comparison import Depths
from spacevec_core.detection.detector import STATISTICS, Statistic
from spacevec_core.detection.white_noise_rivals import Rivals, shallowest_sags
from spacevec_core.figures.base import Figure, upright

_FALSE_ALARMS = (1e-18, 0.5)
"""A fixed threshold may give any probability of a false alarm. The comparison is made within these."""
_HIGHEST_SNR = 1e11
"""Beyond this, the noise is lost in the rounding of the voltage."""
_NOTABLY_SHALLOWER = 0.9
"""Another statistic is mentioned if it needs at most this share of the shape index's depth."""
_SHOWN_IF_NONE = 0.5
"""The depth of the sag in the histograms, if no statistic catches any."""

_shallowest_sags = cached(shallowest_sags)


class WhiteNoiseTriggers:
    def __init__(self, design: Design, state: State, run: Run) -> None:
        if design.monitor.snr > _HIGHEST_SNR:
            raise ParameterError("There is too little noise to compare the triggers: each one catches any sag.")
        self._state, self._run = state, run
        false_alarm = min(max(design.false_alarm, _FALSE_ALARMS[0]), _FALSE_ALARMS[1])
        self.rivals = Rivals(design.monitor, false_alarm, design.phases)
        self._probability = state[PROBABILITY] / 100

    @remembered
    def depths(self) -> dict[Statistic, Depths]:
        return _shallowest_sags(self.rivals.monitor, self.rivals.false_alarm, self._probability)

    def answer(self) -> str:
        per_day = self.rivals.false_alarm * self.rivals.monitor.windows_per_day
        return comparison.which_to_use(self.depths, f"with {comparison.daily(per_day)}")

    def role(self) -> str:
        return comparison.shape_index_role(self.depths)

    @remembered
    def best_rival(self) -> tuple[Statistic, float] | None:
        return self.rivals.best_rival(self._probability)

    def better_rival(self, own_depth: float) -> str:
        """Return a sentence on the statistic that beats the shape index's depth, or nothing if none does."""
        if self.best_rival is None:
            return ""
        statistic, depth = self.best_rival
        if depth > _NOTABLY_SHALLOWER * own_depth:
            return ""
        return f" With as many false alarms, {STATISTICS[statistic]} catches {comparison.depth(depth)}."

    @property
    def depth(self) -> float:
        """The sag that the histograms show: the shallowest that the RMS or the sequence change catches."""
        return self.best_rival[1] if self.best_rival else _SHOWN_IF_NONE

    def picture(self) -> Figure:
        return triggers.shallowest_sags(self.depths)

    @remembered
    def tally(self) -> Tally:
        return self._run.tally(RivalsExperiment(self.rivals, self.depth), self._state[TRIALS], self._state[SEED])

    def histograms(self, statistic: Statistic) -> Figure:
        shown = [
            Distribution(self.rivals.law(statistic, depth), self.tally[f"{statistic} {key}"], name=name)
            for key, depth, name in (("healthy", 0.0, "Healthy"), ("sag", self.depth, "In the sag"))
        ]
        unit = {"shape-index": "", "rms": self._state[UNIT], "change": "σ"}[statistic]
        threshold = self.rivals.threshold(statistic)
        return distributions(shown, triggers.NAMES[statistic], unit, shapes=[upright(threshold)])

    def note(self, statistic: Statistic) -> str:
        probability = float(self.rivals.detection_probability(statistic, [self.depth])[0])
        depth = text.percent(text.rounded_up(self.depth))
        sag = f"{'one' if self.rivals.phases == 1 else 'two'}-phase sag of {depth}"
        return f"Dotted: the threshold. A {sag} is caught in {text.chance(probability)} of windows."
