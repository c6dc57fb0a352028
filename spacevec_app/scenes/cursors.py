"""The viewer's two cursors, A and B: the phasors at each, and the time between them."""

import numpy as np
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.kit import parts
from spacevec_app.kit.page import Figure
from spacevec_app.scenes.recording_scene import RecordingScene
from spacevec_core.arrays import ComplexArray
from spacevec_core.events.figures import viewer
from spacevec_core.events.table import clock
from spacevec_core.measurement.sequences import sequences

_SEQUENCES = ("1", "2", "0")
"""The suffixes of the positive, negative and zero sequence, as in V1."""


def _phasors(scene: RecordingScene, recording: sv.Recording, time: float) -> tuple[ComplexArray, ComplexArray | None]:
    """Return the voltages and currents of the cycle around a time, with the positive-sequence voltage at 0°."""
    window = sv.measure_window(recording, scene.report, time)
    turn = np.exp(-1j * np.angle(sequences(window.phasors, scene.report.repairs.reversed_rotation)[0]))
    return window.phasors * turn, None if window.currents is None else window.currents * turn


def _largest_current(scene: RecordingScene, recording: sv.Recording) -> float:
    """Return the largest current at either cursor, or 0 if there is none. Both diagrams are drawn to this scale."""
    largest = 0.0
    for time in (scene.time, scene.time_b):
        _, currents = _phasors(scene, recording, time)
        if currents is not None:
            largest = max(largest, float(np.abs(currents).max()))
    return largest


def diagram(scene: RecordingScene, second: bool) -> Figure | None:
    if (recording := scene.recording) is None:
        return None
    voltages, currents = _phasors(scene, recording, scene.time_b if second else scene.time)
    return viewer.phasors(voltages, currents, scene.report.reference, _largest_current(scene, recording) or 1.0)


def scale(scene: RecordingScene) -> str:
    volts = text.quantity(scene.report.reference, scene.report.unit)
    recording = scene.recording
    if recording and (amps := _largest_current(scene, recording)):
        return f"1 pu is {volts} and {text.quantity(amps, recording.current_unit)}."
    return f"1 pu is {volts}."


def between(scene: RecordingScene) -> str:
    seconds = abs(scene.time_b - scene.time)
    return f"From A to B: {text.duration(seconds)}, or {seconds * (scene.report.f0_hz or 0):.2f} cycles."


def values(scene: RecordingScene) -> Component | None:
    if (recording := scene.recording) is None:
        return None
    columns = [_column(scene, recording, time) for time in (scene.time, scene.time_b)]
    rows = [[name, *(column.get(name, text.MISSING) for column in columns)] for name in columns[0] | columns[1]]
    return parts.table(["RMS", "A", "B"], rows, "Values at the cursors")


def _column(scene: RecordingScene, recording: sv.Recording, time: float) -> dict[str, str]:
    date_and_time = clock(scene.report, time)
    shown = {"Time": date_and_time.split(" ")[1] if date_and_time else text.fixed(time, 4, " s")}
    voltages, currents = _phasors(scene, recording, time)
    for symbol, phases, unit in (("V", voltages, recording.unit), ("I", currents, recording.current_unit)):
        if phases is not None:
            both = [*phases, *sequences(phases, scene.report.repairs.reversed_rotation)]
            size = float(np.abs(phases).max())
            shown |= {
                symbol + name: text.polar(each, unit, size)
                for name, each in zip([*"abc", *_SEQUENCES], both, strict=True)
            }
    return shown
