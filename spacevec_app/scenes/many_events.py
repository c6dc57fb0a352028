"""The classify page's views of many events, of one recording or of a batch, and the links between them."""

from functools import partial
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.progress import so_far
from spacevec_app.figures import viewer
from spacevec_app.kit import Control, parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports import overview, tallies
from spacevec_app.scenes import event_table, source
from spacevec_app.scenes.classification import AT, CURSOR_B, EVENT, FROM, MINOR, TO, Classification, classified
from spacevec_app.scenes.diagnosis_controls import CURRENTS

PER_EVENT: list[Control[Any]] = [EVENT, MINOR, AT, CURSOR_B, FROM, TO]
PER_RECORDING: list[Control[Any]] = [*source.CHANNELS, *CURRENTS, source.SHEET, *PER_EVENT]
_MOST_LISTED = 100


def _query(scene: Classification, file: int | None, /, **changes: Any) -> str:
    """Of another event of the open recording or, given its number, of another recording."""
    cleared = {each.key: each.default_text for each in (PER_EVENT if file is None else PER_RECORDING)}
    return scene.state.query(**cleared | ({} if file is None else {source.FILE.key: str(file)}) | changes)


def opener(scene: Classification, label: str, file: int, number: int, key: str = EVENT.key) -> Component:
    query = _query(scene, file if scene.tab == "batch" else None, view="verdict", **{key: str(number)})
    return parts.link(label, "/classify", query, "")


def neighbours(scene: Classification) -> list[Component]:
    """Links to the previous and the next event: in a batch, those of its table, as it is filtered and sorted."""
    file, selection = scene.state[source.FILE], scene.selection
    here, order = (file, scene.event_number), [(file, n + 1) for n in range(len(scene.report.events))]
    if scene.is_batch:
        rows = event_table.in_order(so_far(selection.upload, scene.options, selection.limits), scene.state)
        order = listed if here in (listed := [(row.file, row.number) for row in rows]) else order
    if scene.event is None:
        return []
    place, links = order.index(here), []
    for step, label, keys in ((-1, "‹ Previous", "p ArrowLeft"), (1, "Next ›", "n ArrowRight")):
        if 0 <= place + step < len(order):
            other, number = order[place + step]
            query = _query(scene, None if other == file else other, event=str(number))
            title = f"{label.strip('‹› ')} event (key {keys[0].upper()})"
            links.append(parts.link(label, "/classify", query, aria_keyshortcuts=keys, title=title))
    return [*links, html.Span(f"Event {place + 1:,} of {len(order):,}", className="note")] if links else []


def progress(scene: Classification) -> Component | None:
    if not scene.unfinished():
        return None
    done, total = len(scene.results), len(scene.selection.sources)
    return html.Progress(value=str(done), max=total, className="wide", title="Recordings classified")


def events(scene: Classification) -> Component | None:
    return event_table.event_table(scene.listed, scene.state, partial(opener, scene))


def minor_events(scene: Classification) -> Component | None:
    return event_table.minor_table(scene.listed, scene.state, partial(opener, scene, key=MINOR.key))


def tolerance(scene: Classification) -> Figure | None:
    if not any(event["duration_s"] for result in scene.listed for event in result["events"]):
        return None
    in_batch = scene.tab == "batch"
    query = _query(scene, 1 if in_batch else None, view="verdict", file=source.FILE.default_text)
    return overview.magnitude_duration(scene.matching, query, 1 if in_batch else scene.state[source.FILE])


def types(scene: Classification) -> Figure:
    return overview.counts(scene.matching)


def causes(scene: Classification) -> Component | None:
    header, rows = tallies.by_cause(scene.matching)
    return parts.table(header, rows, "Events by cause and side") if rows else None


def sarfi(scene: Classification) -> Component:
    return parts.readout(tallies.sarfi(scene.matching))


def overlay(scene: Classification) -> Figure | None:
    picked = []
    for file, number in event_table.overlaid(scene.state):
        if not (1 <= file <= len(scene.listed) and 1 <= number <= len(scene.listed[file - 1]["events"])):
            continue
        origin = (
            scene.origin
            if scene.tab != "batch"
            else source.Origin(source=scene.selection.sources[file - 1], fs=scene.options.fs, sheet=scene.options.sheet)
        )
        if isinstance(recording := origin.load(), sv.Recording):
            report = classified(origin, scene.options)
            name = event_table.label(scene.listed, file, number).removesuffix(" ⚠")[-40:]
            picked.append(viewer.Overlaid(name, recording, report, report.events[number - 1]))
    return viewer.overlay(picked) if picked else None


def without_events(scene: Classification) -> Component | None:
    words = scene.state[event_table.FIND].casefold().split()
    rows = [
        (number, result["file"], " ".join([result["error"] or result["verdict"], *result["warnings"]]))
        for number, result in sorted(enumerate(scene.results, 1), key=lambda row: not row[1]["error"])
        if not result["events"]
    ]
    rows = [row for row in rows if all(word in f"{row[1]} {row[2]}".casefold() for word in words)]
    cells: list[list[parts.Cell]] = [[opener(scene, name, n, 1), outcome] for n, name, outcome in rows[:_MOST_LISTED]]
    more = [["…", f"And {len(rows) - _MOST_LISTED} more, which the downloads list."]] * (len(rows) > _MOST_LISTED)
    return parts.table(["Recording", "Outcome"], cells + more, "Recordings without events", "wordy") if rows else None
