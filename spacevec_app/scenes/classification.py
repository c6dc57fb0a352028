"""What the scenes of the Classify page share. They show a recording, a meter's file or a batch."""

import codecs
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Control, Download, Scene, parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports.shown import Shown
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import event_table, meter_examples, source, study_controls
from spacevec_app.scenes.classify_controls import (
    BATCH_RATE,
    DETECTOR,
    EVENT,
    F0,
    NOISE,
    PER_EVENT,
    PER_RECORDING,
    REFERENCE,
)
from spacevec_app.scenes.far_end import REMOTE, FarRecording
from spacevec_app.uploads import saved_studies
from spacevec_core.site_study import SiteEvent

_USUAL_EXAMPLE = "earth-fault"
_QUICK_SAMPLES = 1_000_000
"""A recording with more samples than this, counting all three phases, is classified by a worker process."""


@cached
def classified(
    origin: source.Origin, installation: sv.Installation, detector: sv.Detector, far: FarRecording | None = None
) -> sv.Report:
    recording, remote = origin.load(), far.load() if far else None
    if isinstance(recording, sv.Recording) and recording.samples.size > _QUICK_SAMPLES:
        # Thousands of events take seconds, and other users must not wait. Unused channels are not sent along.
        needed = recording if len(recording.voltage_sets) > 1 else replace(recording, channels=())
        return in_background(sv.classify, needed, installation=installation, detector=detector, remote=remote)
    return sv.classify(recording, installation=installation, detector=detector, remote=remote)


class _Selection(source.Selection):
    """Adds what only this page knows: the voltages that were reported on, and the batch's rate for a file with none."""

    def __init__(self, scene: "Classification") -> None:
        super().__init__(scene.state, _USUAL_EXAMPLE)
        self._scene = scene

    def _automatic_voltages(self, automatic: source.Origin) -> Sequence[str]:
        with suppress(sv.AnalysisError):
            return classified(automatic, self._scene.installation, self._scene.detector, None).channels
        return super()._automatic_voltages(automatic)

    def _with_channels(self, channels: Sequence[str]) -> source.Origin:
        origin = super()._with_channels(channels)
        if (rate := self._state[BATCH_RATE]) and not origin.reading.fs:
            try:
                origin.load()
            except sv.ReadError:
                return replace(origin, reading=replace(origin.reading, fs=rate))
        return origin


class Classification(Scene):
    """The options that the controls give, and the study that the corrections and downloads are made from."""

    setback: str | None = None
    """Why a correction that came with this request could not be kept."""

    @remembered
    def selection(self) -> source.Selection:
        return _Selection(self)

    @property
    def is_batch(self) -> bool:
        """Whether the upload holds several recordings or a saved study. That stays true while one file is on show."""
        return self.selection.has_saved_study or len(self.selection.recordings) > 1

    @property
    def has_file(self) -> bool:
        """Whether there is a recording to show. There is none if the upload holds only a saved study."""
        with suppress(sv.SpacevecError):
            return bool(self.selection.recordings) or not self.selection.has_saved_study
        return True

    @property
    def installation(self) -> sv.Installation:
        state = self.state
        stated = diagnosis.installation(state, self.selection)
        return replace(stated, nominal=state[common.NOMINAL], f0=state[F0], noise=state[NOISE])

    @property
    def detector(self) -> sv.Detector:
        state = self.state
        if state[common.SAVED]:
            saved = sv.Detector.from_json(state[common.SAVED], "The detector in this link")
            return replace(saved, sliding_rms=state[REFERENCE] == "sliding")
        return sv.Detector(
            threshold=state[common.THRESHOLD],
            confirm=state[common.CONFIRM],
            sliding=state[common.SLIDING],
            sliding_rms=state[REFERENCE] == "sliding",
        )

    @property
    def batch_options(self) -> sv.Options:
        """The options that every recording of a batch is classified with."""
        return sv.Options(sv.ReadOptions(sheet=self.state[source.SHEET] or None), self.installation, self.detector)

    @remembered
    def settings(self) -> sv.StudySettings:
        return study_controls.settings(self.state, self.selection.saved.settings)

    # The events

    @property
    @abstractmethod
    def study(self) -> sv.SiteStudy:
        """The scene's one recording, or the batch so far, with the user's corrections."""

    @property
    @abstractmethod
    def chosen(self) -> SiteEvent | None:
        """The event that the user can correct."""

    @abstractmethod
    def event_table(self) -> Component | None: ...

    @abstractmethod
    def events_note(self) -> str: ...

    @abstractmethod
    def outcome_of(self, file: int) -> Outcome | None:
        """Return the outcome of the recording with this number among the scene's, from 1."""

    @abstractmethod
    def query_of(self, file: int, /, **changes: Any) -> str:
        """Return the query that opens the recording with this number among the scene's, with some controls changed."""

    def opener(self, label: str, file: int, number: int, key: str = EVENT.key) -> Component:
        """Return the link that opens an event or, with the key of `MINOR`, a minor event."""
        return parts.link(label, "/classify", self.query_of(file, view="verdict", **{key: str(number)}), "")

    def _query_in_same_recording(self, **changes: Any) -> str:
        return self.state.query(**{each.key: each.default_text for each in PER_EVENT} | changes)

    def _query_in_other_recording(self, file: int, /, **changes: Any) -> str:
        cleared = {each.key: each.default_text for each in PER_RECORDING}
        return self.state.query(**cleared | {source.FILE.key: str(file)} | changes)

    # The rest of the page

    @property
    @abstractmethod
    def shows_meter(self) -> bool:
        """Whether the chosen file is a meter's, and so has no waveforms."""

    @property
    @abstractmethod
    def offers_viewer(self) -> bool: ...

    @property
    @abstractmethod
    def offers_all_events(self) -> bool: ...

    @property
    @abstractmethod
    def offers_study(self) -> bool:
        """Whether an upload of one file has enough events for a study of its own."""

    @abstractmethod
    def status(self) -> Component:
        """Return the line that says what is open."""

    @abstractmethod
    def actions(self) -> list[Component]:
        """Return the links and buttons that stand after the downloads."""

    def how_read(self) -> Component | None:
        return None

    def progress_bar(self) -> Component | None:
        return None

    @property
    def _for_currents(self) -> list[Control[Any]]:
        """The controls that have no effect on a recording without currents."""
        return [REMOTE, *(each for each in diagnosis.LINE if each is not diagnosis.EARTHING)]

    @property
    def _for_waveforms(self) -> list[Control[Any]]:
        """The controls, beside the detector's, that have no effect on a meter's file."""
        return [REFERENCE, NOISE, REMOTE, *diagnosis.LINE, *diagnosis.CURRENTS]

    def _if_empty(self, controls: Iterable[Control[Any]]) -> list[Control[Any]]:
        """Return the controls that may be hidden. One that holds a value stays, so that it can be cleared."""
        return [each for each in controls if self.state.is_default(each.key)]

    def _unused_without_waveforms(self, *more: Control[Any]) -> list[Control[Any]]:
        return DETECTOR + self._if_empty([*self._for_waveforms, *event_table.DIAGNOSIS_FILTERS, *more])

    def _same_source(self) -> dict[str, str]:
        """Return the controls' texts that open the same upload or example on another page."""
        return {source.EXAMPLE.key: _USUAL_EXAMPLE} | source.carried(self.state)

    def _tuning_link(self, **more: str) -> Component:
        texts = self._same_source() | source.carried(self.state, common.NOMINAL) | {"back": self.state.query()}
        return parts.link("Tune the threshold", "/detection", urlencode(texts | more))

    # The downloads

    @property
    @abstractmethod
    def download_stem(self) -> str:
        """The start of each download's file name."""

    @abstractmethod
    def _shown(self) -> Shown:
        """Return the events that the page lists, as they are filtered, sorted and corrected."""

    @abstractmethod
    def _report_page(self) -> str: ...

    def as_study(self) -> Download:
        return Download(f"{self.download_stem}{saved_studies.SUFFIX}", "application/json", self.study.to_json())

    @abstractmethod
    def waveforms(self) -> sv.Recording:
        """Return the recording that the link's "file" names. Raises AnalysisError for a table of phasors."""

    def as_samples(self) -> Download:
        data = codecs.BOM_UTF8 + sv.to_csv(self.waveforms())
        return Download(f"{self.download_stem}-samples.csv", "text/csv", data)

    def as_example(self) -> Download:
        name = self.state[source.EXAMPLE]
        if name not in meter_examples.EXAMPLES:
            raise sv.ParameterError("Only the examples of a meter's files can be downloaded; check the link.")
        return Download(f"simulated-{name}.csv", "text/csv", meter_examples.as_csv(name))

    def as_csv(self) -> Download:
        data = self._shown().as_csv().encode("utf-8-sig")
        return Download(f"{self.download_stem}-events.csv", "text/csv", data)

    def as_json(self) -> Download:
        data = self._shown().as_json().encode()
        return Download(f"{self.download_stem}-events.json", "application/json", data)

    def as_report(self) -> Download:
        page = self._report_page()
        return Download(f"{self.download_stem}-report.html", "text/html", text.without_flags(page.encode()))
