"""A threshold tuned on the recordings that the detection page has open."""

from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch import backgrounds
from spacevec_app.batch.backgrounds import StoredBackgrounds
from spacevec_app.kit import Download, Scene, parts
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.page import remembered
from spacevec_app.reports import exports, tuning_fields
from spacevec_app.reports.html import settings_sheet
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import source
from spacevec_app.scenes.detection_controls import (
    BACK,
    CONFIRM,
    DETECTOR,
    ONLY,
    PER_DAY,
    PROBABILITY,
    SLIDING,
    THRESHOLD,
    fixed,
)
from spacevec_core.recording.long_recording import unwatched
from spacevec_core.tuning.background import measure_background
from spacevec_core.tuning.notices import depth
from spacevec_core.tuning.study import Question, Study
from spacevec_core.wording import counted


@cached
def _study_of_example(origin: source.Origin, installation: sv.Installation, detector: sv.Detector) -> Study:
    return backgrounds.study([measure_background(origin.load(), installation, unwatched)], detector)


_study_of_upload = cached(StoredBackgrounds.study)


class SiteTuning(Scene):
    @remembered
    def selection(self) -> source.Selection:
        return source.Selection(self.state, "site")

    @property
    def installation(self) -> sv.Installation:
        return sv.Installation(nominal=self.state[common.NOMINAL])

    @remembered
    def stored(self) -> StoredBackgrounds | None:
        """The upload's backgrounds, or None for a built-in recording."""
        selection = self.selection
        only = self.state[ONLY]
        if not selection.sources:
            return None
        numbered = [(number, each) for number, each in enumerate(selection.sources, 1) if only in (None, number)]
        if not numbered:
            raise sv.ReadError(
                f"This upload holds only {counted(len(selection.sources), 'recording')}; check the link."
            )
        options = sv.Options(selection.origin.reading, self.installation)
        return StoredBackgrounds(selection.upload, numbered, options, selection.limits)

    @remembered
    def progress(self) -> tuple[int, int]:
        """How many recordings are measured so far, and how many there are. Asking for this measures a few more."""
        return (self.stored.advance(), len(self.stored.sources)) if self.stored else (1, 1)

    def unfinished(self) -> bool:
        done, total = self.progress
        return done < total

    @remembered
    def study(self) -> Study:
        s = self.state
        if self.unfinished():
            raise sv.SpacevecError(
                "The recordings are still being measured. Wait for them on the page, then try again."
            )
        kind = sv.Detector(
            confirm=s[CONFIRM] if s[DETECTOR] == "confirmed" else 1,
            sliding=s[SLIDING] if s[DETECTOR] == "sliding" else None,
        )
        if self.stored:
            return _study_of_upload(self.stored, kind)
        return _study_of_example(self.selection.origin, self.installation, kind)

    @remembered
    def tuning(self) -> sv.Tuning:
        s = self.state
        probability = s[PROBABILITY] / 100
        if fixed(s):
            return self.study.answer(Question(per_day=None, threshold=s[THRESHOLD], probability=probability))
        return self.study.answer(Question(per_day=s[PER_DAY], threshold=None, probability=probability))

    def answer(self) -> str:
        if self.unfinished():
            return "Measuring: {} of {} recordings so far…".format(*self.progress)
        return self.tuning.verdict

    def warnings(self) -> tuple[str, ...]:
        return () if self.unfinished() else self.tuning.warnings

    def facts(self) -> dict[str, str]:
        tuning = self.tuning
        return {
            "threshold": f"{tuning.threshold:.10g}",
            "sag": f"one-phase sag of {depth(tuning.shallowest_sag['one_phase'])}",
            "gap": tuning_fields.white_noise_gap(tuning),
        }

    def status(self) -> Component:
        return self.selection.status(named=not self.stored or len(self.stored.sources) == 1)

    def actions(self) -> Component:
        if self.unfinished():
            done, total = self.progress
            return html.Progress(value=str(done), max=total, className="wide", title="Recordings measured")
        query = self.state.query()
        switch = tuning_fields.should_switch_to_sliding(self.tuning) and not fixed(self.state)
        return parts.actions(
            parts.setter("Use the sliding reference (recommended)", {DETECTOR.key: "sliding"}, "button primary")
            if switch
            else None,
            parts.download("Settings sheet", "detection", "sheet", query),
            parts.download("JSON", "detection", "json", query),
            parts.link("Classify with this detector", "/classify", self._classify_query()),
        )

    def _classify_query(self) -> str:
        """Return the query that opens the same recordings on the Classify page, with the tuned detector."""
        tuning = self.tuning
        view = {}
        if only := self.state[ONLY]:
            view = {"file": f"{only:.0f}"}
        elif len(tuning.recordings) > 1:
            view = {"view": "batch"}
        origin = source.carried(self.state, common.NOMINAL)
        detector = {
            common.THRESHOLD.key: f"{tuning.threshold:.10g}",
            common.CONFIRM.key: str(tuning.confirm),
            common.SLIDING.key: f"{tuning.sliding:g}" if tuning.sliding else "",
        }
        return urlencode(parse_query(self.state[BACK]) | origin | view | detector)

    def comparison(self) -> Component:
        """Return the table of detectors. The name of each one that is not in use is a button that selects it."""
        header, rows = tuning_fields.comparison(self.tuning)
        cells: list[list[parts.Cell]] = [list(row) for row in rows]
        for row, each in zip(cells, self.tuning.alternatives, strict=False):
            change = {DETECTOR.key: each.name}
            if fixed(self.state):
                change[THRESHOLD.key] = f"{each.threshold:.10g}"
            row[0] = (
                html.Strong(row[0]) if each.name == self.tuning.name else parts.setter(row[0], change, "plain-link")
            )
        return parts.table(header, cells, "The detectors compared")

    def as_sheet(self) -> Download:
        return Download("settings-sheet.html", "text/html", settings_sheet(self.study, self.tuning).encode())

    def as_json(self) -> Download:
        return Download("tuning.json", "application/json", exports.tuning_as_json(self.tuning).encode())
