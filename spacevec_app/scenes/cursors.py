"""The viewer's two cursors: the phasors at each, and what lies between them."""

import numpy as np
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import viewer
from spacevec_app.kit import parts
from spacevec_app.kit.page import Figure
from spacevec_app.reports.event_fields import clock
from spacevec_app.scenes.classification import Classification
from spacevec_core.arrays import ComplexArray
from spacevec_core.measurement.sequences import sequences

_SEQUENCES = ("1", "2", "0")


def _phasors(scene: Classification, recording: sv.Recording, time: float) -> tuple[ComplexArray, ComplexArray | None]:
    """Return the voltages and currents of the cycle around a time, with the positive-sequence voltage at 0°."""
    window = sv.measure_window(recording, scene.report, time)
    turn = np.exp(-1j * np.angle(sequences(window.phasors, scene.report.repairs.reversed_rotation)[0]))
    return window.phasors * turn, None if window.currents is None else window.currents * turn


def _largest_current(scene: Classification, recording: sv.Recording) -> float:
    found = [_phasors(scene, recording, time)[1] for time in (scene.time, scene.time_b)]
    return max((float(np.abs(each).max()) for each in found if each is not None), default=0.0)


def diagram(scene: Classification, second: bool) -> Figure | None:
    if (recording := scene.recording) is None:
        return None
    voltages, currents = _phasors(scene, recording, scene.time_b if second else scene.time)
    return viewer.phasors(voltages, currents, scene.report.reference, _largest_current(scene, recording) or 1.0)


def scale(scene: Classification) -> str:
    recording, volts = scene.recording, text.quantity(scene.report.reference, scene.report.unit)
    amps = recording and _largest_current(scene, recording)
    return f"1 pu is {volts}" + (f" and {text.quantity(amps, recording.current_unit)}." if recording and amps else ".")


def between(scene: Classification) -> str:
    seconds = abs(scene.time_b - scene.time)
    return f"From A to B: {text.duration(seconds)}, or {seconds * (scene.report.f0_hz or 0):.2f} cycles."


def values(scene: Classification) -> Component | None:
    if (recording := scene.recording) is None:
        return None
    columns = [_column(scene, recording, time) for time in (scene.time, scene.time_b)]
    rows = [[name, *(column.get(name, text.MISSING) for column in columns)] for name in columns[0] | columns[1]]
    return parts.table(["RMS", "A", "B"], rows, "Values at the cursors")


def _column(scene: Classification, recording: sv.Recording, time: float) -> dict[str, str]:
    shown = {"Time": (clock(scene.heading, time) or " ").split(" ")[1] or text.fixed(time, 4, " s")}
    quantities = zip("VI", _phasors(scene, recording, time), (recording.unit, recording.current_unit), strict=True)
    for symbol, phases, unit in quantities:
        if phases is not None:
            both = [*phases, *sequences(phases, scene.report.repairs.reversed_rotation)]
            size = float(np.abs(phases).max())
            shown |= {
                symbol + name: text.polar(each, unit, size)
                for name, each in zip([*"abc", *_SEQUENCES], both, strict=True)
            }
    return shown
