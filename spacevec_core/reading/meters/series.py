"""From columns of RMS voltages and their times to an `RmsSeries`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels import notices as channel_notices
from spacevec_core.reading.channels.choice import look_up
from spacevec_core.reading.channels.markers import blank_markers
from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.columns import Column, listed
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.meters import notices
from spacevec_core.reading.meters.stamps import Times
from spacevec_core.reading.meters.vocabulary import ONLY_A_VOLTAGE, Statistic
from spacevec_core.reading.meters.voltages import Voltages, is_named_voltage
from spacevec_core.reading.options import ReadOptions
from spacevec_core.recording.meter_data import GAP_STEPS, RmsSeries

_LIVE_SHARE = 0.1
"""A channel that never reaches this share of the highest voltage in the file is not connected."""
_ROOT_THREE = (1.65, 1.82)
"""A set that stands this many times as high as another holds the line voltages of that other."""
_DISORDER = 0.02
"""A minimum may lie this share above its mean, since the two are measured over different windows."""
_SUMMARY_ROWS = 4
"""Up to this many rows with no time, above or below all the others, are a summary such as "Minimum" and "Maximum"."""
_SHORTEST_DATED_STEP_S = 1.0
"""Rows that are this far apart by their own stamps are a trend, to which a typed sample rate does not apply."""


def rms_series(
    columns: Sequence[Column], sets: list[Voltages], times: Times | None, options: ReadOptions, log: Log
) -> RmsSeries:
    """Return the series in columns that hold their values. `sets` are the sets of voltages among them."""
    for each in sets:
        blank_markers(each.all_columns, log)
    _mark_line_voltages(sets)
    chosen = _given(columns, sets, options.channels) if options.channels else _likeliest(sets, log)
    if not all(map(is_named_voltage, chosen.main)) and not options.channels:
        log.merge(Log(warnings=[channel_notices.voltages_guessed(list(chosen.names))]))
    values = {statistic: _in_volts(three) for statistic, three in chosen.columns.items()}
    _blank_impossible(values, chosen, log)

    times = _with_given_rate(times, len(chosen.main[0].values), options.fs, log)
    has_voltage = np.isfinite(np.concatenate(list(values.values()))).any(axis=0)
    if not has_voltage.any():
        raise ReadError(f"{listed(chosen.names)} hold no voltage in any row; check the meter's connection.")
    rows = _rows_in_order(times, has_voltage, log)
    seconds = times.seconds[rows]
    step_s = _step(seconds, log)
    ordered = {statistic: each[:, rows] for statistic, each in values.items()}
    _check_order(ordered, log)
    unit = converted(chosen.main[0]).symbol
    return RmsSeries(
        times_s=seconds - seconds[0],
        step_s=step_s,
        rms=ordered.get("mean"),
        minima=ordered.get("min"),
        maxima=ordered.get("max"),
        voltage_names=chosen.names,
        voltage_sets=tuple(each.names for each in sets),
        unit=unit if unit in ("V", "pu") else "",
        connection="line" if chosen.is_line else "phase",
        recorded_at=times.at(float(seconds[0])),
    )


def _in_volts(three: Sequence[Column]) -> FloatArray:
    return np.array([column.values * converted(column).scale for column in three])


def _highest(each: Voltages) -> FloatArray:
    return np.asarray(np.fmax.reduce(_in_volts(each.main), axis=1, initial=0))


def _level(each: Voltages) -> float:
    values = _in_volts(each.main)
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


def _mark_line_voltages(sets: list[Voltages]) -> None:
    """Find line voltages that are numbered like phases. Chauvin Arnoux has U1 for them, beside V1 for a phase."""
    levels = {each: _level(each) for each in sets if not each.is_line}
    for each, level in levels.items():
        each.is_line = any(_ROOT_THREE[0] * other < level < _ROOT_THREE[1] * other for other in levels.values())


def _likeliest(sets: list[Voltages], log: Log) -> Voltages:
    """Return the set that shows most: a live one, named as nothing but voltages, with minima, and of the phases."""

    def rank(each: Voltages) -> tuple[int, bool, bool, bool]:
        unit = converted(each.main[0]).symbol
        top = max(_highest(other).max() for other in sets if converted(other.main[0]).symbol == unit)
        live = int((_highest(each) > _LIVE_SHARE * top).sum())
        return live, bool(ONLY_A_VOLTAGE.fullmatch(each.stem)), "min" in each.columns, not each.is_line

    ranks = {each: rank(each) for each in sets}
    best = max(sets, key=ranks.__getitem__)
    rivals = [each for each in sets if each is not best and ranks[each] == ranks[best]]
    if rivals:
        log.warnings.append(notices.rms_set_has_rival(list(best.names), list(rivals[0].names)))
    elif len(sets) > 1:
        log.notes.append(notices.rms_set_chosen(len(sets), list(best.names)))
    return best


def _given(columns: Sequence[Column], sets: list[Voltages], channels: Sequence[str]) -> Voltages:
    """Return the set that the user named by any of its statistics, or else just the three named columns."""
    picked = tuple(look_up(columns, list(channels)))
    if len(set(picked)) != 3:
        raise ParameterError("Choose three different voltage channels: RMS values of two do not give the third.")
    for each in sets:
        for three in each.columns.values():
            if set(three) == set(picked):
                order = [three.index(column) for column in picked]
                return replace(each, columns={key: tuple(own[n] for n in order) for key, own in each.columns.items()})
    return Voltages("", is_line=False, columns={"mean": picked})


def _blank_impossible(values: dict[Statistic, FloatArray], chosen: Voltages, log: Log) -> None:
    """Set negative values, and every value of a channel that is not connected, to NaN."""
    if negative := sum(int((each < 0).sum()) for each in values.values()):
        log.warnings.append(notices.negative_rms_values(negative))
    highest = _highest(chosen)
    is_dead = highest <= _LIVE_SHARE * highest.max()
    for each in values.values():
        each[each < 0] = np.nan
        each[is_dead] = np.nan
    if is_dead.any():
        log.warnings.append(notices.rms_channels_dead([chosen.names[n] for n in np.flatnonzero(is_dead)]))


def _with_given_rate(times: Times | None, rows: int, fs: float | None, log: Log) -> Times:
    """Return the file's times, or those of the user's sample rate unless the file is a trend with times of its own."""
    known = np.unique(times.seconds[np.isfinite(times.seconds)]) if times else np.empty(0)
    if times is None or len(known) < 2:
        if fs is None:
            raise ask_for_rate("The file holds RMS values, but no column gives two of them different times")
    elif fs is None:
        return times
    elif np.ptp(known) / (rows - 1) >= _SHORTEST_DATED_STEP_S:
        log.notes.append(notices.rate_not_for_trend())
        return times
    return Times(np.arange(rows) / fs, times.earliest if times else None)


def _rows_in_order(times: Times, has_voltage: BoolArray, log: Log) -> IntArray:
    """Return the rows that have a time and a voltage, in order of time."""
    has_time = np.isfinite(times.seconds)
    rows, untimed = np.flatnonzero(has_voltage & has_time), np.flatnonzero(has_voltage & ~has_time)
    if untimed.size:
        is_among_rows = np.any((untimed > rows.min(initial=len(has_time))) & (untimed < rows.max(initial=0)))
        is_summary = not is_among_rows and untimed.size <= _SUMMARY_ROWS
        (log.notes if is_summary else log.warnings).append(notices.rms_rows_without_time(untimed.size))
    if (np.diff(times.seconds[rows]) < 0).any():
        log.notes.append(notices.rms_rows_sorted())
    return np.asarray(rows[np.argsort(times.seconds[rows], kind="stable")])


def _step(seconds: FloatArray, log: Log) -> float:
    """Return the usual time between rows, and warn of rows that come sooner or later."""
    steps = np.diff(seconds)
    if not (steps > 0).any():
        raise ReadError("The file has RMS values for only one moment; export a longer stretch.")
    if (repeated := int((steps == 0).sum())) > len(steps) / 2:
        raise ask_for_rate("Most rows of RMS values share their time with the row before")
    if repeated:
        log.warnings.append(notices.rms_stamps_repeated(repeated))
    is_gap = steps > GAP_STEPS * np.median(steps[steps > 0])
    # The mean undoes the rounding of stamps, which makes 8.33 ms into 8 or 9.
    step_s = float(steps[(steps > 0) & ~is_gap].mean())
    if is_gap.any():
        log.warnings.append(notices.rms_rows_missing(int(is_gap.sum()), float((steps[is_gap] - step_s).sum())))
    return step_s


def _check_order(values: dict[Statistic, FloatArray], log: Log) -> None:
    """Warn if minima lie above their means or maxima, as they do where headings have slipped."""
    rising = [values[statistic] for statistic in ("min", "mean", "max") if statistic in values]
    is_wrong = [low > (1 + _DISORDER) * high for low, high in pairwise(rising)]
    if rows := int(np.any(is_wrong, axis=(0, 1)).sum()) if is_wrong else 0:
        log.warnings.append(notices.extremes_out_of_order(rows))
