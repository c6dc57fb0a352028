"""The Classify page while it shows the study of an upload's recordings."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.one_file import failure
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Control, Download, parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports import study_report
from spacevec_app.reports.corrected import as_shown
from spacevec_app.reports.meter_fields import only_meters
from spacevec_app.reports.shown import Shown
from spacevec_app.scenes import batch_results, event_table, kept_controls, source, study_controls, study_table
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes.batch_results import Result
from spacevec_app.scenes.classification import Classification
from spacevec_app.scenes.classify_controls import BATCH_RATE, CHOSEN, DETECTOR, EVENT, F0, MINOR
from spacevec_app.scenes.common_controls import NOMINAL
from spacevec_app.scenes.event_table import Place
from spacevec_app.scenes.recording_scene import RecordingScene
from spacevec_app.uploads import recent
from spacevec_core.recording.meter_data import DESCRIPTIONS
from spacevec_core.site_study import Selection, SiteEvent
from spacevec_core.wording import counted


class BatchScene(Classification):
    """Each request classifies a few more recordings, and the browser asks again until all are done."""

    download_stem = "batch"

    # The results and their study

    @remembered
    def results(self) -> list[Result]:
        results = batch_results.advanced(self.selection, self.batch_options, self.state[BATCH_RATE], self._again)
        if results and len(results) == len(self.selection.recordings):
            is_refused = all(each.outcome.error for each in results) and not self.selection.has_saved_study
            recent.mark(self.selection.upload, is_refused=is_refused)
        return results

    def _again(self, number: int, texts: Mapping[str, str]) -> tuple[Outcome, sv.Options]:
        scene, recording = self._scene_with(number, texts), self.selection.sources[number - 1]
        try:
            return Outcome.classified(recording.name, scene.found), scene.options
        except Exception as error:  # As in the rest of a batch, no file stops another.
            return failure(error, recording, ()), self.batch_options

    def _scene_with(self, number: int, texts: Mapping[str, str]) -> RecordingScene:
        return RecordingScene(self.state.changed({source.FILE.key: str(number), **texts}), self.run, self.tab)

    def scene_of(self, file: int) -> RecordingScene:
        own_id = kept_controls.recording_id(self.selection.sources[file - 1])
        return self._scene_with(file, kept_controls.readings(self.selection).get(own_id, {}))

    @remembered
    def _results_by_id(self) -> dict[str, Result]:
        return {each.recording.id: each for each in reversed(self.results)}

    def result_of(self, recording_id: str) -> Result | None:
        """Return the result of a recording in the upload. One that is known only from a saved study has none."""
        return self._results_by_id.get(recording_id)

    @property
    def copies(self) -> list[tuple[sv.RecordingResult, sv.RecordingResult]]:
        """Each recording that has the same bytes as an earlier one, with that earlier one."""
        firsts = ((each, self._results_by_id[each.recording.id]) for each in self.results)
        return [(each.recording, first.recording) for each, first in firsts if each is not first]

    @property
    def without_events(self) -> list[sv.RecordingResult]:
        return [each for each in self.study.recordings if all(found.minor_kind for found in each.findings)]

    @remembered
    def _studied(self) -> batch_results.Studied:
        firsts = [each for each in self.results if each is self._results_by_id[each.recording.id]]
        return batch_results.studied(self.selection, firsts, self.settings)

    @property
    def study(self) -> sv.SiteStudy:
        return self._studied.study

    @remembered
    def selected(self) -> Selection:
        return study_table.selected(self._studied, self.state)

    @property
    def chosen(self) -> SiteEvent | None:
        return next((each for each in self.study.events if each.id == self.state[CHOSEN]), None)

    # The answer and the controls

    def unfinished(self) -> bool:
        return len(self.results) < len(self.selection.recordings)

    def answer(self) -> str:
        answer = self.selected.answer  # A saved study that does not open is refused before the batch is done.
        if self.unfinished():
            return f"Classifying: {len(self.results)} of {len(self.selection.recordings)} recordings so far…"
        return answer

    def warnings(self) -> Sequence[str]:
        return () if self.unfinished() else self.selected.warnings

    def tally(self) -> str:
        """Return how the table's rows become the answer's counts."""
        study, selected = self.study, self.selected
        listed, total = (len(study_table.major(each.events)) for each in (selected, study))
        events = counted(total, "event") if listed == total else f"{listed:,} of {counted(total, 'event')}"
        found = [f"{events} in {counted(len(study.recordings), 'recording')}"]
        if uncounted := listed - len(selected.counted):
            found.append(f"{uncounted:,} excluded or outside the period")
        found.append(f"{counted(len(selected.incidents), 'incident')} after aggregation")
        if copies := len(self.copies):
            found.append(f"{counted(copies, 'duplicate file')} left out")
        return "; ".join(found) + "."

    def adjustments(self) -> source.Menus:
        names = dict.fromkeys(["", *self.study.monitor_names, self.state[event_table.MONITOR]])
        menu = {"options": [{"label": name or "Any", "value": name} for name in names]}
        dates: source.Menus = {
            each: {"placeholder": "yyyy-mm-dd"} for each in (study_controls.START, study_controls.END)
        }
        return diagnosis.line_placeholders(self.selection) | dates | {event_table.MONITOR: menu}

    def objections(self) -> Mapping[Control[Any], str]:
        if study_controls.ends_too_early(self.state):
            return {study_controls.END: "Enter a day after the first day. Ignoring this for now."}
        return {}

    def unused(self) -> Collection[Control[Any]]:
        if not self.results:
            return [*DETECTOR, *self._for_waveforms, F0, NOMINAL, BATCH_RATE]
        outcomes, idle = [each.outcome for each in self.results], list[Control[Any]]()
        if len(self.study.monitor_names) < 2:
            idle.append(event_table.MONITOR)
        if not any(each.error for each in outcomes):
            idle.append(BATCH_RATE)
        if self.unfinished():
            return self._if_empty(idle)
        if only_meters(outcomes):
            return self._unused_without_waveforms(*idle)
        has_currents = any(each.report and each.report.currents for each in outcomes)
        return self._if_empty(idle if has_currents else idle + self._for_currents)

    # The table

    def name_of(self, event: SiteEvent) -> parts.Cell:
        """Return the name of an event's recording. If the upload holds that, the name opens the event."""
        finding, result = event.finding, self.result_of(event.recording.id)
        label = event_table.short_name(event.recording.file)
        if not finding.minor_kind and sum(not each.minor_kind for each in event.recording.findings[:2]) > 1:
            label += f", event {finding.number}"
        if event.recording.warnings:
            label += " ⚠"
        key = (MINOR if finding.minor_kind else EVENT).key
        return self.opener(label, result.number, finding.number, key) if result else label

    def _tools(self, event: SiteEvent) -> Component:
        result, name = self.result_of(event.recording.id), event_table.short_name(event.recording.file)
        tick = None
        if result and event.recording.holds not in DESCRIPTIONS:
            tick = event_table.tick_box(Place(result.number, event.finding.number), name, self.state)
        about = {"aria_label": f"Correct {name}", "title": "Correct this event, or see its incident"}
        pressed = str(event.id == self.state[CHOSEN]).lower()
        edit = parts.setter("✎", {CHOSEN.key: event.id}, "edit", data_reveals="correct", aria_pressed=pressed, **about)
        return html.Div([tick, edit], className="tools")

    def event_table(self) -> Component | None:
        return study_table.table(self.selected, self.state, self.name_of, self._tools)

    def events_note(self) -> str:
        opening = " Click a name to open its event, or tick two to overlay them." if self.results else ""
        return (
            f"Click a heading to sort, or ✎ to correct an event and see its incident.{opening} "
            "* marks a correction, and ⚠ a warning. After a trip, the fault is given first and then the outage."
        )

    def outcome_of(self, file: int) -> Outcome | None:
        return self.results[file - 1].outcome if 1 <= file <= len(self.results) else None

    def query_of(self, file: int, /, **changes: Any) -> str:
        return self._query_in_other_recording(file, **changes)

    # The rest of the page. The tabs are chosen without reading any one recording again.

    @property
    def _open_outcomes(self) -> list[Outcome]:
        outcome = self.outcome_of(self.state[source.FILE])
        return [outcome] if outcome else []

    @property
    def shows_meter(self) -> bool:
        return only_meters(self._open_outcomes)

    @property
    def offers_viewer(self) -> bool:
        return self.has_file and not self.shows_meter

    @property
    def offers_all_events(self) -> bool:
        return not self.is_batch and not self.shows_meter

    @property
    def offers_study(self) -> bool:
        return not self.is_batch

    def status(self) -> Component:
        return self.selection.status(named=False)

    def progress_bar(self) -> Component | None:
        if not self.unfinished():
            return None
        total = len(self.selection.recordings)
        return html.Progress(value=str(len(self.results)), max=total, className="wide", title="Recordings classified")

    def actions(self) -> list[Component]:
        actions: list[Component] = [parts.download("Save study", "classify", "study", self.state.query(view=self.tab))]
        if self.results and not only_meters([each.outcome for each in self.results]):
            actions.append(self._tuning_link())
        return [*actions, html.Span(self.tally(), id="tally", className="note")]

    # The downloads

    def _finished(self) -> Selection:
        if self.unfinished():
            raise sv.SpacevecError("The batch is still being classified. Wait for it on the page, then try again.")
        return self.selected

    def _shown(self) -> Shown:
        selected = self._finished()
        events = defaultdict(list)
        for event in self.study.events:
            events[event.recording.id].append(event)
        outcomes = {
            own_id: Outcome(result.outcome.file, as_shown(report, events[own_id], self.settings.behind))
            for own_id, result in self._results_by_id.items()
            if (report := result.outcome.report)
        }
        if str(selected.filter):
            return Shown(selected.events, outcomes)
        by_file = selected.sort_by == "file" and not selected.descending
        return Shown(selected.events, outcomes, self.without_events, self.copies, by_file)

    def _report_page(self) -> str:
        return study_report.render(self._finished())

    def as_study(self) -> Download:
        self._finished()
        return super().as_study()

    # A tour's numbers and the samples belong to a single recording, also when a link asks for them on this tab.

    def facts(self) -> Mapping[str, str]:
        return self._open_recording().facts()

    def conditions(self) -> Mapping[str, bool]:
        return self._open_recording().conditions()

    def waveforms(self) -> sv.Recording:
        return self._open_recording().waveforms()

    def _open_recording(self) -> RecordingScene:
        _ = self.selection.source  # This raises if the link names a recording that is not there.
        return self.scene_of(self.state[source.FILE])
