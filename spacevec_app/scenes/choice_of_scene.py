"""From a request to the Classify page's scene: keep what the user has corrected, then show one file or the study."""

from contextlib import suppress

import spacevec_core as sv
from spacevec_app.kit import State
from spacevec_app.kit.live import Run
from spacevec_app.scenes import corrections, kept_controls, source
from spacevec_app.scenes.batch_scene import BatchScene
from spacevec_app.scenes.classification import Classification
from spacevec_app.scenes.classify_controls import CORRECT, EMPTIED
from spacevec_app.scenes.meter_scene import MeterScene
from spacevec_app.scenes.recording_scene import RecordingScene
from spacevec_app.uploads.kept import NotKeptError


def open_scene(asked: State, run: Run, tab: str) -> Classification:
    """Return the scene for a request. The controls take over whatever the server has kept for them."""
    state, setback = asked, None
    first = RecordingScene(asked, run, tab)
    try:
        if source.uploaded(asked):
            state = kept_controls.with_kept(asked, first.selection, is_batch=_shows_batch(first))
    except NotKeptError as error:
        setback = str(error)
    except sv.SpacevecError:
        pass  # The upload cannot be opened. The scene meets the same error, and shows it.
    state = state.changed({CORRECT.key: "", EMPTIED.key: ""})
    if asked[CORRECT]:
        try:
            before = _scene(state, run, tab)
            corrections.keep(before.selection.upload, before.study, asked[CORRECT])
        except sv.SpacevecError as error:
            setback = f"The correction was not kept. {error}"
    scene = _scene(state, run, tab)
    scene.setback = setback
    scene.adopted = {key: text for key, text in state.texts.items() if text != asked.texts[key]}
    return scene


def _shows_batch(scene: Classification) -> bool:
    """Every new upload asks for the Batch tab. If it holds a single recording, the page falls back to the first tab."""
    return scene.is_batch and (scene.tab == "batch" or not scene.has_file)


def _scene(state: State, run: Run, tab: str) -> Classification:
    recording = RecordingScene(state, run, tab)
    # If the upload cannot be opened, the recording's scene meets the same error and shows it.
    with suppress(Exception):
        if _shows_batch(recording):
            return BatchScene(state, run, "batch")
        if tab == "study" and recording.offers_study:
            return BatchScene(state, run, tab)
        if isinstance(recording.selection.recording, sv.MeterData):
            return MeterScene(state, run, tab)
    return recording
