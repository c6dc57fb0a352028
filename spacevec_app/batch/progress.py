"""An uploaded batch, classified a slice a request.

The results so far lie beside the upload, so any server process can carry on, and the work stops when the page is left.
"""

import json
import time
from collections.abc import Sequence
from contextlib import suppress

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, failure, outcome
from spacevec_app.runtime.cache import fingerprint
from spacevec_app.runtime.workers import KilledError, in_background
from spacevec_app.uploads.store import Upload, write_json

_SLICE_S, _SLICE_FILES = 0.5, 200
_RESULTS = "results.json"


def _slice(sources: Sequence[sv.Source], options: Options, limits: sv.Limits, seconds: float) -> list[Outcome]:
    results, deadline = [], time.monotonic() + seconds
    for source in sources:
        results.append(outcome(source, options, limits))
        if time.monotonic() > deadline:
            break
    return results


def _alone(source: sv.Source, options: Options, limits: sv.Limits) -> Outcome:
    """After a worker was killed, the next file is tried on its own, so that only the guilty one is blamed."""
    try:
        return in_background(outcome, source, options, limits)
    except KilledError as error:
        return failure(source.name, str(error))


def so_far(upload: Upload, options: Options, limits: sv.Limits) -> list[Outcome]:
    with suppress(OSError, ValueError):
        stored = json.loads((upload.folder / _RESULTS).read_bytes())
        return list(stored["results"]) if stored["of"] == fingerprint(options, limits) else []
    return []


def advance(upload: Upload, sources: Sequence[sv.Source], options: Options, limits: sv.Limits) -> list[Outcome]:
    """Classify a little more of a batch, and return the outcomes so far, in order."""
    path, identity = upload.folder / _RESULTS, fingerprint(options, limits)
    results = so_far(upload, options, limits)
    if len(results) < len(sources):
        waiting = sources[len(results) :]
        # Storing and showing the results costs more as they grow, so the slices lengthen with them.
        seconds = _SLICE_S * min(1 + len(results) / _SLICE_FILES, 8)
        try:
            results += in_background(_slice, waiting[:_SLICE_FILES], options, limits, seconds)
        except KilledError:
            results.append(_alone(waiting[0], options, limits))
        try:
            write_json(path, {"of": identity, "results": results})
        except OSError as error:
            raise sv.SpacevecError(f"The server could not store this batch's results ({error.strerror}).") from error
    return results
