"""LabVIEW's TDMS files, through npTDMS. Each group with voltages is a recording."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Any, NamedTuple

import numpy as np

from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.reading.channels.names import names_time
from spacevec_core.reading.channels.units import parse_unit, seconds_in
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.tables.groups import Group, joined, named_columns, recordings_among
from spacevec_core.reading.timing.dates import from_unix

_DAMAGED = "The TDMS file is damaged; copy it again, or export the waveforms as CSV."
_SECOND = np.timedelta64(1, "s")
_MOST_VALUES_PER_BYTE = 8  # digital lines are packed as bits


class _Timing(NamedTuple):
    first_s: float
    step_s: float


class _Bounded:
    """A stream that never sets aside room for more bytes than it has, whatever is asked of it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.size = stream.seek(0, io.SEEK_END)
        stream.seek(0)

    def read(self, size: int = -1) -> bytes:
        return self._stream.read(min(size, self.size))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def _opened(file: OpenFile, log: Log) -> Iterator[list[tuple[str, list[Any]]]]:
    """Give each group's name and its channels of numbers or times, whose samples are not yet read."""
    from nptdms import TdmsFile  # most files do not need it
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # it prints what is reported here as a warning or an error
    stream = _Bounded(file.stream)
    try:
        with TdmsFile.open(stream) as tdms:
            if (
                sum(len(each) for group in tdms.groups() for each in group.channels())
                > _MOST_VALUES_PER_BYTE * stream.size
            ):
                raise ReadError(_DAMAGED)
            if tdms.file_status.incomplete_final_segment:
                log.warnings.append(notices.tdms_cut_short())
            tdms_groups = [
                (group.name, [each for each in group.channels() if len(each) > 1 and each.dtype.kind in "biufM"])
                for group in tdms.groups()
            ]
            if not any(channels for _, channels in tdms_groups):
                raise ReadError("The TDMS file has no channel of samples; log or copy it again.")
            yield [group for group in tdms_groups if group[1]]
    except SpacevecError:
        raise
    except Exception as error:  # npTDMS has no one exception for a damaged file
        raise ReadError(_DAMAGED) from error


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
    with _opened(file, Log()) as tdms_groups:
        return recordings_among([_heading(*group) for group in tdms_groups])


def _parse(file: OpenFile) -> RawFile:
    log = Log()
    with _opened(file, log) as tdms_groups:
        key = file.part or recordings_among([_heading(*group) for group in tdms_groups])[0].key
        chosen = [tdms_groups[n] for n in key]
        starts = [_start(each) for _, channels in chosen for each in channels]
        zero = next((start for start in starts if start), None)
        groups = [group for name, channels in chosen for group in _groups(name, channels, zero)]
    return joined(groups, "LabVIEW TDMS", log)


def _groups(name: str, channels: list[Any], zero: datetime | None) -> list[Group]:
    """Split a TDMS group by time axis. That is a channel of times, or else each waveform's own properties.

    Times count from the date `zero`.
    """
    columns = _heading(name, channels).columns
    clocked = {len(channel) for column, channel in zip(columns, channels, strict=True) if names_time(column.label)}
    groups: dict[tuple[int, _Timing | None], Group] = {}
    for column, channel in zip(columns, channels, strict=True):
        values = channel[:]
        timing = None if len(channel) in clocked else _timing(channel, zero)
        key = (len(values), timing)
        if key not in groups:
            groups[key] = _timed_group(name, len(values), timing, zero)
        if values.dtype.kind == "M":
            earliest = np.fmin.reduce(values)
            groups[key].recorded_at = _date(earliest)
            values = (values - earliest) / _SECOND
        column.values = np.array(values, float)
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
    start = _start(channel)
    delay_s = (start - zero).total_seconds() if start and zero else 0
    return _Timing(offset * scale + delay_s, step_s)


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
