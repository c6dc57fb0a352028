import pytest

from spacevec_core.events import ITIC, SEMI_F47
from spacevec_core.events.rating.severity import category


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


@pytest.mark.parametrize(("seconds", "left", "within"), [(0.018, 0, None), (0.04, 0.8, True), (0.06, 0.3, False)])
def test_semi_f47_fails_no_dip_shorter_than_50_ms(seconds, left, within):
    assert SEMI_F47.rate([[left] * 3] * 3, seconds) is within
    assert SEMI_F47.outline(0.001, 1)[0][0] == 0.05
