"""`study`: classify a site's recordings one after another, and keep them as a `SiteStudy`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from functools import reduce
from typing import Any, TypeAlias

from spacevec_core import checks
from spacevec_core.detection import Detector
from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.events import Report, ToleranceCurve, classify
from spacevec_core.installation import Installation, Transformer
from spacevec_core.options import Options
from spacevec_core.reading.inputs import Data, Loaded, as_several, each_recording
from spacevec_core.reading.limits import NO_LIMITS, Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.sources.listing import Source
from spacevec_core.site_study.records import RecordingResult, recording_id
from spacevec_core.site_study.saved import is_saved_study
from spacevec_core.site_study.settings import Grouping
from spacevec_core.site_study.study import SiteStudy
from spacevec_core.site_study.tolerance import tolerance_curve

Input: TypeAlias = Loaded | Data | Report | SiteStudy


def study(
    recordings: Input | Iterable[Input],
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    curve: ToleranceCurve | str | None = None,
    aggregate_s: float | None = None,
    behind: Transformer | None = None,
    group_by: Grouping | None = None,
    f0: float | None = None,
    nominal: float | None = None,
    channels: Sequence[str | int] | None = None,
    currents: Sequence[str | int] | None = None,
    fs: float | None = None,
    sheet: str | int | None = None,
    reading: ReadOptions | None = None,
    installation: Installation | None = None,
    detector: Detector | None = None,
    limits: Limits = NO_LIMITS,
) -> SiteStudy:
    """Classify a site's recordings, and count how often sags come and whether equipment would trip.

    A file that cannot be classified stops no other. It is listed in the study's `failures`, with a warning.

    Parameters
    ----------
    recordings : path, open file, DataFrame, array, Recording, Report, SiteStudy, or an iterable of them
        A path may be a folder, a zip or a saved study. Copies of a file count once. A file and a DataFrame of the same
        samples are two recordings.
    start, end : date or str, optional
        The first day that the monitors ran, and the first day that is left out, such as "2025-01-01". Without them
        the period is a guess, and so is every yearly rate.
    curve : ToleranceCurve or str, optional
        What the equipment withstands, or a text that `tolerance_curve` takes. By default it is SEMI F47.
    aggregate_s, behind, group_by : optional
        As in `StudySettings`. A saved study keeps each setting that is not given.
    f0, nominal, channels, currents, fs, sheet, reading, installation, detector, limits : optional
        As for `classify`. The options for reading do not apply to a `Recording`, and none applies to a `Report`.

    Returns
    -------
    SiteStudy
        Its `answer` is one sentence. `to_frame()` gives a table, `plot()` a figure, and `select()` any part of it.

    Raises
    ------
    ParameterError
        If an argument is of the wrong type or out of range.
    ReadError
        If a DataFrame or an array cannot be read, or if no recording could be classified.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> site = sv.study([sv.example("earth-fault"), sv.example("two-phase")])
    >>> list(site.to_frame()["type"].sort_values())
    ['Dbc', 'Sa']
    """
    by_keywords = ReadOptions(channels=channels, currents=currents, fs=fs, sheet=sheet)
    options = Options(
        checks.object_or_keywords("reading", reading, by_keywords),
        checks.object_or_keywords("installation", installation, Installation(nominal=nominal, f0=f0)),
        checks.object_or_keywords("detector", detector, Detector()),
    )
    settings: dict[str, Any] = {
        "start": _as_day(start),
        "end": _as_day(end),
        "aggregate_s": aggregate_s,
        "curve": tolerance_curve(curve) if isinstance(curve, str) else curve,
        "behind": behind,
        "group_by": group_by,
    }
    changes = {name: value for name, value in settings.items() if value is not None}
    SiteStudy().with_settings(**changes)  # A wrong setting is refused before the slow work.

    earlier: list[SiteStudy] = []
    reports: list[Report] = []
    unclassified = _unclassified(as_several(recordings), earlier, reports)
    results = []
    for each in each_recording(unclassified, options.reading, limits, "study"):
        if isinstance(each, Source):
            results += _result_of_file(each, earlier, options, limits)
        else:
            report = classify(each, installation=options.installation, detector=options.detector)
            results.append(RecordingResult.of(report, options=options))
    found = merged(earlier).with_settings(**changes).add([*reports, *results])
    check_has_a_recording(found)
    return found


def _as_day(day: date | str | None) -> date | str | None:
    """Return the day that a text or a midnight names. Anything else is left for `StudySettings` to refuse."""
    if isinstance(day, datetime) and day.time() == time.min:
        return day.date()
    if isinstance(day, str):
        with suppress(ValueError):
            return date.fromisoformat(day)
    return day


def _unclassified(given: Iterable[object], studies: list[SiteStudy], reports: list[Report]) -> Iterator[object]:
    """Yield what is still to be classified. The studies and the reports go to their lists."""
    for item in given:
        if isinstance(item, SiteStudy):
            studies.append(item)
        elif isinstance(item, Report):
            reports.append(item)
        elif isinstance(item, str | os.PathLike) and is_saved_study(item):
            studies.append(SiteStudy.load(item))
        else:
            yield item


def _result_of_file(
    source: Source, earlier: list[SiteStudy], options: Options, limits: Limits
) -> list[RecordingResult]:
    """Return the result of a file, or none if a study has it already."""
    if earlier and _is_in(earlier, recording_id(source), options):
        return []
    if is_saved_study(source):
        return [RecordingResult.failed(source, "This is no recording. To continue a saved study, give its own path.")]
    try:
        report = classify(
            source, reading=options.reading, installation=options.installation, detector=options.detector, limits=limits
        )
    except SpacevecError as error:
        return [RecordingResult.failed(source, str(error))]
    return [RecordingResult.of(report, source, options)]


def _is_in(studies: list[SiteStudy], key: str, options: Options) -> bool:
    return any(each.has(key, options) for each in studies)


def merged(studies: Sequence[SiteStudy]) -> SiteStudy:
    """Return the studies as one, with the settings of the first."""
    return reduce(SiteStudy.merge, studies) if studies else SiteStudy()


def check_has_a_recording(found: SiteStudy) -> None:
    if len(found.failures) == len(found.recordings):
        why = "".join(f" {each.file}: {each.error}" for each in found.failures[:1])
        raise ReadError(f"There is no recording to study.{why}")
