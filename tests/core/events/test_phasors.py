import numpy as np
import pytest

from spacevec_core.errors import ParameterError
from spacevec_core.events import ITIC, SEMI_F47, classify, classify_phasors
from spacevec_core.events.rating.severity import category
from spacevec_core.reading import PhasorTable
from spacevec_core.transforms.sags import SAG_TYPES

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
    names = ["T"] * 3 if letter == "A" else SAG_TYPES[:3] if letter in "BDF" else ["Dbc", "Dca", "Dab"]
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


def test_a_map_of_cases_keeps_its_shape(signals):
    grid = np.stack([[signals.sag("Sb", 1.0), signals.sag("Sb", 0.5)], [signals.sag("Dab", 1.4), 0 * signals.healthy]])
    verdict = classify_phasors(np.moveaxis(grid, -1, 0), signals.healthy)
    assert verdict.kind.tolist() == [[None, "sag"], ["swell", "interruption"]]
    assert verdict.type.tolist() == [[None, "Sb"], ["Dab", "T"]]


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("lag_deg", [0, 30, 55, 65, 78])
def test_a_resistive_earth_fault_on_an_isolated_network(signals, lag_deg, reverse):
    healthy = signals.healthy.conj() if reverse else signals.healthy
    during = healthy - healthy[1] / (1 + 1j * np.tan(np.radians(lag_deg)))
    assert classify_phasors(during, healthy).type == "Sb"


@pytest.mark.parametrize("arguments", [([1, 2],), ([1, np.nan, 1],), ([0, 0, 0],), (np.ones((3, 4)), np.ones((3, 5)))])
def test_bad_phasors_are_refused(arguments):
    with pytest.raises(ParameterError):
        classify_phasors(*arguments)


def test_a_table_is_classified_row_by_row(signals):
    rows = [signals.sag(name, 0.5) for name in SAG_TYPES] + [signals.healthy, signals.sag("Sb", 1.3)]
    report = classify(PhasorTable(230 * np.transpose(rows)))
    assert [event.type for event in report.events] == [*SAG_TYPES, "Sb"]
    assert (report.events[-1].label, report.events[-1].kind, report.events[-1].start_s) == ("row 9", "swell", None)
    assert (report.reference, report.reference_source) == (pytest.approx(230), "estimated")
    assert all(event.confidence != "high" for event in report.events)
    assert "row 1" in classify(PhasorTable(signals.healthy[:, None])).verdict


@pytest.mark.parametrize(
    ("seconds", "low", "high", "itic", "semi"),
    [(0.01, 0, 1, True, False), (0.1, 0.6, 1, False, True), (0.4, 0.75, 1, True, True), (0.6, 0.75, 1, False, False),
     (20, 0.85, 1, False, True), (0.4, 1, 1.15, True, True), (0.6, 1, 1.15, False, True)],
)  # fmt: skip
def test_tolerance_curves(seconds, low, high, itic, semi):
    assert (ITIC.contains(seconds, low, high), SEMI_F47.contains(seconds, low, high)) == (itic, semi)


def test_a_curves_outline():
    assert SEMI_F47.outline(0.3, 100) == ([0.3, 0.5, 0.5, 100], [0.7, 0.7, 0.8, 0.8])


def test_ieee_1159_categories():
    names = [category("sag", seconds, 60) for seconds in (0.5, 0.55, 3.1, 61)]
    assert names == ["instantaneous sag", "momentary sag", "temporary sag", "undervoltage"]
