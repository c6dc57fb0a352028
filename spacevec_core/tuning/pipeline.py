"""`tune`: measure each background, back-test, answer."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

from spacevec_core import checks
from spacevec_core.detection import Detector
from spacevec_core.detection.detector import Statistic
from spacevec_core.errors import SpacevecError
from spacevec_core.installation import Installation
from spacevec_core.reading import Limits, Source
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.reading.inputs import Data, Loaded, as_several, each_recording
from spacevec_core.reading.limits import NO_LIMITS
from spacevec_core.reading.options import ReadOptions
from spacevec_core.recording.long_recording import Progress, unwatched
from spacevec_core.transforms.ellipse import THRESHOLD
from spacevec_core.tuning.background import Background, measure_background
from spacevec_core.tuning.results import Tuning
from spacevec_core.tuning.study import Question, study_site

Input: TypeAlias = Loaded | Data


def tune(
    recordings: Input | Iterable[Input],
    *,
    per_day: float | None = None,
    threshold: float | None = None,
    probability: float = 0.95,
    confirm: int = 1,
    sliding: float | None = None,
    f0: float | None = None,
    nominal: float | None = None,
    channels: Sequence[str | int] | None = None,
    fs: float | None = None,
    limits: Limits = NO_LIMITS,
    progress: Progress | None = None,
    sheet: str | int | None = None,
    reading: ReadOptions | None = None,
    installation: Installation | None = None,
    statistic: Statistic = "shape-index",
) -> Tuning:
    """Find the threshold that keeps a budget of false alarms at one site, or back-test a given one.

    Real events in the recordings are set aside, and alarms are counted on the rest: one-cycle windows that follow the
    frequency, every half cycle, with crossings under a second apart counting once.

    Parameters
    ----------
    recordings : Recording, path, open file, DataFrame, array, or an iterable of them
        Of one site and one recorder: ten minutes or more if you can, and at least a second. A path may be a folder
        or a zip. They are measured one at a time, so a generator need not hold them all.
    per_day : float, optional
        The budget of false alarms a day.
    threshold : float, optional
        A threshold to back-test instead, as `Detector` defines it for the statistic. Give this or `per_day`.
    probability : float, default 0.95
        With which a sag must be caught to count as caught.
    confirm : int, default 1
        How many windows in a row must be beyond the threshold.
    sliding : float, optional
        The time constant of a sliding reference, for which 5 is usual. The threshold is then on the change. [s]
    f0, nominal : float, optional
        As for `classify`. [Hz, and the recording's unit]
    channels, fs, limits, progress, sheet, reading : optional
        As for `classify`, for the recordings that are not yet read. A long file is worked through in blocks.
    installation : Installation, optional
        `f0` and `nominal` in one.
    statistic : {"shape-index", "rms", "change"}, default "shape-index"
        What the threshold is on: the shape index, the lowest RMS, or the whitened change of all three sequences.

    Returns
    -------
    Tuning
        Its `threshold`, the `alarms` counted in `observed_s`, the `alarms_per_day` to expect with their bound
        `alarms_per_day_upper`, the `shallowest_sag` that is caught, and `warnings`. Its `detector` is for `classify`
        and `Watcher`. Its `comparison` says which statistic does best at equal false alarms.

    Raises
    ------
    AnalysisError
        If a recording cannot be measured, they differ in rate, frequency or voltage, or under a second is healthy.
    InfeasibleError
        If no useful threshold meets the budget.
    ParameterError
        If there is neither a budget nor a threshold, or both, or an argument is out of range.
    ReadError
        If a path cannot be read.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> tuning = sv.tune(sv.example("site"), per_day=24)
    >>> round(tuning.threshold, 2), tuning.alarms, len(tuning.events), tuning.recommended
    (0.98, 0, 2, 'sliding')
    """
    question = Question(per_day, threshold, probability)
    detector = Detector(threshold or THRESHOLD, confirm, sliding, statistic=statistic)
    reading = checks.object_or_keywords("reading", reading, ReadOptions(channels=channels, fs=fs, sheet=sheet))
    installation = checks.object_or_keywords("installation", installation, Installation(nominal=nominal, f0=f0))
    backgrounds: list[Background] = []
    watch = progress or unwatched
    for item in each_recording(as_several(recordings), reading, limits, "tune"):
        try:
            if isinstance(item, Source):
                with opened(item, reading, limits, watch) as found:
                    backgrounds.append(measure_background(found, installation, watch))
            else:
                backgrounds.append(measure_background(item, installation))
        except SpacevecError as error:
            raise type(error)(f"{item.name or f'Recording {len(backgrounds) + 1}'}: {error}") from error
    study = study_site(backgrounds, detector)
    return replace(study.answer(question), study=replace(study, backtests={study.chosen: study.backtest}))
