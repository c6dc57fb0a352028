"""PQDIF (IEEE 1159.3). Each observation with waveforms is a recording; trends are passed over."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.pqdif import observation as logical
from spacevec_core.reading.formats.pqdif.observation import Definition, Waveform
from spacevec_core.reading.formats.pqdif.records import DAMAGED, MARK, Collection, Records
from spacevec_core.reading.formats.tables.blocks import Block, joined
from spacevec_core.wording import counted

_SOURCE, _SETTINGS, _OBSERVATION = 0x89738619, 0xB48D858C, 0x8973861A
_FREQUENCY, _USE_TRANSDUCER, _CHANNEL_SETTINGS = 0x0FA118C3, 0x62F28181, 0x62F28182
_SYSTEM_SIDE, _MONITOR_SIDE = 0x62F2818A, 0x62F2818B
_LOST = (0, 0, -1)
_MAINS_HZ = (10, 1000)
_MOST_VALUES = 30_000_000  # in one recording
_NEAR_NOMINAL = 0.1  # a stated nominal voltage is believed if the waveform's crest comes this near it


class _Capture(NamedTuple):
    label: str
    key: list[int]
    """The places of the data source, of the settings or else 0, and of the observations."""
    start: datetime | None = None
    channels: frozenset[int] = frozenset()
    voltages: int = 0


def _parts(file: OpenFile) -> list[Part]:
    records = Records(file.stream, file.limits)
    captures: list[_Capture] = []
    definitions: dict[int, Definition] = {}
    source = settings = count = 0
    for header in records.chain():
        if header is None:
            captures.append(_Capture("lost records", list(_LOST)))
        elif header.kind == _SOURCE:
            source, settings, definitions = header.place, 0, logical.waveform_definitions(records.body(header.place))
        elif header.kind == _SETTINGS:
            settings = header.place
        elif header.kind == _OBSERVATION:
            count += 1
            if not source:
                raise ReadError(DAMAGED)
            if definitions:
                _add(captures, _Capture(f"observation {count}", [source, settings, header.place]), records, definitions)
    if not captures:
        raise ReadError(
            f"The PQDIF file has no waveform in its {counted(count, 'observation')}, only trends or event lists; "
            "export it with the waveform captures."
        )
    return [Part(capture.label, tuple(capture.key)) for capture in captures]


def _add(captures: list[_Capture], new: _Capture, records: Records, definitions: dict[int, Definition]) -> None:
    try:
        observation = records.body(new.key[-1])
        channels = frozenset(logical.channel_indices(observation)) & frozenset(definitions)
        start = logical.moment(observation, logical.START)
    except LimitError:
        raise
    except ReadError:
        captures.append(new)  # which fails again when it is read
        return
    if not channels:
        return
    voltages = sum(definitions[index].unit == "V" and definitions[index].phase != "N" for index in channels)
    last = captures[-1] if captures else new
    # Some monitors give each channel of one capture an observation of its own.
    is_same = start and (last.start, last.key[:2]) == (start, new.key[:2]) and not last.channels & channels
    if is_same and last.voltages + voltages <= 3:
        captures[-1] = _Capture(
            last.label, [*last.key, new.key[-1]], start, last.channels | channels, last.voltages + voltages
        )
    else:
        captures.append(_Capture(new.label, new.key, start, channels, voltages))


def _parse(file: OpenFile) -> RawFile:
    source, settings_place, *places = file.part or _parts(file)[0].key
    records, log = Records(file.stream, file.limits), Log()
    definitions, settings = logical.waveform_definitions(records.body(source)), records.body(settings_place)
    f0 = stated if _MAINS_HZ[0] <= (stated := settings.number(_FREQUENCY, 0)) <= _MAINS_HZ[1] else None
    found: list[Waveform] = []
    for place in places:
        observation = records.body(place)
        room = min(_MOST_VALUES, 2 * records.unpacked) - sum(len(each.times) for each in found)
        found += logical.waveforms(observation, definitions, f0, room)
    if not found:
        raise ReadError("The observation's waveforms hold no samples; export the PQDIF file again.")
    found = _spliced(found)
    for each in found:
        _rate(each)
    _apply_transducers(found, settings, log)
    raw = joined(_blocks(found), "PQDIF", log)
    raw.stated_f0 = f0
    start, triggered = logical.moment(observation, logical.START), logical.moment(observation, logical.TRIGGERED)
    if start and raw.times is not None and abs(raw.times[0]) < timedelta(days=1).total_seconds():
        raw.recorded_at = start + timedelta(seconds=raw.times[0])
        if triggered and 0 < (delay := (triggered - raw.recorded_at).total_seconds()) < np.ptp(raw.times):
            raw.trigger_s = delay
    return raw


def _spliced(found: list[Waveform]) -> list[Waveform]:
    """A channel that comes several times in an observation is one waveform in pieces."""
    pieces: dict[int, list[Waveform]] = {}
    for each in found:
        pieces.setdefault(each.definition, []).append(each)
    whole = []
    for own in pieces.values():
        own.sort(key=lambda each: each.times[0])
        own[0].column.values = np.concatenate([each.column.values for each in own])
        whole.append(own[0]._replace(times=np.concatenate([each.times for each in own])))
    return whole


def _rate(each: Waveform) -> None:
    """Monitors give the nominal voltage as RMS, as a peak or wrongly, so the waveform must bear it out."""
    column = each.column
    if column.unit == "V" and column.phase and each.nominal > 0:
        crest = np.quantile(np.abs(column.values), 0.98)
        for rms in (each.nominal, each.nominal / np.sqrt(2)):
            if abs(crest / np.sqrt(2) / rms - 1) < _NEAR_NOMINAL:
                column.rated_v = float(rms / np.sqrt(3) if len(column.phase) == 2 else rms)


def _apply_transducers(found: list[Waveform], settings: Collection, log: Log) -> None:
    if settings.code(_USE_TRANSDUCER) <= 0:
        return
    by_definition = {each.code(logical.DEFINITION): each for each in settings.members(_CHANNEL_SETTINGS)}
    for each in found:
        if own := by_definition.get(each.definition):
            system, monitor = own.number(_SYSTEM_SIDE, 0), own.number(_MONITOR_SIDE, 0)
            if 0 < system < np.inf and 0 < monitor < np.inf:
                each.column.ratio = system / monitor
                each.column.values *= each.column.ratio
                each.column.rated_v = each.column.rated_v and each.column.rated_v * each.column.ratio
    if any(each.column.ratio != 1 for each in found):
        log.notes.append("Secondary values were converted to primary ones, as the monitor's settings ask.")


def _blocks(found: list[Waveform]) -> list[Block]:
    repeats = Counter(each.column.name for each in found)
    blocks: list[Block] = []
    for _, column, times, _ in found:
        if repeats[column.name] > 1:
            column.name = column.label = f"{column.name} {column.phase}".strip()
        if blocks and blocks[-1].times is not None and np.array_equal(blocks[-1].times, times):
            blocks[-1].columns.append(column)
        else:
            blocks.append(Block("", [column], times))
    return blocks


FORMAT = Format(
    recognises=lambda file: file.start.startswith(MARK[:4]), parse=_parse, parts=_parts, suffixes=(".pqd", ".pqdif")
)
