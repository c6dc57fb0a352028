"""The times of a COMTRADE record's samples. The .cfg states rates and the .dat has stamps, and either may be wrong."""

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.formats.comtrade import notices
from spacevec_core.reading.formats.comtrade.config import Config
from spacevec_core.reading.formats.comtrade.data import Samples

_RATE_TOLERANCE = 0.02
"""Stamps agree with a rate within this share. Stamps that are truncated to whole microseconds drift by less."""
_MAINS_TOLERANCE = 0.25
"""Times fit the waveform if they put it within this share of the stated frequency. That allows 50 for 60 Hz."""
_BETWEEN_MAINS_HZ = 55
"""Stands in for a frequency that is not stated. It is within the tolerance of both 50 and 60 Hz."""
_ODD_STEP = 0.4
"""A step of the stamps that differs from the stated step by more than this share of it is taken from the stamps."""
_LONG_STEP = 1.5
"""The stamps confirm that rows were lost if they step by more than this many usual steps there."""
_COUNTER_RANGES = (2**15, 2**16, 2**24, 2**31, 2**32, 1e6, 1e7, 1e8, 1e9, 1e10, 60e6, 3600e6)
"""The counts after which a recorder's stamps may start again with no pause."""
_JUDGED_FALLS = 10
_PROBED_COLUMNS = 12
_MOST_SAMPLES = 10**12  # bounds a damaged count, so that sums of counts cannot overflow


def segment_ends(config: Config, count: int) -> list[int]:
    """Return the number of the last sample at each rate. Some recorders write each segment's length instead."""
    ends = [min(max(rate.last_sample, 0), _MOST_SAMPLES) for rate in config.rates]
    are_lengths = ends != sorted(ends) or (sum(ends) == count and ends[-1] != count)
    return np.cumsum(ends).tolist() if are_lengths else ends


def sample_times(config: Config, samples: Samples, columns: list[Column], log: Log) -> FloatArray | None:
    """Return the time of each sample in seconds, or None if neither the rates nor the stamps give it."""
    stamps = samples.stamps * config.stamp_s
    stamps_rise = bool(np.isfinite(stamps).all() and stamps[-1] > stamps[0] and (np.diff(stamps) >= 0).all())
    if config.rates and all(rate.fs > 0 for rate in config.rates):
        if not stamps_rise:
            _check_falls(samples, log)
            return _stated_times(config, samples, None)
        return _reconciled(_stated_times(config, samples, stamps), stamps, columns, config, log)
    if not np.nanmax(stamps, initial=-np.inf) > np.nanmin(stamps, initial=np.inf):
        return None
    log.notes.append(notices.time_from_dat_stamps())
    for factor in (1e3, 1e-3):  # makers mistake the unit of the stamps, which the 2013 revision made variable
        if stamps_rise and _misfit(stamps * factor, columns, config) < _MAINS_TOLERANCE:
            log.warnings.append(notices.dat_stamps_rescaled(factor))
            return stamps * factor
    return stamps


def _check_falls(samples: Samples, log: Log) -> None:
    """Warn where stamps that rise evenly fall back and go on from there, unless a counter merely overflows."""
    steps = np.diff(samples.stamps)
    usual = float(np.median(steps))
    if not usual > 0:
        return
    for row in np.flatnonzero(steps < 0)[:_JUDGED_FALLS]:
        is_one_wild_stamp = steps[max(row - 1, 0) : row + 2].sum() > 0 or row in (0, len(steps) - 1)
        overflows = np.isclose(usual - steps[row], _COUNTER_RANGES, rtol=0, atol=usual).any()
        if not is_one_wild_stamp and not overflows:
            log.warnings.append(notices.dat_stamps_fall_back(float(samples.numbers[row + 1])))
            return


def _reconciled(times: FloatArray, stamps: FloatArray, columns: list[Column], config: Config, log: Log) -> FloatArray:
    """Return the `times` from the stated rates, with the pauses that only the stamps show.

    If the two disagree throughout, the stamps are used only if they fit the mains frequency clearly better.
    """
    steps, stamped = np.diff(times), np.diff(stamps)
    rounding = 2 * config.stamp_s
    if np.mean(np.abs(stamped - steps) <= _RATE_TOLERANCE * steps + rounding) > 0.5:
        differs = (np.abs(stamped - steps) > _ODD_STEP * steps + rounding) & (stamped > 0)
        if differs.any():
            times = np.append(0, np.cumsum(np.where(differs, stamped, steps)))
    ratio = float((stamps[-1] - stamps[0]) / times[-1])
    if not abs(ratio - 1) > _RATE_TOLERANCE:
        return times + float(stamps[0])
    stated_misfit = _misfit(times, columns, config)
    if _misfit(stamps, columns, config) < min(stated_misfit - _RATE_TOLERANCE, _MAINS_TOLERANCE):
        log.warnings.append(notices.cfg_rate_overruled())
        return stamps
    log.notes.append(notices.dat_stamps_overruled(ratio))
    return times


def _stated_times(config: Config, samples: Samples, stamps: FloatArray | None) -> FloatArray:
    """Return the times that the stated rates give, from zero."""
    count = len(samples.numbers)
    rows = np.arange(1.0, count + 1)
    jumps = np.diff(samples.numbers)
    if (jumps >= 1).all() and np.median(jumps) == 1 and jumps.max() > 1:
        # Sample numbers that skip mean lost rows, unless the stamps run on evenly.
        skip = int(jumps.argmax())
        if stamps is None or np.diff(stamps)[skip] > _LONG_STEP * np.median(np.diff(stamps)):
            rows = samples.numbers - samples.numbers[0] + 1
    rates = np.array([rate.fs for rate in config.rates])
    if (rates == rates[0]).all():
        return (rows - 1) / float(rates[0])
    segment = np.minimum(np.searchsorted(segment_ends(config, count), rows[1:]), len(rates) - 1)
    return np.append(0, np.cumsum(np.diff(rows) / rates[segment]))


def _misfit(times: FloatArray, columns: list[Column], config: Config) -> float:
    """Return how far these times put the waveform from the stated frequency, as a share of that frequency."""
    waves = [column.values for column in columns if quantity(column) in ("voltage", "current")]
    cycles_per_row = probe.fundamental(waves[:_PROBED_COLUMNS])
    step = float(np.median(np.diff(times)))
    if not cycles_per_row or not step:
        return np.inf
    return abs(cycles_per_row / step / (config.f0 or _BETWEEN_MAINS_HZ) - 1)
