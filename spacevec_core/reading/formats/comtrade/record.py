"""A COMTRADE record, as a .cfg with its .dat or as one .cff, to scaled channels and statuses."""

import re

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, status, unique_names
from spacevec_core.reading.formats.comtrade import notices
from spacevec_core.reading.formats.comtrade.config import MAX_BYTES, Config, parse_config
from spacevec_core.reading.formats.comtrade.data import Samples, parse_data
from spacevec_core.reading.formats.comtrade.times import sample_times, segment_ends
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.recording import Status

_SECTION = re.compile(
    rb"-{2,3} {0,9}file type[: ]{0,9}(CFG|INF|HDR|DAT)[ :A-Z\d]{0,40}-{2,3} {0,9}(?:\r\n|\n|\r)?",
    re.I,
)


def is_combined(head: bytes) -> bool:
    """Return whether a file starts as a .cff does."""
    return bool(_SECTION.search(head[:200]))


def read_combined(data: bytes) -> RawFile:
    cfg, mark = sections(data)
    rest = data[mark.end() :]
    stop = next_section(rest) if b"ASCII" in mark[0].upper() else stated_length(mark[0], cfg)
    return read_pair(cfg, rest[:stop], " CFF")


def sections(data: bytes) -> tuple[bytes, re.Match[bytes]]:
    """Return the configuration in a .cff, and the mark that its samples follow."""
    marks = []
    for mark in _SECTION.finditer(data, 0, 4 * MAX_BYTES):
        marks.append(mark)
        if mark[1].upper() == b"DAT":
            break
    if len(marks) < 2 or marks[0][1].upper() != b"CFG" or marks[-1][1].upper() != b"DAT":
        raise ReadError("The .cff lacks its CFG or its DAT section; export the record again.")
    return data[marks[0].end() : marks[1].start()], marks[-1]


def next_section(text: bytes) -> int:
    """Return where ASCII samples end."""
    return later.start() if b"--" in text and (later := _SECTION.search(text)) else len(text)


def stated_length(mark: bytes, cfg: bytes) -> int | None:
    """Return the bytes of binary data that their `mark` in a .cff states, unless that is too few for the samples."""
    if b"ASCII" in mark.upper():
        return None
    config = parse_config(cfg, Log())
    stated = re.search(rb":\s*(\d+)\s*-", mark)
    least = (config.stated_samples if config.stated_samples is not None else 1) * (8 + 2 * len(config.analogs))
    return int(stated[1]) if stated and int(stated[1]) >= max(least, 1) else None


def read_pair(cfg: bytes, dat: bytes, container: str = "") -> RawFile:
    log = Log()
    config = parse_config(cfg, log)
    if not config.analogs:
        raise ReadError("The record has no analogue channels; export it with the three voltages.")
    samples = parse_data(dat, config, log)
    check_count(config, len(samples.numbers), log)
    return raw_file(config, samples, container, log)


def check_count(config: Config, count: int, log: Log) -> None:
    if count < 2:
        raise ReadError("The .dat holds fewer than two samples; copy it from the recorder again.")
    stated = segment_ends(config, count)[-1] if config.rates else 0
    if not stated or stated == count:
        return
    if abs(count - stated) == 1:  # as from a recorder that counts from zero
        log.notes.append(notices.dat_length_differs(count, stated))
    else:
        log.warnings.append(notices.dat_length_differs(count, stated))


def raw_file(config: Config, samples: Samples, container: str, log: Log) -> RawFile:
    columns = _scaled(config, samples, log)
    name = f"COMTRADE {config.revision} {samples.encoding}{container}"
    times = sample_times(config, samples, columns, log)
    raw = RawFile(
        name, columns, log, times=times, stated_f0=config.f0, is_declared=True, recorded_at=config.recorded_at
    )
    raw.recorder = config.recorder
    if times is not None and np.isfinite(times[0]):
        raw.statuses = _statuses(config, samples, times)
        if config.recorded_at and config.triggered_at:
            delay = (config.triggered_at - config.recorded_at).total_seconds()
            raw.trigger_s = delay if 0 < delay < times[-1] - times[0] else None
    return raw


def _statuses(config: Config, samples: Samples, times: FloatArray) -> tuple[Status, ...]:
    timed = np.isfinite(times)
    bits, times = samples.status_bits[timed], times[timed]
    rows = np.append(0, np.flatnonzero((bits[1:] != bits[:-1]).any(axis=1)) + 1)  # the first, and those that change
    bits, times = bits[rows], times[rows]
    names = unique_names(config.status_names[: min(8 * bits.shape[1], MAX_COLUMNS)])
    return tuple(status(name, (bits[:, n // 8] >> (n % 8)) & 1, times) for n, name in enumerate(names))


def _scaled(config: Config, samples: Samples, log: Log) -> list[Column]:
    given = [analog.name for analog in config.analogs]
    columns = []
    for number, (analog, values, name, (label, unit)) in enumerate(
        zip(config.analogs, samples.counts, unique_names(given), split_units(given), strict=True), 1
    ):
        ratio = analog.ratio if analog.is_secondary else 1.0
        values *= analog.gain * ratio
        values += analog.offset * ratio
        blank_absurd(values)
        columns.append(
            Column(
                number,
                name,
                label,
                analog.unit or unit,
                values,
                phase=analog.phase,
                ratio=analog.ratio,
                skew_s=analog.skew_s,
                rated_v=analog.rated_v,
                is_secondary=analog.is_secondary and analog.ratio == 1,
            )
        )
    if any(analog.is_secondary and analog.ratio != 1 for analog in config.analogs):
        log.notes.append(notices.cfg_ratios_applied())
    stepped_up = [c for c, each in zip(columns, config.analogs, strict=True) if each.is_secondary and each.ratio < 1]
    if names := [column.name for column in stepped_up if quantity(column) in ("voltage", "current")]:
        log.warnings.append(notices.cfg_ratio_below_one(names))
    return columns
