"""The layout of a file: which column is the time, what each channel is, and which sets the channels form.

It is chosen once, on the whole of a short file or on one block of a long file, and then holds for every block.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import choice, probe
from spacevec_core.reading.channels.current_sets import likely_sets, swap_warnings
from spacevec_core.reading.channels.markers import blank_markers
from spacevec_core.reading.channels.names import Quantity, converted, is_status_word, mark_twins, quantity, role
from spacevec_core.reading.channels.numbered_sets import all_sets
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.phasor_columns import (
    PhasorColumns,
    check_not_sequences,
    magnitudes,
    mark_angles,
    second_parts,
)
from spacevec_core.reading.channels.residuals import find_residuals
from spacevec_core.reading.channels.stacked import check_not_stacked
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.meters import RmsColumns
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.phasor_series import PhasorSeries, find_series, is_too_slow_for_waveforms
from spacevec_core.reading.timing.time_column import TimeColumn, row_times, split_off_time
from spacevec_core.recording import ChannelSet


@dataclass(frozen=True)
class ChannelLayout:
    """How to read one channel."""

    kind: Literal["voltage", "current", "other"]
    unit: str
    """The unit that the channel is delivered in."""
    scale: float
    """Multiplies the file's values to give that unit."""
    may_have_markers: bool
    """Whether a value such as −9999 can mean "no reading" in this channel."""


@dataclass(frozen=True)
class Layout:
    """How to read the columns of a file of waveforms. It names columns, and holds none of their values."""

    time: TimeColumn | None
    """None if the format itself gives the times, or if the file has none."""
    channels: dict[str, ChannelLayout]
    """Every channel, by name."""
    axes: frozenset[str]
    """The names of the columns that tell the time or count the rows, and so are no channels."""
    sets: tuple[ChannelSet, ...]
    """Every set of voltages, and then every set of currents."""
    voltages: ChannelSet | None
    """The set to analyse. It is not among `sets` if the user put it together."""
    likely_currents: tuple[ChannelSet, ...]
    """The current sets whose names go best with the voltages. What they measured decides between them."""

    @property
    def guides(self) -> tuple[str, ...]:
        """The names of the waveforms that show the mains cycle: the voltages, or the currents if there are none."""
        return (self.voltages or self.likely_currents[0]).names

    @property
    def status_candidates(self) -> list[str]:
        """The names of the channels that are in no set, and so may turn out to be status channels."""
        in_sets = {name for each in self.sets for name in each.names} | set(self.guides)
        return [name for name in self.channels if name not in in_sets]

    def channels_among(self, columns: Iterable[Column]) -> list[Column]:
        return [column for column in columns if column.name in self.channels]

    def blank_markers(self, channels: Iterable[Column], log: Log) -> None:
        """Set the markers for "no reading" in a block to NaN, in place."""
        blank_markers([column for column in channels if self.channels[column.name].may_have_markers], log)

    def convert_units(self, channels: Iterable[Column]) -> None:
        """Bring the values of a block to the units that they are delivered in, in place."""
        for column in channels:
            if (scale := self.channels[column.name].scale) != 1:
                column.values *= scale


def choose_layout(raw: RawFile, options: ReadOptions, log: Log) -> Layout | PhasorSeries | PhasorColumns | RmsColumns:
    """Return how to read a file, judged on these rows. A file of phasors or RMS values gives their columns.

    Markers for "no reading" would mislead the choice, so they are blanked in `raw` first, with a warning in `raw.log`.
    The notices about the choice go to `log`.
    """
    time, channels = split_off_time(raw)
    mark_twins(channels)
    marked = [] if raw.is_declared else [column for column in channels if _may_have_markers(column)]
    blank_markers(marked, raw.log)
    sets = all_sets(channels)
    mark_angles(sets)
    waves = [] if is_too_slow_for_waveforms(raw) else [each for each in sets if _is_electrical_waveform(each)]
    voltage_sets = [each for each in waves if each.quantity == "voltage"]
    current_sets = [each for each in waves if each.quantity == "current" and not each.is_line]
    if voltage_sets:
        voltage_sets += choice.further_sets(channels, sets)
    elif series := find_series(replace(raw, columns=channels), time.read(raw.columns) if time else None, sets, options):
        return series

    if not sets and options.channels is None:
        check_not_stacked(raw, time.read(raw.columns) if time else None, channels)
    voltages = _choose_voltages(channels, sets, voltage_sets, options, log)
    likely = likely_sets(current_sets, voltages)
    log.warnings.extend(swap_warnings(voltages, likely))
    if voltages and voltages not in waves and not choice.is_waveform(voltages):
        if second := second_parts(voltages, sets, channels):
            if options.channels is None:
                check_not_sequences(voltages)
            return PhasorColumns(voltages, second)
        if not _are_dead_inputs(voltages, likely):
            return RmsColumns(voltages, row_times(raw, time))
    if not voltages and not likely:
        raise ReadError("The file has neither voltage nor current waveforms; export the three voltages.")

    chosen = voltages.present if voltages else []
    if voltages and not voltage_sets:
        voltage_sets = [voltages]
    taken = {column for each in (*sets, *voltage_sets) for column in each.present} | set(chosen)
    spare = [column for column in channels if column not in taken]
    as_voltages = _channel_sets(voltage_sets, "voltage", spare)
    as_currents = _channel_sets(current_sets, "current", spare)
    kinds = {column: each.quantity for each in (*current_sets, *voltage_sets) for column in each.present}
    kinds |= dict.fromkeys(chosen, "voltage")
    with_markers = set(marked)
    return Layout(
        time=time,
        channels={each.name: _channel_layout(each, kinds.get(each), each in with_markers) for each in channels},
        axes=frozenset(column.name for column in set(raw.columns) - set(channels)),
        sets=(*as_voltages.values(), *as_currents.values()),
        voltages=_chosen_set(voltages, as_voltages) if voltages else None,
        likely_currents=tuple(as_currents[each] for each in likely),
    )


def _may_have_markers(column: Column) -> bool:
    return quantity(column) != "other" and not is_status_word(column)


def _is_electrical_waveform(each: PhaseSet) -> bool:
    return each.quantity in ("voltage", "current") and choice.is_waveform(each)


def _choose_voltages(
    channels: list[Column], sets: list[PhaseSet], voltage_sets: list[PhaseSet], options: ReadOptions, log: Log
) -> PhaseSet | None:
    """Return the voltages to analyse, which may be magnitudes and not waveforms. A file of currents has none."""
    if options.channels is not None:
        given = choice.given_set(channels, options.channels, log)
        # The words that the names share lead to the currents of the same circuit.
        stem = next((each.stem for each in sets if each.columns == given.columns), given.stem)
        return replace(given, stem=stem)
    if voltage_sets:
        live = choice.live_set(voltage_sets, log)
        choice.check_numbering(live, channels)
        return live
    return magnitudes(sets, channels, log) or choice.guessed_set(channels, sets, log)


def _are_dead_inputs(voltages: PhaseSet, likely_currents: list[PhaseSet]) -> bool:
    """Return whether current waveforms show that voltages with no waveform are dead inputs with an offset."""
    has_current_waveform = bool(likely_currents) and probe.tone(likely_currents[0].present[0].values).is_clear
    return role(voltages.present[0]) == "wave" and has_current_waveform


def _channel_sets(
    sets: list[PhaseSet], measured: Literal["voltage", "current"], spare: list[Column]
) -> dict[PhaseSet, ChannelSet]:
    """Return each set as plain data, with its residual channel from among the `spare` ones."""
    residuals = find_residuals(sets, measured, spare)
    return {each: each.as_channel_set(measured, residuals.get(each)) for each in sets}


def _chosen_set(voltages: PhaseSet, known: dict[PhaseSet, ChannelSet]) -> ChannelSet:
    """Return the voltages as plain data. If the user named the channels of a known set, they share its residual."""
    residual = next((data.residual for each, data in known.items() if set(each.names) == set(voltages.names)), None)
    return voltages.as_channel_set("voltage", residual)


def _channel_layout(column: Column, kind_of_set: Quantity | None, may_have_markers: bool) -> ChannelLayout:
    kind = kind_of_set or (quantity(column) if role(column) == "wave" else "other")
    unit, scale = converted(column)
    return ChannelLayout("other" if kind == "unknown" else kind, unit, scale, may_have_markers)
