"""What the Classify page knows of one file, whether that holds waveforms or a meter's table."""

from pathlib import PurePosixPath
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.batch.progress import so_far
from spacevec_app.figures import records
from spacevec_app.kit import parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports import recording_fields
from spacevec_app.reports.listing import Listing
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import event_table, source
from spacevec_app.scenes.classification import Classification, classified
from spacevec_app.scenes.classify_controls import EVENT, FROM, TO
from spacevec_app.scenes.event_table import Place
from spacevec_app.scenes.far_end import FarRecording


class OneFileScene(Classification):
    @remembered
    def origin(self) -> source.Origin:
        return diagnosis.with_currents(self.selection.origin, self.state)

    @property
    def far_recording(self) -> FarRecording | None:
        return None

    @remembered
    def report(self) -> sv.Report:
        return classified(self.origin, self.installation, self.detector, self.far_recording)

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

    def _find_outcomes(self) -> list[Outcome]:
        return [Outcome.classified(self.report.name, self.report)]

    @property
    def first_file(self) -> int:
        return self.state[source.FILE]

    def origin_of(self, file: int) -> source.Origin:
        return self.origin

    def query_of(self, file: int, /, **changes: Any) -> str:
        return self._query_in_same_recording(**changes)

    # The rest of the page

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
        """Return the events to step through: the batch's table if it lists this one, or else the recording's."""
        if self.is_batch:
            outcomes = so_far(self.selection.upload, self.batch_options, self.selection.limits)
            rows = event_table.in_order(event_table.matching(Listing.of(outcomes), self.state), self.state)
            listed = [Place(row.file, row.number) for row in rows]
            if here in listed:
                return listed
        return [Place(here.file, number) for number in range(1, len(self.report.events) + 1)]

    def _event_link(self, place: Place, label: str, title: str, keys: str) -> Component:
        if place.file == self.state[source.FILE]:
            query = self._query_in_same_recording(event=str(place.number))
        else:
            query = self._query_in_other_recording(place.file, event=str(place.number))
        return parts.link(label, "/classify", query, aria_keyshortcuts=keys, title=title)

    @property
    def download_stem(self) -> str:
        return PurePosixPath(self.report.name).stem
