"""A file, or rows of text as they arrive, fed to a `Watcher`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from spacevec_core.detection import Detector
from spacevec_core.errors import AnalysisError
from spacevec_core.notices import Notice
from spacevec_core.reading.arriving import Gap, arriving_samples
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.sources.listing import Source
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.recording.pieces import in_pieces
from spacevec_core.tuning.background import with_time_axis
from spacevec_core.watching.watcher import Update, Watcher

_SAMPLES_AT_ONCE = 1 << 16


def watch_file(source: Source, detector: Detector, options: ReadOptions, limits: Limits) -> Iterator[Update]:
    """Yield the warnings of reading a file of any format, and then its alarms."""
    with opened(source, options, limits) as found:
        recording = with_time_axis(found, "Watching")
        header = recording.header if isinstance(recording, LongRecording) else recording
        watcher = _watcher_for(header, detector)
        yield from header.warnings
        for samples in in_pieces(recording, _SAMPLES_AT_ONCE):
            yield from watcher.updates(samples)
        yield from watcher.finish()


def watch_text(chunks: Iterable[bytes], detector: Detector, options: ReadOptions) -> Iterator[Update]:
    """Yield the alarms in the rows of a text table, each as soon as the chunk that shows it has arrived."""
    supply, watcher = detector.tuned_supply, None
    for item in arriving_samples(chunks, options, supply.fs, supply.f0):
        if isinstance(item, Notice):
            yield item
        elif isinstance(item, Recording):
            watcher = _watcher_for(item, detector)
        elif watcher:
            yield from watcher.skip(item.samples) if isinstance(item, Gap) else watcher.updates(item)
    if watcher:
        yield from watcher.finish()


def _watcher_for(header: Recording, detector: Detector) -> Watcher:
    """Return a watcher for a recording. Unlike bare samples, its channels' names say how they were measured."""
    if not header.has_voltages:
        raise AnalysisError("The recording holds no voltages; export the three voltages too, or name their channels.")
    supply = detector.tuned_supply
    supply.require(replace(supply, connection=header.connection))
    return Watcher(detector, header.fs)
