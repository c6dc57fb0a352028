"""The Classify page while it shows one recording: its report, the chosen event, the zoom and the cursors."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.kit import Control, parts
from spacevec_app.kit.page import remembered
from spacevec_app.reports import event_fields
from spacevec_app.reports import html as html_report
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import event_table, far_end, source
from spacevec_app.scenes.classify_controls import AT, CURSOR_B, FROM, MINOR, TO
from spacevec_app.scenes.noisy_repeats import NoisyRepeats
from spacevec_app.scenes.one_file_scene import OneFileScene
from spacevec_app.uploads.loading import Loaded
from spacevec_core.events.figures import records
from spacevec_core.events.verdicts import minor_words
from spacevec_core.events.voltage_sets import as_reported
from spacevec_core.measurement.rms_thresholds import SAG

_FEWEST_SAMPLES = 4
"""The zoom stops at a stretch of this many samples."""
_CURSOR_B_LEAD = 1.5
"""Cursor B starts this many cycles before the event, so that the cycle around it is still healthy."""
_OFTEN = 0.01
"""The tour calls a near miss unsafe if this share of its noisy repeats would be detected."""
_WHOLE_SHARE = 0.999
"""A stretch that covers less than this share of the record counts as zoomed."""


class RecordingScene(OneFileScene, NoisyRepeats):
    shows_meter = False

    @property
    def far_recording(self) -> far_end.FarRecording | None:
        return far_end.chosen(self.state, self.selection, self.installation)

    @remembered
    def loaded(self) -> Loaded:
        return as_reported(self.origin.load(), self.report)

    @property
    def recording(self) -> sv.Recording | None:
        """The waveforms to draw, or None for a table of phasors."""
        return self.loaded if isinstance(self.loaded, sv.Recording) else None

    def waveforms(self) -> sv.Recording:
        if self.recording is None:
            raise sv.AnalysisError("A table of phasors has no waveform.")
        return self.recording

    # The event and the stretch on show

    @property
    def event(self) -> sv.Event | None:
        """The event on show. None if there is no event, or a minor event is on show."""
        return self.report.events[self.event_number - 1] if self.report.events and not self.minor else None

    @property
    def minor_number(self) -> int | None:
        """The chosen minor event, or else the first if the recording has only minor events."""
        chosen = self.state[MINOR] or (0 if self.report.events else 1)
        return min(chosen, len(self.report.minor_events)) or None

    @property
    def minor(self) -> sv.MinorEvent | None:
        return self.report.minor_events[self.minor_number - 1] if self.minor_number else None

    @property
    def span(self) -> records.Span:
        """The stretch on show, in seconds. It is the user's zoom, kept within the record, if they have zoomed."""
        return self._zoom(_FEWEST_SAMPLES / (self.report.fs_hz or 1)) or self._usual_span()

    def _usual_span(self) -> records.Span:
        """Return the whole record if its cycles can be told apart, and otherwise the stretch around the event."""
        if self.minor:
            return records.around_minor(self.report, self.minor)
        cycles = (self.report.duration_s or 0) * (self.report.f0_hz or 0)
        event = self.event if cycles > records.LEGIBLE_CYCLES else None
        return records.around(self.report, event, records.LEGIBLE_CYCLES / 2)

    @property
    def time(self) -> float:
        """The time of cursor A, in seconds."""
        usual = self.minor.start_s + self._cycle_s if self.minor else records.verdict_time(self.report, self.event)
        return self._cursor(self.state[AT], usual)

    @property
    def time_b(self) -> float:
        """The time of cursor B, in seconds."""
        shown = self.event or self.minor
        onset = (shown.start_s or 0) if shown else 0
        earliest = self.span[0] + self._cycle_s / 2
        return self._cursor(self.state[CURSOR_B], max(onset - _CURSOR_B_LEAD * self._cycle_s, earliest))

    def _cursor(self, given: float | None, usual: float) -> float:
        return min(usual if given is None else given, self.report.duration_s or 0)

    @property
    def _cycle_s(self) -> float:
        return 1 / (self.report.f0_hz or 50)

    @remembered
    def window(self) -> sv.WindowMeasurement:
        """The cycle around cursor A."""
        return sv.measure_window(self.waveforms(), self.report, self.time)

    @property
    def noisy(self) -> sv.NoisyEllipse:
        return self.window.ellipse

    @property
    def threshold(self) -> float:
        """The threshold for the noisy repeats. They show the ellipse itself, even if the detector tests its change."""
        return self.report.detector.papers_threshold

    # The answer and the controls

    def answer(self) -> str:
        return self._verdict() + self._afterword(self.event)

    def _verdict(self) -> str:
        report = self.report
        if self.minor and (report.events or self.minor is not report.minor_events[0]):
            place = f"{self.minor_number} of {len(report.minor_events)}"
            return f"Minor event {place}: {minor_words(self.minor)}. {self.minor.diagnosis}"
        shown = self.event or self.minor
        cause = f" {shown.diagnosis}" if shown and report.track else ""
        if self.event is None or self.event_number == 1:
            return report.verdict + cause
        return f"Event {self.event_number} of {len(report.events)}. {self.event.verdict}{cause}"

    def facts(self) -> dict[str, str]:
        seen = self.window.ellipse
        event = self.event
        return {
            "si": text.fixed(seen.noise_free.shape_index, 4),
            "detected": text.chance(seen.detection_probability(self.threshold)),
            "type": event_fields.type_name(event) if event else "no event",
            "sector": event.sector_type if event and event.sector_type else "nothing",
            "confidence": event_fields.sureness(event) if event else text.MISSING,
            "stages": " → ".join(stage.type for stage in event.stages) if event else text.MISSING,
            "sector_at_cursor": seen.noise_free.sector,
            "noise_share": text.percent((self.report.noise or 0) / self.report.reference, 2),
        }

    def conditions(self) -> dict[str, bool]:
        seen = self.window.ellipse
        shape = seen.noise_free
        is_circle = shape.shape_index >= self.threshold
        return {
            "circle": is_circle,
            "small_circle": is_circle and shape.semi_major < SAG * math.sqrt(3) * self.report.reference,
            "in_events_sector": self.event is not None and shape.sector == self.event.sector_type,
            "often_detected": bool(seen.detection_probability(self.threshold) >= _OFTEN),
        }

    def objections(self) -> Mapping[Control[Any], str]:
        end = self.report.duration_s
        if not end:
            return {}
        late = [cursor for cursor in (AT, CURSOR_B) if (self.state[cursor] or 0) > end]
        return dict.fromkeys(late, f"The record ends at {text.number(end, 4)} s. Using its last cycle for now.")

    def unused(self) -> Collection[Control[Any]]:
        idle = []
        with suppress(sv.SpacevecError):
            idle = [] if self.report.currents else self._if_empty(self._for_currents)
        return [*idle, event_table.MONITOR, event_table.TOLERANCE]

    def adjustments(self) -> source.Menus:
        adjusted = self.selection.menus() | far_end.menu(self.state, self.selection)
        # A file that fails still gets the menus that are known by then, since other channels may mend it.
        with suppress(sv.SpacevecError):
            found = self.selection.recording
            adjusted |= diagnosis.line_placeholders(self.selection)
            if isinstance(found, sv.Recording):
                if source.uploaded(self.state):
                    adjusted |= diagnosis.current_menus(self.state, found)
                adjusted |= self._cursor_sliders()
        return adjusted

    def _cursor_sliders(self) -> source.Menus:
        start, end = self.span
        decimals = text.decimals_for(end - start) + 1
        scale = {"min": round(start, decimals), "max": round(end, decimals), "step": 10.0**-decimals}
        return {
            AT: scale | {"value": round(self.time, decimals)},
            CURSOR_B: scale | {"value": round(self.time_b, decimals)},
        }

    # The rest of the page

    @property
    def offers_viewer(self) -> bool:
        return self.recording is not None

    @property
    def offers_all_events(self) -> bool:
        return len(self.report.events) + len(self.report.minor_events) > 1

    def actions(self) -> list[Component]:
        actions = []
        if self.report.track:
            only = {"only": str(self.state[source.FILE])} if self.is_batch else {}
            harmonics = urlencode(self._same_source() | {"view": "recording"})
            actions += [self._tuning_link(**only), parts.link("Harmonics", "/harmonics", harmonics)]
        start, end = self.span
        if end - start < _WHOLE_SHARE * (self.report.duration_s or 0):
            actions.append(parts.setter("Whole record", {FROM.key: 0, TO.key: self.report.duration_s}))
        return actions + (self._neighbours() if self.event else [])

    # The downloads

    @property
    def _shows_table(self) -> bool:
        return self.tab == "events"

    def _report_details(self) -> list[html_report.Detail]:
        """Return the sections of the listed events on the All events tab, and of the event on show on any other."""
        if self._shows_table:
            return html_report.details(self.loaded, self.report, [row.number for row in self.matching.events])
        if self.minor_number:
            return [html_report.minor_detail(self.waveforms(), self.report, self.minor_number)]
        return [html_report.detail(self.loaded, self.report, self.event_number if self.event else None)]
