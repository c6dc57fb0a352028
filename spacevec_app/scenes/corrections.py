"""The user's corrections to an upload's events: the form, keeping what it sends, and putting that into a study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import parts
from spacevec_app.reports.tallies import cause_name
from spacevec_app.uploads import kept
from spacevec_app.uploads.store import Upload
from spacevec_core.site_study import SiteEvent

_LONGEST_NOTE = 1500
"""Characters. A control's text, which carries the note to the server, holds a little more."""
_SIDES = {"upstream": "Upstream", "downstream": "Downstream", "unknown": "Unknown"}


def _recording_of(event_id: str) -> str:
    return event_id.partition("-")[0]


def of_recording(study: sv.SiteStudy, recording_id: str) -> sv.SiteStudy:
    """Return a study of only one of a study's recordings, with its corrections. It is empty if there is no such one."""
    own = {key: each for key, each in study.corrections.items() if _recording_of(key) == recording_id}
    return sv.SiteStudy(recordings=tuple(each for each in study.recordings if each.id == recording_id), corrections=own)


def applied(study: sv.SiteStudy, corrected: sv.SiteStudy) -> sv.SiteStudy:
    """Return the study with the corrections of `kept.corrections`. For their recordings, they replace its own."""
    if not corrected.recordings:
        return study
    # Adding the present results moves each correction to where its event starts now.
    moved = corrected.add(each for each in study.recordings if each.id in corrected.recording_ids).corrections
    own = {key: each for key, each in study.corrections.items() if _recording_of(key) not in corrected.recording_ids}
    present = {key: each for key, each in moved.items() if _recording_of(key) in study.recording_ids}
    return replace(study, corrections=own | present)


def keep(upload: Upload, study: sv.SiteStudy, sent: str) -> None:
    """Keep what the form sent: the event's id, the field's name and its value, with spaces between them."""
    event_id, name, value = [*sent.split(" ", 2), "", ""][:3]
    changes: dict[str, Any] = {name: {"excluded": value == "yes", "note": value}.get(name, value or None)}
    recording = study.event(event_id).recording
    changed = of_recording(study, recording.id).correct(event_id, **changes)
    before = kept.corrections(upload)
    others = {key: each for key, each in before.corrections.items() if _recording_of(key) != recording.id}
    recordings = (*(each for each in before.recordings if each.id != recording.id), recording)
    kept.keep_corrections(upload, sv.SiteStudy(recordings=recordings, corrections={**others, **changed.corrections}))


def _menu(label: str, name: str, options: Mapping[str, str], chosen: str | None) -> Component:
    listed = [html.Option(words, value=value, selected=value == (chosen or "")) for value, words in options.items()]
    return html.Div(
        [html.Label(label, htmlFor=f"correct-{name}"), html.Select(listed, id=f"correct-{name}", name=name)]
    )


def form(event: SiteEvent) -> Component:
    """Return the fields that correct an event. Each is kept as soon as it is changed."""
    found, correction = event.finding, event.correction
    causes = {"": f"As found: {cause_name(found.cause)}"} | {cause: cause_name(cause) for cause in sv.CAUSES}
    note = html.Textarea(correction.note, id="correct-note", name="note", rows=2, maxLength=_LONGEST_NOTE)
    fields = [
        _menu("Cause", "cause", causes, correction.cause),
        _menu("Side", "side", {"": f"As found: {_SIDES[found.side or 'unknown']}"} | _SIDES, correction.side),
        _menu("In the counts", "excluded", {"": "Included", "yes": "Excluded"}, "yes" if correction.excluded else ""),
        html.Div([html.Label("Note", htmlFor="correct-note"), note], className="whole"),
    ]
    return html.Form(fields, className="correction", **parts.attributes(data_event=event.id))
