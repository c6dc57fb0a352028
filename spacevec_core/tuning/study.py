"""A study: a site's backgrounds, back-tested once with each kind of detector.

The back-tests are the slow part. With them, the answer for any budget or threshold is quick.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from spacevec_core import checks
from spacevec_core.detection import Detector, InfeasibleError, Monitor, comparison, solve_threshold
from spacevec_core.detection.comparison import PHASES
from spacevec_core.detection.detector import STATISTICS, USUAL_SLIDING_S, Statistic
from spacevec_core.detection.evaluator import HOLD_OFF_S
from spacevec_core.errors import ParameterError
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.noise import Sampling
from spacevec_core.notices import Notice
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.tuning import advice, notices
from spacevec_core.tuning.background import Background
from spacevec_core.tuning.backtest import CONFIDENCE, Backtest, run_backtest
from spacevec_core.tuning.results import RmsTrigger, Setting, Tuning, depths_of
from spacevec_core.tuning.sensitivity import sensitivity, usual_trigger_sensitivity
from spacevec_core.tuning.site import Site, describe_site
from spacevec_core.tuning.whitening import measure_movement
from spacevec_core.wording import period, rough

USUAL_CONFIRM = 4
"""The usual number of windows to confirm over. A step or a spike disturbs two, and four add 1.5 cycles of delay."""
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
            checks.positive("The threshold", self.threshold)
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


class Kind(NamedTuple):
    """A detector without its threshold."""

    statistic: Statistic
    confirm: int = 1
    sliding: float | None = None

    @property
    def name(self) -> str:
        if self.sliding:
            return "sliding"
        return "plain" if self.confirm == 1 else "confirmed"

    def alternatives(self) -> list["Kind"]:
        """Return the kinds with this statistic. This one stands for its own name, and the others are the usual ones."""
        usual = [Kind(self.statistic), Kind(self.statistic, USUAL_CONFIRM), Kind(self.statistic, 1, USUAL_SLIDING_S)]
        return [self] if self.statistic == "change" else [self if each.name == self.name else each for each in usual]

    def rivals(self) -> list["Kind"]:
        """Return a kind for each statistic. All have this confirmation, and the same sliding reference."""
        return [Kind(statistic, self.confirm, self.sliding or USUAL_SLIDING_S) for statistic in STATISTICS]


PLAIN_SHAPE = Kind("shape-index")
_PLAIN_RMS = Kind("rms")
_ON_A_METER = (_PLAIN_RMS, PLAIN_SHAPE)


@dataclass(frozen=True, eq=False)
class Study:
    """A site and its back-tests."""

    site: Site
    backtests: dict[Kind, Backtest]
    chosen: Kind
    """The kind of detector that the user asked about."""

    @property
    def backtest(self) -> Backtest:
        """The back-test of the chosen kind."""
        return self.backtests[self.chosen]

    def backtest_of(self, setting: Setting) -> Backtest:
        return self.backtests[Kind(setting.statistic, setting.confirm, setting.sliding)]

    def white_noise(self, kind: Kind) -> Monitor:
        """Return the site as a test on the shape index would see it if white noise were its only disturbance."""
        site = self.site
        return Monitor(
            voltage=1.0,
            noise=max(site.noise_pu, _LEAST_NOISE),
            sampling=Sampling(site.supply.fs / site.f0),
            unbalance=min(self.backtests[kind].tail.centre, _MOST_STANDING),
            f0=site.f0,
        )

    def answer(self, question: Question) -> Tuning:
        """Return the tuning for a budget or a threshold.

        Raises InfeasibleError if the budget needs a threshold so far out that it misses the total loss of a phase.
        """
        site, observed_s, probability = self.site, self.backtest.observed_s, question.probability
        setting = self._chosen_setting(question)
        per_day = question.per_day or min(max(setting.alarms_per_day, _FEWEST_COMPARED), _MOST_COMPARED)
        tuned = {
            kind: self._setting(kind, _most_sensitive(backtest, per_day), probability)
            for kind, backtest in self.backtests.items()
            if kind != self.chosen or not question.per_day
        }
        # A given threshold may be at any rate, so it stands among its alternatives but not in the comparisons.
        tuned.setdefault(self.chosen, setting)
        alternatives = tuple(setting if kind == self.chosen else tuned[kind] for kind in self.chosen.alternatives())
        statistics = tuple(tuned[kind] for kind in self.chosen.rivals())
        meter = tuple(tuned[kind] for kind in _ON_A_METER)
        recommended, recommendation = advice.recommend(alternatives, observed_s)
        best = comparison.best_of(depths_of(statistics))
        budget = f"tuned on {period(observed_s)} to {comparison.daily(per_day)}"
        needed_s = _quiet_time_needed(question.per_day) if question.per_day else None
        return Tuning(
            **vars(setting),
            verdict=advice.verdict(setting, observed_s, is_given=question.per_day is None),
            per_day=question.per_day,
            probability=probability,
            observed_s=observed_s,
            needed_s=needed_s,
            white_noise=self._white_noise_setting(per_day, probability),
            rms_trigger=self._rms_trigger(probability),
            alternatives=alternatives,
            recommended=recommended,
            recommendation=recommendation,
            events=site.events,
            recordings=site.recordings,
            fs_hz=site.supply.fs,
            f0_hz=site.f0,
            reference=site.reference,
            unit=site.supply.unit,
            warnings=self._warnings(setting, question, needed_s),
            statistics=statistics,
            best=best,
            comparison=comparison.which_to_use(depths_of(statistics), budget),
            shape_index_role=comparison.shape_index_role(depths_of(statistics)),
            meter=meter,
            meter_advice=advice.for_a_meter(*meter),
        )

    def _chosen_setting(self, question: Question) -> Setting:
        if question.per_day is None:
            assert question.threshold is not None
            return self._setting(self.chosen, question.threshold, question.probability)
        backtest = self.backtest
        setting = self._setting(self.chosen, _most_sensitive(backtest, question.per_day), question.probability)
        level = setting.detector.level
        if level < backtest.level_for(question.per_day) or sensitivity(backtest, level, 1).shallowest(0.5) is None:
            raise InfeasibleError(
                f"No threshold both keeps {rough(question.per_day)} false alarms a day, on the evidence of "
                f"{period(backtest.observed_s)}, and catches the total loss of a phase; allow more, or record longer."
            )
        return setting

    def _white_noise_setting(self, per_day: float, probability: float) -> Setting:
        """Back-test the plain threshold that the white-noise law gives for a budget."""
        threshold = solve_threshold(self.white_noise(PLAIN_SHAPE), per_day=per_day)
        return self._setting(PLAIN_SHAPE, _rounded(threshold, self.backtests[PLAIN_SHAPE]), probability)

    def _warnings(self, setting: Setting, question: Question, needed_s: float | None) -> tuple[Notice, ...]:
        backtest, per_day = self.backtest, question.per_day
        warnings = list(self.site.warnings)
        warnings += advice.limits_of_the_data(
            setting, self.site, backtest.observed_s, per_day, needed_s, question.probability
        )
        if per_day and backtest.level_for(per_day) < backtest.level_beyond(advice.MOST_IN_ALARM):
            warnings.append(notices.budget_too_loose(advice.MOST_IN_ALARM))
        return tuple(warnings)

    def _setting(self, kind: Kind, threshold: float, probability: float) -> Setting:
        backtest = self.backtests[kind]
        detector = replace(backtest.detector, threshold=threshold)
        level = detector.level
        return Setting(
            name=kind.name,
            threshold=detector.threshold,
            confirm=detector.confirm,
            sliding=detector.sliding,
            alarms=int(backtest.crossings.count(level)),
            alarms_per_day=float(backtest.expected(level)),
            alarms_per_day_upper=backtest.upper_bound(level),
            time_in_alarm=backtest.time_in_alarm(level),
            delay_s=detector.delay_cycles / self.site.f0,
            shallowest_sag={key: sensitivity(backtest, level, n).shallowest(probability) for key, n in PHASES.items()},
            statistic=detector.statistic,
            supply=detector.supply,
            covariance=detector.covariance,
        )

    def _rms_trigger(self, probability: float) -> RmsTrigger:
        backtest = self.backtests[_PLAIN_RMS]
        depths = {key: usual_trigger_sensitivity(backtest, n).shallowest(probability) for key, n in PHASES.items()}
        trips = sum(event.residual_pu < SAG for event in self.site.events)
        return RmsTrigger(depths, trips, trips_per_day=trips * SECONDS_PER_DAY / backtest.span_s)


def study_site(backgrounds: Sequence[Background], detector: Detector) -> Study:
    """Back-test a kind of detector, its alternatives, the other statistics, and what an ordinary meter offers.

    Raises AnalysisError if the recordings do not belong together, or hardly any of them is healthy.
    """
    site = describe_site(backgrounds)
    chosen = Kind(detector.statistic, detector.confirm, detector.sliding)
    movement = measure_movement(backgrounds, chosen.sliding or USUAL_SLIDING_S)
    supply = replace(site.supply, scatter=movement.scatter)
    backtests = {}
    for kind in dict.fromkeys([*chosen.alternatives(), *chosen.rivals(), *_ON_A_METER]):
        covariance = movement.covariance if kind.statistic == "change" else None
        untuned = Detector(**kind._asdict(), supply=supply, covariance=covariance)
        backtests[kind] = run_backtest(backgrounds, untuned)
    return Study(site, backtests, chosen)


def _quiet_time_needed(per_day: float) -> float:
    """Return how many seconds with no alarm bring the upper bound on the rate down to `per_day`."""
    return -math.log(1 - CONFIDENCE) * SECONDS_PER_DAY / per_day


def _most_sensitive(backtest: Backtest, per_day: float) -> float:
    """Return the threshold that just keeps a budget, and is in alarm for at most `MOST_IN_ALARM` of the time."""
    level = max(backtest.level_for(per_day), backtest.level_beyond(advice.MOST_IN_ALARM))
    return _rounded(float(backtest.detector.threshold_at(level)), backtest)


def _rounded(threshold: float, backtest: Backtest) -> float:
    """Return the nearest round value that is strictly on the quiet side of a threshold, but above zero."""
    detector = backtest.detector
    if detector.statistic == "change":
        return float((math.floor(threshold * 10**_FINER_DIGITS) + 1) / 10**_FINER_DIGITS)
    spread = backtest.spread * float(detector.threshold_at(0))  # That factor is 1, unless the threshold is in volts.
    decimals = _FINER_DIGITS - math.ceil(math.log10(spread))
    steps = math.ceil(threshold * 10**decimals) - 1
    return float(round(max(steps, 1) / 10**decimals, decimals))
