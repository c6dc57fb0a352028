"""The Classify page's cards that show many events, of one recording or of a batch."""

from functools import partial

from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.figures import viewer
from spacevec_app.kit import parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports import meter_fields, overview, tallies
from spacevec_app.scenes import event_table, source
from spacevec_app.scenes.classification import Classification, classified
from spacevec_app.scenes.classify_controls import EVENT, MINOR
from spacevec_core.events.voltage_sets import as_reported

_MOST_LISTED = 100
"""Recordings without events that are listed. A last row counts the rest."""
_NAME_LENGTH = 40
"""The overlay's legend shows this many characters from the end of an event's name."""


def _opener(scene: Classification, label: str, file: int, number: int, key: str = EVENT.key) -> Component:
    return parts.link(label, "/classify", scene.query_of(file, view="verdict", **{key: str(number)}), "")


def events(scene: Classification) -> Component | None:
    return event_table.event_table(scene.outcomes, scene.matching, scene.state, partial(_opener, scene))


def events_note(scene: Classification) -> str:
    overlay = "" if meter_fields.only_meters(scene.outcomes) else " Tick two to overlay them below."
    warning = " ⚠ marks a warning." if len(scene.outcomes) > 1 else ""
    usual = "Click a heading to sort, or an event to open it; then N and P go to the next and the previous."
    return usual + overlay + warning


def minor_events(scene: Classification) -> Component | None:
    return event_table.minor_table(scene.outcomes, scene.matching, partial(_opener, scene, key=MINOR.key))


def tolerance(scene: Classification) -> Figure | None:
    if not overview.has_chart(scene.outcomes):
        return None
    # Each point adds its own file and event, so the shared query names neither.
    query = scene.query_of(1, view="verdict", file=source.FILE.default_text)
    return overview.magnitude_duration(scene.matching, query, scene.first_file)


def types(scene: Classification) -> Figure | None:
    return None if meter_fields.only_meters(scene.outcomes) else overview.counts(scene.matching)


def causes(scene: Classification) -> Component | None:
    table = tallies.by_cause(scene.matching)
    has_causes = table.rows and not meter_fields.only_meters(scene.outcomes)
    return parts.table(table.header, table.rows, "Events by cause and side") if has_causes else None


def sarfi(scene: Classification) -> Component | None:
    if meter_fields.only_meters(scene.outcomes) and not overview.has_chart(scene.outcomes):
        return None
    return parts.readout(tallies.sarfi(scene.matching))


def overlay(scene: Classification) -> Figure | None:
    ticked = []
    for place in event_table.overlaid(scene.state):
        outcomes = scene.outcomes
        if not (1 <= place.file <= len(outcomes) and 1 <= place.number <= len(outcomes[place.file - 1].events)):
            continue
        origin = scene.origin_of(place.file)
        recording = origin.load()
        if isinstance(recording, sv.Recording):
            report = classified(origin, scene.installation, scene.detector)  # An outcome's report has no track.
            name = event_table.event_name(outcomes, place)[-_NAME_LENGTH:]
            ticked.append(
                viewer.Overlaid(name, as_reported(recording, report), report, report.events[place.number - 1])
            )
    return viewer.overlay(ticked) if ticked else None


def without_events(scene: Classification) -> Component | None:
    """Return a table of the recordings that failed, and then of those that have no event. The search applies to it."""
    words = scene.state[event_table.FIND].casefold().split()
    failed_first = sorted(enumerate(scene.outcomes, 1), key=lambda numbered: numbered[1].error is None)
    rows: list[list[parts.Cell]] = []
    unlisted = 0
    for file, outcome in failed_first:
        sentences = " ".join([outcome.sentence, *outcome.warnings])
        if outcome.events or not all(word in f"{outcome.file} {sentences}".casefold() for word in words):
            continue
        if len(rows) < _MOST_LISTED:
            rows.append([_opener(scene, outcome.file, file, 1), sentences])
        else:
            unlisted += 1
    if unlisted:
        rows.append(["…", f"And {unlisted} more, which the downloads list."])
    return parts.table(["Recording", "Outcome"], rows, "Recordings without events", "wordy") if rows else None
