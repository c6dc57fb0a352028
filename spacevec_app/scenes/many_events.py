"""The Classify page's cards that show all the events of one file, and the two that a study shares with them."""

from functools import partial

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports import overview, study_fields, tallies
from spacevec_app.scenes import corrections, event_table, source
from spacevec_app.scenes.batch_scene import BatchScene
from spacevec_app.scenes.classify_controls import MINOR
from spacevec_app.scenes.one_file_scene import OneFileScene
from spacevec_core.events.figures import viewer
from spacevec_core.events.voltage_sets import as_reported

_NAME_LENGTH = 40
"""The overlay's legend shows this many characters from the end of an event's name."""


def minor_events(scene: OneFileScene) -> Component | None:
    return event_table.minor_table(scene.matching, partial(scene.opener, key=MINOR.key))


def tolerance(scene: OneFileScene) -> Figure | None:
    if not overview.has_chart([scene.outcome]):
        return None
    # Each point adds its own file and event, so the shared query names neither.
    query = scene.query_of(1, view="verdict", file=source.FILE.default_text)
    return overview.magnitude_duration(scene.matching.counted, query, scene.state[source.FILE])


def types(scene: OneFileScene) -> Figure:
    return overview.counts(scene.matching.counted)


def causes(scene: OneFileScene) -> Component | None:
    table = tallies.by_cause(scene.matching.counted)
    return parts.table(table.header, table.rows, "Events by cause and side") if table.rows else None


def sarfi(scene: OneFileScene) -> Component | None:
    if scene.shows_meter and not overview.has_chart([scene.outcome]):
        return None
    return parts.readout(tallies.sarfi(scene.matching.counted))


def behind(scene: OneFileScene) -> Component | None:
    table = study_fields.behind(scene.report.events)
    listed = [table.rows[row.number - 1] for row in scene.page_of_events] if table.rows else []
    return parts.table(["Event", *table.header[1:]], listed, "Events behind the transformer") if listed else None


def overlay(scene: OneFileScene | BatchScene) -> Figure | None:
    ticked = []
    for file, number in event_table.overlaid(scene.state):
        outcome = scene.outcome_of(file)
        if outcome is None or not 1 <= number <= len(outcome.events):
            continue
        own = scene.scene_of(file) if isinstance(scene, BatchScene) else scene
        recording, report = own.origin.load(), own.found  # An outcome's report has no track.
        if isinstance(recording, sv.Recording):
            name = f"Event {number}" if own is scene else f"{outcome.file[-_NAME_LENGTH:]}, event {number}"
            ticked.append(viewer.Overlaid(name, as_reported(recording, report), report, report.events[number - 1]))
    return viewer.overlay(ticked) if ticked else None


def correction(scene: OneFileScene | BatchScene) -> Component | None:
    """Return the form that corrects the chosen event. A study also says which event that is."""
    event = scene.chosen
    if event is None or isinstance(scene, OneFileScene):
        return event and corrections.form(event)
    when = study_fields.COLUMNS["time"].shown(event)
    found: list[parts.Cell] = [html.Strong(scene.name_of(event)), f", {when}. {event.finding.verdict}"]
    return html.Div([html.P(found), corrections.form(event)], className="stack")
