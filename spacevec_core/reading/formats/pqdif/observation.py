"""PQDIF's logical layer: the waveforms of an observation, read by the definitions of its data source."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.pqdif.records import DAMAGED, TIMESTAMP, Collection
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.timing.resample import roundest
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import quoted

START, TRIGGERED, DEFINITION = 0x3D786F8C, 0x3D786F8E, 0xB48D858F
_DEFINITIONS, _NAME, _PHASE, _QUANTITY, _KIND = 0xB48D858D, 0xB48D8590, 0xB48D8591, 0xC690E872, 0xB48D8592
_SERIES_DEFINITIONS, _UNITS, _VALUE_TYPE, _STORAGE = 0xB48D8598, 0xB48D859B, 0xB48D859C, 0xB48D85A1
_CHANNELS, _SERIES, _VALUES, _SCALE, _OFFSET = 0x3D786F91, 0x3D786F93, 0x3D786F99, 0x3D786F96, 0x3D786F97
_NOMINAL, _BASE, _SHARED_CHANNEL, _SHARED_SERIES = 0x0FA118C8, 0x3D786F95, 0x8973861F, 0x89738620
_WAVEFORM, _TIME, _VALUE, _INSTANT = 0x67F6AF80, 0xC690E862, 0x67F6AF97, 0x67F6AF9B
_SCALED, _INCREMENTS = 2, 4
_CYCLES, _VOLTS, _AMPERES = 3, 6, 7
_PHASES = {1: "A", 2: "B", 3: "C", 4: "N", 5: "AB", 6: "BC", 7: "CA"}
_EPOCH = datetime(1899, 12, 30)
_DAYS = range(29_221, 73_051)  # 1980 to 2099; a clock that was never set is outside
_SINGLE_PRECISION = 2.4e-7
_SHORTEST_STEP = 1e-12
_MOST_LOANS = 4  # of a series that is borrowed from one that is borrowed


class Definition(NamedTuple):
    name: str
    phase: str
    unit: str
    series: list[Collection]
    time: int
    value: int
    """The places of those two among the series."""


class Waveform(NamedTuple):
    definition: int
    column: Column
    times: FloatArray
    """Seconds from the observation's start."""
    nominal: float
    """The size that the file gives as normal, RMS or peak; 0 if it gives none."""


def waveform_definitions(source: Collection) -> dict[int, Definition]:
    """The channels of a data source that are waveforms, by their index."""
    found = {}
    for index, channel in enumerate(source.members(_DEFINITIONS)):
        series = channel.members(_SERIES_DEFINITIONS) if channel.code(_KIND) == _WAVEFORM else []
        types = [_VALUE if (code := each.code(_VALUE_TYPE)) == _INSTANT else code for each in series]
        if _TIME in types and _VALUE in types:
            units = series[types.index(_VALUE)].code(_UNITS)
            unit = {1: "V", 2: "A"}.get(channel.code(_QUANTITY)) or {_VOLTS: "V", _AMPERES: "A"}.get(units, "")
            phase = _PHASES.get(channel.code(_PHASE), "")
            name = channel.text(_NAME) or f"{'I' if unit == 'A' else unit}{phase}"
            found[index] = Definition(name, phase, unit, series, types.index(_TIME), types.index(_VALUE))
    return found


def channel_indices(observation: Collection) -> list[int]:
    return [channel.code(DEFINITION) for channel in observation.members(_CHANNELS)]


def moment(observation: Collection, tag: int) -> datetime | None:
    stamp = observation.array(tag)
    if stamp is None or stamp.dtype != TIMESTAMP or not len(stamp):
        return None
    days, seconds = stamp[0].item()
    is_plausible = days in _DAYS and 0 <= seconds <= SECONDS_PER_DAY + 1
    return _EPOCH + timedelta(days, seconds) if is_plausible else None


def waveforms(
    observation: Collection, definitions: dict[int, Definition], f0: float | None, room: int
) -> list[Waveform]:
    """`room` is the most values to accept: channels can share their bytes, so the file's size is no bound."""
    channels = observation.members(_CHANNELS)
    series = [channel.members(_SERIES) for channel in channels]
    found: list[Waveform] = []
    for channel, own in zip(channels, series, strict=True):
        index = channel.code(DEFINITION)
        if (definition := definitions.get(index)) is None:
            continue
        if len(own) <= max(definition.time, definition.value) or len(found) > MAX_COLUMNS:
            raise ReadError(DAMAGED)
        of_time, of_value = definition.series[definition.time], definition.series[definition.value]
        values = _values(own[definition.value], of_value, series, observation, None)
        if (room := room - len(values)) < 0:
            raise ReadError(DAMAGED)
        if len(values) < 2:
            continue
        times = _values(own[definition.time], of_time, series, observation, len(values))
        if len(times) < len(values):
            raise ReadError(f"{quoted(definition.name)} has more samples than times; export the PQDIF file again.")
        if of_time.code(_UNITS) == _CYCLES:
            if f0 is None:
                raise ReadError("The PQDIF file counts time in cycles but states no frequency; export it in seconds.")
            times /= f0
        column = Column(0, definition.name, definition.name, definition.unit, values, definition.phase)
        nominal = of_value.number(_NOMINAL, 0) or own[definition.value].number(_BASE, 0)
        found.append(Waveform(index, column, times[: len(values)], nominal))
    return found


def _values(
    own: Collection, definition: Collection, series: list[list[Collection]], observation: Collection, count: int | None
) -> FloatArray:
    """A series in its unit. `count` is the number of samples, if it is their time."""
    holder = own
    for _ in range(_MOST_LOANS):
        channel, place = holder.code(_SHARED_CHANNEL), holder.code(_SHARED_SERIES)
        stored = holder.array(_VALUES)
        if (stored is None or not len(stored)) and 0 <= channel < len(series) and 0 <= place < len(series[channel]):
            holder = series[channel][place]
    stored = holder.array(_VALUES)
    if stored is not None and stored.dtype == TIMESTAMP and len(stored):
        start = observation.array(START)
        zero = start[0] if start is not None and start.dtype == TIMESTAMP and len(start) else stored[0]
        days = stored["days"].astype(float) - float(zero["days"])
        return np.asarray(days * SECONDS_PER_DAY + (stored["seconds"] - zero["seconds"]), float)
    if stored is None or stored.dtype.kind not in "iuf":
        raise ReadError(DAMAGED)
    values, storage = stored.astype(float), max(definition.code(_STORAGE), 0)
    if storage & _INCREMENTS:
        values = _increments(values, count or 0)
    if storage & _SCALED:
        values *= own.number(_SCALE, holder.number(_SCALE, 1))
    if storage & (_SCALED | _INCREMENTS):  # a regular time series gives its start as the offset
        values += own.number(_OFFSET, holder.number(_OFFSET, 0))
    return np.asarray(values)


def _increments(stored: FloatArray, most: int) -> FloatArray:
    """Expand the number of rates, followed by a count and a step for each, to no more than `most` values."""
    if len(stored) < 3 or not 1 <= stored[0] <= (len(stored) - 1) // 2:
        raise ReadError(DAMAGED)
    counts, steps = stored[1 : 1 + 2 * int(stored[0])].reshape(-1, 2).T
    if not (counts >= 0).all():
        raise ReadError(DAMAGED)
    kept = np.diff(np.minimum(np.cumsum(counts), most), prepend=0).astype(int)
    if len(kept) == 1 and _SHORTEST_STEP < steps[0] < np.inf:
        return np.asarray(np.arange(kept[0]) / roundest(1 / steps[0], _SINGLE_PRECISION))
    each = np.repeat(steps, kept)
    return np.asarray(np.cumsum(each) - each)
