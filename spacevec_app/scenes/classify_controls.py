"""The controls that only the Classify page has."""

from typing import Any

from spacevec_app.kit import Choice, Control, Count, OptionalNumber, Text
from spacevec_app.scenes import far_end, source
from spacevec_app.scenes.common_controls import CONFIRM, SAVED, SLIDING, THRESHOLD
from spacevec_app.scenes.diagnosis_controls import CURRENTS

# fmt: off
F0 = OptionalNumber("f0", "Frequency", "", 1, 5000, unit="Hz", help="Measured from the waveform unless you give it.")
NOISE = OptionalNumber("noise", "Noise", "", 0, 1e9, unit="V",
                       help="The standard deviation of one sample. Estimated from the steady part unless you give it.")
REFERENCE = Choice("reference", "100% is", "fixed", {"fixed": "Fixed", "sliding": "Sliding"},
                   help="Sliding follows the last minute, as in IEC 61000-4-30, so that a slow drift is no event.")
AT = OptionalNumber("at", "Cursor A", "", 0, 1e7, unit="s", step=0.001, slide=(0, 1),
                    help="The cycle behind the verdict, until you move this or click on a curve.")
CURSOR_B = OptionalNumber("at2", "Cursor B", "", 0, 1e7, unit="s", step=0.001, slide=(0, 1),
                          help="A cycle before the event, until you move this or shift-click on a curve.",
                          when=lambda state: state.texts["view"] == "viewer")
MINOR = Count("minor", "Minor event", 0, 0, 1_000_000)
EVENT = Count("event", "Event", 1, 1, 1_000_000)
FROM = OptionalNumber("from", "Zoom from", "", -1e10, 1e10)
TO = OptionalNumber("to", "Zoom to", "", -1e10, 1e10)
BATCH_RATE = OptionalNumber("batch_fs", "Sample rate", "", 1, 1e10, unit="Hz", blank="none",
                            help="For every recording that cannot be read without one. "
                                 "To give just one recording a rate, open it.")
CHOSEN = Text("chosen", "Event of the study", "")
"""The id of the event whose corrections and incident the study shows."""
RESTORED = Text("restored", "Saved settings restored", "")
"""Set once the controls have taken over a saved study's settings."""
# The browser sends these two once, and never puts them into the address.
CORRECT = Text("correct", "Correction", "")
EMPTIED = Text("emptied", "Emptied controls", "")
# fmt: on

DETECTOR: list[Control[Any]] = [THRESHOLD, CONFIRM, SLIDING, SAVED]
"""The controls that stay as they are when another file or example is opened."""
PER_EVENT: list[Control[Any]] = [EVENT, MINOR, AT, CURSOR_B, FROM, TO]
"""The controls that go back to their defaults when another event is opened."""
READING: list[Control[Any]] = [*source.CHANNELS, *CURRENTS, source.RATE, source.SHEET, far_end.REMOTE]
"""The controls that belong to the open recording, and are kept with it."""
PER_RECORDING: list[Control[Any]] = [*READING, *PER_EVENT]
"""The controls that go back to their defaults when another recording is opened."""
