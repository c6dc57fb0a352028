import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest

import spacevec_core as sv
from spacevec_core.figures.plots import COLOURS

NOISY = sv.NoisyEllipse(400, 30j, 5)
UNBALANCE = sv.RandomUnbalance(sigmas=(0.1, 0.2, 0.1), z_total=5)
FAULT = sv.RadialSystem().fault("ag", 0.5, 20)

PLOTS = {
    "recording": lambda made: made.recording.plot(),
    "currents alone": lambda made: sv.Recording(np.empty((0, 2048)), 6400, currents=made.recording.currents).plot(),
    "trend": lambda made: made.meters["trend"].plot(),
    "report": lambda made: made.report.plot(),
    "report with no event": lambda made: made.quiet.plot(),
    "report with waveforms": lambda made: made.report.plot(made.recording, made.report.events[0]),
    "stored report": lambda made: sv.Report.from_dict(made.report.to_dict()).plot(),
    "stored report with waveforms": lambda made: sv.Report.from_dict(made.report.to_dict()).plot(made.recording),
    "report of a table": lambda made: sv.classify(made.table).plot(),
    "report of a list": lambda made: sv.classify(made.meters["event-list"]).plot(),
    "report of a trend": lambda made: sv.classify(made.meters["trend"]).plot(made.meters["trend"]),
    "event": lambda made: made.report.events[0].plot(),
    "event of a meter": lambda made: sv.classify(made.meters["rms"]).events[0].plot(),
    "ellipse": lambda made: NOISY.noise_free.plot(),
    "law": lambda made: NOISY.semi_minor.plot(cumulative=True),
    "locus": lambda made: sv.rectifier(6).plot(),
    "spectrum": lambda made: sv.rectifier(6).plot("spectrum"),
    "fault": lambda made: FAULT.plot(),
    "phasors": lambda made: FAULT.behind("Dy11").plot("phasors"),
    "alarms": lambda made: made.tuning.plot(),
    "sags": lambda made: made.tuning.plot("sags"),
    "supply": lambda made: made.tuning.plot("supply"),
    "study": lambda made: made.study.plot(),
    "timeline": lambda made: made.study.plot("timeline"),
}


def trace(plot, name):
    return next(each for each in plot.data if each.name == name)


def points(plot, name):
    return np.asarray(trace(plot, name).x) + 1j * np.asarray(trace(plot, name).y)


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_has_data_real_colours_and_named_axes(made, name):
    plot = PLOTS[name](made)
    assert isinstance(plot, go.Figure)
    assert any(np.isfinite(np.asarray(each.y, dtype=float)).any() for each in plot.data)
    assert "var(" not in plot.to_json()
    assert all(axis.title.text for axis in (*plot.select_xaxes(), *plot.select_yaxes()))


def test_the_colours_are_those_of_the_light_theme():
    light = (Path(__file__).parents[3] / "assets" / "00-theme.css").read_text().partition("}")[0]
    assert COLOURS.items() <= dict(re.findall(r"--([\w-]+): ([^;]+);", light)).items()


@pytest.mark.slow
def test_plotly_is_imported_only_for_a_plot():
    script = """
import sys, spacevec_core as sv
report = sv.classify(sv.example("earth-fault"))
report.to_frame(), report._repr_html_()
print("plotly" in sys.modules)
report.plot()
print("plotly" in sys.modules, "dash" in sys.modules or "flask" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "True", "False"]


def test_a_long_recording_keeps_its_one_spike_and_a_span_shows_every_sample(supply):
    recording = supply(60)
    recording.samples[1, 12_345] = 900
    whole = trace(recording.plot(), "b")
    assert (len(whole.y), max(whole.y)) == (8000, 900)
    part = trace(recording.plot(span=(15, 16)), "b")
    assert np.asarray(part.y) == pytest.approx(recording.samples[1, 12_000:12_801], abs=0.1)


def test_a_report_draws_the_currents_that_it_used(made):
    report = sv.classify(made.recording, currents=["-Ia", "-Ib", "-Ic"], polarity="normal")
    drawn = report.plot(made.recording).data[3]
    assert np.asarray(drawn.y) == pytest.approx(-made.recording.currents[0], abs=0.1)


@pytest.mark.parametrize("kind", ["ag", "bc", "abc"])
def test_an_event_shows_the_ellipse_of_the_fault_that_was_recorded(kind):
    fault = sv.RadialSystem().fault(kind, 0.7, 5)
    event = sv.classify(sv.Recorder(noise=1).record_fault(fault)).events[0]
    measured, true = points(event.plot(), "Fundamental"), points(fault.plot(), "During the fault")
    vector = sv.space_vector(sv.waveforms(fault.pcc_voltages, np.linspace(0, 2 * np.pi, 2000))) / 33e3
    for drawn in (measured, true):
        assert np.abs(drawn[np.isfinite(drawn), None] - vector).min(axis=1).max() < 0.003


@pytest.mark.parametrize("size", [1e-6, 0.3, 3e4])
def test_an_ellipse_of_any_size_keeps_its_shape(size):
    radii = np.abs(points(sv.Ellipse(size, size / 3).plot(), "Ellipse"))
    assert np.nanmin(radii) / np.nanmax(radii) == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize(
    ("law", "draws", "scale"),
    [
        (NOISY.shape_index, sv.simulate(NOISY).shape_index, 1),
        (NOISY.inclination, sv.simulate(NOISY).inclination, 180 / np.pi),
        (UNBALANCE.law, UNBALANCE.simulate(100_000).beta, 100),
    ],
    ids=["shape index", "degrees", "percent"],
)
def test_a_law_lies_over_its_draws_in_the_unit_of_its_axis(law, draws, scale):
    assert [each.name for each in law.plot().data] == ["Exact"]
    for name in ("Exact", "Simulated"):
        curve = points(law.plot(draws), name)
        assert np.trapezoid(curve.imag, curve.real) == pytest.approx(1, abs=0.01)
        assert np.trapezoid(curve.real * curve.imag, curve.real) == pytest.approx(scale * draws.mean(), rel=0.01)


def test_draws_that_miss_the_law_are_still_on_the_axis():
    low, high = sv.Rice(10, 1).plot(np.linspace(30, 31, 100)).layout.xaxis.range
    assert low < 8 < 31 < high


def test_a_study_says_how_many_events_it_cannot_place(made):
    assert made.study.plot().layout.title.text == "9 events"
    assert made.study.plot("timeline").layout.title.text.startswith("8 of 9 events")


def test_names_stay_text(made):
    names = ("<b>a</b>", "var(--ink)", "$c$")
    plot = replace(made.recording, name="<a href='x'>", voltage_names=names).plot()
    assert plot.layout.title.text == "&lt;a href='x'&gt;"
    assert [each.name for each in plot.data[:3]] == ["&lt;b&gt;a&lt;/b&gt;", "var(--ink)", "&#36;c&#36;"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda made: made.report.plot(made.recording.to_frame()), r"read\(data\)"),
        (lambda made: made.report.plot(made.site), "differs from this report's"),
        (lambda made: made.report.plot(replace(made.recording, voltage_names=("x", "y", "z"), sets=())), "channels="),
        (lambda made: made.report.plot(event=0), r"events\[0\]"),
        (lambda made: made.report.plot(span=(5, 6)), "between 0 and 0.32 s"),
        (lambda made: made.recording.plot(span=0.1), "first and its last time"),
        (lambda made: sv.classify(made.table).plot(span=(0, 1)), "no values against time"),
        (lambda made: sv.classify(made.table).events[0].plot("tolerance"), "duration is unknown"),
        (lambda made: sv.classify(made.meters["rms"]).events[0].plot("ellipse"), "no ellipse"),
        (lambda made: made.tuning.plot("roc"), "alarms, sags, supply"),
        (lambda made: NOISY.shape_index.plot(draws=1000), r"simulate\(ellipse\)"),
        (lambda made: NOISY.shape_index.plot(draws=sv.simulate(NOISY, 10)), r"simulate\(ellipse\)"),
        (lambda made: sv.RandomUnbalance(sigmas=(0, 0, 0), z_total=5).law.plot(), "always 0"),
    ],
)
def test_a_plot_that_cannot_be_made_says_why(made, call, cause):
    with pytest.raises(sv.SpacevecError, match=cause):
        call(made)
