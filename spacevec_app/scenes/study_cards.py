"""The Classify page's cards that show a study."""

from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from spacevec_app.figures import incident
from spacevec_app.kit import parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports import study_fields
from spacevec_app.reports.table import Table
from spacevec_app.scenes import event_table, source, study_controls
from spacevec_app.scenes.batch_scene import BatchScene
from spacevec_app.scenes.classification import Classification
from spacevec_app.scenes.classify_controls import EVENT
from spacevec_core.site_study import Selection, SiteEvent
from spacevec_core.site_study import figures as charts
from spacevec_core.site_study.tolerance import steps_text
from spacevec_core.wording import counted

_MOST_LISTED = 100
"""The rows of a table that has no pages. A last row counts the rest."""
_MOST_DIP_TABLES = 6
_OF_A_MINOR_EVENT = ("time", "kind", "residual", "cause", "side")


def _chart(draw: Callable[[Selection, charts.Link], Figure], scene: BatchScene) -> Figure:
    def link(event: SiteEvent) -> str:
        result = scene.result_of(event.recording.id)
        return f"&{source.FILE.key}={result.number}&{EVENT.key}={event.finding.number}" if result else ""

    figure = draw(scene.selected, link)
    # Each point adds its own file and event, so the shared query names neither.
    figure["layout"]["meta"]["open"] = scene.query_of(1, view="verdict")
    return figure


def timeline(scene: BatchScene) -> Figure | None:
    return _chart(charts.timeline, scene) if any(each.started_at for each in scene.study.events) else None


def magnitude_duration(scene: BatchScene) -> Figure | None:
    has_durations = any(each.impact.duration_s for each in scene.study.events)
    return _chart(charts.magnitude_duration, scene) if has_durations else None


def timeline_note(scene: BatchScene) -> str:
    return "Each counted event, before aggregation." + (" Click a point to open it." if scene.results else "")


def magnitude_duration_note(scene: BatchScene) -> str:
    unplaced = sum(not each.impact.duration_s for each in scene.selected.counted)
    missing = f" Not drawn: {counted(unplaced, 'event')} of unknown duration." if unplaced else ""
    return f"An event beyond the curve counts as a trip.{missing}"


def curve_steps(scene: Classification) -> Component:
    """Return the button that makes a standard curve editable, or else the steps in full, which their box cuts off."""
    steps = steps_text(scene.settings.curve.lower)
    if scene.state[study_controls.CURVE] == study_controls.OWN:
        return html.P(f"In use: {steps}.", className="note")
    changes = {study_controls.CURVE.key: study_controls.OWN, study_controls.STEPS.key: steps}
    return parts.setter("Edit its steps", changes, "plain-link")


def adding(scene: Classification) -> Component | None:
    if not isinstance(scene, BatchScene):
        return None
    buttons = [
        html.Button(label, type="button", className="button", **parts.attributes(data_add=kind))
        for kind, label in (("files", "Add files"), ("folder", "Add a folder"))
    ]
    return parts.actions(*buttons)


def _table(table: Table, label: str) -> Component | None:
    rows = [*table.rows[:_MOST_LISTED]]
    if unlisted := len(table.rows) - len(rows):
        rows.append([f"And {unlisted:,} more, which the report lists."])
    return parts.table(table.header, rows, label) if rows else None


def monitors(scene: BatchScene) -> Component | None:
    return _table(study_fields.monitors(scene.selected), "Each monitor's counts and rates")


def sarfi(scene: BatchScene) -> Component | None:
    return _table(study_fields.sarfi(scene.selected), "Each monitor's SARFI")


def dips(scene: BatchScene) -> Component | None:
    with_sags = [monitor for monitor in scene.selected.monitors if monitor.sags]
    shown: list[Component] = []
    for monitor in with_sags[:_MOST_DIP_TABLES]:
        (_, *durations), rows = study_fields.dip_table(monitor)
        table = parts.table([html.Strong(monitor.name), *durations], rows, f"Dips at {monitor.name}")
        notes = [html.P(sentence, className="note") for sentence in study_fields.beside_dip_table(monitor)]
        shown.append(html.Div([table, *notes]))
    if unlisted := len(with_sags[_MOST_DIP_TABLES:]):
        shown.append(html.P(f"For the other {counted(unlisted, 'monitor')}, filter by monitor or see the report."))
    return html.Div(shown, className="tables") if shown else None


def method(scene: BatchScene) -> Component:
    return parts.bullets([*study_fields.method(scene.selected), *scene.selected.notes])


def _incident(scene: BatchScene) -> tuple[list[incident.Shifted], Sequence[SiteEvent]]:
    """Return the recordings of the chosen event's incident that can be drawn, and that incident's events."""
    found = scene.chosen and scene.study.select().incident_of(scene.chosen.id)
    if not found or found.started_at is None:
        return [], []
    shifted: list[incident.Shifted] = []
    for recording_id, offset_s in reversed(found.clock_offsets_s().items()):
        result = scene.result_of(recording_id)
        if result and len(shifted) < incident.MOST_RECORDINGS:
            report = scene.scene_of(result.number).found  # An outcome's report has no track.
            if report.track:
                shifted.append(incident.Shifted(event_table.short_name(result.outcome.file), report, offset_s))
    return shifted, found.events


def incident_overlay(scene: BatchScene) -> Figure | None:
    shifted, events = _incident(scene)
    if not shifted:
        return None
    start_s = events[0].clock_s or 0.0
    length_s = max((each.clock_s or 0.0) - start_s + (each.finding.impact.duration_s or 0.0) for each in events)
    return incident.overlay(shifted, length_s, f"{events[0].started_at:%Y-%m-%d %H:%M:%S.%f}"[:-3])


def incident_note(scene: BatchScene) -> str:
    shifted, events = _incident(scene)
    recordings = len({each.recording.id for each in events})
    drawn = f"{len(shifted)} of its" if len(shifted) < recordings else "Its"
    return (
        f"{drawn} {counted(recordings, 'recording')}, as measured and each by its own clock. "
        "Drag to zoom, double-click to see all."
    )


def minor_events(scene: BatchScene) -> Component | None:
    found = [each for each in scene.selected.events if each.finding.minor_kind]
    header, cells = study_fields.events(found[:_MOST_LISTED], _OF_A_MINOR_EVENT)
    rows: list[list[parts.Cell]] = [[scene.name_of(each), *row] for each, row in zip(found, cells, strict=False)]
    if unlisted := len(found) - len(rows):
        rows.append([f"And {unlisted:,} more, which the downloads list."])
    titles = [title.replace("Residual", "Voltage after") for title in header]
    return parts.table(["Recording", *titles], rows, "Minor events", "listing", cell_names=titles) if rows else None


def without_events(scene: BatchScene) -> Component | None:
    """Return a table of the recordings that failed, had no event or are copies. The search applies to it."""
    words = scene.state[event_table.FIND].casefold().split()
    listed: list[tuple[str, int | None, str]] = []
    for recording in sorted(scene.without_events, key=lambda each: each.error is None):
        result = scene.result_of(recording.id)
        sentence = result.outcome.sentence if result else recording.error or "No event."
        listed.append((recording.file, result and result.number, " ".join([sentence, *recording.warnings])))
    listed += [(copy.file, None, f"It is a copy of {first.file}, and is counted once.") for copy, first in scene.copies]
    listed = [each for each in listed if all(word in f"{each[0]} {each[2]}".casefold() for word in words)]
    rows: list[list[parts.Cell]] = [
        [scene.opener(file, number, 1) if number else file, said] for file, number, said in listed[:_MOST_LISTED]
    ]
    if unlisted := len(listed) - len(rows):
        rows.append(["…", f"And {unlisted:,} more, which the downloads list."])
    return parts.table(["Recording", "Outcome"], rows, "Recordings without events", "wordy") if rows else None
