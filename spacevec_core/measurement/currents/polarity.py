"""The stated polarity of the current transformers, applied to a recording."""

from typing import TypeVar, cast

from spacevec_core.installation import Installation
from spacevec_core.recording import MeterData, PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording

_Opened = TypeVar("_Opened", bound=Recording | PhasorTable | MeterData | LongRecording)


def oriented(recording: _Opened, installation: Installation) -> _Opened:
    """Return the recording with its currents negated if the installation says that their polarity is reversed."""
    if installation.polarity != "reversed" or isinstance(recording, PhasorTable | MeterData):
        return recording
    return cast(_Opened, recording.with_reversed_currents())
