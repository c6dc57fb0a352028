"""Channels stacked on one time axis, with stages, trips and cursors marked; and the phasors at a cursor."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.events.figures import records
from spacevec_core.events.results import Event, Report
from spacevec_core.figures import plane, waves
from spacevec_core.figures.base import (
    ALARM,
    EDGE,
    EXACT,
    INK,
    MUTED,
    PHASES,
    Figure,
    axis,
    figure,
    level,
    line,
    path,
    plain,
    upright,
)
from spacevec_core.figures.panels import stacked, unlisted
from spacevec_core.recording import Recording, Status

MOST_STATUSES = 12
_BUCKETS = 270  # fewer than for three channels, to keep the reply small
_STATUS_HEIGHT = 0.17  # of a waveform's row
_NAME_LENGTH = 34
_MOST_MARKS = 14  # With more stages and trips than this in view, none is marked.
_CROWDED = 0.07  # of the span: a label nearer than this to the last goes on the second line
_OPENING = ("open pole", "ring-down", "dead time")


def voltages_and_currents(recording: Recording, report: Report, span: records.Span, at: float) -> Figure:
    rows = _waveforms(recording, report, span)
    return with_marks(stacked(rows, [1.2, 1][: len(rows)]), recording, report, span, {"": at})


def _waveforms(recording: Recording, report: Report, span: records.Span) -> list[Figure]:
    if recording.currents is None:
        return [records.waveforms(recording, report, span)]
    voltages, currents = (
        records.waveforms(recording, report, span, currents=each, buckets=_BUCKETS) for each in (False, True)
    )
    return [voltages, unlisted(currents)]


def every_channel(recording: Recording, report: Report, span: records.Span, a: float, b: float) -> Figure:
    rows = [*_waveforms(recording, report, span), unlisted(records.rms(report, span)), records.sequences(report, span)]
    heights = [1.0] * (len(rows) - 2) + [0.8, 0.8]
    shown = changing(report, span)[:MOST_STATUSES]
    if shown:
        rows, heights = [*rows, _statuses(shown, report, span)], [*heights, _STATUS_HEIGHT * (len(shown) + 0.5)]
    whole = with_marks(stacked(rows, heights), recording, report, span, {"A": a, "B": b})
    whole["layout"]["meta"] |= {"shiftClick": "at2", "rows": sum(heights)}
    whole["layout"]["annotations"] += [
        _label(1, n, plain(status.name[-_NAME_LENGTH:]), INK, xref="paper", yref=f"y{len(rows)}", xanchor="right")
        for n, status in enumerate(shown)
    ]
    return whole


def changing(report: Report, span: records.Span) -> list[Status]:
    """Return the status channels that change within a span, those that do so first at the top."""
    firsts = {each: next((t for t in each.changes_s if span[0] <= t <= span[1]), None) for each in report.statuses}
    return sorted((each for each in firsts if firsts[each] is not None), key=lambda each: firsts[each] or 0)


def _statuses(statuses: Sequence[Status], report: Report, span: records.Span) -> Figure:
    traces = []
    for row, status in enumerate(statuses):
        edges = [0.0, *status.changes_s, report.duration_s or 0.0]
        stretches = list(pairwise(edges))
        stretches_on = stretches[::2] if status.starts_on else stretches[1::2]
        on = [t for start, end in stretches_on for t in (start, end, np.nan)]
        traces.append(line(on, [row] * len(on), plain(status.name), EDGE, 11, showlegend=False, opacity=0.5))
    y = axis(
        "Status", (len(statuses) - 0.3, -0.7), tickvals=list(range(len(statuses))), showticklabels=False, zeroline=False
    )
    return records.over_time(traces, report, span, y, None)


def _label(x: float, y: float, words: str, colour: str, **more: Any) -> dict[str, Any]:
    return {"x": x, "y": y, "text": words, "showarrow": False, "font": {"color": colour, "size": 11}, **more}


def _marks(recording: Recording, report: Report) -> Iterator[tuple[float, str, str]]:
    """Yield the time, the name and the colour of each stage, trip and reclosing."""
    for event in (event for event in report.events if not event.within_sag):
        was_open = False
        for stage in event.stages:
            is_open = stage.condition in _OPENING
            if is_open and not was_open:
                yield stage.start_s, "Trip" if stage.condition != "open pole" else "Pole opens", ALARM
            elif not is_open:
                yield stage.start_s, f"Reclosing: {stage.type}" if was_open else stage.type, MUTED
            was_open = is_open
        if was_open and not event.cut_at_end:
            yield (event.start_s or 0) + (event.duration_s or 0), "Reclosing", ALARM
    yield from ((event.start_s, event.kind.capitalize(), MUTED) for event in report.minor_events)
    if recording.trigger_s is not None:
        yield recording.trigger_s, "Trigger", MUTED


def with_marks(
    whole: Figure, recording: Recording, report: Report, span: records.Span, cursors: dict[str, float]
) -> Figure:
    """Return a figure against time with its stages, its trips, the trigger and the named cursors marked."""
    marks = sorted(mark for mark in _marks(recording, report) if span[0] <= mark[0] <= span[1])
    if len(marks) > _MOST_MARKS:
        marks = []
    layout = whole["layout"]
    labels = []
    taken = [-np.inf, -np.inf]  # The time of the last label on each of the two lines.
    for time, name, colour in marks:
        free = next((n for n, last in enumerate(taken) if time - last > _CROWDED * (span[1] - span[0])), None)
        layout["shapes"].append(upright(time, "dot", colour))
        if free is not None:
            taken[free] = time
            labels.append(
                _label(time, 1, name, colour, yref="paper", yanchor="bottom", xanchor="left", yshift=12 * free)
            )
    for name, time in cursors.items():
        if span[0] <= time <= span[1]:
            layout["shapes"].append(upright(time, "dash" if name == "B" else "solid", INK))
            box = {"yref": "paper", "yanchor": "top", "bgcolor": INK}
            if name:
                labels.append(_label(time, 1, f"<b>{name}</b>", "var(--card)", **box))
    layout |= {"annotations": labels, "margin": {"t": 30}}
    return whole


def phasors(voltages: ComplexArray, currents: ComplexArray | None, volts: float, amps: float) -> Figure:
    """Return a phasor diagram on which `volts` and `amps` each have a length of 1."""
    traces = []
    for symbol, values, dash in (
        ("V", voltages / volts, "solid"),
        ("I", None if currents is None else currents / amps, "dash"),
    ):
        for (phase, colour), phasor in zip(PHASES.items(), () if values is None else values, strict=False):
            head = {"symbol": "arrow", "angleref": "previous", "size": [0, 11], "color": colour}
            traces.append(path([0, phasor], symbol + phase, colour, 2.2, dash, mode="lines+markers", marker=head))
    return plane.plane(
        traces, plane.reach_for(float(np.abs(voltages).max()) / volts), "Real part (pu)", "Imaginary part (pu)"
    )


class Overlaid(NamedTuple):
    name: str
    recording: Recording
    report: Report
    event: Event


def overlay(events: Sequence[Overlaid]) -> Figure:
    """Return each event's lowest waveform and its RMS values, per unit, against the time since its own start."""
    cycle = max(1 / (each.report.f0_hz or 50) for each in events)
    longest = min(max(each.event.duration_s or 0 for each in events), 2 * records.LEGIBLE_CYCLES * cycle)
    before, after = 2 * cycle, longest + 3 * cycle
    waveforms, levels = [], []
    for (name, recording, report, event), colour, dash in zip(events, (EXACT, INK), ("solid", "dash"), strict=False):
        start, fs = event.start_s or 0, recording.fs
        first, lowest = max(round((start - before) * fs), 0), int(np.argmin(event.phase_residuals_pu))
        crest = np.sqrt(6 if report.repairs.line_matrix else 2) * report.reference
        places, values = waves.envelope(recording.samples[lowest, first : round((start + after) * fs)] / crest)
        label = f"{plain(name)}, {plain(recording.voltage_names[lowest])}"
        waveforms.append(line(1000 * ((first + places) / fs - start), waves.rounded(values), label, colour, 1.4, dash))
        for row, (phase, tint) in zip(records.track_of(report).rms_pu, PHASES.items(), strict=True):
            time, rms = records.thinned(report, 100 * row, (start - before, start + after))
            levels.append(line(1000 * (time - start), rms, f"Phase {phase}", tint, 2, dash))
    x = axis("Time since each event's start (ms)", (-1000 * before, 1000 * after), zeroline=False)
    top = 105 * max(1.15, *(peak for each in events for peak in each.event.phase_peaks_pu))
    rows = [
        figure(waveforms, x, axis("Lowest phase (pu)", (-top / 100, top / 100))),
        figure(levels, x, axis("RMS (%)", (0, top)), [level(90)]),
    ]
    return stacked(rows, [1, 1])
