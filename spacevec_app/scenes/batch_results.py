"""The results of an upload's recordings, and the study that is made of them.

Every recording is first classified with the batch's options. One that the user has corrected is then classified again,
and that outcome is stored beside the upload too.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.batch.progress import advance, so_far
from spacevec_app.runtime.cache import fingerprint, scoped_key
from spacevec_app.scenes import corrections, kept_controls, source
from spacevec_app.uploads import kept
from spacevec_app.uploads.loading import at_hand

T = TypeVar("T")

_SHOWN_OPTIONS = "shown-options.json"
_SLICE_S = 0.5
"""Seconds for which one request goes on classifying recordings again."""
_BYTES_PER_EVENT = 1500
"""About how much memory a study takes for each event, beside what it shares with its recordings' results."""


class Result(NamedTuple):
    number: int
    """The recording's number in the upload, from 1."""
    outcome: Outcome
    recording: sv.RecordingResult
    key: str
    """Differs whenever the outcome may differ."""


Again = Callable[[int, Mapping[str, str]], tuple[Outcome, sv.Options]]
"""Classifies the recording with this number as these controls' texts say. Gives the options that it used too."""


def remember(key: str, make: Callable[[], T], events: int) -> T:
    """Return what this process made lately under a key, or else make it. Its size is judged by its events."""
    found: T | None = at_hand().get(key)
    if found is None:
        found = make()
        at_hand().put(key, found, _BYTES_PER_EVENT * (1 + events))
    return found


def result_of(number: int, recording: sv.Source, outcome: Outcome, options: sv.Options, key: str) -> Result:
    """Return an outcome with what a study keeps of it. That needs the file's hash, so it is remembered."""

    def make() -> sv.RecordingResult:
        if outcome.report is None:
            return replace(sv.RecordingResult.failed(recording, outcome.sentence), warnings=outcome.warnings)
        return sv.RecordingResult.of(outcome.report, recording, options)

    return Result(number, outcome, remember(key, make, len(outcome.events) + len(outcome.minor_events)), key)


def advanced(selection: source.Selection, options: sv.Options, spare_rate: float | None, again: Again) -> list[Result]:
    """Classify a few more recordings, and return the results so far, in order.

    With a `spare_rate`, a recording that has failed is classified again too.
    """
    if not selection.recordings:
        return []
    upload, readings = selection.upload, kept_controls.readings(selection)
    results = _first_results(selection, options, advance(upload, selection.sources, options, selection.limits))
    deadline = time.monotonic() + _SLICE_S
    for index, first in enumerate(results):
        texts = readings.get(first.recording.id, {})
        if not texts and not (spare_rate and first.outcome.error):
            continue
        asked = fingerprint(options, sorted(texts.items()), spare_rate)
        if (stored := _stored(selection, first.number, asked)) is None:
            outcome, used = again(first.number, texts)
            fields = {"asked": asked, "options": used.to_dict(), "outcome": outcome.to_dict()}
            kept.write_json(upload, _stored_name(first.number), fields)
            results[index] = _second_result(selection, first.number, outcome, used, asked)
            if time.monotonic() > deadline:
                return results[: index + 1]
        else:
            results[index] = stored
    if len(results) == len(selection.sources) and kept.read_json(upload, _SHOWN_OPTIONS) != options.to_dict():
        kept.write_json(upload, _SHOWN_OPTIONS, options.to_dict())
    return results


def last_shown(selection: source.Selection, options: sv.Options) -> list[Result]:
    """Return the results with these options if they are all there, and otherwise those that the batch last showed."""
    outcomes = so_far(selection.upload, options, selection.limits)
    if len(outcomes) < len(selection.sources) and (shown := kept.read_json(selection.upload, _SHOWN_OPTIONS)):
        options = sv.Options.from_dict(shown)
        outcomes = so_far(selection.upload, options, selection.limits)
    readings = kept_controls.readings(selection)
    return [
        (_stored(selection, each.number) if readings.get(each.recording.id) or each.outcome.error else None) or each
        for each in _first_results(selection, options, outcomes)
    ]


def _first_results(selection: source.Selection, options: sv.Options, outcomes: Sequence[Outcome]) -> list[Result]:
    key = scoped_key("result", options)
    pairs = enumerate(zip(selection.sources, outcomes, strict=False), 1)
    return [result_of(number, each, outcome, options, f"{key}:{number}") for number, (each, outcome) in pairs]


def _second_result(selection: source.Selection, number: int, outcome: Outcome, used: sv.Options, asked: str) -> Result:
    return result_of(number, selection.sources[number - 1], outcome, used, scoped_key("second result", number, asked))


def _stored_name(number: int) -> str:
    return f"classified-again-{number}.json"


def _stored(selection: source.Selection, number: int, asked: str | None = None) -> Result | None:
    """Return the stored result of a recording that was classified again. With `asked`, only if it is still current."""
    fields = kept.read_json(selection.upload, _stored_name(number))
    if fields and asked in (None, fields["asked"]):
        with suppress(sv.SpacevecError):
            outcome, used = Outcome.from_dict(fields["outcome"]), sv.Options.from_dict(fields["options"])
            return _second_result(selection, number, outcome, used, fields["asked"])
    return None


class Studied(NamedTuple):
    study: sv.SiteStudy
    key: str
    """Differs whenever the study may differ."""


def studied(selection: source.Selection, results: Sequence[Result], settings: sv.StudySettings) -> Studied:
    """Return the upload's saved study, if any, with these results added and the user's corrections made."""
    saved, corrected = selection.saved, kept.corrections(selection.upload)
    key = scoped_key("study", "".join(each.key for each in results), repr(settings), corrected.to_json().decode())
    recordings = [each.recording for each in results]

    def make() -> sv.SiteStudy:
        return replace(
            corrections.applied(saved.add(recordings) if recordings else saved, corrected), settings=settings
        )

    return Studied(remember(key, make, sum(len(each.findings) for each in (*saved.recordings, *recordings))), key)
