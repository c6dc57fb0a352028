"""The Classify page's controls whose texts the server keeps: how to read each recording, and a saved study's settings.

A control that says how to read a file belongs to the open recording. Its text is kept beside the upload, and fills the
control whenever that recording is opened with the control empty.
"""

from collections.abc import Mapping

import spacevec_core as sv
from spacevec_app.kit import State
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import diagnosis_controls as diagnosis
from spacevec_app.scenes import source, study_controls
from spacevec_app.scenes.classify_controls import (
    BATCH_RATE,
    EMPTIED,
    F0,
    NOISE,
    READING,
    REFERENCE,
    RESTORED,
)
from spacevec_app.scenes.common_controls import CONFIRM, NOMINAL, SAVED, SLIDING, THRESHOLD
from spacevec_app.uploads import kept
from spacevec_core.site_study import records
from spacevec_core.site_study.tolerance import steps_text

Texts = dict[str, str]
"""Controls' texts, by their keys."""
NO_READING: Texts = {control.key: "" for control in READING}


@cached
def recording_id(recording: sv.Source) -> str:
    return records.recording_id(recording)


def readings(selection: source.Selection) -> dict[str, Texts]:
    """Return how to read each recording that the user has corrected, here or in a saved study, by its id."""
    saved = {each.id: _reading_texts(each.options.reading) for each in selection.saved.recordings if each.options}
    return saved | kept.readings(selection.upload)


def with_kept(state: State, selection: source.Selection, *, is_batch: bool) -> State:
    """Keep what the controls say of the open recording, and return the state with all that is kept filled in."""
    state = _with_saved_settings(state, selection.saved)
    if state[study_controls.CURVE] == study_controls.OWN and not state.texts[study_controls.STEPS.key]:
        state = state.changed({study_controls.STEPS.key: steps_text(sv.SEMI_F47.lower)})
    if not selection.recordings or selection.source is None:
        return state
    _forget_emptied(state[EMPTIED], selection)
    own_id = recording_id(selection.source)
    before = readings(selection).get(own_id, {})
    given = {each.key: state.texts[each.key] for each in READING if state[each]}
    for_all = _for_all(given, before) if is_batch else {}
    after = before | {key: text for key, text in given.items() if key not in for_all}
    if after != before:
        kept.keep_reading(selection.upload, own_id, after)
    if not is_batch:
        return state.changed({key: text for key, text in after.items() if not state.texts[key]})
    if source.RATE.key in for_all:
        for_all[BATCH_RATE.key] = for_all.pop(source.RATE.key)
    return state.changed(NO_READING | for_all)


def _for_all(given: Texts, own: Texts) -> Texts:
    """Return the rate and the sheet that a link gives to a whole batch. Those of the open recording stay its own."""
    return {key: given[key] for key in (source.RATE.key, source.SHEET.key) if key in given and key not in own}


def _forget_emptied(emptied: str, selection: source.Selection) -> None:
    """Forget what the user has emptied. `emptied` holds a recording's number, and then the controls' keys."""
    number, _, keys = emptied.partition(" ")
    numbered = {str(number): each for number, each in enumerate(selection.sources, 1)} if emptied else {}
    if number in numbered:
        own_id = recording_id(numbered[number])
        before = readings(selection).get(own_id, {})
        after = {key: text for key, text in before.items() if key not in keys.split()}
        if after != before:
            kept.keep_reading(selection.upload, own_id, after)


def _with_saved_settings(state: State, saved: sv.SiteStudy) -> State:
    """Put a saved study's settings into the controls that are at their defaults. This is done once, on opening it."""
    if state[RESTORED] or not saved.recordings:
        return state
    texts = study_controls.texts_of(saved.settings)
    # If all its recordings were classified alike, those that are added are classified in the same way.
    first, *others = [each.options or sv.Options() for each in saved.recordings if each.error is None] or [sv.Options()]
    if all((each.installation, each.detector) == (first.installation, first.detector) for each in others):
        texts |= _installation_texts(first.installation) | _detector_texts(first.detector)
    return state.changed({key: text for key, text in texts.items() if state.is_default(key)} | {RESTORED.key: "1"})


def _texts(values: Mapping[str, object]) -> Texts:
    """Return the values that are given as they would be typed."""
    return {
        key: f"{value:.12g}" if isinstance(value, float | complex) else str(value)
        for key, value in values.items()
        if value is not None
    }


def _reading_texts(reading: sv.ReadOptions) -> Texts:
    voltages = [*reading.channels, source.NO_CHANNEL] if reading.channels else []
    names = [
        *zip(source.CHANNELS, voltages, strict=False),
        *zip(diagnosis.CURRENTS, reading.currents or (), strict=False),
    ]
    return {each.key: name for each, name in names} | _texts(
        {source.RATE.key: reading.fs, source.SHEET.key: reading.sheet}
    )


def _installation_texts(stated: sv.Installation) -> Texts:
    values: dict[str, object] = {NOMINAL.key: stated.nominal, F0.key: stated.f0, NOISE.key: stated.noise}
    values |= {diagnosis.POLARITY.key: stated.polarity, diagnosis.EARTHING.key: stated.earthing}
    if line := stated.line:
        values |= {diagnosis.Z1.key: line.z1, diagnosis.Z0.key: line.z0}
        values |= {diagnosis.LENGTH.key: line.km, diagnosis.TOLERANCE.key: line.tolerance}
    return _texts(values)


def _detector_texts(detector: sv.Detector) -> Texts:
    reference = {REFERENCE.key: "sliding" if detector.sliding_rms else "fixed"}
    if detector.statistic != "shape-index":
        return reference | {SAVED.key: detector.to_json(indent=None)}
    shape_test = {THRESHOLD.key: detector.threshold, CONFIRM.key: detector.confirm, SLIDING.key: detector.sliding}
    return reference | _texts(shape_test)
