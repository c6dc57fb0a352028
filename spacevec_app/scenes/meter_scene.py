"""The Classify page while it shows a meter's file: RMS values against time, a trend, or a list of events."""

from collections.abc import Collection, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import Control, parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports import html as html_report
from spacevec_app.reports import meter_fields
from spacevec_app.scenes import event_table, meter_examples, source
from spacevec_app.scenes.classify_controls import DETECTOR, EVENT, FROM, TO
from spacevec_app.scenes.common_controls import NOMINAL
from spacevec_app.scenes.one_file_scene import OneFileScene
from spacevec_core.events.figures import meters, records
from spacevec_core.recording import meter_figures

_FEWEST_ROWS = 4
"""The zoom stops at a stretch of this many rows."""


class MeterScene(OneFileScene):
    shows_meter = True
    offers_viewer = False
    offers_all_events = False
    _shows_table = True

    @property
    def data(self) -> sv.MeterData:
        found = self.selection.recording
        assert isinstance(found, sv.MeterData)  # `open_scene` chose this scene for that reason.
        return found

    @property
    def event(self) -> sv.Event | None:
        return self.report.events[self.event_number - 1] if self.report.events else None

    def waveforms(self) -> sv.Recording:
        raise self.data.refusal("Saving samples")

    # The answer and the controls

    def answer(self) -> str:
        report = self.report
        # The verdict of a whole file sums up its events, so one event's curves would mislead there.
        is_summary = self.event_number == 1 and len(report.events) > 1
        ending = f"{'' if is_summary else self._afterword(self.event)} {meter_fields.limits(report)}"
        if self.event is None or self.event_number == 1:
            return report.verdict + ending
        return f"Event {self.event_number} of {len(report.events)}. {self.event.verdict}{ending}"

    def facts(self) -> Mapping[str, str]:
        raise self.data.refusal("This tour")

    def unused(self) -> Collection[Control[Any]]:
        unused: list[Control[Any]] = []
        if self.data.holds != "rms":
            unused.append(source.RATE)
        if self.data.holds == "events":
            unused += source.CHANNELS
        if self.data.unit == "pu":
            unused.append(NOMINAL)
        return [*self._unused_without_waveforms(*unused), event_table.MONITOR, event_table.TOLERANCE]

    def adjustments(self) -> source.Menus:
        return self.selection.menus()

    # The cards

    def _span(self, series: sv.RmsSeries) -> records.Span:
        return self._zoom(_FEWEST_ROWS * series.step_s) or (0.0, series.duration_s)

    def rms_figure(self) -> Figure | None:
        if not isinstance(self.data, sv.RmsSeries):
            return None
        query = self.state.query(**{EVENT.key: EVENT.default_text})
        return meters.rms_against_time(self.data, self.report, self._span(self.data), query)

    def rms_note(self) -> str:
        series, drawn = self.data, ""
        if isinstance(series, sv.RmsSeries) and series.holds == "trend":
            drawn = f"The {' and the '.join(meter_figures.drawn(series))} of each interval. "
        return f"{drawn}Dotted: the limits. Drag to zoom, double-click to see all, click a ring to open its event."

    def event_card(self) -> Component | None:
        if self.event is None:
            return None
        sentences = [self.event.verdict, *self.event.reasons]
        details = meter_fields.details(self.event, self.report)
        return html.Div([html.P(" ".join(sentences)), parts.readout(details, "readout columns")], className="stack")

    # The rest of the page

    def actions(self) -> list[Component]:
        actions: list[Component] = []
        if self.origin.example and not self.origin.source:
            actions.append(parts.download("The example's file", "classify", "example", self.state.query()))
        if isinstance(self.data, sv.RmsSeries):
            actions += self._zoom_buttons(self.data)
        return actions + (self._neighbours() if self.event else [])

    def _zoom_buttons(self, series: sv.RmsSeries) -> list[Component]:
        if self._span(series) != (0.0, series.duration_s):
            return [parts.setter("Whole record", {FROM.key: "", TO.key: ""})]
        if self.event is None:
            return []
        start, end = meters.around(series, self.event)
        return [parts.setter("Zoom to the event", {FROM.key: f"{start:.3f}", TO.key: f"{end:.3f}"})]

    def _report_details(self) -> list[html_report.Detail]:
        return html_report.details(self.data, self.report)


def example_links() -> Component:
    """Return a link to each example of a meter's file, and one that downloads it."""
    items = []
    for key, example in meter_examples.EXAMPLES.items():
        query = f"{source.EXAMPLE.key}={key}"
        opens = parts.link(example.title, "/classify", query, "", keeps=DETECTOR)
        address = parts.download_path("classify", "example", query)
        saves = html.A("CSV", href=address, download="", title=f"Download: {example.title}")
        items.append(html.Li([opens, " (", saves, ")"]))
    return html.Ul(items, className="bullets")
