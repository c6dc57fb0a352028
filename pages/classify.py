"""Drop in a recording, or many: the type and cause of each event, how sure that is, and why."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import dash
from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import ellipse_laws, laws, one_line
from spacevec_app.kit import Drawing, Group, Page, Panel, Slot, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure
from spacevec_app.reports import event_fields
from spacevec_app.scenes import cursors, event_table, far_end, fault_case, source, study_cards, study_controls
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import many_events as many
from spacevec_app.scenes.batch_scene import BatchScene
from spacevec_app.scenes.choice_of_scene import open_scene
from spacevec_app.scenes.classification import Classification
from spacevec_app.scenes.classify_controls import (
    AT,
    BATCH_RATE,
    CHOSEN,
    CORRECT,
    CURSOR_B,
    DETECTOR,
    EMPTIED,
    EVENT,
    F0,
    FROM,
    MINOR,
    NOISE,
    PER_RECORDING,
    REFERENCE,
    RESTORED,
    TO,
)
from spacevec_app.scenes.common_controls import CONFIRM, CURVE, NOMINAL, SAVED, SEED, SLIDING, THRESHOLD, TRIALS
from spacevec_app.scenes.meter_scene import MeterScene, example_links
from spacevec_app.scenes.one_file_scene import OneFileScene
from spacevec_app.scenes.recording_scene import RecordingScene
from spacevec_app.uploads.loading import Loaded
from spacevec_core.events.figures import records, viewer
from spacevec_core.events.recording_notices import other_set_shows, set_with_incident

ZOOM = "Drag to zoom, double-click to see all, click to pick a cycle."


def warning_of_setback(scene: Classification) -> Component | None:
    return html.P(scene.setback, className="warning", role="alert") if scene.setback else None


def own_detector(scene: Classification) -> Component | None:
    """Return a banner if the detector is not the usual one. It stays for the next upload, so the user must see it."""
    detector = replace(scene.detector, sliding_rms=False)
    if detector == sv.Detector() or isinstance(scene, MeterScene):
        return None
    remove = parts.setter("Remove", {control.key: control.default_text for control in DETECTOR}, "step")
    words: list[parts.Cell] = [html.Strong("Your own detector is in use"), f", also for the next files: {detector}."]
    return html.Div([html.P(words), remove], className="notice row")


def exports(scene: Classification) -> Component | None:
    if scene.unfinished():
        return None
    query = scene.state.query(view=scene.tab)
    downloads = [
        parts.download(label, "classify", name, query)
        for name, label in (("report", "Report"), ("csv", "CSV"), ("json", "JSON"))
    ]
    return parts.actions(*downloads, *scene.actions())


def guesses(scene: OneFileScene) -> Component:
    try:
        report: sv.Report | Loaded = scene.report
    except sv.AnalysisError:
        report = scene.selection.recording
    found: list[Component] = [
        parts.bullets([*report.warnings, *report.notes] or ["Nothing had to be guessed or repaired."])
    ]
    loaded = scene.selection.recording
    sets = loaded.voltage_sets[:12] if isinstance(loaded, sv.Recording | sv.RmsSeries) else ()
    if len(sets) > 1:
        keys = [control.key for control in source.CHANNELS]
        buttons = [
            parts.setter(", ".join(names), dict(zip(keys, [*names, source.NO_CHANNEL], strict=False))) for names in sets
        ]
        found += [html.P("The file holds several sets of voltages. Switch to:"), parts.actions(*buttons)]
    offered = loaded.sets if isinstance(loaded, sv.Recording) and source.uploaded(scene.state) else ()
    sets = tuple(each.labels for each in offered if each.quantity == "current")[:24]
    if len(sets) > 1:
        keys = [control.key for control in diagnosis.CURRENTS]
        buttons = [parts.setter(", ".join(names), dict(zip(keys, names, strict=True))) for names in sets]
        found += [html.P("It holds several sets of currents. Switch to:"), parts.actions(*buttons)]
    return html.Div(found, className="stack")


def picker(scene: RecordingScene) -> Component | None:
    """Return the first rows of a file if it cannot be classified. Naming its columns often mends that."""
    try:
        _ = scene.report
    except sv.SpacevecError:
        return scene.selection.preview_table()
    return None


def over_time(build: Callable[..., Figure], scene: RecordingScene) -> Figure | None:
    return build(scene.report, scene.span, scene.time) if scene.report.track else None


def waveforms(scene: RecordingScene, every_channel: bool = False) -> Figure | None:
    if scene.recording is None:
        return None
    shown = scene.recording, scene.report, scene.span, scene.time
    figure = viewer.every_channel(*shown, scene.time_b) if every_channel else viewer.voltages_and_currents(*shown)
    # The figure is thinned, so its CSV comes from the server.
    figure["layout"]["meta"]["csv"] = parts.download_path("classify", "samples", scene.state.query())
    return figure


def channels_note(scene: RecordingScene) -> str:
    left = len(viewer.changing(scene.report, scene.span)) - viewer.MOST_STATUSES
    more = f" {left} more status channels change later; zoom in, or see the report." if left > 0 else ""
    return f"{cursors.between(scene)} Click for A, shift-click for B, drag to zoom, double-click to see all.{more}"


def why(scene: RecordingScene) -> Component | None:
    shown = scene.event or scene.minor
    if shown is None:
        return None
    reasons = event_fields.evidence(shown) if scene.recording else []
    if scene.event:
        reasons += scene.event.reasons
    about_sets = (set_with_incident.__name__, other_set_shows.__name__)
    return parts.bullets([*reasons, *(note for note in scene.report.notes if note.code in about_sets)])


def distance(scene: RecordingScene) -> Drawing | None:
    shown = scene.event or scene.minor
    line = scene.report.installation.line
    if shown is None or shown.location is None or line is None:
        return None
    origin = scene.origin
    placed = origin.fault[fault_case.LOCATION] * origin.fault[fault_case.LENGTH] if origin.simulated else None
    return one_line.located(shown.location, line.km, placed if placed is not None and placed <= line.km else None)


def wheel_note(scene: RecordingScene) -> str:
    seen = scene.window.ellipse.noise_free
    angle = text.fixed(ellipse_laws.DEGREES * seen.inclination, 1, "°")
    return f"At {scene.window.time_s:.3f} s: shape index {seen.shape_index:.3f}, inclination {angle}."


def law(scene: RecordingScene, quantity: str) -> Figure | None:
    if scene.recording is None:
        return None
    if scene.report.noise_source == "unknown":
        raise sv.AnalysisError(
            "This file holds phasors, which do not show its noise. For noisy repeats, give the noise under Overrides."
        )
    return scene.law(quantity)


def measurements(scene: RecordingScene) -> Component | None:
    if scene.event is None:
        return None
    return parts.readout(event_fields.details(scene.event, scene.report), "readout columns")


Card = Panel[RecordingScene]
SharedCard = Panel[Any]
"""A card that more than one kind of scene can fill."""
StudyCard = Panel[BatchScene]
FILE_TABS = ["verdict", "meter", "viewer", "sure", "events", "file"]
STUDY_TABS = ["batch", "study"]

# fmt: off
WHEEL = Card("wheel", "The ellipse", lambda s: records.ellipse(s.report, s.window) if s.recording else None,
             wheel_note, width=5, height="roomy")
VOLTAGES = Card("voltages", "Waveforms", waveforms, f"Shaded: events. {ZOOM}", width=12, height="roomy")
WHY = Card("why", "Why", why, width=7)
EVENTS = SharedCard("events", "Events", lambda s: s.event_table(), lambda s: s.events_note(), width=12,
                    controls=event_table.STUDY_FILTERS)
CORRECTION = SharedCard("correct", "Correct this event", many.correction,
                        "Each change is kept at once, and reports mark it.", width=12)
OVERLAY = SharedCard("overlay", "Overlaid", many.overlay, "Solid: the first that you ticked. Dashed: the second.",
                     width=12, height="roomy")
BEHIND = SharedCard("behind", "Behind the transformer", many.behind, width=12)
MINOR_NOTE = "Transients and rapid voltage changes that cross no limit."
TOLERANCE = SharedCard("tolerance", "Magnitude and duration", many.tolerance,
                       "Equipment should ride through events inside the ITIC curve, or above SEMI F47.", width=8)
SARFI = SharedCard("sarfi", "SARFI", many.sarfi, "Sags and interruptions of up to a minute below each level or curve.",
                   width=4)
OVERVIEW = [
    EVENTS,
    BEHIND,
    OVERLAY,
    TOLERANCE,
    SharedCard("counts", "Events by type", many.types, width=4),
    SharedCard("causes", "Events by cause and side", many.causes, width=8),
    SARFI,
    SharedCard("minor", "Minor events", many.minor_events, MINOR_NOTE, width=12),
]
STUDY = [
    StudyCard("timeline", "Timeline", study_cards.timeline, study_cards.timeline_note),
    StudyCard("curve", "Magnitude and duration", study_cards.magnitude_duration, study_cards.magnitude_duration_note),
    StudyCard("monitors", "Each monitor", study_cards.monitors, "After aggregation. Monitors are never added up.",
              width=12),
    EVENTS,
    CORRECTION,
    StudyCard("incident", "Its incident", study_cards.incident_overlay, study_cards.incident_note, width=12),
    OVERLAY,
    StudyCard("indices", "SARFI", study_cards.sarfi,
              "The sags of up to a minute below each level or curve, over the whole period.", width=12),
    StudyCard("dips", "Dips by EN 50160", study_cards.dips, "By residual voltage and duration.", width=12),
    StudyCard("minor-events", "Minor events", study_cards.minor_events, MINOR_NOTE, width=12),
    StudyCard("quiet", "No event, or not classified", study_cards.without_events, width=12),
    StudyCard("method", "Method", study_cards.method, width=12),
]

PAGE: Page[Any] = Page(
    name="classify",
    scene=open_scene,
    unseen=[*source.UNSEEN, SAVED, EVENT, MINOR, FROM, TO, event_table.SORT, event_table.PAGE, event_table.OVERLAY,
            CHOSEN, RESTORED, CORRECT, EMPTIED],
    downloads={"report": Classification.as_report, "csv": Classification.as_csv, "json": Classification.as_json,
               "samples": Classification.as_samples, "example": Classification.as_example,
               "study": lambda s: s.as_study()},
    kept=DETECTOR,
    above=[source.PHONE_BUTTON, Slot("detector", own_detector), Slot("setback", warning_of_setback)],
    below=[Slot("progress", lambda s: s.progress_bar()), Slot("exports", exports)],
    groups=[
        Group("Recording", [
            source.drop_zone([*PER_RECORDING, F0, NOMINAL, NOISE, diagnosis.POLARITY, event_table.PAGE,
                              event_table.OVERLAY, *event_table.STUDY_FILTERS, *study_controls.SETTINGS, BATCH_RATE,
                              CHOSEN, RESTORED], "batch"),
            Slot("status", lambda s: s.status()),
            Slot("adding", study_cards.adding),
            Slot("reading", lambda s: s.how_read()),
        ]),
        Group("Study", [study_controls.START, study_controls.END, study_controls.CURVE, study_controls.STEPS,
                        Slot("steps", study_cards.curve_steps), study_controls.WINDOW, study_controls.GROUP_BY],
              tabs=STUDY_TABS),
        Group("Files without times", [BATCH_RATE], tabs=["batch"]),
        Group("Cursors", [AT, CURSOR_B], tabs=["verdict", "viewer", "sure"]),
        Group("Transformer", [study_controls.BEHIND]),
        diagnosis.GROUP,
        far_end.GROUP,
        Group("Simulated examples", [source.example_links("/classify", keeps=DETECTOR)], folded=True),
        Group("Examples of a meter's files", [example_links()], folded=True),
        Group("Channels", [source.SHEETS, *source.CHANNELS, *diagnosis.CURRENTS, source.RATE], when=source.uploaded,
              tabs=FILE_TABS),
        Group("Overrides", [F0, NOMINAL, REFERENCE, NOISE]),
        Group("Detector", [THRESHOLD, CONFIRM, SLIDING], when=lambda state: not state[SAVED]),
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
            CORRECTION,
        ], available=lambda s: s.has_file and not s.shows_meter),
        Tab("meter", "Verdict", [
            Panel("rms", "RMS against time", MeterScene.rms_figure, MeterScene.rms_note, width=12, height="roomy"),
            TOLERANCE,
            SARFI,
            Panel("meter-event", "This event", MeterScene.event_card, width=12),
            CORRECTION,
            EVENTS,
            BEHIND,
        ], available=lambda s: s.shows_meter),
        Tab("viewer", "Viewer", [
            Card("channels", "Channels", partial(waveforms, every_channel=True), channels_note, width=12,
                 height="rows"),
            Card("phasors-a", "Phasors at A", partial(cursors.diagram, second=False), cursors.scale, width=4,
                 height="tall"),
            Card("phasors-b", "Phasors at B", partial(cursors.diagram, second=True), cursors.scale, width=4,
                 height="tall"),
            Card("values", "Values", cursors.values,
                 "Of the cycle around each cursor, with its positive-sequence voltage V1 at 0°.", width=4),
        ], available=lambda s: s.offers_viewer),
        Tab("sure", "How sure", [
            Card("shape-index", "Shape index in noisy repeats", partial(law, quantity="shape_index"),
                 lambda s: f"Of the cycle at cursor A. It is under the threshold in {s.facts()['detected']}."),
            Card("inclination", "Inclination in noisy repeats", partial(law, quantity="inclination"),
                 lambda s: ellipse_laws.marks_note(s.law("inclination"), "inclination")),
            VOLTAGES,
            WHEEL,
            Card("types", "Probability of each type",
                 lambda s: laws.type_probabilities({"Verdict": s.event.typing.type_probabilities})
                 if s.event and s.event.typing else None,
                 "Of the event's verdict. It allows for noise and for the doubts listed under Why.",
                 width=7, height="roomy"),
        ], available=lambda s: s.has_file and not s.shows_meter),
        Tab("events", "All events", OVERVIEW, available=lambda s: s.offers_all_events),
        Tab("file", "How it was read", [
            Card("guesses", "Guesses and repairs", guesses, width=12),
            Card("preview", "The top of the file", lambda s: s.selection.preview_table(), width=12),
        ], available=lambda s: s.has_file),
        Tab("batch", "Batch", STUDY, available=lambda s: s.is_batch),
        Tab("study", "Study", STUDY, available=lambda s: s.offers_study),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))
