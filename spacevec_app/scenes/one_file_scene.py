"""What the Classify page knows of one file, whether that holds waveforms or a meter's table."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports import html as html_report
from spacevec_app.reports import meter_fields, recording_fields
from spacevec_app.reports.corrected import as_shown, remarks
from spacevec_app.reports.listing import Listing, Row
from spacevec_app.reports.shown import Shown
from spacevec_app.runtime.cache import scoped_key
from spacevec_app.scenes import batch_results, corrections, event_table, source, study_controls, study_table
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes.classification import Classification, classified
from spacevec_app.scenes.classify_controls import EVENT, FROM, TO
from spacevec_app.scenes.event_table import Place
from spacevec_app.scenes.far_end import FarRecording
from spacevec_app.uploads import kept, recent
from spacevec_core.events.figures import records
from spacevec_core.site_study import SiteEvent


class OneFileScene(Classification):
    @remembered
    def origin(self) -> source.Origin:
        return diagnosis.with_currents(self.selection.origin, self.state, self._automatic_currents)

    def _automatic_currents(self, automatic: source.Origin) -> Sequence[str]:
        return classified(automatic, self.installation, self.detector, None).currents

    @property
    def far_recording(self) -> FarRecording | None:
        return None

    @property
    def options(self) -> sv.Options:
        return sv.Options(self.origin.reading, self.installation, self.detector)

    @remembered
    def found(self) -> sv.Report:
        """The report as `classify` gave it."""
        try:
            report = classified(self.origin, self.installation, self.detector, self.far_recording)
        except sv.ReadError:
            self._mark_upload(is_refused=True)
            raise
        self._mark_upload(is_refused=False)
        return report

    def _mark_upload(self, *, is_refused: bool) -> None:
        if source.uploaded(self.state) and not (is_refused and self.is_batch):
            recent.mark(self.selection.upload, is_refused=is_refused)

    @remembered
    def report(self) -> sv.Report:
        """The report with the user's corrections, and with what arrives behind the transformer."""
        return as_shown(self.found, self._corrected, study_controls.transformer(self.state))

    @remembered
    def outcome(self) -> Outcome:
        return Outcome.classified(self.report.name, self.report)

    @remembered
    def _study(self) -> sv.SiteStudy:
        report, recording = self.found, self.origin.source
        settings = sv.StudySettings(behind=study_controls.transformer(self.state))
        if recording is None:
            return sv.SiteStudy(settings).add([report])
        outcome = Outcome.classified(report.name, report)
        key = scoped_key("own result", self.origin, self.options, self.far_recording)
        result = batch_results.result_of(self.state[source.FILE], recording, outcome, self.options, key).recording
        saved = corrections.of_recording(self.selection.saved, result.id)
        study = corrections.applied(saved.add([result]), kept.corrections(self.selection.upload))
        return replace(study, settings=settings)

    @property
    def study(self) -> sv.SiteStudy:
        return self._study

    @property
    def _corrected(self) -> list[SiteEvent]:
        """The events that have a correction or a note. Only those of an upload can have one."""
        if self.origin.source is None or not self.study.corrections:
            return []
        return [each for each in self.study.events if each.id in self.study.corrections]

    @property
    def minor_number(self) -> int | None:
        """The number of the minor event on show, from 1, if one is on show."""
        return None

    @property
    def chosen(self) -> SiteEvent | None:
        if self.origin.source is None:
            return None
        return self._studied_events.get((bool(self.minor_number), self.minor_number or self.event_number))

    @remembered
    def _studied_events(self) -> dict[tuple[bool, int], SiteEvent]:
        """By whether they are minor, and by their number."""
        return {(bool(each.finding.minor_kind), each.finding.number): each for each in self.study.events}

    def _afterword(self, event: sv.Event | None) -> str:
        """Return what follows a verdict: where the event lies against the curves, and what the user said of it."""
        curves = meter_fields.against_curves(event, self.report) if event else ""
        said = remarks(self.chosen.correction) if self.chosen else ""
        return "".join(f" {sentence}" for sentence in (said, curves) if sentence)

    @property
    def event_number(self) -> int:
        return min(self.state[EVENT], len(self.report.events))

    def _zoom(self, shortest_s: float) -> records.Span | None:
        """Return the user's zoom in seconds, kept within the record. None if they have not zoomed."""
        whole = self.report.duration_s or 0.0
        start, end = self.state[FROM], self.state[TO]
        if start is None or end is None or not (start < end and start < whole and end > 0):
            return None
        start = max(min(start, whole - shortest_s), 0.0)
        return start, min(max(end, start + shortest_s), whole)

    def warnings(self) -> tuple[sv.Notice, ...]:
        return self.report.warnings

    # The tables and charts

    @remembered
    def listing(self) -> Listing:
        return Listing.of([self.outcome]).with_corrections(self._corrected)

    @remembered
    def matching(self) -> Listing:
        """The events that pass the filters, in the table's order."""
        passing = event_table.matching(self.listing, self.state)
        return Listing(event_table.in_order(passing, self.state), passing.minor_events)

    @property
    def page_of_events(self) -> Sequence[Row[sv.Event]]:
        return event_table.paged(self.matching.events, len(self.report.events), self.state, ())[0]

    def event_table(self) -> Component | None:
        return event_table.event_table(self.outcome, self.matching, self.state, self.opener)

    def events_note(self) -> str:
        usual = "Click a heading to sort, or an event to open it; then N and P go to the next and the previous."
        return usual if self.shows_meter else f"{usual} Tick two to overlay them below."

    def outcome_of(self, file: int) -> Outcome | None:
        return self.outcome if file == 1 else None

    def query_of(self, file: int, /, **changes: Any) -> str:
        return self._query_in_same_recording(**changes)

    # The rest of the page

    @property
    def offers_study(self) -> bool:
        return source.uploaded(self.state) and not self.is_batch and len(self.found.events) > 1

    def status(self) -> Component:
        return self.selection.status()

    def how_read(self) -> Component:
        return parts.readout(recording_fields.reading(self.report))

    def _neighbours(self) -> list[Component]:
        """Return the links to the previous and the next event, and this event's place among them."""
        here = Place(self.state[source.FILE], self.event_number)
        order = self._event_order(here)
        index = order.index(here)
        links = []
        if index > 0:
            links.append(self._event_link(order[index - 1], "‹ Previous", "Previous event (key P)", "p ArrowLeft"))
        if index + 1 < len(order):
            links.append(self._event_link(order[index + 1], "Next ›", "Next event (key N)", "n ArrowRight"))
        return [*links, html.Span(f"Event {index + 1:,} of {len(order):,}", className="note")] if links else []

    def _event_order(self, here: Place) -> list[Place]:
        """Return the events to step through, which include this one: the batch's table, or else the recording's."""
        own = [Place(here.file, number) for number in range(1, len(self.report.events) + 1)]
        if not self.is_batch:
            return own
        results = batch_results.last_shown(self.selection, replace(self.batch_options, reading=sv.ReadOptions()))
        files = {each.recording.id: each.number for each in reversed(results)}
        studied = batch_results.studied(self.selection, results, self.settings)

        def places(*, filtered: bool) -> list[Place]:
            events = study_table.major(study_table.selected(studied, self.state, filtered=filtered).events)
            return [Place(files[e.recording.id], e.finding.number) for e in events if e.recording.id in files]

        listed = places(filtered=True)
        if here in listed:
            return listed
        # A correction can take this event out of the filter. It then keeps its place among the others.
        passing, everything = {*listed, here}, places(filtered=False)
        if here in everything:
            return [place for place in everything if place in passing]
        unclassified = [Place(file, 1) for file in range(len(results) + 1, len(self.selection.sources) + 1)]
        return sorted({*listed, *own, *unclassified})

    def _event_link(self, place: Place, label: str, title: str, keys: str) -> Component:
        if place.file == self.state[source.FILE]:
            query = self._query_in_same_recording(event=str(place.number))
        else:
            query = self._query_in_other_recording(place.file, event=str(place.number))
        return parts.link(label, "/classify", query, aria_keyshortcuts=keys, title=title)

    @property
    def download_stem(self) -> str:
        return PurePosixPath(self.report.name).stem

    # The downloads

    @property
    @abstractmethod
    def _shows_table(self) -> bool:
        """Whether the tab on show has the table. The downloads follow the filter only there."""

    @abstractmethod
    def _report_details(self) -> list[html_report.Detail]: ...

    def _shown(self) -> Shown:
        listing = self.matching if self._shows_table else self.listing
        events = [self._studied_events[False, row.number] for row in listing.events]
        events += [self._studied_events[True, row.number] for row in listing.minor_events]
        (recording,) = self.study.recordings
        return Shown(events, {recording.id: self.outcome}, [] if self.report.events else [recording])

    def _report_page(self) -> str:
        listing = self.matching if self._shows_table else self.listing
        return html_report.render([self.outcome], self._report_details(), listing)
