"""`SiteStudy`: a site's recordings, the user's settings and the user's corrections."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from spacevec_core import checks
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError, ReadError, SpacevecError
from spacevec_core.events.results import Report
from spacevec_core.figures.plots import Plot
from spacevec_core.notices import Notice
from spacevec_core.options import Options
from spacevec_core.reading.inputs import as_several
from spacevec_core.site_study import answer as say
from spacevec_core.site_study import saved
from spacevec_core.site_study.counts import in_order_of_time
from spacevec_core.site_study.events import UNCORRECTED, Correction, EventFilter, SiteEvent, events_of, without_repeats
from spacevec_core.site_study.monitors import folder_of, is_a_date, monitor_of, short_names
from spacevec_core.site_study.rates import Period
from spacevec_core.site_study.records import RecordingResult
from spacevec_core.site_study.selection import SORT_KEYS, Chart, Rows, Selection
from spacevec_core.site_study.settings import StudySettings

_SAME_START_S = 0.05
"""When a recording is classified again, an event that starts within this time of a corrected one is that event."""
_EVERY_EVENT = EventFilter()


@dataclass(frozen=True)
class SiteStudy:
    """The events of a site's recordings, with the settings that count them and the user's corrections.

    A study never changes: `add`, `correct` and `with_settings` each return a new one. `select()` gives the answer,
    the monitors' counts and the incidents.

    Parameters
    ----------
    settings : StudySettings, optional
        The period, the aggregation window, the curve, the transformer and the grouping.
    recordings : tuple of RecordingResult, optional
        Leave it out, and use `add`.
    corrections : mapping of str to Correction, optional
        By the event's id. Leave it out, and use `correct`.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> study = sv.SiteStudy().add([sv.classify(sv.example("earth-fault"))])
    >>> study.select().monitors[0].sags
    1
    """

    settings: StudySettings = field(default_factory=StudySettings)
    recordings: tuple[RecordingResult, ...] = field(default=(), repr=False)
    corrections: Mapping[str, Correction] = field(default_factory=dict, repr=False, hash=False)

    def __post_init__(self) -> None:
        if not isinstance(self.settings, StudySettings):
            raise ParameterError(
                "A study is made from its StudySettings; for recordings or a folder, use study(recordings)."
            )

    def add(self, results: Iterable[RecordingResult | Report]) -> Self:
        """Return the study with more recordings. No recording is counted twice, whatever its name.

        A recording that the study already has takes the new result, unless that is a failure. It keeps its name, its
        monitor and its corrections. Folders of one name are told apart only if they are added together.
        """
        given = [
            each if isinstance(each, RecordingResult) else RecordingResult.of(each) for each in as_several(results)
        ]
        kept, corrections = dict(self._by_recording_id), dict(self.corrections)
        new: dict[str, RecordingResult] = {}
        for result in given:
            if (earlier := kept.get(result.id)) is None:
                new.setdefault(result.id, result)
            elif result.error is None or earlier.error is not None:
                kept[result.id] = replace(result, file=earlier.file, path=earlier.path, folder=earlier.folder)
                _move_corrections(corrections, earlier, result)
        known = {folder_of(each): each.folder for each in self.recordings}
        names = short_names({folder_of(each) for each in new.values()}, set(known.values())) | known
        named = [each if each.folder else replace(each, folder=names[folder_of(each)]) for each in new.values()]
        # A file that failed and has since been mended has other bytes, so its old failure is found by its path.
        mended = {each.path for each in named} - {each.path for each in given if each.id in kept}
        staying = [each for each in kept.values() if each.error is None or each.path not in mended]
        return replace(self, recordings=(*staying, *named), corrections=corrections)

    def merge(self, other: "SiteStudy") -> Self:
        """Return the study with another's recordings and corrections. Where both have one, this study's is kept."""
        both = other.add(each for each in self.recordings if each.id in other.recording_ids)
        merged = self.add(each for each in other.recordings if each.id not in self.recording_ids)
        return replace(merged, corrections={**both.corrections, **self.corrections})

    def correct(self, event_id: str, **changes: Any) -> Self:
        """Return the study with a correction to the event of this `id`. The keywords are the fields of `Correction`.

        The event's other corrections stay. To take one back, give its default, such as `cause=None`.
        """
        event = self.event(event_id)
        if unknown := changes.keys() - vars(UNCORRECTED).keys():
            raise ParameterError(f"A correction has a cause, a side, excluded and a note, but no {min(unknown)}.")
        corrections = {**self.corrections, event_id: replace(event.correction, **changes)}
        return replace(self, corrections={key: each for key, each in corrections.items() if each != UNCORRECTED})

    def with_settings(self, **changes: Any) -> Self:
        """Return the study with other settings. The keywords are the fields of `StudySettings`."""
        settings = replace(self.settings, **changes)
        return self if settings == self.settings else replace(self, settings=settings)

    def select(self, filter: EventFilter = _EVERY_EVENT, sort_by: str = "time", descending: bool = False) -> Selection:
        """Return the events that pass a filter, with the answer and the counts that follow from them.

        `sort_by` is time, monitor, file, kind, type, residual, duration, confidence, cause, side, distance, tolerance,
        itic or f47.
        """
        return Selection(self, filter, checks.one_of("The order", sort_by, SORT_KEYS), descending)

    @property
    def answer(self) -> str:
        """One sentence, on all the events."""
        return self.select().answer

    def to_frame(self, rows: Rows = "events") -> pd.DataFrame:
        """Return a row for each of the "events", of the "monitors" with their rates, or of the "incidents"."""
        return self.select().to_frame(rows)

    def plot(self, kind: Chart = "tolerance") -> Plot:
        """Return a Plotly figure of the events against the "tolerance" curve, or on a "timeline"."""
        return self.select().plot(kind)

    def __repr__(self) -> str:
        return brief(self, "answer", recordings=len(self.recordings), warnings=len(self.select().warnings))

    def _repr_html_(self) -> str:
        return self.select()._repr_html_()

    @cached_property
    def events(self) -> list[SiteEvent]:
        """Every event and minor event, in order of time. Those with no date come last. None is listed twice."""
        found = [event for each in self.recordings for event in events_of(each, self.settings, self.corrections)]
        return sorted(without_repeats(found), key=in_order_of_time)

    def event(self, event_id: str) -> SiteEvent:
        """Return the event with this `id`. Raises ParameterError if there is none."""
        if event_id not in self._by_id:
            raise ParameterError(f"The study has no event with the id {event_id!r:.60}.")
        return self._by_id[event_id]

    @cached_property
    def _by_id(self) -> dict[str, SiteEvent]:
        return {event.id: event for event in self.events}

    @cached_property
    def recording_ids(self) -> frozenset[str]:
        return frozenset(self._by_recording_id)

    def has(self, recording_id: str, options: Options) -> bool:
        """Return whether a recording need not be classified again: it has been, and no other options are given."""
        result = self._by_recording_id.get(recording_id)
        return result is not None and result.error is None and options in (Options(), result.options)

    @cached_property
    def _by_recording_id(self) -> dict[str, RecordingResult]:
        return {each.id: each for each in self.recordings}

    @property
    def failures(self) -> list[RecordingResult]:
        """The recordings that could not be classified."""
        return [each for each in self.recordings if each.error is not None]

    @cached_property
    def _by_monitor(self) -> dict[str, list[RecordingResult]]:
        found = defaultdict(list)
        for each in self.recordings:
            if each.error is None:
                found[monitor_of(each, self.settings.group_by)].append(each)
        return found

    @cached_property
    def monitor_names(self) -> list[str]:
        return sorted(self._by_monitor)

    @cached_property
    def period(self) -> Period | None:
        """As stated, or else guessed. An excluded event counts for the guess, since a monitor was running then."""
        listed = (each for each in self.events if not each.finding.minor_kind and each.status != "outside the period")
        return Period.of(self.settings, [event.clock_s for event in listed if event.clock_s is not None])

    def days_of(self, monitor: str) -> float | None:
        """Return for how long a monitor ran. A guess from the others' dates does not hold for one that has none."""
        if self.period is None or (
            self.period.is_guess and not any(each.recorded_at for each in self._by_monitor[monitor])
        ):
            return None
        return self.period.days

    @cached_property
    def warnings(self) -> list[Notice]:
        """What could change the answer, whatever the filter."""
        warnings = []
        if self.period is None or self.period.is_guess:
            warnings.append(say.period_is_guessed() if self.period else say.period_is_unknown())
        if orphans := len(self.corrections.keys() - self._by_id.keys()):
            warnings.append(say.corrections_without_event(orphans))
        return [*warnings, *self._recording_warnings(), *self._monitor_warnings()]

    def _recording_warnings(self) -> Iterator[Notice]:
        if failures := self.failures:
            yield say.recordings_failed(len(failures), failures[0].file, failures[0].error or "")
        if warned := [each for each in self.recordings if each.warnings]:
            yield say.recordings_have_warnings(len(warned), warned[0].file, warned[0].warnings[0])
        if trends := sum(each.holds == "trend" for each in self.recordings):
            yield say.trend_hides_sags(trends)
        dates = (datetime.fromisoformat(each.recorded_at) for each in self.recordings if each.recorded_at)
        if len({each.tzinfo is None for each in dates}) > 1:
            yield say.clocks_may_differ()

    def _monitor_warnings(self) -> Iterator[Notice]:
        if dated := [name for name, each in self._by_monitor.items() if name == each[0].folder and is_a_date(name)]:
            yield say.folders_are_dates(dated[0])
        for name, results in sorted(self._by_monitor.items()):
            if len(recorders := {each.recorder for each in results if each.recorder}) > 1:
                yield say.monitor_has_several_recorders(name, len(recorders))
            elif len(folders := {folder_of(each) for each in results if each.folder == name}) > 1:
                yield say.monitor_has_several_folders(name, len(folders))

    def to_json(self) -> bytes:
        """Return the contents of the study's file."""
        return saved.as_bytes(saved.Contents(self.recordings, self.settings, self.corrections))

    @classmethod
    def from_json(cls, data: bytes | str, name: str = "The file") -> Self:
        """Return the study that `to_json` gave. Raises ReadError, which uses `name`, if it is damaged or newer."""
        recordings, settings, corrections = saved.from_bytes(data, name)
        return cls(settings, tuple(recordings), corrections)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Open a saved study. Raises ReadError if it cannot be read, is damaged or is of a newer format."""
        try:
            data = Path(path).read_bytes()
        except OSError as error:
            raise ReadError(f"The study {path} cannot be opened ({error.strerror}).") from error
        return cls.from_json(data, str(path))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study to one file. A file that is already there is replaced only if it is a study that opens."""
        target = Path(os.path.realpath(path))
        self.replaceable(path)
        data = self.to_json()
        # The file is written beside its place and then moved there, so that a failure leaves the old study whole.
        try:
            with tempfile.TemporaryDirectory(dir=target.parent, prefix=".spacevec-") as folder:
                draft = Path(folder, target.name)
                draft.write_bytes(data)
                with suppress(FileNotFoundError):
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
        except OSError as error:
            raise SpacevecError(f"The study cannot be written to {path} ({error.strerror}).") from error

    @classmethod
    def replaceable(cls, path: str | os.PathLike[str]) -> Self | None:
        """Return the study that saving to this path would replace. Raises ReadError if any other file is there."""
        if not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it never raises
            return None
        try:
            return cls.load(path)
        except ReadError as error:
            raise ReadError(f"{error} It is left as it is, so save under another name.") from error


def _move_corrections(corrections: dict[str, Correction], earlier: RecordingResult, later: RecordingResult) -> None:
    """Give each correction of a recording to the event that now starts where the corrected one did."""
    free = dict(zip(later.event_ids(), later.findings, strict=True))
    for old_id, old in zip(earlier.event_ids(), earlier.findings, strict=True):
        if old_id not in corrections or old_id in free or old.start_s is None:
            continue
        gaps_s = {
            new_id: abs(new.start_s - old.start_s)
            for new_id, new in free.items()
            if new.start_s is not None and new.within_sag == old.within_sag and new_id not in corrections
        }
        if gaps_s and min(gaps_s.values()) <= _SAME_START_S:
            corrections[min(gaps_s, key=gaps_s.__getitem__)] = corrections.pop(old_id)
