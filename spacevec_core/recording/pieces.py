"""The voltages of a recording of any length, a piece at a time."""

from collections.abc import Iterator

from spacevec_core.arrays import FloatArray
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.recording.recording import Recording


def in_pieces(recording: Recording | LongRecording, size: int) -> Iterator[FloatArray]:
    """Yield the three voltages in order, `size` samples at a time."""
    if isinstance(recording, LongRecording):
        for first in range(0, recording.length, size):
            yield recording.stretch(first, first + size).samples
    else:
        for first in range(0, recording.samples.shape[1], size):
            yield recording.samples[:, first : first + size]
