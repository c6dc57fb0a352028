"""The Classify page while it shows all the recordings of an upload."""

from collections.abc import Collection, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.batch.progress import advance
from spacevec_app.kit import Control
from spacevec_app.reports.html import Detail
from spacevec_app.reports.meter_fields import only_meters
from spacevec_app.reports.tallies import summary
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import source
from spacevec_app.scenes.classification import Classification
from spacevec_app.scenes.recording_scene import RecordingScene


class BatchScene(Classification):
    """Each request classifies a few more recordings, and the browser asks again until all are done."""

    offers_all_events = False
    first_file = 1
    download_stem = "batch"

    # The tabs are chosen without reading any one recording again.

    @property
    def shows_meter(self) -> bool:
        return only_meters(self.outcomes[self.state[source.FILE] - 1 : self.state[source.FILE]])

    @property
    def offers_viewer(self) -> bool:
        return not self.shows_meter

    def _find_outcomes(self) -> list[Outcome]:
        return advance(self.selection.upload, self.selection.sources, self.batch_options, self.selection.limits)

    def origin_of(self, file: int) -> source.Origin:
        return source.Origin(source=self.selection.sources[file - 1], reading=self.selection.shared_reading)

    def query_of(self, file: int, /, **changes: Any) -> str:
        return self._query_in_other_recording(file, **changes)

    def unfinished(self) -> bool:
        return len(self.outcomes) < len(self.selection.sources)

    def answer(self) -> str:
        if self.unfinished():
            return f"Classifying: {len(self.outcomes)} of {len(self.selection.sources)} recordings so far…"
        return summary(self.outcomes)

    def adjustments(self) -> source.Menus:
        return diagnosis.line_placeholders(self.selection)

    def unused(self) -> Collection[Control[Any]]:
        return self._unused_without_waveforms() if only_meters(self.outcomes) and not self.unfinished() else []

    def status(self) -> Component:
        return self.selection.status(named=False)

    def progress_bar(self) -> Component | None:
        if not self.unfinished():
            return None
        total = len(self.selection.sources)
        return html.Progress(value=str(len(self.outcomes)), max=total, className="wide", title="Recordings classified")

    def actions(self) -> list[Component]:
        return [] if only_meters(self.outcomes) else [self._tuning_link()]

    def _report_details(self) -> list[Detail]:
        return []

    # A tour's numbers and the samples belong to a single recording, also when a link asks for them on this tab.

    def facts(self) -> Mapping[str, str]:
        return self._chosen_recording().facts()

    def conditions(self) -> Mapping[str, bool]:
        return self._chosen_recording().conditions()

    def waveforms(self) -> sv.Recording:
        return self._chosen_recording().waveforms()

    def _chosen_recording(self) -> RecordingScene:
        return RecordingScene(self.state, self.run, self.tab)
