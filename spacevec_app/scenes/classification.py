"""What the classify page knows: one recording's report and chosen window, or a batch's results so far."""

import codecs
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, Literal

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Options, Outcome, success
from spacevec_app.batch.progress import advance
from spacevec_app.figures import records
from spacevec_app.kit import Choice, Control, Count, Download, OptionalNumber
from spacevec_app.kit.page import remembered
from spacevec_app.reports import event_fields, exports
from spacevec_app.reports import html as html_report
from spacevec_app.reports.tallies import summary
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import event_table, source
from spacevec_app.scenes.noisy_repeats import NoisyRepeats
from spacevec_core.events.verdicts import minor_words

_QUICK_SAMPLES = 1_000_000
_POLARITIES: dict[str, Literal["normal", "reversed"]] = {"normal": "normal", "reversed": "reversed"}

# fmt: off
F0 = OptionalNumber("f0", "Frequency", "", 1, 5000, unit="Hz", help="Measured from the waveform unless you give it.")
NOISE = OptionalNumber("noise", "Noise", "", 0, 1e9, unit="V",
                       help="The standard deviation of one sample. Estimated from the steady part unless you give it.")
REFERENCE = Choice("reference", "100% is", "fixed", {"fixed": "Fixed", "sliding": "Sliding"},
                   help="Sliding follows the last minute, as in IEC 61000-4-30, so that a slow drift is no event.")
AT = OptionalNumber("at", "Cursor A", "", 0, 1e7, unit="s", step=0.001, slide=(0, 1),
                    help="The cycle behind the verdict, until you move this or click on a curve.")
CURSOR_B = OptionalNumber("at2", "Cursor B", "", 0, 1e7, unit="s", step=0.001, slide=(0, 1),
                          help="A cycle before the event, until you move this or shift-click on a curve.",
                          when=lambda state: state.texts["view"] == "viewer")
MINOR = Count("minor", "Minor event", 0, 0, 1_000_000)
EVENT = Count("event", "Event", 1, 1, 1_000_000)
FROM = OptionalNumber("from", "Zoom from", "", -1e7, 1e7)
TO = OptionalNumber("to", "Zoom to", "", -1e7, 1e7)
# fmt: on


@cached
def classified(origin: source.Origin, options: Options) -> sv.Report:
    recording = origin.load()
    if isinstance(recording, sv.Recording) and recording.samples.size > _QUICK_SAMPLES:
        # Thousands of events take seconds, which other users should not feel. The worker needs no spare channels.
        return in_background(options.classify, replace(recording, channels=()))
    return options.classify(recording)


class Classification(NoisyRepeats):
    @remembered
    def selection(self) -> source.Selection:
        return source.Selection(self.state, "earth-fault")

    @property
    def options(self) -> Options:
        s = self.state
        return Options(
            None,
            s[source.RATE],
            s[F0],
            s[common.NOMINAL],
            s[common.THRESHOLD],
            s[NOISE],
            s[common.CONFIRM],
            s[common.SLIDING],
            s[REFERENCE] == "sliding",
            s[source.SHEET] or None,
            polarity=_POLARITIES.get(s[diagnosis.POLARITY]),
            **diagnosis.line(s, self.selection),
        )

    @remembered
    def origin(self) -> source.Origin:
        return diagnosis.with_currents(self.selection.origin, self.state)

    @remembered
    def report(self) -> sv.Report:
        return classified(self.origin, self.options)

    @remembered
    def loaded(self) -> sv.Recording | sv.PhasorTable:
        return self.options.oriented(self.origin.load())

    @property
    def outcome(self) -> Outcome:
        return success(self.report.name, self.report)

    @property
    def heading(self) -> Outcome:
        """The outcome without its events, of which there may be thousands."""
        return success(self.report.name, replace(self.report, events=(), minor_events=(), statuses=()))

    @property
    def recording(self) -> sv.Recording | None:
        """None for a table of phasors."""
        return self.loaded if isinstance(self.loaded, sv.Recording) else None

    @property
    def event_number(self) -> int:
        return min(self.state[EVENT], len(self.report.events))

    @property
    def event(self) -> sv.Event | None:
        return self.report.events[self.event_number - 1] if self.report.events and not self.minor else None

    @property
    def minor(self) -> sv.MinorEvent | None:
        """The minor event on show: the chosen one, or the first where there is nothing graver."""
        minors, number = self.report.minor_events, self.state[MINOR]
        return minors[min(max(number, 1), len(minors)) - 1] if minors and (number or not self.report.events) else None

    @property
    def span(self) -> records.Span:
        """The stretch on show: the user's zoom, kept within the record; without one, the event or a short record."""
        whole, least = self.report.duration_s or 0.0, 4 / (self.report.fs_hz or 1)
        start, end = self.state[FROM], self.state[TO]
        if start is None or end is None or not (start < end and start < whole and end > 0):
            crowded = whole * (self.report.f0_hz or 0) > records.LEGIBLE_CYCLES
            if self.minor:
                return records.around_minor(self.report, self.minor)
            return records.around(self.report, self.event if crowded else None, records.LEGIBLE_CYCLES / 2)
        start = min(max(start, 0.0), whole - least)
        return start, min(max(end, start + least), whole)

    @property
    def time(self) -> float:
        at = self.state[AT]
        usual = self.minor.start_s + self._cycle if self.minor else records.verdict_time(self.report, self.event)
        return min(usual if at is None else at, self.report.duration_s or 0)

    @property
    def time_b(self) -> float:
        at, shown = self.state[CURSOR_B], self.event or self.minor
        usual = max(((shown and shown.start_s) or 0) - 1.5 * self._cycle, self.span[0] + self._cycle / 2)
        return min(usual if at is None else at, self.report.duration_s or 0)

    @property
    def _cycle(self) -> float:
        return 1 / (self.report.f0_hz or 50)

    @remembered
    def window(self) -> sv.WindowMeasurement:
        if self.recording is None:
            raise sv.AnalysisError("A table of phasors has no waveform.")
        return sv.measure_window(self.recording, self.report, self.time)

    @property
    def noisy(self) -> sv.NoisyEllipse:
        return self.window.ellipse

    @property
    def threshold(self) -> float:
        """On the ellipse itself, which is what the repeats show."""
        return self.report.detector.papers_threshold

    @property
    def is_batch(self) -> bool:
        return len(self.selection.sources) > 1

    @remembered
    def results(self) -> list[Outcome]:
        """Of the batch so far, or of the one recording."""
        if not self.is_batch:
            return [self.outcome]
        return advance(self.selection.upload, self.selection.sources, self.options, self.selection.limits)

    @remembered
    def listed(self) -> list[Outcome]:
        """What the tab on show lists and exports."""
        return self.results if self.tab == "batch" else [self.outcome]

    @remembered
    def matching(self) -> list[Outcome]:
        """The same, with only the events that pass the filter."""
        return event_table.filtered(self.listed, self.state)

    def unfinished(self) -> bool:
        return self.tab == "batch" and len(self.results) < len(self.selection.sources)

    def answer(self) -> str:
        if self.unfinished():
            return f"Classifying: {len(self.results)} of {len(self.selection.sources)} recordings so far…"
        if self.tab == "batch":
            return summary(self.results)
        minors = self.report.minor_events
        if self.minor and (self.report.events or self.minor is not minors[0]):
            place = f"{minors.index(self.minor) + 1} of {len(minors)}"
            return f"Minor event {place}: {minor_words(self.minor)}. {self.minor.diagnosis}"
        shown = self.event or self.minor
        cause = f" {shown.diagnosis}" if shown and self.report.track else ""
        if self.event is None or self.event_number == 1:
            return self.report.verdict + cause
        return f"Event {self.event_number} of {len(self.report.events)}. {self.event.verdict}{cause}"

    def warnings(self) -> tuple[str, ...]:
        return () if self.tab == "batch" else self.report.warnings

    def facts(self) -> dict[str, str]:
        seen, event = self.window.ellipse, self.event
        return {
            "si": text.fixed(seen.noise_free.shape_index, 4),
            "detected": text.chance(seen.detection_probability(self.threshold)),
            "type": (event.type or text.MISSING) if event else "no event",
            "sector": (event and event.sector_type) or "nothing",
            "confidence": event_fields.sureness(event.to_dict()) if event else text.MISSING,
            "stages": " → ".join(stage.type for stage in event.stages) if event else text.MISSING,
        }

    def objections(self) -> Mapping[Control[Any], str]:
        if self.tab == "batch" or not (end := self.report.duration_s):
            return {}
        late = (cursor for cursor in (AT, CURSOR_B) if (self.state[cursor] or 0) > end)
        return dict.fromkeys(late, f"The record ends at {text.number(end, 4)} s. Using its last cycle for now.")

    def adjustments(self) -> Mapping[Control[Any], Mapping[str, Any]]:
        if self.tab == "batch":
            return diagnosis.adjustments(self.state, self.selection, None)
        menus = self.selection.menus()
        try:
            found = self.selection.recording
            menus |= diagnosis.adjustments(
                self.state, self.selection, found if isinstance(found, sv.Recording) else None
            )
            (start, end), now = self.span, self.time
        except sv.SpacevecError:
            return menus
        if self.recording is None:
            return menus
        decimals = text.decimals_for(end - start) + 1
        scale = {"min": round(start, decimals), "max": round(end, decimals), "step": 10.0**-decimals}
        return menus | {
            AT: scale | {"value": round(now, decimals)},
            CURSOR_B: scale | {"value": round(self.time_b, decimals)},
        }

    def _name(self, ending: str) -> str:
        return f"{'batch' if self.tab == 'batch' else PurePosixPath(self.report.name).stem}-{ending}"

    def _exported(self) -> list[Outcome]:
        if self.unfinished():
            raise sv.SpacevecError("The batch is still being classified. Wait for it on the page, then try again.")
        return self.listed

    def as_csv(self) -> Download:
        return Download(self._name("events.csv"), "text/csv", exports.as_csv(self._exported()).encode("utf-8-sig"))

    def as_json(self) -> Download:
        return Download(self._name("events.json"), "application/json", exports.as_json(self._exported()).encode())

    def as_samples(self) -> Download:
        if self.recording is None:
            raise sv.AnalysisError("A table of phasors has no waveform.")
        return Download(self._name("samples.csv"), "text/csv", codecs.BOM_UTF8 + sv.to_csv(self.recording))

    def as_report(self) -> Download:
        """The batch, all of a recording's events, or the chosen one, as the tab on show suggests."""
        detailed = []
        if self.tab == "events":
            detailed = html_report.details(self.loaded, self.report, self.options.line_km)
        elif self.tab != "batch":
            detailed = [
                html_report.detail(
                    self.loaded, self.report, self.event_number - 1 if self.event else None, self.options.line_km
                )
            ]
        page = html_report.render(self._exported(), detailed, overview=len(detailed) != 1)
        return Download(self._name("report.html"), "text/html", text.without_flags(page.encode()))
