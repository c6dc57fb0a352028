"""Drop in a recording, or many: the type and cause of each event, how sure that is, and why."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import dash
from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import ellipse_laws, laws, one_line, records, viewer
from spacevec_app.kit import Control, Drawing, Group, Page, Panel, Slot, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure
from spacevec_app.reports import event_fields
from spacevec_app.scenes import cursors, event_table, fault_case, source
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import many_events as many
from spacevec_app.scenes.classification import (
    AT,
    CURSOR_B,
    EVENT,
    F0,
    FROM,
    MINOR,
    NOISE,
    REFERENCE,
    TO,
    Classification,
)
from spacevec_app.scenes.common_controls import CONFIRM, CURVE, NOMINAL, SEED, SLIDING, THRESHOLD, TRIALS

ZOOM = "Drag to zoom, double-click to see all, click to pick a cycle."


def own_detector(scene: Classification) -> Component | None:
    """A detector that is not the usual one stays for the next upload, so it must be in plain sight."""
    controls: list[Control[Any]] = [THRESHOLD, CONFIRM, SLIDING]
    detector = sv.Detector(*(scene.state[control] for control in controls))
    if detector == sv.Detector():
        return None
    remove = parts.setter("Remove", {control.key: control.default_text for control in controls}, "step")
    words: list[parts.Cell] = [html.Strong("Your own detector is in use"), f", also for the next files: {detector}."]
    return html.Div([html.P(words), remove], className="notice row")


def exports(scene: Classification) -> Component | None:
    if scene.unfinished():
        return None
    query = scene.state.query(view=scene.tab)
    links = [
        parts.download(label, "classify", name, query)
        for name, label in (("report", "Report"), ("csv", "CSV"), ("json", "JSON"))
    ]
    same = {"example": "earth-fault"} | source.carried(scene.state)
    site = same | source.carried(scene.state, NOMINAL) | {"back": scene.state.query()}
    if scene.tab == "batch":
        return parts.actions(*links, parts.link("Tune the threshold", "/detection", urlencode(site)))
    report = scene.report
    if report.track:
        only = {"only": str(scene.state[source.FILE])} if scene.is_batch else {}
        links.append(parts.link("Tune the threshold", "/detection", urlencode(site | only)))
        links.append(parts.link("Harmonics", "/harmonics", urlencode(same | {"view": "recording"})))
    zoomed = scene.span[1] - scene.span[0] < 0.999 * (report.duration_s or 0)
    whole = parts.setter("Whole record", {FROM.key: 0, TO.key: report.duration_s}) if zoomed else None
    return parts.actions(*links, whole, *many.neighbours(scene))


def how_read(scene: Classification) -> Component | None:
    return None if scene.tab == "batch" else parts.readout(event_fields.reading(scene.heading))


def guesses(scene: Classification) -> Component:
    try:
        report: sv.Report | sv.Recording | sv.PhasorTable = scene.report
    except sv.AnalysisError:
        report = scene.selection.recording
    found: list[Component] = [
        parts.bullets([*report.warnings, *report.notes] or ["Nothing had to be guessed or repaired."])
    ]
    sets = scene.recording.voltage_sets[:12] if scene.recording else ()
    if len(sets) > 1:
        keys = [control.key for control in source.CHANNELS]
        buttons = [
            parts.setter(", ".join(names), dict(zip(keys, [*names, source.NO_CHANNEL], strict=False))) for names in sets
        ]
        found += [html.P("The file holds several sets of voltages. Switch to:"), parts.actions(*buttons)]
    sets = scene.recording.current_sets[:24] if scene.recording and source.uploaded(scene.state) else ()
    if len(sets) > 1:
        keys = [control.key for control in diagnosis.CURRENTS]
        buttons = [parts.setter(", ".join(names), dict(zip(keys, names, strict=True))) for names in sets]
        found += [html.P("It holds several sets of currents. Switch to:"), parts.actions(*buttons)]
    return html.Div(found, className="stack")


def picker(scene: Classification) -> Component | None:
    """The top of a file that could not be classified, since the cure is often to name its columns."""
    try:
        _ = scene.report
    except sv.SpacevecError:
        return scene.selection.preview_table()
    return None


def over_time(build: Callable[..., Figure], scene: Classification) -> Figure | None:
    return build(scene.report, scene.span, scene.time) if scene.report.track else None


def waveforms(scene: Classification, every_channel: bool = False) -> Figure | None:
    if scene.recording is None:
        return None
    shown = scene.recording, scene.report, scene.span, scene.time
    figure = viewer.every_channel(*shown, scene.time_b) if every_channel else viewer.voltages_and_currents(*shown)
    # The figure is thinned, so its CSV comes from the server.
    figure["layout"]["meta"]["csv"] = parts.download_path("classify", "samples", scene.state.query())
    return figure


def channels_note(scene: Classification) -> str:
    left = len(viewer.changing(scene.report, scene.span)) - viewer.MOST_STATUSES
    more = f" {left} more status channels change later; zoom in, or see the report." * (left > 0)
    return f"{cursors.between(scene)} Click for A, shift-click for B, drag to zoom, double-click to see all.{more}"


def why(scene: Classification) -> Component | None:
    shown = scene.event or scene.minor
    evidence = event_fields.evidence(shown.to_dict()) if shown and scene.recording else []
    return parts.bullets([*evidence, *(scene.event.reasons if scene.event else ())]) if shown else None


def distance(scene: Classification) -> Drawing | None:
    shown, km, origin = scene.event or scene.minor, scene.options.line_km, scene.origin
    if shown is None or shown.location is None or km is None:
        return None
    placed = origin.fault[fault_case.LOCATION] * origin.fault[fault_case.LENGTH] if origin.simulated else None
    return one_line.located(shown.location, km, placed if placed is not None and placed <= km else None)


def wheel_note(scene: Classification) -> str:
    seen = scene.window.ellipse.noise_free
    angle = text.fixed(ellipse_laws.DEGREES * seen.inclination, 1, "°")
    return f"At {scene.window.time_s:.3f} s: shape index {seen.shape_index:.3f}, inclination {angle}."


def law(scene: Classification, quantity: str) -> Figure | None:
    return scene.law(quantity) if scene.recording else None


def measurements(scene: Classification) -> Component | None:
    if scene.event is None:
        return None
    is_line = bool(scene.report.repairs.line_matrix)
    return parts.readout(event_fields.details(scene.event.to_dict(), is_line), "readout columns")


Card = Panel[Classification]

# fmt: off
WHEEL = Card("wheel", "The ellipse", lambda s: records.ellipse(s.report, s.window) if s.recording else None,
             wheel_note, width=5, height="roomy")
VOLTAGES = Card("voltages", "Waveforms", waveforms, f"Shaded: events. {ZOOM}", width=12, height="roomy")
WHY = Card("why", "Why", why, width=7)
OVERVIEW = [
    Card("events", "Events", many.events,
         "Click a heading to sort, or an event to open it; then N and P go to the next and the previous. "
         "Tick two to overlay them below. ⚠ marks a warning.", width=12, controls=event_table.FILTERS),
    Card("overlay", "Overlaid", many.overlay, "Solid: the first that you ticked. Dashed: the second.", width=12,
         height="roomy"),
    Card("tolerance", "Magnitude and duration", many.tolerance,
         "Equipment should ride through events inside the ITIC curve, or above SEMI F47.", width=8),
    Card("counts", "Events by type", many.types, width=4),
    Card("causes", "Events by cause and side", many.causes, width=8),
    Card("sarfi", "SARFI", many.sarfi, "Sags and interruptions of up to a minute below each level or curve.", width=4),
    Card("minor", "Minor events", many.minor_events, "Transients and rapid voltage changes that cross no limit.",
         width=12),
]

PAGE = Page(
    name="classify",
    scene=Classification,
    unseen=[*source.UNSEEN, EVENT, MINOR, FROM, TO, event_table.SORT, event_table.PAGE, event_table.OVERLAY],
    downloads={"report": Classification.as_report, "csv": Classification.as_csv, "json": Classification.as_json,
               "samples": Classification.as_samples},
    above=[source.PHONE_BUTTON, Slot("detector", own_detector)],
    below=[Slot("progress", many.progress), Slot("exports", exports)],
    groups=[
        Group("Recording", [
            source.drop_zone([*many.PER_RECORDING, F0, NOMINAL, NOISE, diagnosis.POLARITY, event_table.PAGE,
                              event_table.OVERLAY, *event_table.FILTERS], "batch"),
            Slot("status", lambda s: s.selection.status(named=s.tab != "batch")),
            Slot("reading", how_read),
        ]),
        Group("Cursors", [AT, CURSOR_B], tabs=["verdict", "viewer", "sure"]),
        Group("Line, for a fault's distance", [diagnosis.Z1, diagnosis.Z0, diagnosis.LENGTH, diagnosis.POLARITY]),
        Group("Simulated examples", [source.example_links("/classify")], folded=True),
        Group("Channels", [source.SHEETS, *source.CHANNELS, *diagnosis.CURRENTS, source.RATE], when=source.uploaded,
              tabs=["verdict", "viewer", "sure", "events", "file"]),
        Group("Overrides", [F0, NOMINAL, REFERENCE, NOISE]),
        Group("Detector", [THRESHOLD, CONFIRM, SLIDING]),
        Group("Monte Carlo", [CURVE, TRIALS, SEED], folded=True, tabs=["sure"]),
    ],
    tabs=[
        Tab("verdict", "Verdict", [
            Card("picker", "The top of the file", picker, source.PICKER_NOTE, width=12),
            VOLTAGES,
            Card("distance", "Along the line", distance, "The bracket is the 95% interval.", width=12, height="short"),
            WHY,
            WHEEL,
            Card("shape-track", "Shape index", partial(over_time, records.shape_index), "Dotted: the threshold.",
                 height="short"),
            Card("angle-track", "Inclination", partial(over_time, records.inclination),
                 "Drawn only where the path is an ellipse.", height="short"),
            Card("details", "Measurements", measurements, width=12),
        ]),
        Tab("viewer", "Viewer", [
            Card("channels", "Channels", partial(waveforms, every_channel=True), channels_note, width=12,
                 height="rows"),
            Card("phasors-a", "Phasors at A", partial(cursors.diagram, second=False), cursors.scale, width=4,
                 height="tall"),
            Card("phasors-b", "Phasors at B", partial(cursors.diagram, second=True), cursors.scale, width=4,
                 height="tall"),
            Card("values", "Values", cursors.values,
                 "Of the cycle around each cursor, with its positive-sequence voltage V1 at 0°.", width=4),
        ], available=lambda s: (s.is_batch and s.tab == "batch") or s.recording is not None),
        Tab("sure", "How sure", [
            Card("shape-index", "Shape index in noisy repeats", partial(law, quantity="shape_index"),
                 lambda s: f"Of the cycle at cursor A. It is under the threshold in {s.facts()['detected']}."),
            Card("inclination", "Inclination in noisy repeats", partial(law, quantity="inclination"),
                 "Dotted: sector edges."),
            VOLTAGES,
            WHEEL,
            Card("types", "Probability of each type",
                 lambda s: laws.type_probabilities({"Verdict": s.event.typing.type_probabilities})
                 if s.event and s.event.typing else None,
                 "Of the event's verdict. It allows for noise and for the doubts listed under Why.",
                 width=7, height="roomy"),
        ]),
        Tab("events", "All events", OVERVIEW,
            available=lambda s: not (s.is_batch and s.tab == "batch") and
            len(s.report.events) + len(s.report.minor_events) > 1),
        Tab("file", "How it was read", [
            Card("guesses", "Guesses and repairs", guesses, width=12),
            Card("preview", "The top of the file", lambda s: s.selection.preview_table(), width=12),
        ]),
        Tab("batch", "Batch", [*OVERVIEW, Card("quiet", "No event, or not classified", many.without_events, width=12)],
            available=lambda s: s.is_batch),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))
