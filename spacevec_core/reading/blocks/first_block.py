"""Reads one block of a long file as if it were a whole file, to settle how every block is to be read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.assemble import apply_layout
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.current_sets import with_paired_currents
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.layout import Layout, choose_layout
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.timing.sample_times import Timing
from spacevec_core.reading.timing.time_column import row_times, split_off_time
from spacevec_core.recording import ChannelSet, Recording

_PROBED_COLUMNS = 12
"""Only this many columns of each block are searched for a waveform."""
_FALLING_SHARE = 0.01
"""A waveform falls on more than this share of its steps. A time column falls on hardly any."""
_PAUSE_STEPS = 10_000
"""A step longer than this many usual steps is a pause that must not be filled in memory."""


@dataclass(frozen=True, eq=False)
class FirstBlock:
    """What the first block with a waveform has settled for the whole file."""

    layout: Layout
    timing: Timing
    skews: dict[str, float]
    header: Recording
    """The recording without its samples, and with only the notices that hold for the whole file."""
    other_headers: tuple[Recording, ...]
    """The same with each other voltage set, and the currents that go with it."""

    @cached_property
    def spooled_sets(self) -> list[ChannelSet]:
        """The sets whose samples are kept. Each takes three rows of the spool, in this order."""
        return list(dict.fromkeys(each for header in (self.header, *self.other_headers) for each in _chosen(header)))

    def rows_of(self, header: Recording) -> list[int]:
        """Return the rows of the spool that hold a recording's voltages, and then any currents."""
        return [3 * self.spooled_sets.index(each) + phase for each in _chosen(header) for phase in range(3)]


def _chosen(recording: Recording) -> list[ChannelSet]:
    return [each for each in (recording.voltage_set, recording.current_set) if each]


def read_first_block(blocks: Iterable[RawFile], name: str, options: ReadOptions) -> FirstBlock:
    block = _longest_stretch(_first_live(blocks))
    log = Log()  # The block's own log is dropped, since its rows are read again with all the others.
    layout = choose_layout(block, options, log)
    if not isinstance(layout, Layout) or layout.voltages is None:
        raise NeedsWholeError("no_waveforms")
    if probe.is_level([column.values for column in block.columns if column.name in layout.guides]):
        raise NeedsWholeError("no_waveforms")
    recording, timing, skews = apply_layout(layout, block, name, options, log)
    if options.currents is not None:
        recording = recording.with_currents(options.currents)
    others = [] if options.channels else _with_other_voltages(recording, pairs_currents=options.currents is None)
    return FirstBlock(layout, timing, skews, _without_samples(recording), tuple(map(_without_samples, others)))


def _with_other_voltages(recording: Recording, pairs_currents: bool) -> Iterator[Recording]:
    for each in recording.sets:
        if each.quantity == "voltage" and each != recording.voltage_set:
            other = recording.with_voltages(each)
            yield with_paired_currents(other) if pairs_currents else other


def _without_samples(recording: Recording) -> Recording:
    return replace(
        recording,
        samples=np.empty((3, 0)),
        currents=None if recording.currents is None else np.empty((3, 0)),
        channels=tuple(replace(each, values=np.empty(0)) for each in recording.channels),
    )


def _first_live(blocks: Iterable[RawFile]) -> RawFile:
    """Return the first block that shows a waveform, or else the very first. A dead line shows no phases or units."""
    first = None
    for block in blocks:
        first = first or block
        waves = [column.values for column in block.columns if quantity(column) in ("voltage", "unknown")]
        if any(_is_live(values) for values in waves[:_PROBED_COLUMNS]):
            return replace(block, recorded_at=first.recorded_at)
    if first is None:
        raise NeedsWholeError
    return first


def _is_live(values: FloatArray) -> bool:
    return bool(np.mean(values[1:] < values[:-1]) > _FALLING_SHARE) and probe.tone(values).is_clear


def _longest_stretch(block: RawFile) -> RawFile:
    """Return the longest run of a block's rows that has no long pause."""
    time_column, _ = split_off_time(block)
    time = row_times(block, time_column)
    if time is None:
        return block
    steps = np.diff(time.values)
    if not (steps > 0).any():
        return block
    after_pauses = np.flatnonzero(steps > _PAUSE_STEPS * np.median(steps[steps > 0])) + 1
    stretches = [slice(first, stop) for first, stop in pairwise([0, *after_pauses.tolist(), len(time.values)])]
    rows = max(stretches, key=lambda each: each.stop - each.start)
    columns = [replace(column, values=column.values[rows]) for column in block.columns]
    return replace(block, columns=columns, times=None if block.times is None else block.times[rows])
