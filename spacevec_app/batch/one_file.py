"""Reading and classifying one file of a batch. Whatever goes wrong becomes its outcome, and stops no other file."""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.errors import NO_MEMORY, TemporaryError
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched

Opened: TypeAlias = sv.Recording | sv.PhasorTable | sv.MeterData | LongRecording

_log = logging.getLogger(__name__)


def open_file(
    source: sv.Source, reading: sv.ReadOptions, limits: sv.Limits, progress: Progress, *, in_blocks: bool
) -> AbstractContextManager[Opened]:
    """Open a file for a `with` statement. With `in_blocks`, a long file stays on disk and is not read whole."""
    if in_blocks:
        return opened(source, reading, limits, progress)
    return nullcontext(sv.read(source, reading=reading, limits=limits))


def classify_file(
    source: sv.Source, options: sv.Options, limits: sv.Limits, progress: Progress = unwatched, *, in_blocks: bool
) -> Outcome:
    # The file is opened here, and not by `classify`, so that a failure keeps the reader's warnings.
    warnings: Sequence[sv.Notice] = ()
    try:
        with open_file(source, options.reading, limits, progress, in_blocks=in_blocks) as recording:
            warnings = recording.warnings
            report = sv.classify(
                recording,
                installation=options.installation,
                detector=options.detector,
                remote=options.remote,
                limits=limits,
                progress=progress,
            )
            return Outcome.classified(source.name, report)
    except Exception as error:
        return failure(error, source, warnings)


def failure(error: Exception, source: sv.Source, warnings: Sequence[sv.Notice]) -> Outcome:
    # A limit can be raised, memory can be freed, and a fault of ours can be mended.
    is_temporary = isinstance(error, TemporaryError | sv.LimitError) or not isinstance(error, sv.SpacevecError)
    was_not_listed = bool(source.file and source.problem)  # The file is there, but its recordings were not counted.
    return Outcome.failed(source.name, explained(error, source), warnings, is_temporary=is_temporary or was_not_listed)


def explained(error: Exception, source: sv.Source) -> str:
    """Return the sentence that tells the user why a file failed. An unexpected error is also logged."""
    if isinstance(error, sv.SpacevecError):
        return str(error)
    if isinstance(error, MemoryError):
        return NO_MEMORY
    _log.debug("%r failed", source.name, exc_info=error)
    return f"Spacevec failed on this file, which is a fault of ours ({error!r})."
