"""A threshold tuned on the recordings that the detection page has open."""

from collections.abc import Sequence
from typing import cast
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
from spacevec_app.reports.table import Table
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import source
from spacevec_app.scenes.detection_controls import (
    BACK,
    CONFIRM,
    DETECTOR,
    LEVEL,
    ONLY,
    PER_DAY,
    PROBABILITY,
    SLIDING,
    STATISTIC,
    THRESHOLD,
    fixed,
    on_shape_index,
)
from spacevec_core.detection.comparison import depth
from spacevec_core.detection.detector import STATISTICS, Statistic
from spacevec_core.recording.long_recording import unwatched
from spacevec_core.tuning.background import measure_background
from spacevec_core.tuning.study import Question, Study
from spacevec_core.wording import counted


@cached
def _study_of_example(origin: source.Origin, installation: sv.Installation, detector: sv.Detector) -> Study:
    return backgrounds.study([measure_background(origin.load(), installation, unwatched)], detector)


_study_of_upload = cached(StoredBackgrounds.study)


TRIGGERS_TAB = "triggers"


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
        name = "sliding" if s[STATISTIC] == "change" else s[DETECTOR]
        kind = sv.Detector(
            confirm=s[CONFIRM] if name == "confirmed" else 1,
            sliding=s[SLIDING] if name == "sliding" else None,
            statistic=cast(Statistic, s[STATISTIC]),
        )
        if self.stored:
            return _study_of_upload(self.stored, kind)
        return _study_of_example(self.selection.origin, self.installation, kind)

    @remembered
    def tuning(self) -> sv.Tuning:
        s = self.state
        probability = s[PROBABILITY] / 100
        if not fixed(s):
            return self.study.answer(Question(per_day=s[PER_DAY], threshold=None, probability=probability))
        threshold = s[THRESHOLD] if on_shape_index(s) else s[LEVEL]
        if threshold is None:
            raise sv.ParameterError("Type the threshold to back-test under “Fixed at”, or take it from the budget.")
        return self.study.answer(Question(per_day=None, threshold=threshold, probability=probability))

    def answer(self) -> str:
        if self.unfinished():
            return "Measuring: {} of {} recordings so far…".format(*self.progress)
        return self.tuning.comparison if self.tab == TRIGGERS_TAB else self.tuning.verdict

    def warnings(self) -> tuple[str, ...]:
        return () if self.unfinished() else self.tuning.warnings

    def facts(self) -> dict[str, str]:
        tuning = self.tuning
        return {
            "threshold": f"{tuning.threshold:.10g}",
            "sag": f"one-phase sag of {depth(tuning.shallowest_sag['one_phase'])}",
            "gap": tuning_fields.white_noise_gap(tuning),
            "comparison": tuning.comparison,
        }

    def conditions(self) -> dict[str, bool]:
        return {"sliding": self.tuning.sliding is not None}

    def status(self) -> Component:
        return self.selection.status(named=not self.stored or len(self.stored.sources) == 1)

    def actions(self) -> Component:
        if self.unfinished():
            done, total = self.progress
            return html.Progress(value=str(done), max=total, className="wide", title="Recordings measured")
        tuning, query = self.tuning, self.state.query()
        use_best = None
        if not (tuning_fields.is_best(tuning) or fixed(self.state)):
            label = f"Select {STATISTICS[tuning.best]} (recommended)"
            use_best = parts.setter(label, self._selecting(tuning_fields.best_setting(tuning)), "button primary")
        # The answer of the first tab is about the best trigger, so the buttons must say which one they save.
        selected: list[parts.Cell] = [html.Strong(f"Selected: {tuning_fields.trigger_name(tuning)}. "), tuning.verdict]
        return parts.actions(
            html.P(selected, className="note", style={"flexBasis": "100%"}) if self.tab == TRIGGERS_TAB else None,
            use_best,
            parts.download("Save detector", "detection", "detector", query),
            parts.download("Settings sheet", "detection", "sheet", query),
            parts.download("JSON", "detection", "json", query),
            parts.link("Classify with this detector", "/classify", self._classify_query(), keeps=diagnosis.LINE),
        )

    def _selecting(self, setting: sv.Setting) -> dict[str, str]:
        """Return the controls' texts that select a setting."""
        change = {STATISTIC.key: setting.statistic, DETECTOR.key: setting.name}
        if setting.sliding:
            change[SLIDING.key] = f"{setting.sliding:.10g}"
        if fixed(self.state):
            change[(THRESHOLD if setting.statistic == "shape-index" else LEVEL).key] = f"{setting.threshold:.10g}"
        return change

    def _classify_query(self) -> str:
        """Return the query that opens the same recordings on the Classify page, with the tuned detector."""
        tuning = self.tuning
        view = {}
        if only := self.state[ONLY]:
            view = {"file": f"{only:.0f}"}
        elif len(tuning.recordings) > 1:
            view = {"view": "batch"}
        origin = source.carried(self.state, common.NOMINAL)
        shape = tuning.detector.shape_test
        detector = {
            common.THRESHOLD.key: f"{shape.threshold:.10g}",
            common.CONFIRM.key: str(shape.confirm),
            common.SLIDING.key: f"{shape.sliding:g}" if shape.sliding else "",
            common.SAVED.key: "" if tuning.statistic == "shape-index" else tuning.detector.to_json(indent=None),
        }
        return urlencode(parse_query(self.state[BACK]) | origin | view | detector)

    def triggers(self) -> Component:
        tuning = self.tuning
        return self._choices(tuning_fields.triggers(tuning), tuning.statistics + tuning.meter, "The triggers compared")

    def comparison(self) -> Component:
        return self._choices(tuning_fields.comparison(self.tuning), self.tuning.alternatives, "The detectors compared")

    def _choices(self, table: Table, settings: Sequence[sv.Setting], label: str) -> Component:
        """Return a table of settings. The name of each one that is not in use is a button that selects it."""
        rows: list[list[parts.Cell]] = []
        for (name, *cells), each in zip(table.rows, settings, strict=True):
            in_use = (each.statistic, each.name) == (self.tuning.statistic, self.tuning.name)
            rows.append(
                [html.Strong(name) if in_use else parts.setter(name, self._selecting(each), "plain-link"), *cells]
            )
        return parts.table(table.header, rows, label)

    def as_detector(self) -> Download:
        return Download("detector.json", "application/json", f"{self.tuning.detector.to_json()}\n".encode())

    def as_sheet(self) -> Download:
        return Download("settings-sheet.html", "text/html", settings_sheet(self.study, self.tuning).encode())

    def as_json(self) -> Download:
        return Download("tuning.json", "application/json", exports.tuning_as_json(self.tuning).encode())
