"""`classify`: measure, detect, split into stages, type, rate, diagnose, describe."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from spacevec_core import checks
from spacevec_core.detection import Detector
from spacevec_core.errors import ParameterError
from spacevec_core.events.describe_event import describe_event
from spacevec_core.events.describe_recording import describe_recording
from spacevec_core.events.diagnosis.diagnose import diagnose
from spacevec_core.events.diagnosis.location import Line
from spacevec_core.events.phasors import classify_table
from spacevec_core.events.rating.severity import rate
from spacevec_core.events.record_evidence import gather_evidence
from spacevec_core.events.results import Event, Report
from spacevec_core.events.sag_type.assessment import assess_type
from spacevec_core.events.sag_type.evidence import PhasorNoise
from spacevec_core.events.segmentation.detector import detect
from spacevec_core.events.segmentation.interruptions import with_interruptions
from spacevec_core.events.segmentation.stages import split_into_stages
from spacevec_core.measurement.measure import Measurement, measure
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.transforms.ellipse import THRESHOLD


def classify(
    recording: Recording | PhasorTable,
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
) -> Report:
    """Find every sag, swell, interruption and unbalance event, name its type and cause, and say how sure that is.

    Parameters
    ----------
    recording : Recording or PhasorTable
        From `read(path)`, `example(name)` or `Recording(samples, fs)`. Each row of a table is a case of its own.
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

    Examples
    --------
    >>> import spacevec_core as sv
    >>> event = sv.classify(sv.example("earth-fault")).events[0]
    >>> event.kind, event.type, round(event.duration_s, 2)
    ('sag', 'Sa', 0.12)
    """
    detector = _detector(Detector(threshold, confirm, sliding), detector)
    f0 = None if f0 is None else checks.positive("The frequency", f0)
    nominal = None if nominal is None else checks.positive("The nominal voltage", nominal)
    noise = None if noise is None else checks.within("The noise", noise, 0)
    line = _line(line_z1, line_z0, line_km)
    if polarity is not None:
        checks.one_of("The polarity", polarity, ("normal", "reversed"))
    if isinstance(recording, PhasorTable):
        if not detector.is_plain:
            raise ParameterError(
                "A table of phasors has no time axis to confirm or to slide over; give a plain threshold."
            )
        return classify_table(recording, nominal, detector.threshold, noise)
    if not isinstance(recording, Recording):
        raise ParameterError(
            f"classify takes a Recording or a PhasorTable, not a {type(recording).__name__}; "
            "use read(path) or Recording(samples, fs)."
        )
    recording = recording if currents is None else recording.with_currents(currents)
    recording = recording.with_reversed_currents() if polarity == "reversed" else recording
    measurement = measure(recording, f0, nominal)
    if sliding_rms:
        measurement = measurement.with_sliding_reference()
    return _classify_waveforms(measurement, detector, noise, line, polarity is not None)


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


def _classify_waveforms(
    measurement: Measurement, detector: Detector, noise: float | None, line: Line | None, has_polarity: bool
) -> Report:
    stated = measurement.sigma_pu(measurement.noise if noise is None else noise)
    sigma = PhasorNoise(stated, min(stated, measurement.sigma_pu(measurement.noise)))
    detection = detect(measurement, detector, sigma.deciding)
    events, parts = [], []
    for disturbance in detection.disturbances:
        whole = split_into_stages(measurement, disturbance, sigma.deciding)
        for part in with_interruptions(measurement, whole, sigma.deciding):
            assessment = assess_type(gather_evidence(measurement, part, sigma), detector.papers_threshold)
            event = describe_event(assessment, rate(measurement, part), detector, part)
            if not _is_only_a_jump(event, detector):
                events.append(event)
                parts.append((part, event.confidence == "low"))
    found = diagnose(measurement, parts, sigma.deciding, line, has_polarity)
    diagnosed = tuple(replace(event, **each.findings()) for event, each in zip(events, found.events, strict=True))
    return describe_recording(measurement, detection, diagnosed, found, noise)


def _is_only_a_jump(event: Event, detector: Detector) -> bool:
    """Return whether the windows that straddle a balanced change were all that looked unbalanced."""
    is_balanced = all(stage.type == "T" and stage.shape_index >= detector.threshold for stage in event.stages)
    return event.kind == "unbalance" and is_balanced and not detector.sliding
