"""An uploaded batch, classified a slice a request.

The results so far lie beside the upload, so any server process can carry on, and the work stops when the page is left.
"""

import json
import time
from collections.abc import Sequence
from contextlib import suppress

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, outcome
from spacevec_app.cache import fingerprint
from spacevec_app.uploads.store import Upload, write_json

_SLICE_S = 0.35
_RESULTS = "results.json"


def advance(upload: Upload, sources: Sequence[sv.Source], options: Options, limits: sv.Limits) -> list[Outcome]:
    """Classify a little more of a batch, and return the outcomes so far, in order."""
    path, identity = upload.folder / _RESULTS, fingerprint(options, limits)
    results: list[Outcome] = []
    with suppress(OSError, ValueError):
        stored = json.loads(path.read_bytes())
        results = stored["results"] if stored["of"] == identity else []
    if len(results) < len(sources):
        deadline = time.monotonic() + _SLICE_S
        for source in sources[len(results) :]:
            results.append(outcome(source, options, limits))
            if time.monotonic() > deadline:
                break
        try:
            write_json(path, {"of": identity, "results": results})
        except OSError as error:
            raise sv.SpacevecError(f"The server could not store this batch's results ({error.strerror}).") from error
    return results
