import numpy as np
import pytest

from spacevec_core.events import classify, classify_phasors
from spacevec_core.reading import PhasorTable

ROOT3 = np.sqrt(3)


def bollen(letter, v):
    """Bollen's seven types with phase a as the symmetry phase, as tabulated for a characteristic voltage v."""
    a, b = {
        "A": (v, -v / 2 - 0.5j * ROOT3 * v),
        "B": (v, -0.5 - 0.5j * ROOT3),
        "C": (1, -0.5 - 0.5j * ROOT3 * v),
        "D": (v, -v / 2 - 0.5j * ROOT3),
        "E": (1, -v / 2 - 0.5j * ROOT3 * v),
        "F": (v, -v / 2 - 1j * (2 + v) / (2 * ROOT3)),
        "G": ((2 + v) / 3, -(2 + v) / 6 - 0.5j * ROOT3 * v),
    }[letter]
    return np.array([a, b, np.conj(b)])


@pytest.mark.parametrize("letter", "ABCDEFG")
@pytest.mark.parametrize("shift", range(3))
@pytest.mark.parametrize("known", [True, False])
def test_bollens_types_on_each_phase(signals, letter, shift, known):
    during = np.roll(bollen(letter, np.array([0.1, 0.5, 0.8])[shift]), shift) * signals.healthy[shift]
    verdict = classify_phasors(during, signals.healthy if known else None, nominal=1)
    if letter == "A":
        names = ["T", "T", "T"]
    elif letter in "BDF":
        names = ["Sa", "Sb", "Sc"]
    else:
        names = ["Dbc", "Dca", "Dab"]
    assert (verdict.kind, verdict.type, verdict.bollen_type) == ("sag", names[shift], letter)


def test_opendss_faults_in_one_call_and_as_a_table(reference, signals):
    rows = reference("radial_faults")
    during = np.array([[complex(row[key]) / float(row["v_ll"]) * ROOT3 for row in rows] for key in ("va", "vb", "vc")])
    named = np.array([set(row["fault"]) - {"g"} for row in rows])

    def right(types):
        return np.array([set(name[1:] or "abc") if name else None for name in types]) == named

    verdict = classify_phasors(during, signals.healthy)
    assert right(verdict.type).all()
    events = classify(PhasorTable(during, unit="pu")).events
    alone = right([event.type for event in events])
    assert alone[right(verdict.sector_type)].all()
    assert alone.sum() > right(verdict.sector_type).sum()


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("lag_deg", [0, 30, 55, 65, 78])
def test_a_resistive_earth_fault_on_an_isolated_network(signals, lag_deg, reverse):
    healthy = signals.healthy.conj() if reverse else signals.healthy
    during = healthy - healthy[1] / (1 + 1j * np.tan(np.radians(lag_deg)))
    assert classify_phasors(during, healthy).type == "Sb"


def only_event(recording, **options):
    (event,) = classify(recording, **options).events
    return event


def test_a_phase_jump_misleads_only_the_sector_rule_and_a_reason_says_so(signals):
    event = only_event(signals.record((0.2, 0.3, signals.sag("Sa", 0.7, -25)), f=49.6))
    assert (event.type, event.sector_type, event.confidence) == ("Sa", "Dab", "medium")
    assert event.phase_jump_deg == pytest.approx(-25, abs=0.3)
    doubt = event.reasons[-1]
    assert (doubt.code, doubt.values["sector_type"]) == ("sector_rule_disagrees", "Dab")
    assert 0.05 < event.type_probabilities["Dab"] < event.type_probabilities["Sa"] < 0.95


def test_a_floating_neutral_gives_one_event_that_the_sector_rule_cannot_see(signals):
    event = only_event(signals.record((0.2, 0.4, signals.healthy - 0.9 * signals.healthy[2])))
    assert (event.kind, event.type, event.sector_type, event.method) == ("sag", "Sc", None, "zero sequence")
    assert event.shape_detection_probability < 0.001 < 0.999 < event.detection_probability
