from dataclasses import replace

import numpy as np
import pytest

from spacevec_core.errors import AnalysisError
from spacevec_core.events import classify
from spacevec_core.recording import Recording


@pytest.mark.parametrize(("fs", "f"), [(1000, 60.2), (6400, 50), (25_600, 49.6)])
def test_harmonics_are_not_noise(signals, fs, f):
    report = classify(signals.record(fs=fs, f=f, noise=0.002, fifth=0.08))
    assert report.noise == pytest.approx(0.002 * 230, rel=0.1)


def only_event(recording, **options):
    (event,) = classify(recording, **options).events
    return event


def test_nominal_sets_one_per_unit_and_is_guarded(signals):
    recording = signals.record((0.2, 0.3, signals.sag("Sa", 0.5)))
    assert only_event(recording, nominal=240).residual_pu == pytest.approx(115 / 240, abs=0.002)
    report = classify(recording, nominal=400)
    assert report.reference == pytest.approx(400 / np.sqrt(3))
    assert (report.warnings[0].code, report.warnings[0].values["as_line_to_line"]) == ("nominal_reinterpreted", True)
    assert classify(recording, nominal=20_000).warnings[0].code == "nominal_never_met"
    with pytest.raises(AnalysisError, match="recording's unit"):
        classify(recording, nominal=0.23)


def test_a_swell_that_fills_most_of_the_record_is_not_two_sags(signals):
    (event,) = classify(signals.record((0.024, 0.14, signals.sag("T", 1.2)), seconds=0.165)).events
    assert (event.kind, event.residual_pu) == ("swell", pytest.approx(1.2, abs=0.01))


def test_a_balanced_step_names_its_other_reading_until_the_base_is_known(signals):
    recording = signals.record((0, 0.1, signals.sag("T", 1.2)))
    (event,) = classify(recording).events
    assert (event.confidence, "begin in a swell" in event.verdict) == ("medium", True)
    per_unit = replace(recording, samples=recording.samples / 325, unit="pu")
    for report in (classify(recording, nominal=230), classify(per_unit)):
        assert [(event.kind, event.cut_at_start) for event in report.events] == [("swell", True)]


def test_a_per_unit_record_inside_a_balanced_sag(signals):
    recording = signals.record((0, 1, signals.sag("T", 0.3)))
    (event,) = classify(replace(recording, samples=recording.samples / 325, unit="pu")).events
    assert (event.type, event.residual_pu) == ("T", pytest.approx(0.3, abs=0.01))


def test_a_right_nominal_voltage_is_not_questioned_inside_a_fault(signals):
    assert classify(signals.record((0, 1, signals.sag("Dbc", 0.5))), nominal=230).warnings == ()


def test_line_voltages_are_quoted_and_rated_as_recorded(signals):
    phases = signals.record().samples
    lines = phases - phases[[1, 2, 0]]
    (warning,) = classify(Recording(lines, 6400, connection="line"), nominal=230).warnings
    assert (warning.code, warning.values["recorded"]) == ("nominal_reinterpreted", pytest.approx(398.4, abs=0.5))
    # In per unit, 1 is the line voltage, so a record that opens at 0.8 opens in a sag.
    lines[:, :2600] *= 0.8
    (event,) = classify(Recording(lines / 398.4, 6400, connection="line", unit="pu")).events
    assert (event.kind, event.start_s, event.residual_pu) == ("sag", 0, pytest.approx(0.8, abs=0.01))
