"""Reading and classifying a file of a batch. Whatever goes wrong becomes its outcome, and stops no other file."""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import NamedTuple, TypeAlias

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.errors import NO_MEMORY, TemporaryError
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched

Opened: TypeAlias = sv.Recording | sv.PhasorTable | sv.MeterData | LongRecording

_SHORT_VALUES = 100_000
"""A recording with no more samples than this, in all its channels together, may wait while the next file is read."""
_log = logging.getLogger(__name__)


def open_file(
    source: sv.Source, reading: sv.ReadOptions, limits: sv.Limits, progress: Progress, *, in_blocks: bool
) -> AbstractContextManager[Opened]:
    """Open a file for a `with` statement. With `in_blocks`, a long file stays on disk and is not read whole."""
    if in_blocks:
        return opened(source, reading, limits, progress)
    return nullcontext(sv.read(source, reading=reading, limits=limits))


class _OpenFile(NamedTuple):
    source: sv.Source
    recording: Opened
    closing: ExitStack


def classify_file(
    source: sv.Source, options: sv.Options, limits: sv.Limits, progress: Progress = unwatched, *, in_blocks: bool
) -> Outcome:
    return classify_files([source], options, limits, progress, in_blocks=in_blocks)[0]


def classify_files(
    sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits, progress: Progress, *, in_blocks: bool
) -> list[Outcome]:
    """Return the outcomes of a few files, in order.

    Short recordings are all read first and then all classified. That is faster than to alternate, because the code of
    each step then stays in the processor's cache.
    """
    outcomes: list[Outcome] = []
    waiting: list[_OpenFile | Outcome] = []
    for number, source in enumerate(sources, 1):
        waiting.append(_try_to_open(source, options, limits, progress, in_blocks))
        if number == len(sources) or _takes_much_memory(waiting[-1]):
            outcomes += [_outcome_of(each, options, limits, progress) for each in waiting]
            waiting.clear()
    return outcomes


def _try_to_open(
    source: sv.Source, options: sv.Options, limits: sv.Limits, progress: Progress, in_blocks: bool
) -> _OpenFile | Outcome:
    """Return the open file, or else its failure."""
    closing = ExitStack()
    try:
        recording = closing.enter_context(open_file(source, options.reading, limits, progress, in_blocks=in_blocks))
    except Exception as error:
        return failure(error, source, ())
    return _OpenFile(source, recording, closing)


def _takes_much_memory(file: _OpenFile | Outcome) -> bool:
    """Return whether a file may be too large to wait. Its size on disk does not tell, as it may be compressed."""
    if isinstance(file, Outcome):
        return False
    if not isinstance(file.recording, sv.Recording):
        return True
    return sum(len(channel.values) for channel in file.recording.channels) > _SHORT_VALUES


def _outcome_of(file: _OpenFile | Outcome, options: sv.Options, limits: sv.Limits, progress: Progress) -> Outcome:
    """Classify and close a file. A failure keeps the reader's warnings, which often explain it."""
    if isinstance(file, Outcome):
        return file
    try:
        with file.closing:
            report = sv.classify(
                file.recording,
                installation=options.installation,
                detector=options.detector,
                remote=options.remote,
                limits=limits,
                progress=progress,
            )
            return Outcome.classified(file.source.name, report)
    except Exception as error:
        return failure(error, file.source, file.recording.warnings)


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
