"""The way in: check the options, and hand a recording or a table of phasors to its analysis."""

from spacevec_core import checks
from spacevec_core.errors import ParameterError
from spacevec_core.events.results import Report
from spacevec_core.events.table import classify_table
from spacevec_core.events.waveform import classify_waveform
from spacevec_core.reading import PhasorTable
from spacevec_core.recording import Recording
from spacevec_core.transforms.ellipse import THRESHOLD


def classify(
    recording: Recording | PhasorTable,
    *,
    f0: float | None = None,
    nominal: float | None = None,
    threshold: float = THRESHOLD,
    noise: float | None = None,
) -> Report:
    """Find every sag, swell, interruption and shape-index event, name its type and say how sure that is.

    `f0` is the fundamental in hertz; by default it is measured. `nominal` is the RMS voltage that counts as 1 pu, in
    the recording's unit and for its channels as recorded, so line-to-line only if they are; by default it is each
    phase's pre-event voltage. A shape index below `threshold` is an event even where every RMS value is in bounds.
    `noise` is the standard deviation of one sample, in the recording's unit; by default it is estimated.

    Raises AnalysisError if there are no live three-phase voltage waveforms of at least one cycle.
    """
    threshold = checks.fraction("The threshold", threshold)
    f0 = None if f0 is None else checks.positive("The frequency", f0)
    nominal = None if nominal is None else checks.positive("The nominal voltage", nominal)
    noise = None if noise is None else checks.within("The noise", noise, 0)
    if isinstance(recording, PhasorTable):
        return classify_table(recording, nominal, threshold, noise)
    if not isinstance(recording, Recording):
        raise ParameterError(
            f"classify takes a Recording or a PhasorTable, not a {type(recording).__name__}; "
            "use read(path) or Recording(samples, fs)."
        )
    return classify_waveform(recording, f0, nominal, threshold, noise)
