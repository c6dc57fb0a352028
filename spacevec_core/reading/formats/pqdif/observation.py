"""PQDIF's logical layer: the waveforms of an observation, read by the definitions of its data source."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.pqdif import tags
from spacevec_core.reading.formats.pqdif.records import DAMAGED, TIMESTAMP, Collection
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.timing.dates import EXCEL_DAYS, EXCEL_EPOCH
from spacevec_core.reading.timing.resample import roundest
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import quoted

_SINGLE_PRECISION = 2.4e-7
"""The relative doubt of a time step that was stored in single precision."""
_SHORTEST_STEP_S = 1e-12
_QUANTITIES: dict[str, Literal["voltage", "current"]] = {"V": "voltage", "A": "current"}
_MOST_LOANS = 4
"""A series may borrow its values from one that borrows too. Only this many such links are followed."""


class Definition(NamedTuple):
    name: str
    phase: str
    unit: str
    quantity: Literal["voltage", "current"] | None
    series: list[Collection]
    time: int
    """The index of the times among `series`."""
    value: int
    """The index of the samples among `series`."""


class Waveform(NamedTuple):
    definition: int
    column: Column
    times: FloatArray
    """Seconds from the observation's start."""
    nominal: float
    """The size that the file gives as normal, RMS or peak; 0 if it gives none."""


def waveform_definitions(source: Collection) -> dict[int, Definition]:
    """Return the channels of a data source that are waveforms, by their index."""
    found = {}
    for index, channel in enumerate(source.members(tags.CHANNEL_DEFINITIONS)):
        series = (
            channel.members(tags.SERIES_DEFINITIONS)
            if channel.code(tags.QUANTITY_TYPE) == tags.QUANTITY_TYPE_WAVEFORM
            else []
        )
        types = [each.code(tags.VALUE_TYPE) for each in series]
        types = [tags.VALUE_TYPE_VALUE if code == tags.VALUE_TYPE_INSTANT else code for code in types]
        if tags.VALUE_TYPE_TIME in types and tags.VALUE_TYPE_VALUE in types:
            units = series[types.index(tags.VALUE_TYPE_VALUE)].code(tags.UNITS)
            natural = tags.UNITS_BY_QUANTITY.get(channel.code(tags.QUANTITY_MEASURED))
            stated = tags.UNITS_BY_CODE.get(units, natural or "")
            # What is measured decides between volts and amperes.
            unit = natural if natural and stated in _QUANTITIES else stated
            symbol = natural or unit
            phase = tags.PHASES_BY_CODE.get(channel.code(tags.PHASE), "")
            name = channel.text(tags.CHANNEL_NAME) or f"{'I' if symbol == 'A' else symbol}{phase}"
            time, value = types.index(tags.VALUE_TYPE_TIME), types.index(tags.VALUE_TYPE_VALUE)
            found[index] = Definition(name, phase, unit, _QUANTITIES.get(symbol), series, time, value)
    return found


def channel_indices(observation: Collection) -> list[int]:
    return [channel.code(tags.DEFINITION_INDEX) for channel in observation.members(tags.CHANNEL_INSTANCES)]


def moment(observation: Collection, tag: int) -> datetime | None:
    """Return the date that has this tag, unless it is missing or comes from a clock that was never set."""
    stamp = observation.array(tag)
    if stamp is None or stamp.dtype != TIMESTAMP or not len(stamp):
        return None
    days, seconds = stamp[0].item()
    is_plausible = days in EXCEL_DAYS and 0 <= seconds <= SECONDS_PER_DAY + 1
    return EXCEL_EPOCH + timedelta(days, seconds) if is_plausible else None


def waveforms(
    observation: Collection, definitions: dict[int, Definition], f0: float | None, room: int
) -> list[Waveform]:
    """Return the waveforms of an observation.

    `room` is the most values to accept. Channels can share their bytes, so the file's size alone is no bound.
    """
    channels = observation.members(tags.CHANNEL_INSTANCES)
    series = [channel.members(tags.SERIES_INSTANCES) for channel in channels]
    found: list[Waveform] = []
    for channel, own in zip(channels, series, strict=True):
        index = channel.code(tags.DEFINITION_INDEX)
        if (definition := definitions.get(index)) is None:
            continue
        if len(own) <= max(definition.time, definition.value) or len(found) > MAX_COLUMNS:
            raise ReadError(DAMAGED)
        of_time = definition.series[definition.time]
        of_value = definition.series[definition.value]
        values = _values(own[definition.value], of_value, series, observation, None)
        room -= len(values)
        if room < 0:
            raise ReadError(DAMAGED)
        if len(values) < 2:
            continue
        times = _values(own[definition.time], of_time, series, observation, len(values))
        if len(times) < len(values):
            raise ReadError(f"{quoted(definition.name)} has more samples than times; export the PQDIF file again.")
        if of_time.code(tags.UNITS) == tags.UNITS_CYCLES:
            if f0 is None:
                raise ReadError("The PQDIF file counts time in cycles but states no frequency; export it in seconds.")
            times /= f0
        column = Column(0, definition.name, definition.name, definition.unit, values, definition.phase)
        column.by_twin = definition.quantity
        nominal = of_value.number(tags.NOMINAL_QUANTITY, 0) or own[definition.value].number(tags.BASE_QUANTITY, 0)
        found.append(Waveform(index, column, times[: len(values)], nominal))
    return found


def _values(
    own: Collection, definition: Collection, series: list[list[Collection]], observation: Collection, count: int | None
) -> FloatArray:
    """Return the values of the series `own`, in its unit. For a series of times, `count` is the number of samples."""
    holder = _holder(own, series)
    stored = holder.array(tags.VALUES)
    if stored is not None and stored.dtype == TIMESTAMP and len(stored):
        start = observation.array(tags.TIME_START)
        zero = start[0] if start is not None and start.dtype == TIMESTAMP and len(start) else stored[0]
        days = stored["days"].astype(float) - float(zero["days"])
        return np.asarray(days * SECONDS_PER_DAY + (stored["seconds"] - zero["seconds"]), float)
    if stored is None or stored.dtype.kind not in "iuf":
        raise ReadError(DAMAGED)
    values = stored.astype(float)
    storage = max(definition.code(tags.STORAGE_METHOD), 0)
    if storage & tags.STORED_AS_INCREMENTS:
        values = _increments(values, count or 0)
    if storage & tags.STORED_SCALED:
        values *= own.number(tags.SCALE, holder.number(tags.SCALE, 1))
    # A regular time series gives its start as the offset.
    if storage & (tags.STORED_SCALED | tags.STORED_AS_INCREMENTS):
        values += own.number(tags.OFFSET, holder.number(tags.OFFSET, 0))
    return np.asarray(values)


def _holder(own: Collection, series: list[list[Collection]]) -> Collection:
    """Return the series that stores the values of `own`. A series without values may name another to share."""
    holder = own
    for _ in range(_MOST_LOANS):
        channel, place = holder.code(tags.SHARED_CHANNEL), holder.code(tags.SHARED_SERIES)
        stored = holder.array(tags.VALUES)
        if (stored is None or not len(stored)) and 0 <= channel < len(series) and 0 <= place < len(series[channel]):
            holder = series[channel][place]
    return holder


def _increments(stored: FloatArray, most: int) -> FloatArray:
    """Return up to `most` times. `stored` is the number of rates, followed by a count and a step for each rate."""
    if len(stored) < 3 or not 1 <= stored[0] <= (len(stored) - 1) // 2:
        raise ReadError(DAMAGED)
    counts, steps = stored[1 : 1 + 2 * int(stored[0])].reshape(-1, 2).T
    if not (counts >= 0).all():
        raise ReadError(DAMAGED)
    kept = np.diff(np.minimum(np.cumsum(counts), most), prepend=0).astype(int)
    if len(kept) == 1 and _SHORTEST_STEP_S < steps[0] < np.inf:
        return np.asarray(np.arange(kept[0]) / roundest(1 / steps[0], _SINGLE_PRECISION))
    each = np.repeat(steps, kept)
    return np.asarray(np.cumsum(each) - each)
