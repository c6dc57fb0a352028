"""A site's backgrounds, back-tested with each kind of detector. Any budget or threshold is then a quick question."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spacevec_core import checks
from spacevec_core.detection import Detector, InfeasibleError, Monitor, solve_threshold
from spacevec_core.errors import ParameterError
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.noise import Sampling
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.transforms.ellipse import unbalance_ratio
from spacevec_core.tuning import advice
from spacevec_core.tuning.background import HOLD_OFF_S, Background
from spacevec_core.tuning.backtest import CONFIDENCE, Backtest, run_backtest
from spacevec_core.tuning.results import RmsTrigger, Setting, Tuning
from spacevec_core.tuning.sensitivity import PHASES, rms_sensitivity, shape_sensitivity
from spacevec_core.tuning.site import Site, describe_site
from spacevec_core.wording import period, rough

USUAL_CONFIRM = 4
"""Windows. A step or a spike disturbs two, and four delay an alarm by only a cycle and a half."""
USUAL_SLIDING_S = 5.0
"""Long beside a sag, and short beside a change of the grid's state."""
_ONE_PHASE_LOST = 0.5
"""|Vn|/|Vp| with one phase at zero. A level beyond this catches no sag on one phase."""
_COMPARED_PER_DAY = (1 / 365, 1000)
"""Where a threshold is given, the alternatives are tuned to its rate, kept within these."""
_FINER_DIGITS = 2
"""A threshold is rounded down to this many digits below its spread, which changes its rate by a few percent."""
_MOST_STANDING, _LEAST_NOISE = 0.3, 1e-7
"""The limits of the white-noise law, as shares of the voltage."""


@dataclass(frozen=True)
class Question:
    """A budget to find a threshold for, or a threshold to back-test."""

    per_day: float | None
    threshold: float | None
    probability: float

    def __post_init__(self) -> None:
        if (self.per_day is None) == (self.threshold is None):
            raise ParameterError("Give either a budget of false alarms a day or a threshold to back-test.")
        checks.fraction("The detection probability", self.probability)
        if self.threshold is not None:
            checks.fraction("The threshold", self.threshold)
        if self.per_day is not None and checks.within("The budget", self.per_day) <= 0:
            raise InfeasibleError(
                "No threshold can promise no false alarm at all; allow some, such as 0.003 a day for one a year."
            )
        if self.per_day is not None and self.per_day >= SECONDS_PER_DAY / HOLD_OFF_S:
            raise InfeasibleError(
                "Crossings under a second apart count once, so that budget limits nothing; ask for fewer."
            )


@dataclass(frozen=True, eq=False)
class Study:
    site: Site
    backtests: dict[str, Backtest]
    """By the name of each kind of detector."""
    chosen: str

    @property
    def backtest(self) -> Backtest:
        return self.backtests[self.chosen]

    def white_noise(self, name: str) -> Monitor:
        """Return the same supply and recorder, if white noise were all that moved."""
        site, centre = self.site, self.backtests[name].tail.centre
        noise, sampling = max(site.noise_pu, _LEAST_NOISE), Sampling(site.fs / site.f0)
        return Monitor(1.0, noise, sampling, min(centre, _MOST_STANDING), f0=site.f0)

    def answer(self, question: Question) -> Tuning:
        """Raises InfeasibleError if no threshold that catches anything keeps the budget."""
        site, backtest, per_day = self.site, self.backtest, question.per_day
        threshold = question.threshold or _threshold(backtest, per_day or 0)
        if per_day and unbalance_ratio(threshold) >= _ONE_PHASE_LOST:
            raise InfeasibleError(
                f"No threshold both keeps {rough(per_day)} false alarms a day, on the evidence of "
                f"{period(backtest.observed_s)}, and catches the total loss of a phase; allow more, or record longer."
            )
        setting = self._setting(self.chosen, threshold, question.probability)
        low, high = _COMPARED_PER_DAY
        compared = per_day or min(max(setting.alarms_per_day, low), high)
        alternatives = tuple(
            setting if name == self.chosen else self._setting(name, _threshold(other, compared), question.probability)
            for name, other in self.backtests.items()
        )
        by_law = _rounded_down(solve_threshold(self.white_noise("plain"), per_day=compared), self.backtests["plain"])
        needed_s = -math.log(1 - CONFIDENCE) * SECONDS_PER_DAY / per_day if per_day else None
        warnings = advice.limits_of_the_data(
            setting, site, backtest.observed_s, per_day, needed_s, question.probability
        )
        if per_day and backtest.level_for(per_day) < backtest.level_beyond(advice.MOST_IN_ALARM):
            warnings.append(
                "The budget would allow a threshold that is hardly ever out of alarm, so this one is in alarm "
                f"{100 * advice.MOST_IN_ALARM:g}% of the time; ask for fewer alarms."
            )
        recommended, recommendation = advice.recommend(alternatives, backtest.observed_s)
        return Tuning(
            **vars(setting),
            verdict=advice.verdict(setting, backtest.observed_s, per_day is None),
            per_day=per_day,
            probability=question.probability,
            observed_s=backtest.observed_s,
            needed_s=needed_s,
            white_noise=self._setting("plain", by_law, question.probability),
            rms_trigger=self._rms_trigger(question.probability),
            alternatives=alternatives,
            recommended=recommended,
            recommendation=recommendation,
            events=site.events,
            recordings=site.recordings,
            fs_hz=site.fs,
            f0_hz=site.f0,
            reference=site.reference,
            unit=site.unit,
            warnings=(*site.warnings, *warnings),
        )

    def _setting(self, name: str, threshold: float, probability: float) -> Setting:
        backtest = self.backtests[name]
        detector = replace(backtest.detector, threshold=threshold)
        level = detector.level
        return Setting(
            name=name,
            threshold=detector.threshold,
            confirm=detector.confirm,
            sliding=detector.sliding,
            alarms=int(backtest.crossings.count(level)),
            alarms_per_day=float(backtest.expected(level)),
            alarms_per_day_upper=backtest.upper_bound(level),
            time_in_alarm=backtest.time_in_alarm(level),
            delay_s=detector.delay_cycles / self.site.f0,
            shallowest_sag={
                key: shape_sensitivity(backtest, level, phases).shallowest(probability)
                for key, phases in PHASES.items()
            },
        )

    def _rms_trigger(self, probability: float) -> RmsTrigger:
        site = self.site
        depths = {key: rms_sensitivity(site.rms_pu, phases).shallowest(probability) for key, phases in PHASES.items()}
        trips = sum(event.residual_pu < SAG for event in site.events)
        return RmsTrigger(depths, trips, trips * SECONDS_PER_DAY / self.backtest.span_s)


def study_site(backgrounds: Sequence[Background], detector: Detector) -> Study:
    """Back-test the kind of `detector`, and the usual form of each other kind.

    Raises AnalysisError if the recordings do not belong together, or hardly any of them is healthy.
    """
    site = describe_site(backgrounds)
    chosen = "sliding" if detector.sliding else "plain" if detector.is_plain else "confirmed"
    kinds = {
        "plain": Detector(),
        "confirmed": Detector(confirm=USUAL_CONFIRM),
        "sliding": Detector(sliding=USUAL_SLIDING_S),
    } | {chosen: detector}
    return Study(site, {name: run_backtest(backgrounds, kind) for name, kind in kinds.items()}, chosen)


def _threshold(backtest: Backtest, per_day: float) -> float:
    """Return the highest threshold within a budget."""
    level = max(backtest.level_for(per_day), backtest.level_beyond(advice.MOST_IN_ALARM))
    return _rounded_down(float(unbalance_ratio(level)), backtest)


def _rounded_down(threshold: float, backtest: Backtest) -> float:
    scale = 10 ** (_FINER_DIGITS - math.ceil(math.log10(backtest.spread)))
    return float(max(math.ceil(threshold * scale) - 1, 1) / scale)
