"""The far end's recording on the Classify page. It is another recording of the upload, or an upload of its own."""

from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import Group, Slot, State, Text
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import source
from spacevec_app.uploads import routes

_MOST_OPTIONS = 200
"""Recordings of an upload that the menu offers."""

# fmt: off
REMOTE = Text("remote", "Recording", "",
              help="With it, a fault is located from both ends. That needs no common clock, no Z₀ and no polarity.")
"""Holds the number of a recording in the open upload, or the id of another upload."""
# fmt: on


@dataclass(frozen=True)
class FarRecording:
    """Where the far end's recording comes from. It also serves as part of a cache key."""

    source: sv.Source
    upload: str
    near_upload: str

    def load(self) -> sv.Recording:
        # What is read belongs to the upload that was opened last, and is removed with it.
        routes.open_upload(self.upload)
        try:
            found = source.Origin(source=self.source).load()
        except sv.ReadError as error:
            raise sv.ReadError(f"The far end's recording cannot be read. {error}") from error
        finally:
            routes.open_upload(self.near_upload)
        if not isinstance(found, sv.Recording):
            raise sv.AnalysisError("The far end's recording must hold the waveforms of its voltages and currents.")
        return found


def chosen(state: State, selection: source.Selection, installation: sv.Installation) -> FarRecording | None:
    """Return the far end's recording, or None until there is one and the line's data are there too."""
    if not (state[REMOTE] and selection.sources and installation.line):
        return None
    return _named(state, selection)


def _named(state: State, selection: source.Selection) -> FarRecording:
    named, near = state[REMOTE], selection.upload
    numbered = {str(number): each for number, each in enumerate(selection.sources, 1)}
    if named in numbered:
        return FarRecording(numbered[named], near.id, near.id)
    try:
        files = routes.store().open(named, routes.asking_owner()).files
    except sv.SpacevecError as error:
        raise sv.ReadError("The far end's recording is no longer here. Add it again, or choose None for it.") from error
    sources = list_sources(files, selection.limits, in_background)
    if len(sources) != 1:
        raise sv.ReadError(f"The far end must be one recording, and its upload holds {len(sources)}. Add it again.")
    return FarRecording(sources[0], named, near.id)


def menu(state: State, selection: source.Selection) -> source.Menus:
    """Return the menu's options: none, the upload's other recordings, and the one that was added."""
    if not source.uploaded(state):
        return {}
    labels = {"": "None"}
    for number, each in enumerate(selection.sources[:_MOST_OPTIONS], 1):
        if number != state[source.FILE]:
            labels[str(number)] = each.name
    if state[REMOTE] not in labels:
        try:
            labels[state[REMOTE]] = _named(state, selection).source.name
        except sv.SpacevecError:
            labels[state[REMOTE]] = "Not available"
    return {REMOTE: {"options": [{"label": label, "value": value} for value, label in labels.items()]}}


def _adding(scene: Any) -> Component:
    shown: list[Component] = [
        html.Button("Add the far end's file", id="add-far-end", type="button", className="button")
    ]
    if scene.state[REMOTE] and scene.installation.line is None:
        shown.append(html.P("Enter Z₁ and the length, and the far end's recording is then used.", className="note"))
    return html.Div(shown)


GROUP: Group[Any] = Group(
    "Far end of the line",
    [REMOTE, Slot("far-end", _adding)],
    when=source.uploaded,
    tabs=["verdict", "viewer", "sure", "events", "file"],
)
