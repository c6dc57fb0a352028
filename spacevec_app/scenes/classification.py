"""What the classify page knows: one recording's report and chosen window, or a batch's results so far."""

import codecs
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Options, Outcome, success, summary
from spacevec_app.batch.progress import advance
from spacevec_app.figures import records
from spacevec_app.kit import Choice, Control, Count, Download, OptionalNumber
from spacevec_app.kit.page import remembered
from spacevec_app.reports import event_fields, exports
from spacevec_app.reports import html as html_report
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import source
from spacevec_app.scenes.noisy_repeats import NoisyRepeats

_QUICK_SAMPLES = 1_000_000

# fmt: off
F0 = OptionalNumber("f0", "Frequency", "", 1, 5000, unit="Hz", help="Measured from the waveform unless you give it.")
NOISE = OptionalNumber("noise", "Noise", "", 0, 1e9, unit="V",
                       help="The standard deviation of one sample. Estimated from the steady part unless you give it.")
REFERENCE = Choice("reference", "100 % is", "fixed", {"fixed": "Fixed", "sliding": "Sliding"},
                   help="Sliding follows the last minute, as in IEC 61000-4-30, so that a slow drift is no event.")
AT = OptionalNumber("at", "Cycle at", "", 0, 1e7, unit="s", step=0.001, slide=(0, 1),
                    help="The cycle behind the verdict, until you move this or click on a curve.")
EVENT = Count("event", "Event", 1, 1, 1_000_000)
FROM = OptionalNumber("from", "Zoom from", "", -1e7, 1e7)
TO = OptionalNumber("to", "Zoom to", "", -1e7, 1e7)
# fmt: on


@cached
def _classify(origin: source.Origin, options: Options) -> sv.Report:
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
        )

    @remembered
    def report(self) -> sv.Report:
        return _classify(self.selection.origin, self.options)

    @property
    def outcome(self) -> Outcome:
        return success(self.report.name, self.report)

    @property
    def heading(self) -> Outcome:
        """The outcome without its events, of which there may be thousands."""
        return success(self.report.name, replace(self.report, events=()))

    @property
    def recording(self) -> sv.Recording | None:
        """None for a table of phasors."""
        loaded = self.selection.recording
        return loaded if isinstance(loaded, sv.Recording) else None

    @property
    def event_number(self) -> int:
        return min(self.state[EVENT], len(self.report.events))

    @property
    def event(self) -> sv.Event | None:
        return self.report.events[self.event_number - 1] if self.report.events else None

    @property
    def span(self) -> records.Span:
        """The stretch on show: the user's zoom, kept within the record; without one, the event or a short record."""
        whole, least = self.report.duration_s or 0.0, 4 / (self.report.fs_hz or 1)
        start, end = self.state[FROM], self.state[TO]
        if start is None or end is None or not (start < end and start < whole and end > 0):
            crowded = whole * (self.report.f0_hz or 0) > records.LEGIBLE_CYCLES
            return records.around(self.report, self.event if crowded else None, records.LEGIBLE_CYCLES / 2)
        start = min(max(start, 0.0), whole - least)
        return start, min(max(end, start + least), whole)

    @property
    def time(self) -> float:
        at = self.state[AT]
        return records.verdict_time(self.report, self.event) if at is None else min(at, self.report.duration_s or 0)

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

    def unfinished(self) -> bool:
        return self.tab == "batch" and len(self.results) < len(self.selection.sources)

    def answer(self) -> str:
        if self.unfinished():
            return f"Classifying: {len(self.results)} of {len(self.selection.sources)} recordings so far…"
        if self.tab == "batch":
            return summary(self.results)
        if self.event is None or self.event_number == 1:
            return self.report.verdict
        return f"Event {self.event_number} of {len(self.report.events)}. {self.event.verdict}"

    def warnings(self) -> tuple[str, ...]:
        return () if self.tab == "batch" else self.report.warnings

    def facts(self) -> dict[str, str]:
        seen, event = self.window.ellipse, self.event
        return {
            "si": text.fixed(seen.noise_free.shape_index, 4),
            "detected": text.chance(seen.detection_probability(self.threshold)),
            "type": event.type if event else "no event",
            "sector": (event and event.sector_type) or "nothing",
            "confidence": event_fields.sureness(event.to_dict()) if event else text.MISSING,
            "stages": " → ".join(stage.type for stage in event.stages) if event else text.MISSING,
        }

    def adjustments(self) -> Mapping[Control[Any], Mapping[str, Any]]:
        if self.tab == "batch":
            return {}
        menus = self.selection.menus()
        try:
            (start, end), now = self.span, self.time
        except sv.SpacevecError:
            return menus
        if self.recording is None:
            return menus
        decimals = text.decimals_for(end - start) + 1
        scale = {"min": round(start, decimals), "max": round(end, decimals), "step": 10.0**-decimals}
        return menus | {AT: scale | {"value": round(now, decimals)}}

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
            detailed = html_report.details(self.selection.recording, self.report)
        elif self.tab != "batch":
            detailed = [
                html_report.detail(self.selection.recording, self.report, self.event_number - 1 if self.event else None)
            ]
        page = html_report.render(self._exported(), detailed, overview=len(detailed) != 1)
        return Download(self._name("report.html"), "text/html", page.encode())
