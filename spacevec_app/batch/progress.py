"""An uploaded batch, classified a slice a request.

Each slice's results lie beside the upload in a file named after the first, so any server process can carry on, and the
work stops when the page is left.
"""

import json
import shutil
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, failure, outcome, tasks
from spacevec_app.runtime.cache import fingerprint
from spacevec_app.runtime.workers import SERVER_WORKERS, KilledError, in_background
from spacevec_app.uploads.store import Upload, write_json

_SLICE_S, _LONGEST_SLICE, _SLICE_FILES = 0.5, 6, 150
_FOLDER = "results-"
_KEPT_OPTIONS = 2


def _several(sources: Sequence[sv.Source], options: Options, limits: sv.Limits) -> list[Outcome]:
    return [outcome(source, options, limits) for source in sources]


def _slice(sources: Sequence[sv.Source], options: Options, limits: sv.Limits, seconds: float) -> list[Outcome]:
    """Keep every worker busy with a few files at a time, between which other users' work gets its turn."""
    results: list[Outcome] = []
    parts, deadline = tasks(sources, SERVER_WORKERS), time.monotonic() + seconds
    with ThreadPoolExecutor(SERVER_WORKERS + 1) as threads:

        def start(part: Sequence[sv.Source]) -> Future[list[Outcome]]:
            return threads.submit(in_background, _several, part, options, limits)

        running = deque([start(next(parts))])
        with suppress(KilledError):
            while running:
                while len(running) <= SERVER_WORKERS and time.monotonic() < deadline and (part := next(parts, None)):
                    running.append(start(part))
                results += running.popleft().result()
            return results
    return results + [
        _alone(source, options, limits) for source in next(tasks(sources[len(results) :], SERVER_WORKERS))
    ]


def _alone(source: sv.Source, options: Options, limits: sv.Limits) -> Outcome:
    """After a worker was killed, the next files are tried on their own, so that only the guilty one is blamed."""
    try:
        return in_background(outcome, source, options, limits)
    except KilledError as error:
        return failure(source.name, str(error))


def _folder(upload: Upload, options: Options, limits: sv.Limits) -> Path:
    return upload.folder / f"{_FOLDER}{fingerprint(options, limits)}"


def so_far(upload: Upload, options: Options, limits: sv.Limits) -> list[Outcome]:
    folder = _folder(upload, options, limits)
    results: list[Outcome] = []
    with suppress(OSError, ValueError):
        while more := json.loads((folder / str(len(results))).read_bytes()):
            results += more
    return results


def advance(upload: Upload, sources: Sequence[sv.Source], options: Options, limits: sv.Limits) -> list[Outcome]:
    """Classify a little more of a batch, and return the outcomes so far, in order."""
    results = so_far(upload, options, limits)
    if len(results) < len(sources):
        # Showing the results costs more as they grow, so the slices lengthen with them.
        seconds = _SLICE_S * min(1 + len(results) / _SLICE_FILES, _LONGEST_SLICE)
        more = _slice(sources[len(results) :], options, limits, seconds)
        try:
            _store(_folder(upload, options, limits), len(results), more)
        except OSError as error:
            raise sv.SpacevecError(f"The server could not store this batch's results ({error.strerror}).") from error
        results += more
    return results


def _store(folder: Path, first: int, results: list[Outcome]) -> None:
    if not folder.exists():
        with suppress(FileNotFoundError):  # Another request is removing the same ones.
            others = sorted(folder.parent.glob(f"{_FOLDER}*"), key=lambda other: -other.stat().st_mtime)
            for other in others[_KEPT_OPTIONS - 1 :]:
                shutil.rmtree(other, ignore_errors=True)
        folder.mkdir(exist_ok=True)
    # Where two requests did the same slice, the later slices follow on from the one that was stored first.
    if not (folder / str(first)).exists():
        write_json(folder / str(first), results)
