"""One recording in, one JSON object out, whatever goes wrong."""

import logging
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import count
from typing import Any, Literal, TypeAlias

import spacevec_core as sv
from spacevec_app.batch.watching import Board
from spacevec_app.runtime.workers import KILLED, kill_all, new_pool
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.reading.read_ahead import ahead
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched

Outcome: TypeAlias = dict[str, Any]
"""`file`, `error` and the keys of `Report.to_dict`; after an error, only the first few of those."""

Opened: TypeAlias = sv.Recording | sv.PhasorTable | LongRecording

TASKS_AHEAD = 32
"""For each worker: enough to keep it busy while another has a long file."""
_TASK_FILES, _TASK_BYTES, _TASKS_A_WORKER = 16, 1_000_000, 8

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    """What the user overrides."""

    channels: tuple[str, ...] | None = None
    fs: float | None = None
    f0: float | None = None
    nominal: float | None = None
    threshold: float = sv.THRESHOLD
    noise: float | None = None
    confirm: int = 1
    sliding: float | None = None
    sliding_rms: bool = False
    sheet: str | None = None
    currents: tuple[str, ...] | None = None
    polarity: Literal["normal", "reversed"] | None = None
    line_z1: complex | None = None
    line_z0: complex | None = None
    line_km: float | None = None

    def read(self, source: sv.Source, limits: sv.Limits) -> sv.Recording | sv.PhasorTable:
        found = sv.read(source, channels=self.channels, fs=self.fs, limits=limits, sheet=self.sheet)
        return found.with_currents(self.currents) if self.currents and isinstance(found, sv.Recording) else found

    def opened(self, source: sv.Source, limits: sv.Limits, progress: Progress) -> AbstractContextManager[Opened]:
        """As `read`, but a long file is read in blocks."""
        reading = sv.ReadOptions(channels=self.channels, fs=self.fs, sheet=self.sheet, currents=self.currents or None)
        return opened(source, reading, limits, progress)

    @property
    def choices(self) -> dict[str, Any]:
        line = sv.Line.if_given(self.line_z1, self.line_z0, self.line_km)
        return {
            "installation": sv.Installation(
                nominal=self.nominal, f0=self.f0, noise=self.noise, polarity=self.polarity, line=line
            ),
            "detector": sv.Detector(self.threshold, self.confirm, self.sliding, self.sliding_rms),
        }

    def oriented(self, recording: sv.Recording | sv.PhasorTable) -> sv.Recording | sv.PhasorTable:
        """Return the recording with its currents as `classify` takes them, to be drawn beside its report."""
        return (
            recording.with_reversed_currents()
            if self.polarity == "reversed" and isinstance(recording, sv.Recording)
            else recording
        )

    def classify(self, recording: sv.Recording | sv.PhasorTable) -> sv.Report:
        return sv.classify(recording, **self.choices)


def success(name: str, report: sv.Report) -> Outcome:
    return {"file": name, "error": None, **report.to_dict()}


def failure(name: str, error: str, warnings: Sequence[str] = ()) -> Outcome:
    return {
        "file": name,
        "error": error,
        "warnings": list(warnings),
        "f0_hz": None,
        "fs_hz": None,
        "channels": [],
        "events": [],
        "minor_events": [],
    }


def outcome(
    source: sv.Source, options: Options, limits: sv.Limits, in_blocks: bool = False, progress: Progress = unwatched
) -> Outcome:
    warnings: Sequence[str] = ()
    try:
        reading = options.opened(source, limits, progress) if in_blocks else nullcontext(options.read(source, limits))
        with reading as recording:
            warnings = recording.warnings
            return success(source.name, sv.classify(recording, progress=progress, **options.choices))
    except Exception as error:
        return failure(source.name, explained(error, source), warnings)


def explained(error: Exception, source: sv.Source) -> str:
    """Return the sentence for whatever went wrong with one file, which must not stop the others."""
    if isinstance(error, sv.SpacevecError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this file; save a shorter stretch."
    _log.debug("%r failed", source.name, exc_info=error)
    return f"Spacevec failed on this file, which is a fault of ours ({error!r})."


def several(
    sources: Sequence[sv.Source], options: Options, limits: sv.Limits, progress: Progress = unwatched
) -> list[Outcome]:
    return [outcome(source, options, limits, True, progress) for source in sources]


def tasks(sources: Sequence[sv.Source], workers: int) -> Iterator[Sequence[sv.Source]]:
    """Yield the sources a few at a time, since handing a small file over costs a good part of classifying it."""
    most, first, size = min(len(sources) // (_TASKS_A_WORKER * workers), _TASK_FILES), 0, 0
    for stop, source in enumerate(sources, 1):
        size += source.size
        if stop - first >= most or size > _TASK_BYTES or stop == len(sources):
            yield sources[first:stop]
            first, size = stop, 0


def outcomes(
    sources: Sequence[sv.Source], options: Options, limits: sv.Limits, jobs: int = 1, progress: Progress = unwatched
) -> Generator[Outcome, None, None]:
    """Yield the outcomes in order, working in `jobs` processes. `progress` is that of a long file whose turn it is."""
    if min(jobs, len(sources)) <= 1:
        yield from (outcome(source, options, limits, True, progress) for source in sources)
        return
    done, alone = 0, 0
    while done < len(sources):
        # When a process is killed, the next files are tried on their own, so that only the guilty one is blamed.
        share = sources[done : done + alone] if alone else sources[done:]
        board = Board(TASKS_AHEAD * jobs + 1)
        pool = new_pool(1 if alone else min(jobs, len(share)), start=board.adopt, may_fork=True)
        try:
            parts = ([source] for source in share) if alone else tasks(share, jobs)
            watched = zip(parts, map(board.reporter, count()), strict=False)
            started = ((pool.submit(several, part, options, limits, own), own) for part, own in watched)
            for future, reporter in started if alone else ahead(started, lambda: TASKS_AHEAD * jobs):
                for result in board.result(future, reporter, progress):
                    done += 1
                    yield result
            alone = 0
        except BrokenExecutor:
            if alone:
                yield failure(sources[done].name, KILLED)
                done += 1
            alone = 0 if alone else len(next(tasks(sources[done:], jobs))) + _TASK_FILES
        except (KeyboardInterrupt, GeneratorExit):
            kill_all()  # Or the long files in hand would be finished first.
            raise
        finally:
            pool.shutdown(cancel_futures=True)
