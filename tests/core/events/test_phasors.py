import numpy as np
import pytest

from spacevec_core.errors import ParameterError
from spacevec_core.events import classify, classify_phasors
from spacevec_core.reading import PhasorTable
from spacevec_core.transforms.sags import SAG_TYPES


def test_a_map_of_cases_keeps_its_shape(signals):
    grid = np.stack([[signals.sag("Sb", 1.0), signals.sag("Sb", 0.5)], [signals.sag("Dab", 1.4), 0 * signals.healthy]])
    verdict = classify_phasors(np.moveaxis(grid, -1, 0), signals.healthy)
    assert verdict.kind.tolist() == [[None, "sag"], ["swell", "interruption"]]
    assert verdict.type.tolist() == [[None, "Sb"], ["Dab", "T"]]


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
    assert [warning.code for warning in report.warnings] == ["reference_estimated_from_rows"]
    assert [(note.code, note.values) for note in report.notes] == [("healthy_rows_not_listed", {"count": 1, "rows": 9})]


def test_a_healthy_table_names_the_row_that_came_closest(signals):
    rows = np.column_stack([signals.healthy, signals.sag("Sa", 0.95), signals.healthy])
    report = classify(PhasorTable(rows, unit="pu"))
    assert (report.events, report.closest_call.label) == ((), "row 2")


def test_a_bolted_fault_takes_the_rotation_of_the_other_rows(signals):
    rows = np.column_stack([signals.healthy, signals.healthy, [1, -0.5, -0.5]])[[0, 2, 1]]
    (warning,) = classify(PhasorTable(rows, unit="pu")).warnings
    assert (warning.code, warning.values) == ("rows_rotate_backwards", {"count": 3, "rows": 3})
