"""A study: a site's backgrounds, back-tested once with each kind of detector.

The back-tests are the slow part. With them, the answer for any budget or threshold is quick.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from spacevec_core import checks
from spacevec_core.detection import Detector, InfeasibleError, Monitor, solve_threshold
from spacevec_core.errors import ParameterError
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.noise import Sampling
from spacevec_core.notices import Notice
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.transforms.ellipse import unbalance_ratio
from spacevec_core.tuning import advice, notices
from spacevec_core.tuning.background import Background
from spacevec_core.tuning.backtest import CONFIDENCE, Backtest, run_backtest
from spacevec_core.tuning.results import Depths, RmsTrigger, Setting, Tuning
from spacevec_core.tuning.sensitivity import PHASES, rms_sensitivity, shape_sensitivity
from spacevec_core.tuning.set_aside import HOLD_OFF_S
from spacevec_core.tuning.site import Site, describe_site
from spacevec_core.wording import period, rough

USUAL_CONFIRM = 4
"""The usual number of windows to confirm over. A step or a spike disturbs two, and four add 1.5 cycles of delay."""
USUAL_SLIDING_S = 5.0
"""The usual time constant of a sliding reference. It is longer than a sag, and shorter than a change of the grid."""
_ONE_PHASE_LOST = 0.5
"""|Vn|/|Vp| with one phase at zero. A level beyond this catches no sag on one phase."""
_FEWEST_COMPARED = 1 / 365
"""If a threshold is given, the alternatives are tuned to its rate, but to no fewer alarms a day than this."""
_MOST_COMPARED = 1000
"""If a threshold is given, the alternatives are tuned to its rate, but to no more alarms a day than this."""
_FINER_DIGITS = 2
"""How many more decimals a threshold has than the windows' spread. Rounding then changes its rate only a little."""
_MOST_STANDING = 0.3
"""The highest standing unbalance that `Monitor` takes. A higher one is lowered to this for the white-noise law."""
_LEAST_NOISE = 1e-7
"""The white-noise law needs some noise. Less than this share of the voltage is raised to it."""


@dataclass(frozen=True)
class Question:
    """A budget to find a threshold for, or a threshold to back-test."""

    per_day: float | None
    threshold: float | None
    probability: float
    """The probability with which a sag must be caught to count as caught."""

    def __post_init__(self) -> None:
        if (self.per_day is None) == (self.threshold is None):
            raise ParameterError("Give either a budget of false alarms a day or a threshold to back-test.")
        checks.fraction("The detection probability", self.probability)
        if self.threshold is not None:
            checks.fraction("The threshold", self.threshold)
        if self.per_day is not None:
            _check_budget(self.per_day)


def _check_budget(per_day: float) -> None:
    if checks.within("The budget", per_day) <= 0:
        raise InfeasibleError(
            "No threshold can promise no false alarm at all; allow some, such as 0.003 a day for one a year."
        )
    if per_day >= SECONDS_PER_DAY / HOLD_OFF_S:
        raise InfeasibleError(
            "Crossings under a second apart count once, so that budget limits nothing; ask for fewer."
        )


@dataclass(frozen=True, eq=False)
class Study:
    """A site and its back-tests."""

    site: Site
    backtests: dict[str, Backtest]
    """The back-test of each kind of detector: "plain", "confirmed" and "sliding"."""
    chosen: str
    """The kind of detector that the user asked about."""

    @property
    def backtest(self) -> Backtest:
        """The back-test of the chosen kind."""
        return self.backtests[self.chosen]

    def white_noise(self, name: str) -> Monitor:
        """Return the site as the named kind of detector would see it if white noise were its only disturbance."""
        site = self.site
        return Monitor(
            voltage=1.0,
            noise=max(site.noise_pu, _LEAST_NOISE),
            sampling=Sampling(site.fs / site.f0),
            unbalance=min(self.backtests[name].tail.centre, _MOST_STANDING),
            f0=site.f0,
        )

    def answer(self, question: Question) -> Tuning:
        """Return the tuning for a budget or a threshold.

        Raises InfeasibleError if the budget needs a threshold so low that it misses the total loss of a phase.
        """
        site, observed_s = self.site, self.backtest.observed_s
        setting = self._setting(self.chosen, self._chosen_threshold(question), question.probability)
        compared_per_day = question.per_day or min(max(setting.alarms_per_day, _FEWEST_COMPARED), _MOST_COMPARED)
        alternatives = self._alternatives(setting, compared_per_day, question.probability)
        recommended, recommendation = advice.recommend(alternatives, observed_s)
        needed_s = _quiet_time_needed(question.per_day) if question.per_day else None
        return Tuning(
            **vars(setting),
            verdict=advice.verdict(setting, observed_s, is_given=question.per_day is None),
            per_day=question.per_day,
            probability=question.probability,
            observed_s=observed_s,
            needed_s=needed_s,
            white_noise=self._white_noise_setting(compared_per_day, question.probability),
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
            warnings=self._warnings(setting, question, needed_s),
        )

    def _chosen_threshold(self, question: Question) -> float:
        if question.per_day is None:
            assert question.threshold is not None
            return question.threshold
        threshold = _highest_threshold(self.backtest, question.per_day)
        if unbalance_ratio(threshold) >= _ONE_PHASE_LOST:
            raise InfeasibleError(
                f"No threshold both keeps {rough(question.per_day)} false alarms a day, on the evidence of "
                f"{period(self.backtest.observed_s)}, and catches the total loss of a phase; allow more, or record "
                "longer."
            )
        return threshold

    def _alternatives(self, chosen: Setting, per_day: float, probability: float) -> tuple[Setting, ...]:
        """Return a setting of each kind: the chosen one as it is, and the others tuned to the budget."""
        settings = []
        for name, backtest in self.backtests.items():
            if name == self.chosen:
                settings.append(chosen)
            else:
                settings.append(self._setting(name, _highest_threshold(backtest, per_day), probability))
        return tuple(settings)

    def _white_noise_setting(self, per_day: float, probability: float) -> Setting:
        """Back-test the plain threshold that the white-noise law gives for a budget."""
        threshold = solve_threshold(self.white_noise("plain"), per_day=per_day)
        return self._setting("plain", _rounded_down(threshold, self.backtests["plain"].spread), probability)

    def _warnings(self, setting: Setting, question: Question, needed_s: float | None) -> tuple[Notice, ...]:
        backtest, per_day = self.backtest, question.per_day
        warnings = list(self.site.warnings)
        warnings += advice.limits_of_the_data(
            setting, self.site, backtest.observed_s, per_day, needed_s, question.probability
        )
        if per_day and backtest.level_for(per_day) < backtest.level_beyond(advice.MOST_IN_ALARM):
            warnings.append(notices.budget_too_loose(advice.MOST_IN_ALARM))
        return tuple(warnings)

    def _setting(self, name: str, threshold: float, probability: float) -> Setting:
        backtest = self.backtests[name]
        detector = replace(backtest.detector, threshold=threshold)
        level = detector.level
        depths: Depths = {
            key: shape_sensitivity(backtest, level, phases).shallowest(probability) for key, phases in PHASES.items()
        }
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
            shallowest_sag=depths,
        )

    def _rms_trigger(self, probability: float) -> RmsTrigger:
        site = self.site
        depths = {key: rms_sensitivity(site.rms_pu, phases).shallowest(probability) for key, phases in PHASES.items()}
        trips = sum(event.residual_pu < SAG for event in site.events)
        return RmsTrigger(depths, trips, trips_per_day=trips * SECONDS_PER_DAY / self.backtest.span_s)


def study_site(backgrounds: Sequence[Background], detector: Detector) -> Study:
    """Back-test the three kinds of detector. `detector` stands for its own kind, and the others have usual settings.

    Raises AnalysisError if the recordings do not belong together, or hardly any of them is healthy.
    """
    site = describe_site(backgrounds)
    detectors = {
        "plain": Detector(),
        "confirmed": Detector(confirm=USUAL_CONFIRM),
        "sliding": Detector(sliding=USUAL_SLIDING_S),
    }
    chosen = _kind_of(detector)
    detectors[chosen] = detector
    backtests = {name: run_backtest(backgrounds, each) for name, each in detectors.items()}
    return Study(site, backtests, chosen)


def _kind_of(detector: Detector) -> str:
    if detector.sliding:
        return "sliding"
    return "plain" if detector.is_plain else "confirmed"


def _quiet_time_needed(per_day: float) -> float:
    """Return how many seconds with no alarm bring the upper bound on the rate down to `per_day`."""
    return -math.log(1 - CONFIDENCE) * SECONDS_PER_DAY / per_day


def _highest_threshold(backtest: Backtest, per_day: float) -> float:
    """Return the highest threshold that keeps a budget, and is in alarm for at most `MOST_IN_ALARM` of the time."""
    level = max(backtest.level_for(per_day), backtest.level_beyond(advice.MOST_IN_ALARM))
    threshold = float(unbalance_ratio(level))  # The conversion is its own inverse.
    return _rounded_down(threshold, backtest.spread)


def _rounded_down(threshold: float, spread: float) -> float:
    """Return the nearest round value that is strictly below a threshold, but above zero."""
    scale = 10 ** (_FINER_DIGITS - math.ceil(math.log10(spread)))
    steps = math.ceil(threshold * scale) - 1
    return float(max(steps, 1) / scale)
