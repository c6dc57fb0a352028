"""The library against plain alternatives, in the same run."""

import math
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice, product
from pathlib import Path

import numpy as np
import pandas as pd

import spacevec_core as sv
from benchmarks.measure import Result, median, peak_memory, race
from spacevec_core.arrays import FloatArray

_ELLIPSE = sv.NoisyEllipse(86.55, 3j, 1)
_TRIALS = 100_000
_FURTHER_EVENTS = 60


def _plain_numpy() -> None:
    """The papers' simulation as one would first write it: waveforms, noise and an FFT, 5,000 trials at a time."""
    rng, a = np.random.default_rng(0), np.exp(2j * np.pi / 3 * np.arange(3))
    clean = sv.waveforms(sv.inverse_fortescue([_ELLIPSE.vp, _ELLIPSE.vn, 0]), 2 * np.pi * np.arange(256) / 256)
    for _ in range(_TRIALS // 5000):
        noisy = clean + rng.normal(0, 16, (5000, 3, 256))
        lines = np.fft.fft(math.sqrt(2 / 3) * (noisy[:, 0] + a[1] * noisy[:, 1] + a[2] * noisy[:, 2])) / 256
        sv.Draws.from_phasors(lines[:, 1], lines[:, -1].conj(), 0)


def monte_carlo() -> Iterator[Result]:
    plain = median(_plain_numpy, 3)
    fast, chain = median(lambda: sv.simulate(_ELLIPSE, _TRIALS), 20), median(sv.MeasurementChain(_ELLIPSE).simulate)
    yield Result(
        "`simulate`, 10⁵ trials",
        "100 times as fast as plain NumPy",
        f"{plain / fast:.0f} times as fast ({1e3 * fast:.1f} ms against {plain:.2f} s)",
        plain / fast >= 100,
    )
    yield Result(
        "Measurement chain, 10⁵ trials",
        "2.5 times as fast as plain NumPy",
        f"{plain / chain:.1f} times as fast ({chain:.2f} s)",
        plain / chain >= 2.5,
    )
    run = "for _ in sv.MeasurementChain(sv.NoisyEllipse(86, 3, 1)).batches({}): pass"
    few, many = (peak_memory(run.format(trials))[1] / 1e6 for trials in (10**5, 3 * 10**6))
    yield Result(
        "Measurement chain, whole process",
        "under 200 MB",
        f"{few:.0f} MB at 10⁵ trials, {many:.0f} MB at 3·10⁶",
        many < 200,
    )


def laws() -> Iterator[Result]:
    def evaluate(vp: float, vn: float, quantity: str, method: str, points: FloatArray) -> None:
        getattr(getattr(sv.NoisyEllipse(vp, vn, 1), quantity), method)(points)

    shares, times = np.linspace(0.001, 0.999, 400), []
    quantities = ("shape_index", "inclination", "semi_major", "semi_minor")
    for snr, ratio, quantity in product((0, 1, 3, 9, 12, 30, 1e3, 1e6), (1.05, 28.85), quantities):
        vp = ratio * (snr or 1)
        values = getattr(sv.NoisyEllipse(vp, snr, 1), quantity).ppf(shares)
        for method, points in (("pdf", values), ("cdf", values), ("sf", values), ("ppf", shares)):
            times.append(median(partial(evaluate, vp, snr, quantity, method, points), 3))
    measured = f"worst {1e3 * max(times):.1f} ms, median {1e3 * np.median(times):.1f} ms"
    yield Result("Any exact law on 400 points, SNR 0 to 10⁶", "10 ms", measured, max(times) <= 0.01)


def sags(count: int, seconds: float, fs: float = 12_800) -> sv.Recording:
    """Faults of 0.2 s on one, two and three phases in turn, evenly spread."""
    system = sv.RadialSystem(v_ll=400)
    healthy = sv.SteadyState((seconds - 0.2 * count) / (count + 1), system.source_voltages)
    faults = [sv.SteadyState(0.2, system.fault(kind, 0.8).pcc_voltages) for kind in ("ag", "bc", "abc")]
    states = (state for fault in islice(cycle(faults), count) for state in (fault, healthy))
    return sv.Recorder(fs=fs, noise=1).record([healthy, *states])


def three_sags(seconds: float, fs: float = 12_800) -> sv.Recording:
    return sags(3, seconds, fs)


def _pqopen_dips(recording: sv.Recording) -> int:
    """Feed it a second at a time, since each call has a cost of its own."""
    from daqopen.channelbuffer import AcqBuffer
    from pqopen.eventdetector import EventController, EventDetectorLevelLow
    from pqopen.powersystem import PowerSystem

    size, block = recording.samples.shape[1], round(recording.fs)
    buffers, clock = [AcqBuffer(name=f"U{n}") for n in (1, 2, 3)], AcqBuffer(dtype=np.int64)
    system = PowerSystem(zcd_channel=buffers[0], input_samplerate=recording.fs, nominal_frequency=50, zcd_threshold=5)
    for buffer in buffers:
        system.add_phase(u_channel=buffer)
    system.process()  # Creates the output channels.
    controller = EventController(time_channel=clock, sample_rate=recording.fs)
    for n in (1, 2, 3):
        controller.add_event_detector(
            EventDetectorLevelLow(0.9 * 231, 0.02 * 231, system.output_channels[f"U{n}_hp_rms"])
        )
    found = set()
    for first in range(0, size, block):
        for buffer, row in zip(buffers, recording.samples, strict=True):
            buffer.put_data(row[first : first + block])
        clock.put_data((1e6 * np.arange(first, min(first + block, size)) / recording.fs).astype(np.int64))
        system.process()
        found |= {round(event.start_ts) for event in controller.process()}  # Phases that dip together count once.
    return len(found)


def classification() -> Iterator[Result]:
    few, many = three_sags(60), sags(3 + _FURTHER_EVENTS, 60)
    counts, found = (len(sv.classify(few).events), _pqopen_dips(few)), len(sv.classify(many).events)
    ours, crowded, theirs = race(partial(sv.classify, few), partial(sv.classify, many), partial(_pqopen_dips, few))
    measured = (
        f"{theirs / ours:.1f} times as fast ({1e3 * ours:.0f} ms against {theirs:.2f} s; "
        f"{counts[0]} and {counts[1]} dips found)"
    )
    yield Result(
        "`classify`, 60 s at 12.8 kHz",
        "20 times as fast as pqopen-lib",
        measured,
        theirs / ours >= 20 and counts == (3, 3),
    )
    each = (crowded - ours) / _FURTHER_EVENTS
    measured = f"{1e3 * each:.1f} ms ({1e3 * crowded:.0f} ms for {found} events)"
    yield Result("`classify`, each further event", "2.5 ms", measured, each <= 0.0025 and found == 3 + _FURTHER_EVENTS)


def tuning() -> Iterator[Result]:
    recording = three_sags(3600, fs=6400)
    events = len(sv.tune(recording, per_day=1).events)
    seconds = median(lambda: sv.tune(recording, per_day=1))
    measured = f"{seconds:.1f} s; {events} events set aside"
    yield Result("`tune`, an hour at 6.4 kHz, already read", "5 s", measured, seconds <= 5 and events == 3)


def watching() -> Iterator[Result]:
    recording = three_sags(60)
    detector, block = sv.tune(three_sags(120), per_day=1, statistic="change").detector, round(recording.fs)

    def watch() -> int:
        watcher, samples = sv.Watcher(detector, recording.fs), recording.samples
        return sum(len(watcher.feed(samples[:, first : first + block])) for first in range(0, samples.shape[1], block))

    counts = watch(), _pqopen_dips(recording)
    ours, theirs = race(watch, partial(_pqopen_dips, recording))
    yield Result(
        "`Watcher`, 60 s at 12.8 kHz, a second at a time",
        "10 times as fast as pqopen-lib",
        f"{theirs / ours:.1f} times as fast ({1e3 * ours:.0f} ms against {theirs:.2f} s; "
        f"{counts[0]} and {counts[1]} dips found)",
        theirs / ours >= 10 and counts == (3, 3),
    )


def write_csv(path: Path, megabytes: float) -> None:
    recording = three_sags(2.3 * megabytes)
    columns = {"time_s": np.arange(recording.samples.shape[1]) / recording.fs}
    pd.DataFrame(columns | dict(zip(("Va", "Vb", "Vc"), recording.samples.round(2), strict=True))).round(8).to_csv(
        path, index=False
    )


def reading() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        for megabytes in (10, 100):
            path = Path(folder) / "long.csv"
            write_csv(path, megabytes)
            size = path.stat().st_size
            ours, plain = race(partial(sv.read, path), partial(pd.read_csv, path))
            before, after = peak_memory(f"sv.read({str(path)!r})")
            measured = (
                f"{ours / plain:.2f} times as long ({ours:.2f} s); "
                f"memory grows by {(after - before) / size:.1f} times the file's size"
            )
            met = ours / plain <= 1.3 and after < 4 * size
            target = "1.3 times as long as `pandas.read_csv`; 4 times the file's size"
            yield Result(
                f"`read`, {size / 1e6:.0f} MB CSV",
                *((target, measured, met) if megabytes == 100 else ("", measured, None)),
            )
