"""Every voltage set of a file is analysed. The one with the incident is reported, and each other one gets a line."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar, cast

from spacevec_core.errors import AnalysisError
from spacevec_core.events import recording_notices as say
from spacevec_core.events.incident import is_hum, is_supply, own_events, place_of_incident
from spacevec_core.events.results import Event, Report
from spacevec_core.installation import Installation
from spacevec_core.measurement import notices as measuring_notices
from spacevec_core.measurement.currents.polarity import oriented
from spacevec_core.notices import Log
from spacevec_core.reading.channels import notices as reading_notices
from spacevec_core.reading.channels.current_sets import with_paired_currents
from spacevec_core.recording import ChannelSet, MeterData, PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.recording.recording import VOLTAGE_SET_CHOSEN, currents_paired

Analyse = Callable[[Recording | LongRecording, Installation], Report]
_Opened = TypeVar("_Opened", bound=Recording | PhasorTable | MeterData | LongRecording)

_SAME_INCIDENT_S = 0.2
"""An event on another set belongs to a reported one if it starts no later than this after that one has ended."""


def report_on_sets(recording: Recording | LongRecording, installation: Installation, analyse: Analyse) -> Report:
    """Return the report on the set with the incident, or on the recording's own set if the user chose that."""
    reports, log = [analyse(recording, installation)], Log()
    for each in _other_sets(recording):
        try:
            reports.append(_analyse_other(each, installation, analyse))
        except AnalysisError:
            log.notes.append(say.other_set_not_live(_header(each).voltage_names))
    if len(reports) == 1 and not log.notes:
        return reports[0]

    may_move = any(note.code == VOLTAGE_SET_CHOSEN for note in _header(recording).notes)
    chosen = reports[place_of_incident(reports) if may_move else 0]
    for other in reports:
        if other is chosen:
            continue
        if is_hum(other):
            log.notes.append(say.other_set_not_live(other.channels))
        elif not is_supply(other, reports) or all(_is_reported(event, chosen) for event in own_events(other)):
            log.notes.append(say.other_set_shows(other.channels, other.verdict))
        else:
            log.warnings.append(say.other_set_has_own_event(other.channels, other.verdict))

    notes, warnings = list(chosen.notes), list(chosen.warnings)
    if chosen is not reports[0]:
        # What the reader said of its own choice no longer holds.
        outdated = (VOLTAGE_SET_CHOSEN, reading_notices.dead_set_passed_over.__name__)
        notes, warnings = ([said for said in kept if said.code not in outdated] for kept in (notes, warnings))
        notes.append(say.set_with_incident(len(_header(recording).voltage_sets), chosen.channels))
    return replace(chosen, notes=(*notes, *log.notes), warnings=(*warnings, *log.warnings))


def as_reported(recording: _Opened, report: Report) -> _Opened:
    """Return the recording with the voltages and the currents that its report was made from, for drawing them."""
    if isinstance(recording, Recording | LongRecording) and _header(recording).voltage_names != report.channels:
        reported = (each for each in _other_sets(recording) if _header(each).voltage_names == report.channels)
        recording = cast(_Opened, next(reported, recording))
    return oriented(recording, report.installation)


def _header(recording: Recording | LongRecording) -> Recording:
    return recording.header if isinstance(recording, LongRecording) else recording


def _other_sets(recording: Recording | LongRecording) -> Iterator[Recording | LongRecording]:
    """Yield the recording with each of its other voltage sets, and the currents that go with that set."""
    if isinstance(recording, LongRecording):
        yield from recording.others
        return
    in_use = set(recording.voltage_set.names if recording.voltage_set else ())
    for each in recording.sets:
        if each.quantity == "voltage" and not in_use & set(each.names) and _has_samples(recording, each):
            yield _with_own_currents(recording.with_voltages(each))


def _has_samples(recording: Recording, voltages: ChannelSet) -> bool:
    """Return whether a set's channels go with the recording's samples. They do not once a user has cut those."""
    lengths = {channel.name: len(channel.values) for channel in recording.channels}
    return all(lengths.get(name) == recording.samples.shape[1] for name in voltages.names)


def _with_own_currents(recording: Recording) -> Recording:
    """Pair the currents anew, unless the user named them."""
    were_paired = any(note.code == currents_paired.__name__ for note in recording.notes)
    return with_paired_currents(recording) if were_paired else recording


def _analyse_other(recording: Recording | LongRecording, installation: Installation, analyse: Analyse) -> Report:
    """Analyse a set that may stand at another voltage than the nominal one that the user gave."""
    if installation.nominal is None:
        return analyse(recording, installation)
    try:
        report = analyse(recording, installation)
    except AnalysisError:
        pass
    else:
        if all(warning.code != measuring_notices.nominal_never_met.__name__ for warning in report.warnings):
            return report
    return analyse(recording, replace(installation, nominal=None, noise=None))


def _is_reported(event: Event, report: Report) -> bool:
    """Return whether an event on another set falls together with one of the report's."""
    start, end = _span(event)
    return any(start <= last + _SAME_INCIDENT_S and first <= end for first, last in map(_span, report.events))


def _span(event: Event) -> tuple[float, float]:
    start = event.start_s or 0.0
    return start, start + (event.duration_s or 0.0)
