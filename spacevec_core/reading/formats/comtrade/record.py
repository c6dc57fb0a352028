"""A COMTRADE record, as a .cfg with its .dat or as one .cff, to scaled channels and their times."""

import re

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, status, unique_names
from spacevec_core.reading.formats.comtrade.config import MAX_BYTES, Config, parse_config
from spacevec_core.reading.formats.comtrade.data import Samples, parse_data
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.recording import Status

_SECTION = re.compile(
    rb"-{2,3} {0,9}file type[: ]{0,9}(CFG|INF|HDR|DAT)[ :A-Z\d]{0,40}-{2,3} {0,9}(?:\r\n|\n|\r)?",
    re.I,
)
_RATE_TOLERANCE = 0.02  # stamps truncated to whole microseconds drift by less
_MAINS_TOLERANCE = 0.25  # wide enough for 50 Hz stated on a 60 Hz system


def is_combined(head: bytes) -> bool:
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
    """Binary data have the length that their `mark` states, unless that is too short to hold the samples."""
    if b"ASCII" in mark.upper():
        return None
    config, stated = parse_config(cfg, Log()), re.search(rb":\s*(\d+)\s*-", mark)
    least = (config.rates[-1][1] if config.rates else 1) * (8 + 2 * len(config.analogs))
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
    config_count = _segment_ends(config, count)[-1] if config.rates else 0
    if config_count and config_count != count:
        cut = ", so the record is cut short" if count < config_count - 1 else ""
        sentence = f"The .dat holds {count:,} samples where the .cfg says {config_count:,}{cut}."
        (log.notes if abs(count - config_count) == 1 else log.warnings).append(sentence)


def raw_file(config: Config, samples: Samples, container: str, log: Log) -> RawFile:
    columns = _scaled(config, samples, log)
    name = f"COMTRADE {config.revision} {samples.encoding}{container}"
    times = _times(config, samples, columns, log)
    raw = RawFile(
        name, columns, log, times=times, stated_f0=config.f0, is_declared=True, recorded_at=config.recorded_at
    )
    if times is not None and np.isfinite(times[0]):
        raw.statuses = _statuses(config, samples, times)
        if config.recorded_at and config.triggered_at:
            delay = (config.triggered_at - config.recorded_at).total_seconds()
            raw.trigger_s = delay if 0 < delay < times[-1] - times[0] else None
    return raw


def _statuses(config: Config, samples: Samples, times: FloatArray) -> tuple[Status, ...]:
    timed = np.isfinite(times)
    bits, times = samples.status_bits[timed], times[timed]
    rows = np.append(0, np.flatnonzero((bits[1:] != bits[:-1]).any(axis=1)) + 1)
    bits, times = bits[rows], times[rows]
    names = unique_names(config.status_names[: min(8 * bits.shape[1], MAX_COLUMNS)])
    return tuple(status(name, bits[:, n // 8] >> n % 8 & 1, times) for n, name in enumerate(names))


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
                analog.phase,
                "",
                analog.ratio,
                analog.skew_s,
                analog.rated_v,
            )
        )
    if any(analog.is_secondary and analog.ratio != 1 for analog in config.analogs):
        log.notes.append("Secondary values were converted to primary ones with the ratios in the .cfg.")
    return columns


def _segment_ends(config: Config, count: int) -> list[int]:
    """The last sample of each rate. Some recorders write each segment's length instead."""
    ends = [min(max(end, 0), 10**12) for _, end in config.rates]
    are_lengths = ends != sorted(ends) or (sum(ends) == count != ends[-1])
    return np.cumsum(ends).tolist() if are_lengths else ends


def _times(config: Config, samples: Samples, columns: list[Column], log: Log) -> FloatArray | None:
    stamps = samples.stamps * config.stamp_s
    has_stamps = bool(np.isfinite(stamps).all() and stamps[-1] > stamps[0] and (np.diff(stamps) >= 0).all())
    if not config.rates or not all(rate > 0 for rate, _ in config.rates):
        if not np.nanmax(stamps, initial=-np.inf) > np.nanmin(stamps, initial=np.inf):
            return None
        log.notes.append("The .cfg states no sample rate, so time comes from the stamps in the .dat.")
        for factor in (1e3, 1e-3):  # makers mistake the unit of the stamps, which the 2013 revision made variable
            if has_stamps and _misfit(stamps * factor, columns, config) < _MAINS_TOLERANCE:
                log.warnings.append(f"The time stamps fit the mains frequency only when multiplied by {factor:g}.")
                return stamps * factor
        return stamps
    times = _stated_times(config, samples, stamps if has_stamps else None)
    if not has_stamps:
        return times
    return _reconciled(times, stamps, columns, config, log)


def _reconciled(times: FloatArray, stamps: FloatArray, columns: list[Column], config: Config, log: Log) -> FloatArray:
    """The stated rates are exact where they hold, but only the stamps show a pause between two segments."""
    steps, stamped = np.diff(times), np.diff(stamps)
    slack = 2 * config.stamp_s
    if np.mean(np.abs(stamped - steps) <= _RATE_TOLERANCE * steps + slack) > 0.5:
        differs = (np.abs(stamped - steps) > 0.4 * steps + slack) & (stamped > 0)
        if differs.any():
            times = np.append(0, np.cumsum(np.where(differs, stamped, steps)))
    excess = (stamps[-1] - stamps[0]) / times[-1] - 1
    if abs(excess) > _RATE_TOLERANCE:
        stated_misfit = _misfit(times, columns, config)
        if _misfit(stamps, columns, config) < min(stated_misfit - _RATE_TOLERANCE, _MAINS_TOLERANCE):
            log.warnings.append("The stated sample rate does not fit the waveform, so the time stamps are used.")
            return stamps
        log.notes.append(f"The time stamps span {1 + excess:.3g} times what the stated rate gives; the rate is used.")
        return times
    return times + float(stamps[0])


def _stated_times(config: Config, samples: Samples, stamps: FloatArray | None) -> FloatArray:
    count = len(samples.numbers)
    rows = np.arange(1.0, count + 1)
    jumps = np.diff(samples.numbers)
    if (jumps >= 1).all() and np.median(jumps) == 1 and jumps.max() > 1:
        # Sample numbers that skip mean lost rows, unless the stamps run on evenly.
        skip = int(jumps.argmax())
        if stamps is None or np.diff(stamps)[skip] > 1.5 * np.median(np.diff(stamps)):
            rows = samples.numbers - samples.numbers[0] + 1
    rates = np.array([rate for rate, _ in config.rates])
    if (rates == rates[0]).all():
        return (rows - 1) / float(rates[0])
    segment = np.minimum(np.searchsorted(_segment_ends(config, count), rows[1:]), len(rates) - 1)
    return np.append(0, np.cumsum(np.diff(rows) / rates[segment]))


def _misfit(times: FloatArray, columns: list[Column], config: Config) -> float:
    """How far, as a fraction, these times put the waveform from the stated frequency."""
    frequency = probe.fundamental([c.values for c in columns if quantity(c) in ("voltage", "current")][:12])
    step = float(np.median(np.diff(times)))
    return abs(frequency / step / (config.f0 or 55) - 1) if frequency and step else np.inf
