"""An uploaded batch. Each request from the page classifies one more slice of its files.

The outcomes of a slice are stored beside the upload, in a file named after the number of outcomes before them. So any
server process can carry on, and the work stops when the user leaves the page.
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
from spacevec_app.batch import tasks
from spacevec_app.batch.one_file import classify_file
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.runtime.cache import fingerprint, scoped_key
from spacevec_app.runtime.workers import SERVER_WORKERS, KilledError, in_background
from spacevec_app.uploads.loading import at_hand
from spacevec_app.uploads.store import Upload, write_json

_SLICE_S = 0.5
"""Seconds for which the first slice starts new tasks."""
_GROWTH_FILES = 150
"""A slice gets `_SLICE_S` longer for each this many outcomes, because showing them takes longer too."""
_MOST_GROWTH = 6
"""The longest slice, as a multiple of `_SLICE_S`."""
_FOLDER = "results-"
_KEPT_OPTIONS = 2
"""Outcomes are kept for this many different sets of options. The oldest are deleted."""
_MEMORY_PER_STORED_BYTE = 3
"""Decoded outcomes take about this many times the size of their JSON."""


def so_far(upload: Upload, options: sv.Options, limits: sv.Limits) -> list[Outcome]:
    """Return the stored outcomes, in order. They end before a slice that cannot be read, which is then done again."""
    folder = _folder(upload, options, limits)
    outcomes: list[Outcome] = []
    with suppress(OSError, ValueError):
        while more := _stored_slice(folder / str(len(outcomes))):
            outcomes += more
    return outcomes


def advance(upload: Upload, sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits) -> list[Outcome]:
    """Classify one more slice of a batch, and return the outcomes so far, in order."""
    outcomes = so_far(upload, options, limits)
    if len(outcomes) < len(sources):
        seconds = _SLICE_S * min(1 + len(outcomes) / _GROWTH_FILES, _MOST_GROWTH)
        more = _classify_slice(sources[len(outcomes) :], options, limits, seconds)
        try:
            _store(_folder(upload, options, limits), len(outcomes), more)
        except OSError as error:
            raise sv.SpacevecError(f"The server could not store this batch's results ({error.strerror}).") from error
        outcomes += more
    return outcomes


def _classify_slice(
    sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits, seconds: float
) -> list[Outcome]:
    """Return the outcomes of the first files, starting tasks for about `seconds`.

    Only one task more than there are workers is under way, so other users' work does not wait for the whole slice.
    """
    outcomes: list[Outcome] = []
    to_do = tasks.split(sources, SERVER_WORKERS)
    deadline = time.monotonic() + seconds
    with ThreadPoolExecutor(SERVER_WORKERS + 1) as threads:

        def start(task: Sequence[sv.Source]) -> Future[list[Outcome]]:
            return threads.submit(lambda: in_background(tasks.run, task, options, limits, in_blocks=False))

        running = deque([start(next(to_do))])
        with suppress(KilledError):
            while running:
                while len(running) <= SERVER_WORKERS and time.monotonic() < deadline and (task := next(to_do, None)):
                    running.append(start(task))
                outcomes += running.popleft().result()
            return outcomes
    # A killed worker does not say which file it had. So the files of the next task are tried one at a time.
    suspects = next(tasks.split(sources[len(outcomes) :], SERVER_WORKERS))
    return outcomes + [_classify_alone(source, options, limits) for source in suspects]


def _classify_alone(source: sv.Source, options: sv.Options, limits: sv.Limits) -> Outcome:
    try:
        return in_background(classify_file, source, options, limits, in_blocks=False)
    except KilledError as error:
        return Outcome.failed(source.name, str(error))


def _folder(upload: Upload, options: sv.Options, limits: sv.Limits) -> Path:
    return upload.folder / f"{_FOLDER}{fingerprint(options, limits)}"


def _stored_slice(path: Path) -> tuple[Outcome, ...]:
    """Return a slice's outcomes. They stay in memory, since every request needs all of them and decoding is slow."""
    stat = path.stat()
    key = scoped_key(path, stat.st_size, stat.st_mtime_ns)
    outcomes: tuple[Outcome, ...] | None = at_hand().get(key)
    if outcomes is None:
        outcomes = tuple(Outcome.from_dict(each) for each in json.loads(path.read_bytes()))
        at_hand().put(key, outcomes, _MEMORY_PER_STORED_BYTE * stat.st_size)
    return outcomes


def _store(folder: Path, first: int, outcomes: list[Outcome]) -> None:
    if not folder.exists():
        with suppress(FileNotFoundError):  # Another request is removing the same folders.
            others = sorted(folder.parent.glob(f"{_FOLDER}*"), key=lambda other: -other.stat().st_mtime)
            for other in others[_KEPT_OPTIONS - 1 :]:
                shutil.rmtree(other, ignore_errors=True)
        folder.mkdir(exist_ok=True)
    # Two requests may have started at the same file. The slice that was stored first stays, as later ones follow it.
    if not (folder / str(first)).exists():
        write_json(folder / str(first), [outcome.to_dict() for outcome in outcomes])
