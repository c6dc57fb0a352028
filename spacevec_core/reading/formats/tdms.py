"""LabVIEW's TDMS files, through npTDMS. Each group with voltages is a recording."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Any

import numpy as np

from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.reading.channels.names import names_time
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.tables.blocks import Block, joined, named_columns, recordings_among
from spacevec_core.reading.timing.dates import from_unix

_DAMAGED = "The TDMS file is damaged; copy it again, or export the waveforms as CSV."
_SECOND = np.timedelta64(1, "s")
_GROWTH = 8  # values a byte: digital lines are packed as bits


class _Bounded:
    """A stream that never sets aside room for more bytes than it has, whatever is asked of it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.size = stream, stream.seek(0, io.SEEK_END)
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
            if sum(len(each) for group in tdms.groups() for each in group.channels()) > _GROWTH * stream.size:
                raise ReadError(_DAMAGED)
            if tdms.file_status.incomplete_final_segment:
                log.warnings.append("The file ends within a segment, so the recording is cut short.")
            groups = [
                (group.name, [each for each in group.channels() if len(each) > 1 and each.dtype.kind in "biufM"])
                for group in tdms.groups()
            ]
            if not any(channels for _, channels in groups):
                raise ReadError("The TDMS file has no channel of samples; log or copy it again.")
            yield [group for group in groups if group[1]]
    except SpacevecError:
        raise
    except Exception as error:  # npTDMS has no one exception for a damaged file
        raise ReadError(_DAMAGED) from error


def _heading(name: str, channels: list[Any]) -> Block:
    """A group with no samples yet. Its name tells what nameless channels measure."""
    columns = named_columns([each.name for each in channels], [np.empty(0)] * len(channels))
    for column, channel in zip(columns, channels, strict=True):
        unit = str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")
        column.unit, column.context = unit if parse_unit(unit) else column.unit, name
        if channel.dtype.kind == "M":
            column.label, column.unit = "time", "s"
    return Block(name, columns)


def _parts(file: OpenFile) -> list[Part]:
    with _opened(file, Log()) as groups:
        return recordings_among([_heading(*group) for group in groups])


def _parse(file: OpenFile) -> RawFile:
    log = Log()
    with _opened(file, log) as groups:
        key = file.part or recordings_among([_heading(*group) for group in groups])[0].key
        chosen = [groups[n] for n in key]
        starts = (_start(each) for _, channels in chosen for each in channels)
        zero = next(filter(None, starts), None)
        blocks = [block for name, channels in chosen for block in _blocks(name, channels, zero)]
    return joined(blocks, "LabVIEW TDMS", log)


def _blocks(name: str, channels: list[Any], zero: datetime | None) -> list[Block]:
    """The channels of a group by their time axis: a channel of times, or else the properties of a waveform."""
    columns = _heading(name, channels).columns
    clocked = {len(channel) for column, channel in zip(columns, channels, strict=True) if names_time(column.label)}
    blocks: dict[tuple[int, tuple[float, float] | None], Block] = {}
    for column, channel in zip(columns, channels, strict=True):
        values = channel[:]
        timing = None if len(channel) in clocked else _timing(channel, zero)
        if (key := (len(values), timing)) not in blocks:
            times = None if timing is None else timing[0] + timing[1] * np.arange(len(values), dtype=float)
            blocks[key] = Block(name, [], times, _clock(zero, timing[0]) if timing else None)
        if values.dtype.kind == "M":
            blocks[key].recorded_at = _date(values[0])
            values = (values - values[0]) / _SECOND
        column.values = np.array(values, float)
        blocks[key].columns.append(column)
    return list(blocks.values())


def _timing(channel: Any, zero: datetime | None) -> tuple[float, float] | None:
    """The first time and the step. LabVIEW gives a step of 1 to a waveform that has none."""
    step, offset = (float(channel.properties.get(name, 0)) for name in ("wf_increment", "wf_start_offset"))
    unit = parse_unit(str(channel.properties.get("wf_xunit_string", "s")))
    scale = unit.scale if unit and unit.symbol == "s" else 1.0
    if not 0 < step * scale < np.inf or step * scale == 1 or not np.isfinite(offset):
        return None
    start = _start(channel)
    return offset * scale + ((start - zero).total_seconds() if start and zero else 0), step * scale


def _start(channel: Any) -> datetime | None:
    return _date(channel.properties.get("wf_start_time"))


def _date(stamp: object) -> datetime | None:
    """TDMS counts in UTC, from 1904, which is also what a relative time is dated."""
    if not isinstance(stamp, np.datetime64) or np.isnat(stamp):
        return None
    return from_unix(float((stamp.astype("datetime64[us]") - np.datetime64(0, "us")) / _SECOND))


def _clock(zero: datetime | None, seconds: float) -> datetime | None:
    return zero and from_unix(zero.timestamp() + seconds)


FORMAT = Format(
    recognises=lambda file: file.start.startswith(b"TDSm"),
    parse=_parse,
    parts=_parts,
    suffixes=(".tdms",),
    companions=(".tdms_index",),
)
