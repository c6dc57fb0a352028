"""The controls that only the Classify page has."""

from typing import Any

from spacevec_app.kit import Choice, Control, Count, OptionalNumber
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
# fmt: on

DETECTOR: list[Control[Any]] = [THRESHOLD, CONFIRM, SLIDING, SAVED]
"""The controls that stay as they are when another file or example is opened."""
PER_EVENT: list[Control[Any]] = [EVENT, MINOR, AT, CURSOR_B, FROM, TO]
"""The controls that go back to their defaults when another event is opened."""
PER_RECORDING: list[Control[Any]] = [*source.CHANNELS, *CURRENTS, far_end.REMOTE, source.SHEET, *PER_EVENT]
"""The controls that go back to their defaults when another recording is opened."""
