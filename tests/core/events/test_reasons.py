"""An event's reasons: the grounds for its type, its stages, and its doubts."""

import json

import numpy as np
import pytest

from spacevec_core.events import Report, classify
from tests.simulation.signals import HEALTHY, dropped, synthesize


def reasons(recording, **options):
    """Return the values of the first event's reasons, by their codes."""
    return {reason.code: reason.values for reason in classify(recording, **options).events[0].reasons}


def test_a_plain_sag_has_three_grounds_and_no_doubt():
    found = reasons(synthesize((0.2, 0.3, dropped("Sb", 0.4))))
    assert list(found) == ["phase_levels", "type_by_change_ellipse", "sector_rule_agrees"]
    assert found["phase_levels"] == pytest.approx({"a_pu": 1, "b_pu": 0.4, "c_pu": 1}, abs=0.003)
    assert found["type_by_change_ellipse"] == {"type": "Sb", "angle_deg": pytest.approx(30, abs=0.2)}
    assert found["sector_rule_agrees"]["shape_index"] == pytest.approx(0.6, abs=0.002)


@pytest.mark.parametrize(
    ("step", "code"),
    [
        ((0.2, 0.3, dropped("T", 0.5)), "type_by_balanced_change"),
        ((0.2, 0.3, HEALTHY - 0.9 * HEALTHY[2]), "type_by_zero_sequence"),
        ((0.2, 0.3, dropped("T", 0)), "type_of_outage"),
        ((0.2, 0.3, dropped("Sa", 1.3)), "sector_rule_misreads_swell"),
        ((0, 9, dropped("Sa", 0.5)), "type_by_short_axis"),
        ((0, 9, dropped("Sa", 0.5)), "no_healthy_cycle_to_compare"),
        ((0.2, 0.214, dropped("Sa", 0.5)), "event_shorter_than_a_cycle"),
        ((0.2, 0.3, dropped("Sa", 4)), "event_implausibly_high"),
        ((0.3, 9, dropped("T", 0.8)), "either_level_may_be_normal"),
    ],
)
def test_each_case_gives_its_reason(step, code):
    assert code in reasons(synthesize(step))


def test_a_nominal_voltage_settles_which_level_is_normal():
    assert "either_level_may_be_normal" not in reasons(synthesize((0.3, 9, dropped("T", 0.8))), nominal=230)


def test_a_gap_in_an_event_is_a_doubt():
    recording = synthesize((0.2, 0.4, dropped("Sa", 0.5)))
    recording.samples[:, 1900:2100] = np.nan
    assert "gap_at_event" in reasons(recording)


@pytest.mark.parametrize(("reverse", "rival"), [(False, "Sc"), (True, "Sa")])
def test_a_lagging_shift_of_the_neutral_could_be_on_the_phase_that_peaks_next(reverse, rival):
    healthy = HEALTHY.conj() if reverse else HEALTHY
    during = healthy - healthy[1] / (1 + 1j * np.tan(np.radians(50)))
    doubt = reasons(synthesize((0.2, 0.4, during), healthy=healthy))["neutral_shift_turned"]
    assert doubt == {"turn_deg": pytest.approx(-50, abs=0.5), "rival": rival}


@pytest.mark.parametrize(("later", "level", "condition"), [("T", 0, "dead time"), ("Dab", 0.2, "connected")])
def test_the_stages_are_told_and_survive_json(later, level, condition):
    report = classify(synthesize((0.1, 0.2, dropped("Sa", 0.6)), (0.2, 0.4, dropped(later, level))))
    again = Report.from_dict(json.loads(json.dumps(report.to_dict())))
    (story,) = (reason.values for reason in again.events[0].reasons if reason.code == "event_has_stages")
    told = story["first_stages"]
    assert story["count"] == 2
    assert [(stage["type"], stage["condition"]) for stage in told] == [("Sa", "connected"), (later, condition)]
    assert [stage["level_pu"] for stage in told] == pytest.approx([0.6, level], abs=0.005)
