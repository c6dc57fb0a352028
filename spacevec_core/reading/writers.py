"""A recording as CSV or COMTRADE, in forms that `read` and other tools take back."""

import csv
import io
import math

import numpy as np

from spacevec_core.reading.columns import UNNAMED, recorder_name
from spacevec_core.recording import Recording
from spacevec_core.recording.standard_channels import standard_channels
from spacevec_core.tables import TIME

_FULL_SCALE = 32767  # 16-bit binary is the form that every COMTRADE viewer opens
_MISSING = -32768
_LARGEST_STAMP = 2**31 - 1
_NO_DATE = "01/01/2000,00:00:00.000000"


def to_csv(recording: Recording) -> bytes:
    """Write a recording as CSV, under standard names.

    Parameters
    ----------
    recording : Recording
        Its three voltages and any currents are written; its other channels are not.

    Returns
    -------
    bytes
        UTF-8 text with the time in seconds, and values to nine digits. A missing sample is an empty cell.

    Raises
    ------
    ParameterError
        If the recording has neither voltages nor currents.
    """
    traces = standard_channels(recording)
    times = recording.start_s + np.arange(recording.samples.shape[1]) / recording.fs
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([TIME, *(trace.heading for trace in traces)])
    for time, *values in zip(times.tolist(), *(trace.values.tolist() for trace in traces), strict=True):
        writer.writerow([f"{time:.12g}", *("" if math.isnan(value) else f"{value:.9g}" for value in values)])
    return text.getvalue().encode()


def to_comtrade(recording: Recording) -> tuple[bytes, bytes]:
    """Write a recording as a binary COMTRADE record (IEEE C37.111-1999).

    Parameters
    ----------
    recording : Recording
        Its three voltages and any currents are written; its other channels are not.

    Returns
    -------
    tuple of bytes
        The .cfg and the .dat, in primary values, each channel scaled to 16 bits.

    Raises
    ------
    ParameterError
        If the recording has neither voltages nor currents.
    """
    traces = standard_channels(recording)
    count = recording.samples.shape[1]
    multiplier = max(1, int(np.ceil(recording.duration_s * 1e6 / _LARGEST_STAMP)))
    rows = np.zeros(count, [("number", "<u4"), ("stamp", "<u4"), ("values", "<i2", (len(traces),))])
    rows["number"] = np.arange(1, count + 1)
    rows["stamp"] = np.round(np.arange(count) * 1e6 / recording.fs / multiplier)
    station, _, device = (part.replace(",", " ") for part in recording.recorder.partition(", "))
    lines = [
        f"{recorder_name(station) or UNNAMED},{recorder_name(device) or UNNAMED},1999",
        f"{len(traces)},{len(traces)}A,0D",
    ]
    for n, (name, phase, unit, values) in enumerate(traces):
        known = np.isfinite(values)
        peak = float(np.abs(values[known]).max(initial=0))
        gain = peak / _FULL_SCALE or 1.0  # any gain will do for a channel of zeros
        rows["values"][:, n] = np.where(known, np.round(values / gain), _MISSING)
        lines.append(f"{n + 1},{name},{phase},,{unit},{gain:.12g},0,0,{-_FULL_SCALE},{_FULL_SCALE},1,1,P")
    date = f"{recording.recorded_at:%d/%m/%Y,%H:%M:%S.%f}" if recording.recorded_at else _NO_DATE
    lines += [f"{recording.stated_f0 or 0:g}", "1", f"{recording.fs:.12g},{count}", date, date]
    lines += ["BINARY", str(multiplier), ""]
    return "\r\n".join(lines).encode(), rows.tobytes()
