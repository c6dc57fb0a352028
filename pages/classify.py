"""Drop in a recording, or many: the type of each event, how sure that is, and why."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import dash
from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import ellipse_laws, laws, records
from spacevec_app.kit import Control, Group, Page, Panel, Slot, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure
from spacevec_app.reports import event_fields, overview
from spacevec_app.scenes import event_table, source
from spacevec_app.scenes.classification import AT, EVENT, F0, FROM, NOISE, REFERENCE, TO, Classification
from spacevec_app.scenes.common_controls import CONFIRM, CURVE, NOMINAL, SEED, SLIDING, THRESHOLD, TRIALS

PER_RECORDING: list[Control[Any]] = [*source.CHANNELS, source.SHEET, EVENT, AT, FROM, TO]
MOST_LISTED = 100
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


def tiles(scene: Classification) -> Component | None:
    if scene.tab == "batch":
        done, total = len(scene.results), len(scene.selection.sources)
        return (
            html.Progress(value=str(done), max=total, className="wide", title="Recordings classified")
            if done < total
            else None
        )
    return parts.readout(event_fields.headline(scene.event.to_dict()), "tiles") if scene.event else None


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
    report, count = scene.report, len(scene.report.events)
    if report.track:
        only = {"only": str(scene.state[source.FILE])} if scene.is_batch else {}
        links.append(parts.link("Tune the threshold", "/detection", urlencode(site | only)))
        links.append(parts.link("Harmonics", "/harmonics", urlencode(same | {"view": "recording"})))
    steps = [
        (label, n)
        for label, n in (("‹ Previous event", scene.event_number - 1), ("Next event ›", scene.event_number + 1))
        if 1 <= n <= count
    ]
    zoomed = scene.span[1] - scene.span[0] < 0.999 * (report.duration_s or 0)
    whole = parts.setter("Whole record", {FROM.key: 0, TO.key: report.duration_s}) if zoomed else None
    return parts.actions(*links, *(open_event(scene, label, 0, n, "button") for label, n in steps), whole)


def open_event(scene: Classification, label: str, file: int, number: int, style: str = "") -> Component:
    """A link to an event of the batch or, on the other tabs, of the recording that is open."""
    changes = {AT.key: "", FROM.key: "", TO.key: ""}
    if scene.tab == "batch":
        changes = {control.key: control.default_text for control in PER_RECORDING} | {source.FILE.key: str(file)}
    return parts.link(
        label, "/classify", scene.state.query(**changes | {EVENT.key: str(number), "view": "verdict"}), style
    )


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


def waveforms(scene: Classification, currents: bool = False) -> Figure | None:
    recording = scene.recording
    if recording is None or (currents and recording.currents is None):
        return None
    figure = records.waveforms(recording, scene.report, scene.span, scene.time, currents)
    # The figure is thinned, so its CSV comes from the server.
    figure["layout"]["meta"]["csv"] = parts.download_path("classify", "samples", scene.state.query())
    return figure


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


def events(scene: Classification) -> Component | None:
    return event_table.event_table(scene.listed, scene.state, partial(open_event, scene))


def tolerance(scene: Classification) -> Figure | None:
    if not any(event["duration_s"] for result in scene.listed for event in result["events"]):
        return None
    in_batch = scene.tab == "batch"
    cleared = {c.key: c.default_text for c in [source.FILE, *(PER_RECORDING if in_batch else [EVENT, AT, FROM, TO])]}
    query = scene.state.query(**cleared, view="verdict")
    return overview.magnitude_duration(scene.listed, query, 1 if in_batch else scene.state[source.FILE])


def without_events(scene: Classification) -> Component | None:
    rows = [(number, result) for number, result in enumerate(scene.results, 1) if not result["events"]]
    rows.sort(key=lambda row: not row[1]["error"])
    cells: list[list[parts.Cell]] = [
        [
            open_event(scene, result["file"], number, 1),
            " ".join([result["error"] or result["verdict"], *result["warnings"]]),
        ]
        for number, result in rows[:MOST_LISTED]
    ]
    more = [["…", f"And {len(rows) - MOST_LISTED} more, which the downloads list."]] if len(rows) > MOST_LISTED else []
    return parts.table(["Recording", "Outcome"], cells + more, "Recordings without events", "wordy") if rows else None


Card = Panel[Classification]

# fmt: off
WHEEL = Card("wheel", "The ellipse", lambda s: records.ellipse(s.report, s.window) if s.recording else None,
             wheel_note, width=5, height="roomy")
VOLTAGES = Card("voltages", "Voltages", waveforms, f"Shaded: events. {ZOOM}", width=7, controls=[AT])
WHY = Card("why", "Why", lambda s: parts.bullets(s.event.reasons) if s.event else None, width=5)
OVERVIEW = [
    Card("tolerance", "Magnitude and duration", tolerance,
         "Equipment should ride through events inside the ITIC curve, or above SEMI F47.", width=8),
    Card("counts", "Events by type", lambda s: overview.counts(s.listed), width=4),
    Card("events", "Events", events, "Click a heading to sort, or an event to open it. ⚠ marks a warning.", width=12),
]

PAGE = Page(
    name="classify",
    scene=Classification,
    unseen=[*source.UNSEEN, EVENT, FROM, TO, event_table.SORT, event_table.PAGE],
    downloads={"report": Classification.as_report, "csv": Classification.as_csv, "json": Classification.as_json,
               "samples": Classification.as_samples},
    above=[source.PHONE_BUTTON, Slot("detector", own_detector)],
    below=[Slot("tiles", tiles), Slot("exports", exports)],
    groups=[
        Group("Recording", [
            source.drop_zone([*PER_RECORDING, F0, NOMINAL, NOISE, event_table.PAGE], "batch"),
            Slot("status", lambda s: s.selection.status(named=s.tab != "batch")),
            Slot("reading", how_read),
        ]),
        Group("Simulated examples", [source.example_links("/classify")], folded=True),
        Group("Channels", [source.SHEETS, *source.CHANNELS, source.RATE], when=source.uploaded,
              tabs=["verdict", "sure", "events", "file"]),
        Group("Overrides", [F0, NOMINAL, REFERENCE, NOISE]),
        Group("Detector", [THRESHOLD, CONFIRM, SLIDING]),
        Group("Monte Carlo", [CURVE, TRIALS, SEED], folded=True, tabs=["sure"]),
    ],
    tabs=[
        Tab("verdict", "Verdict", [
            Card("picker", "The top of the file", picker, source.PICKER_NOTE, width=12),
            VOLTAGES,
            WHEEL,
            Card("rms", "RMS", partial(over_time, records.rms), "Dotted: the limits of a sag and of a swell.",
                 width=7, height="short"),
            WHY,
            Card("shape-track", "Shape index", partial(over_time, records.shape_index), "Dotted: the threshold.",
                 height="short"),
            Card("angle-track", "Inclination", partial(over_time, records.inclination),
                 "Drawn only where the path is an ellipse.", height="short"),
            Card("details", "Measurements", measurements, width=12),
        ]),
        Tab("sure", "How sure", [
            Card("shape-index", "Shape index in noisy repeats", partial(law, quantity="shape_index"),
                 lambda s: f"Of the cycle picked below. It is under the threshold in {s.facts()['detected']}."),
            Card("inclination", "Inclination in noisy repeats", partial(law, quantity="inclination"),
                 "Dotted: sector edges."),
            VOLTAGES,
            WHEEL,
            Card("types", "Probability of each type",
                 lambda s: laws.type_probabilities({"Verdict": s.event.type_probabilities}) if s.event else None,
                 "Of the event's verdict. It allows for noise and for the doubts listed under Why.",
                 width=7, height="short"),
            WHY,
        ]),
        Tab("events", "All events", OVERVIEW,
            available=lambda s: not (s.is_batch and s.tab == "batch") and len(s.report.events) > 1),
        Tab("file", "How it was read", [
            Card("guesses", "Guesses and repairs", guesses, width=12),
            Card("currents", "Currents", partial(waveforms, currents=True), ZOOM, width=12, height="short"),
            Card("preview", "The top of the file", lambda s: s.selection.preview_table(), width=12),
        ]),
        Tab("batch", "Batch", [*OVERVIEW, Card("quiet", "No event, or not classified", without_events, width=12)],
            available=lambda s: s.is_batch),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))
