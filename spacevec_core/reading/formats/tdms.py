"""LabVIEW's TDMS files, through npTDMS. Each group with voltages is a recording."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.channels.units import parse_unit, seconds_in
from spacevec_core.reading.columns import Column, Log, RawFile, names_of
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.tables.groups import Group, joined, named_columns, recordings_among
from spacevec_core.reading.last_file import LastFile
from spacevec_core.reading.timing.dates import from_unix

_DAMAGED = "The TDMS file is damaged; copy it again, or export the waveforms as CSV."
_SECOND = np.timedelta64(1, "s")
_MOST_VALUES_PER_BYTE = 8  # digital lines are packed as bits
_LEAD_IN_BYTES = 28
"""Each segment starts with a tag, flags, a version, the length of the rest, and that of its metadata."""
# Flags of a segment
_INTERLEAVED = 0x20
_BIG_ENDIAN = 0x40
_DAQMX = 0x80  # a converter's raw samples, which are interleaved too
_SCALE_TYPE = re.compile(r"NI_Scale\[\d+\]_Scale_Type")


class _Timing(NamedTuple):
    first_s: float
    step_s: float


class _Bounded:
    """A stream that never sets aside room for more bytes than it has, whatever is asked of it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.size = stream.seek(0, io.SEEK_END)
        stream.seek(0)

    def read(self, size: int = -1) -> bytes:
        return self.stream.read(min(size, self.size))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


class _Contents(NamedTuple):
    """What a file's metadata say."""

    source: _Bounded
    """Where the channels read their samples from."""
    groups: list[tuple[str, list[Any]]]
    """Each group's name, and its channels of numbers or times."""
    parts: list[Part]
    unscaled: set[str]
    """The paths of the channels whose scale npTDMS does not know."""
    is_cut_short: bool
    is_interleaved: bool
    has_samples: bool
    """Whether all the samples are in memory. Otherwise a channel reads its own when they are asked for."""


_last_file: LastFile[_Contents] = LastFile()


@contextmanager
def _opened(file: OpenFile, needs_samples: bool) -> Iterator[_Contents]:
    with refusing_damage(_DAMAGED):
        contents = _last_file.take(file.identity) or _contents(_Bounded(file.stream))
        if needs_samples and contents.is_interleaved and not contents.has_samples:
            # Otherwise npTDMS would read all the channels again for each one of them.
            contents = _contents(_Bounded(file.stream), with_samples=True)
        contents.source.stream = file.stream
        yield contents
    if len(contents.parts) > 1:
        _last_file.keep(file.identity, contents)


def _contents(source: _Bounded, with_samples: bool = False) -> _Contents:
    from nptdms import TdmsFile  # most files do not need it
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # it prints what is reported here as a warning or an error
    tdms = TdmsFile.read(source) if with_samples else TdmsFile.open(source)  # It holds nothing open but our stream.
    if sum(len(each) for group in tdms.groups() for each in group.channels()) > _MOST_VALUES_PER_BYTE * source.size:
        raise ReadError(_DAMAGED)
    groups = [
        (group.name, channels)
        for group in tdms.groups()
        if (channels := [each for each in group.channels() if len(each) > 1 and each.dtype.kind in "biufM"])
    ]
    if not groups:
        raise ReadError("The TDMS file has no channel of samples; log or copy it again.")
    unscaled = {
        each.path
        for name, channels in groups
        for each in channels
        if _lacks_its_scale(each.properties, tdms[name].properties, tdms.properties)
    }
    parts = recordings_among([_heading(*group) for group in groups])
    flags, end = _scan_segments(source)
    # npTDMS notices a cut only once the last segment's samples have begun.
    is_cut_short = end != source.size
    return _Contents(source, groups, parts, unscaled, is_cut_short, bool(flags & (_INTERLEAVED | _DAQMX)), with_samples)


def _lacks_its_scale(*levels: dict[str, Any]) -> bool:
    """Return whether a channel's, its group's or its file's properties ask for a scale that npTDMS does not apply."""
    from nptdms.scaling import get_scaling

    asks = any(own.get("NI_Scaling_Status") != "scaled" and any(map(_SCALE_TYPE.fullmatch, own)) for own in levels)
    return asks and get_scaling(*levels) is None


def _scan_segments(source: _Bounded) -> tuple[int, int]:
    """Return the flags that any segment sets, and the place at which the last segment claims to end."""
    flags = place = 0
    while place + _LEAD_IN_BYTES <= source.size:
        source.seek(place)
        lead_in = source.read(_LEAD_IN_BYTES)
        flags |= lead_in[4]
        length = int.from_bytes(lead_in[12:20], "big" if lead_in[4] & _BIG_ENDIAN else "little")
        place += _LEAD_IN_BYTES + length
    return flags, place


def _heading(name: str, channels: list[Any]) -> Group:
    """Return a group whose columns have no samples yet. The group's name may tell what they measure."""
    columns = named_columns([each.name for each in channels], [np.empty(0)] * len(channels))
    for column, channel in zip(columns, channels, strict=True):
        unit = str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")
        if parse_unit(unit):
            column.unit = unit
        column.context = name
        if channel.dtype.kind == "M":
            column.label = "time"
            column.unit = "s"
    return Group(name, columns)


def _parts(file: OpenFile) -> list[Part]:
    with _opened(file, needs_samples=False) as contents:
        return contents.parts


def _parse(file: OpenFile) -> RawFile:
    with _opened(file, needs_samples=True) as contents:
        log = Log(warnings=[notices.tdms_cut_short()] if contents.is_cut_short else [])
        chosen = [contents.groups[n] for n in file.part or contents.parts[0].key]
        zero = _zero([each for _, channels in chosen for each in channels])
        groups = []
        for name, channels in chosen:
            columns = _heading(name, channels).columns
            _drop_units([c for c, each in zip(columns, channels, strict=True) if each.path in contents.unscaled], log)
            groups += _groups(name, columns, channels, zero)
    return joined(groups, "LabVIEW TDMS", log)


def _zero(channels: list[Any]) -> datetime | None:
    """Return the date that times count from: where a channel of dates starts, or else where a waveform does."""
    earliest = (_date(np.fmin.reduce(each[:])) for each in channels if each.dtype.kind == "M")
    return next(filter(None, chain(earliest, map(_start, channels))), None)


def _drop_units(unscaled: list[Column], log: Log) -> None:
    """Take the unit from channels that hold a converter's counts. It still tells what they measure."""
    electrical = [column for column in unscaled if quantity(column) != "other"]
    for column in electrical:
        if (measured := quantity(column)) in ("voltage", "current"):
            column.by_twin = measured
        column.unit = ""
    if electrical:
        log.warnings.append(notices.tdms_scale_unknown(names_of(electrical)))


def _groups(name: str, columns: list[Column], channels: list[Any], zero: datetime | None) -> list[Group]:
    """Split a TDMS group by time axis. That is a channel of times, or else each waveform's own properties.

    Times count from the date `zero`.
    """
    dates: dict[Column, datetime | None] = {}
    for column, channel in zip(columns, channels, strict=True):
        values = channel[:]
        if values.dtype.kind == "M":
            earliest = np.fmin.reduce(values)
            dates[column] = _date(earliest)
            values = (values - earliest) / _SECOND + _delay_s(dates[column], zero)
        column.values = np.array(values, float)
    clocked = {len(column.values) for column in Group(name, columns).time_columns}
    groups: dict[tuple[int, _Timing | None], Group] = {}
    for column, channel in zip(columns, channels, strict=True):
        length = len(column.values)
        timing = None if length in clocked else _timing(channel, zero)
        key = (length, timing)
        if key not in groups:
            groups[key] = _timed_group(name, length, timing, zero)
        groups[key].recorded_at = dates.get(column) or groups[key].recorded_at
        groups[key].columns.append(column)
    return list(groups.values())


def _timed_group(name: str, length: int, timing: _Timing | None, zero: datetime | None) -> Group:
    if timing is None:
        return Group(name, [])
    times = timing.first_s + timing.step_s * np.arange(length, dtype=float)
    return Group(name, [], times, from_unix(zero.timestamp() + timing.first_s) if zero else None)


def _timing(channel: Any, zero: datetime | None) -> _Timing | None:
    """Return the timing that a waveform's properties give. LabVIEW writes a step of 1 for a waveform that has none."""
    scale = seconds_in(str(channel.properties.get("wf_xunit_string", "s"))) or 1.0
    step_s = float(channel.properties.get("wf_increment", 0)) * scale
    offset = float(channel.properties.get("wf_start_offset", 0))
    if not 0 < step_s < np.inf or step_s == 1 or not np.isfinite(offset):
        return None
    return _Timing(offset * scale + _delay_s(_start(channel), zero), step_s)


def _delay_s(start: datetime | None, zero: datetime | None) -> float:
    return (start - zero).total_seconds() if start and zero else 0.0


def _start(channel: Any) -> datetime | None:
    return _date(channel.properties.get("wf_start_time"))


def _date(stamp: object) -> datetime | None:
    """Return a TDMS time as a date in UTC, if it is plausible. A relative time is dated 1904, so it gives None."""
    if not isinstance(stamp, np.datetime64) or np.isnat(stamp):
        return None
    return from_unix(float((stamp.astype("datetime64[us]") - np.datetime64(0, "us")) / _SECOND))


FORMAT = Format(
    recognises=lambda file: file.start.startswith(b"TDSm"),
    parse=_parse,
    parts=_parts,
    suffixes=(".tdms",),
    companions=(".tdms_index",),
)
