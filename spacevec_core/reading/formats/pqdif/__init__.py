"""PQDIF (IEEE 1159.3). Each observation with waveforms is a recording; trends are passed over."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Log, RawFile, recorder_name
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.pqdif import observation as logical
from spacevec_core.reading.formats.pqdif import tags
from spacevec_core.reading.formats.pqdif.observation import Definition, Waveform
from spacevec_core.reading.formats.pqdif.records import MARK, Collection, Records
from spacevec_core.reading.formats.tables.groups import Group, joined
from spacevec_core.wording import counted

_MAINS_HZ = (10, 1000)
"""A stated frequency is believed within this range."""
_MOST_VALUES = 30_000_000  # in one recording
_NEAR_NOMINAL = 0.1
"""A stated nominal voltage is believed if the waveform's crests come within this share of it."""


class _Capture(NamedTuple):
    """One recording in the file. Records are given by their places in the file, in bytes."""

    label: str
    source: int
    settings: int
    """0 if the monitor's settings are not in the file."""
    observations: tuple[int, ...]
    start: datetime | None = None
    channels: frozenset[int] = frozenset()
    voltages: int = 0

    def continues_with(self, other: "_Capture") -> bool:
        """Return whether the next observation belongs to this capture. Some monitors give each channel its own."""
        is_same_moment = self.start is not None and self.start == other.start
        is_same_monitor = (self.source, self.settings) == (other.source, other.settings)
        has_room = not self.channels & other.channels and self.voltages + other.voltages <= 3
        return is_same_moment and is_same_monitor and has_room

    def joined_with(self, other: "_Capture") -> "_Capture":
        return self._replace(
            observations=self.observations + other.observations,
            channels=self.channels | other.channels,
            voltages=self.voltages + other.voltages,
        )


_LOST = _Capture("lost records", 0, 0, (-1,))
"""Stands for whatever follows a break in the chain of records. Reading it raises, since no record is at −1."""


def _parts(file: OpenFile) -> list[Part]:
    records = Records(file.stream, file.limits)
    captures: list[_Capture] = []
    definitions: dict[int, Definition] | None = None
    source = settings = count = 0
    for header in records.chain():
        if header is None:
            captures.append(_LOST)
        elif header.kind == tags.DATA_SOURCE:
            source = header.place
            settings = 0
            definitions = _definitions(records, source)
        elif header.kind == tags.MONITOR_SETTINGS:
            settings = header.place
        elif header.kind == tags.OBSERVATION:
            count += 1
            new = _Capture(f"observation {count}", source, settings, (header.place,))
            if definitions is None:
                captures.append(new._replace(source=-1))  # It is listed, and raises when it is read.
            elif definitions:
                _add(captures, new, records, definitions)
    if not captures:
        raise ReadError(
            f"The PQDIF file has no waveform in its {counted(count, 'observation')}, only trends or event lists; "
            "export it with the waveform captures."
        )
    return [Part(each.label, (each.source, each.settings, *each.observations)) for each in captures]


def _definitions(records: Records, source: int) -> dict[int, Definition] | None:
    """Return the waveforms that a data source defines, or None if it is damaged."""
    try:
        return logical.waveform_definitions(records.body(source))
    except LimitError:
        raise
    except ReadError:
        return None


def _add(captures: list[_Capture], new: _Capture, records: Records, definitions: dict[int, Definition]) -> None:
    """Add an observation to the captures if it has waveforms, either to the last capture or as a new one."""
    try:
        observation = records.body(new.observations[0])
        channels = frozenset(logical.channel_indices(observation)) & frozenset(definitions)
        start = logical.moment(observation, tags.TIME_START)
    except LimitError:
        raise
    except ReadError:
        captures.append(new)  # It is listed, and raises the error again when it is read.
        return
    if not channels:
        return
    voltages = sum(definitions[index].quantity == "voltage" and definitions[index].phase != "N" for index in channels)
    new = new._replace(start=start, channels=channels, voltages=voltages)
    if captures and captures[-1].continues_with(new):
        captures[-1] = captures[-1].joined_with(new)
    else:
        captures.append(new)


def _parse(file: OpenFile) -> RawFile:
    source, settings_place, *places = file.part or _parts(file)[0].key
    records = Records(file.stream, file.limits)
    data_source = records.body(source)
    definitions = logical.waveform_definitions(data_source)
    settings = records.body(settings_place)
    stated_f0 = settings.number(tags.NOMINAL_FREQUENCY, 0)
    f0 = stated_f0 if _MAINS_HZ[0] <= stated_f0 <= _MAINS_HZ[1] else None
    found: list[Waveform] = []
    for place in places:
        observation = records.body(place)
        room = min(_MOST_VALUES, 2 * records.unpacked) - sum(len(each.times) for each in found)
        found += logical.waveforms(observation, definitions, f0, room)
    if not found:
        raise ReadError("The observation's waveforms hold no samples; export the PQDIF file again.")
    found = _spliced(found)
    for each in found:
        _set_rated_voltage(each)
    log = Log()
    _apply_transducers(found, settings, log)
    _check_calibration(found, settings, log)
    raw = joined(_groups(found), "PQDIF", log)
    raw.stated_f0 = f0
    raw.recorder = recorder_name(data_source.text(tags.SOURCE_NAME))
    start = logical.moment(observation, tags.TIME_START)
    triggered = logical.moment(observation, tags.TIME_TRIGGERED)
    if start and raw.times is not None and abs(raw.times[0]) < timedelta(days=1).total_seconds():
        raw.recorded_at = start + timedelta(seconds=raw.times[0])
        if triggered and 0 < (delay := (triggered - raw.recorded_at).total_seconds()) < np.ptp(raw.times):
            raw.trigger_s = delay
    return raw


def _spliced(found: list[Waveform]) -> list[Waveform]:
    """Join the pieces of each channel that comes several times in an observation."""
    pieces: dict[int, list[Waveform]] = {}
    for each in found:
        pieces.setdefault(each.definition, []).append(each)
    whole = []
    for own in pieces.values():
        own.sort(key=lambda each: each.times[0])
        own[0].column.values = np.concatenate([each.column.values for each in own])
        whole.append(own[0]._replace(times=np.concatenate([each.times for each in own])))
    return whole


def _set_rated_voltage(each: Waveform) -> None:
    """Take the stated nominal voltage if the waveform agrees. Monitors state it as RMS, as a peak, or wrongly."""
    column = each.column
    if column.unit == "V" and column.phase and each.nominal > 0:
        crest = np.quantile(np.abs(column.values), 0.98)
        for rms in (each.nominal, each.nominal / np.sqrt(2)):
            if abs(crest / np.sqrt(2) / rms - 1) < _NEAR_NOMINAL:
                is_line = len(column.phase) == 2
                column.rated_v = float(rms / np.sqrt(3) if is_line else rms)


def _channel_settings(settings: Collection) -> dict[int, Collection]:
    return {each.code(tags.DEFINITION_INDEX): each for each in settings.members(tags.CHANNEL_SETTINGS)}


def _check_calibration(found: list[Waveform], settings: Collection, log: Log) -> None:
    """Warn of a calibration that is asked for. The file states errors, but not in which sense they are to be undone."""
    if settings.code(tags.USE_CALIBRATION) <= 0:
        return
    in_error = {
        definition
        for definition, own in _channel_settings(settings).items()
        if own.number(tags.CALIBRATION_RATIO, 1) not in (0, 1)
        or own.number(tags.CALIBRATION_OFFSET, 0)
        or own.number(tags.CALIBRATION_SKEW, 0)
        or own.code(tags.USE_CALIBRATION_TABLE) > 0
    }
    if names := [each.column.name for each in found if each.definition in in_error]:
        log.warnings.append(notices.pqdif_calibration_not_applied(names))


def _apply_transducers(found: list[Waveform], settings: Collection, log: Log) -> None:
    if settings.code(tags.USE_TRANSDUCER) <= 0:
        return
    by_definition = _channel_settings(settings)
    for each in found:
        if each.column.unit in ("V", "A") and (own := by_definition.get(each.definition)):
            system, monitor = own.number(tags.SYSTEM_SIDE_RATIO, 0), own.number(tags.MONITOR_SIDE_RATIO, 0)
            if 0 < system < np.inf and 0 < monitor < np.inf:
                each.column.ratio = system / monitor
                each.column.values *= each.column.ratio
                if each.column.rated_v:
                    each.column.rated_v *= each.column.ratio
    if any(each.column.ratio != 1 for each in found):
        log.notes.append(notices.pqdif_ratios_applied())


def _groups(found: list[Waveform]) -> list[Group]:
    """Return the waveforms with neighbours on the same times in one group. A repeated name gains its phase."""
    repeats = Counter(each.column.name for each in found)
    groups: list[Group] = []
    for each in found:
        column, times = each.column, each.times
        if repeats[column.name] > 1:
            column.name = column.label = f"{column.name} {column.phase}".strip()
        if groups and groups[-1].times is not None and np.array_equal(groups[-1].times, times):
            groups[-1].columns.append(column)
        else:
            groups.append(Group("", [column], times))
    return groups


FORMAT = Format(
    recognises=lambda file: file.start.startswith(MARK[:4]), parse=_parse, parts=_parts, suffixes=(".pqd", ".pqdif")
)
