"""Depth, duration and tolerance as IEC 61000-4-30 and the curves define them."""

from dataclasses import replace

import numpy as np
import pytest

from spacevec_core.events import classify
from tests.simulation.signals import HEALTHY, dropped, synthesize


def pinched(healthy_phase, depth):
    """A fault between the other two phases, which takes the voltage between them to `depth`."""
    turned = HEALTHY / HEALTHY[healthy_phase]
    return (turned.real + 1j * depth * turned.imag) * HEALTHY[healthy_phase]


def test_an_interruption_within_a_long_sag_has_its_own_duration():
    recording = synthesize((1, 66, 0.85 * HEALTHY), (20, 20.2, 0 * HEALTHY), seconds=67, fs=800)
    sag, interruption = classify(recording, nominal=230).events
    assert (sag.category, interruption.category) == ("undervoltage", "momentary interruption")
    assert (sag.duration_s, interruption.duration_s) == pytest.approx((65, 0.2), abs=0.005)
    assert (sag.within_itic, sag.within_semi_f47) == (False, False)


def test_an_interruption_that_the_record_cuts_short_is_not_momentary():
    (event,) = classify(synthesize((0.3, 9, 0 * HEALTHY))).events
    assert event.category == "interruption of unknown duration"


@pytest.mark.parametrize("depth", [0, 0.4, 0.88])
@pytest.mark.parametrize(("healthy", "sag_type"), list(enumerate(["Dbc", "Dca", "Dab"])))
def test_line_to_line_channels_give_the_depth_as_measured(depth, healthy, sag_type):
    recording = synthesize((0.2, 0.3, pinched(healthy, depth)))
    lines = replace(recording, samples=recording.samples - np.roll(recording.samples, -1, axis=0), connection="line")
    (event,) = classify(lines).events
    assert (event.kind, event.type, event.residual_pu) == ("sag", sag_type, pytest.approx(depth, abs=0.01))
    assert event.within_semi_f47 == (depth > 0.5)


@pytest.mark.parametrize("threshold", [0.933, 0.98, 0.995])
def test_unbalance_beside_a_sag_is_an_event_of_its_own_whatever_the_threshold(threshold):
    recording = synthesize((0.3, 1.5, pinched(1, 0.91)), (0.6, 0.8, dropped("Sc", 0.7)), seconds=2)
    before, sag, after = classify(recording, threshold=threshold).events
    assert (before.kind, sag.kind, after.kind) == ("unbalance", "sag", "unbalance")
    assert (sag.start_s, sag.duration_s) == pytest.approx((0.6, 0.2), abs=0.011)


@pytest.mark.parametrize(
    ("level", "end", "itic", "f47"),
    [(0.75, 0.5, True, True), (1.5, 0.5, False, None), (0.75, 9, None, None), (0.4, 9, False, False)],
)
def test_a_curve_that_does_not_apply_or_is_undecided_says_so(level, end, itic, f47):
    (event,) = classify(synthesize((0.2, end, dropped("Sb", level)))).events
    assert (event.within_itic, event.within_semi_f47) == (itic, f47)


def test_a_sliding_reference_follows_a_drift_and_measures_a_sag_from_it():
    recording = synthesize((560, 560.2, dropped("Sa", 0.6)), seconds=600, fs=600)
    drifting = replace(recording, samples=recording.samples * np.linspace(1, 0.86, recording.samples.shape[1]))
    assert classify(drifting).events[0].duration_s > 100
    (event,) = classify(drifting, sliding_rms=True).events
    assert (event.type, event.duration_s) == ("Sa", pytest.approx(0.2, abs=0.01))
    assert event.residual_pu == pytest.approx(0.6, abs=0.015)
