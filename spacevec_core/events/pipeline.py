"""`classify`: measure, detect, find the events, describe."""

import os
from collections.abc import Container, Sequence
from typing import Literal

from spacevec_core import checks
from spacevec_core.detection import Detector
from spacevec_core.errors import ParameterError
from spacevec_core.events.analysis import Choices, find_events
from spacevec_core.events.blocks.classify_long import DETAILED, classify_long
from spacevec_core.events.describe_recording import describe_recording, overview_of
from spacevec_core.events.diagnosis.location import Line
from spacevec_core.events.phasors import classify_table
from spacevec_core.events.results import Report
from spacevec_core.events.segmentation.detector import detect
from spacevec_core.measurement.measure import measure
from spacevec_core.reading.blocks.long_recording import LongRecording, Progress, unwatched
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.reading.limits import NO_LIMITS, Limits
from spacevec_core.reading.sources.listing import Source, one_source
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.transforms.ellipse import THRESHOLD


def classify(
    recording: Recording | PhasorTable | Source | str | os.PathLike[str],
    *,
    f0: float | None = None,
    nominal: float | None = None,
    threshold: float = THRESHOLD,
    noise: float | None = None,
    confirm: int = 1,
    sliding: float | None = None,
    detector: Detector | None = None,
    sliding_rms: bool = False,
    currents: Sequence[str | int] | None = None,
    polarity: Literal["normal", "reversed"] | None = None,
    line_z1: complex | None = None,
    line_z0: complex | None = None,
    line_km: float | None = None,
    channels: Sequence[str | int] | None = None,
    fs: float | None = None,
    limits: Limits = NO_LIMITS,
    progress: Progress | None = None,
) -> Report:
    """Find every sag, swell, interruption and unbalance event, name its type and cause, and say how sure that is.

    Parameters
    ----------
    recording : Recording, PhasorTable, Source or path
        From `read(path)`, `example(name)` or `Recording(samples, fs)`. Each row of a table is a case of its own.
        Given its path, a CSV or COMTRADE file of any length is worked through in blocks, and its `track` is thinned.
    f0 : float, optional
        The fundamental frequency. By default it is measured. [Hz]
    nominal : float, optional
        The RMS voltage that counts as 1 pu, for the channels as recorded: line-to-line only if they are. By default
        it is each phase's pre-event voltage. [the recording's unit]
    threshold : float, default 0.933
        A shape index below this is an event even where every RMS value is in bounds. Between 0 and 1.
    noise : float, optional
        The standard deviation of one sample or, in a table, of each part of a phasor. By default it is estimated.
        [the recording's unit]
    confirm : int, default 1
        How many windows in a row must be below the threshold.
    sliding : float, optional
        The time constant of a sliding reference. The threshold is then on the change from it. [s]
    detector : Detector, optional
        `threshold`, `confirm` and `sliding` in one, as `tune` gives them.
    sliding_rms : bool, default False
        Whether 1 pu follows the supply, as the sliding reference of IEC 61000-4-30 does, so that a slow drift is no
        event.
    currents : sequence of str or int, optional
        Three of the recording's channels, by name or by column number; a leading minus reverses one. By default they
        are the recording's `currents`.
    polarity : {"normal", "reversed"}, optional
        Whether positive current flows downstream or upstream. By default it is taken as normal, but where power flows
        backwards there is a warning and no distance, and no event is said to be upstream.
    line_z1, line_z0 : complex, optional
        The positive- and zero-sequence impedances of the whole monitored line. An earth fault needs both. [primary Ω]
    line_km : float, optional
        Its length. With `line_z1`, it gives each downstream fault a `location`. [km]
    channels, fs, limits : optional
        As for `read`, for a path or a Source. By default there is no limit.
    progress : callable, optional
        Called during the work on a long file, with the step in hand, such as "Reading", and the share of it done.

    Returns
    -------
    Report
        Its `verdict` is one sentence, `events` holds each `Event` in order of time, and `warnings` what could change
        them. `to_dict()` gives all of it as JSON values.

    Raises
    ------
    AnalysisError
        If there are no live three-phase voltage waveforms of at least one cycle.
    ParameterError
        If an argument is of the wrong type or out of range.
    ReadError
        If a path cannot be read.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> event = sv.classify(sv.example("earth-fault")).events[0]
    >>> event.kind, event.type, round(event.duration_s, 2)
    ('sag', 'Sa', 0.12)
    """
    detector = _detector(Detector(threshold, confirm, sliding), detector)
    choices = checked(f0, nominal, noise, detector, sliding_rms, polarity, (line_z1, line_z0, line_km))
    if isinstance(recording, Source | str | os.PathLike):
        source, progress = one_source(recording, limits), progress or unwatched
        with opened(source, channels=channels, fs=fs, limits=limits, currents=currents, progress=progress) as found:
            return classify_read(found, choices, progress)
    if not isinstance(recording, Recording | PhasorTable):
        raise ParameterError(
            f"classify takes a Recording, a PhasorTable or a path, not a {type(recording).__name__}; "
            "use read(path) or Recording(samples, fs)."
        )
    if channels is not None or fs is not None:
        raise ParameterError("channels and fs say how to read a file; give them with a path, or to read(path).")
    if isinstance(recording, Recording) and currents is not None:
        recording = recording.with_currents(currents)
    return classify_read(recording, choices)


def checked(
    f0: float | None,
    nominal: float | None,
    noise: float | None,
    detector: Detector,
    sliding_rms: bool,
    polarity: str | None,
    line: tuple[complex | None, complex | None, float | None],
) -> Choices:
    """`line` is its two impedances and its length. Raises ParameterError as `classify` does."""
    if polarity is not None:
        checks.one_of("The polarity", polarity, ("normal", "reversed"))
    return Choices(
        f0=None if f0 is None else checks.positive("The frequency", f0),
        nominal=None if nominal is None else checks.positive("The nominal voltage", nominal),
        noise=None if noise is None else checks.within("The noise", noise, 0),
        detector=detector,
        sliding_rms=sliding_rms,
        polarity=polarity,
        line=_line(*line),
    )


def classify_read(
    recording: Recording | PhasorTable | LongRecording,
    choices: Choices,
    progress: Progress = unwatched,
    detailed: Container[int] = DETAILED,
) -> Report:
    """The track of a long recording keeps every window only around the events that are `detailed`."""
    detector, is_reversed = choices.detector, choices.polarity == "reversed"
    if isinstance(recording, PhasorTable):
        if not detector.is_plain:
            raise ParameterError(
                "A table of phasors has no time axis to confirm or to slide over; give a plain threshold."
            )
        return classify_table(recording, choices.nominal, detector.threshold, choices.noise)
    if isinstance(recording, LongRecording):
        long = recording.with_reversed_currents() if is_reversed else recording
        return classify_long(long, choices, progress, detailed)
    measurement = measure(recording.with_reversed_currents() if is_reversed else recording, choices.f0, choices.nominal)
    if choices.sliding_rms:
        measurement = measurement.with_sliding_reference()
    detection = detect(measurement, detector, choices.sigma(measurement).deciding)
    pairs, diagnoses = find_events(measurement, detection, choices)
    events = tuple(event for _, event in pairs)
    overview = overview_of(measurement, detection, bool(events), choices.noise)
    return describe_recording(measurement, detector, overview, events, diagnoses, choices.noise)


def _line(z1: complex | None, z0: complex | None, km: float | None) -> Line | None:
    if z1 is None and z0 is None and km is None:
        return None
    if z1 is None or km is None:
        missing = "positive-sequence impedance" if z1 is None else "length"
        raise ParameterError(f"A distance needs the line's {missing} too.")
    return Line(z1, z0, km)


def _detector(by_keywords: Detector, whole: Detector | None) -> Detector:
    if whole is not None and not (isinstance(whole, Detector) and by_keywords == Detector()):
        raise ParameterError(
            "Give either a Detector, such as a Tuning's `detector`, or threshold, confirm and sliding."
        )
    return whole or by_keywords
