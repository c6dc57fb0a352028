"""What the scenes of the Classify page share. They show a recording, a meter's file or a batch."""

import codecs
from abc import abstractmethod
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Control, Download, Scene, parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports import exports
from spacevec_app.reports import html as html_report
from spacevec_app.reports.listing import Listing
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import event_table, meter_examples, source
from spacevec_app.scenes.classify_controls import DETECTOR, F0, NOISE, PER_EVENT, PER_RECORDING, REFERENCE
from spacevec_app.scenes.far_end import REMOTE, FarRecording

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


class Classification(Scene):
    """The options that the controls give, and the outcomes that the tables, charts and downloads are made from."""

    @remembered
    def selection(self) -> source.Selection:
        return source.Selection(self.state, _USUAL_EXAMPLE)

    @property
    def is_batch(self) -> bool:
        """Whether the upload holds several recordings. This is also true while just one of them is on show."""
        return len(self.selection.sources) > 1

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
        return sv.Options(self.selection.shared_reading, self.installation, self.detector)

    # The tables and charts

    @abstractmethod
    def _find_outcomes(self) -> list[Outcome]: ...

    @remembered
    def outcomes(self) -> list[Outcome]:
        """What the scene lists and exports: its one recording, or the batch so far."""
        return self._find_outcomes()

    @remembered
    def matching(self) -> Listing:
        """The events of the outcomes that pass the filters."""
        return event_table.matching(Listing.of(self.outcomes), self.state)

    @property
    @abstractmethod
    def first_file(self) -> int:
        """The number, from 1, that the first of the outcomes has in the upload."""

    @abstractmethod
    def origin_of(self, file: int) -> source.Origin:
        """Return where to load the recording with this number among the outcomes, from 1."""

    @abstractmethod
    def query_of(self, file: int, /, **changes: Any) -> str:
        """Return the query that opens the recording with this number among the outcomes, with some controls changed."""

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

    def _unused_without_waveforms(self, *more: Control[Any]) -> list[Control[Any]]:
        """Return the controls to hide for meters' files. One that holds a value stays, so that it can be cleared."""
        controls: list[Control[Any]] = [REFERENCE, NOISE, REMOTE, *diagnosis.LINE, *diagnosis.CURRENTS]
        controls += [*event_table.DIAGNOSIS_FILTERS, *more]
        return DETECTOR + [each for each in controls if self.state.texts[each.key] == each.default_text]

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
    def _report_details(self) -> list[html_report.Detail]: ...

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
        data = exports.as_csv(self._all_outcomes()).encode("utf-8-sig")
        return Download(f"{self.download_stem}-events.csv", "text/csv", data)

    def as_json(self) -> Download:
        data = exports.as_json(self._all_outcomes()).encode()
        return Download(f"{self.download_stem}-events.json", "application/json", data)

    def as_report(self) -> Download:
        page = html_report.render(self._all_outcomes(), self._report_details())
        return Download(f"{self.download_stem}-report.html", "text/html", text.without_flags(page.encode()))

    def _all_outcomes(self) -> list[Outcome]:
        if self.unfinished():
            raise sv.SpacevecError("The batch is still being classified. Wait for it on the page, then try again.")
        return self.outcomes
