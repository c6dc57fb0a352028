"""The wording of the verdicts. Other tests look at values and codes instead."""

import numpy as np
import pytest

from spacevec_core.events import classify
from spacevec_core.recording import PhasorTable
from tests.simulation.signals import HEALTHY, dropped, synthesize

SAG = (0.1, 0.2, dropped("Sa", 0.6))
UNBALANCED = HEALTHY + 0.05 * HEALTHY.conj()


def test_a_plain_sag():
    verdict = classify(synthesize(SAG)).verdict
    assert verdict == "Sag on phase a (Sa) to 60%, lasting 100 ms from 0.100 s; high confidence (99%)."


@pytest.mark.parametrize(
    ("later", "words"),
    [
        (
            [(0.2, 0.4, dropped("T", 0))],
            "Sag on phase a (Sa) to 60%, lasting 100 ms from 0.100 s, then an outage of 200 ms down to 0% "
            "until the supply returns;",
        ),
        ([(0.2, 9, dropped("T", 0))], "then an outage of at least 400 ms down to 0%;"),
        ([(0.2, 9, dropped("T", 0)), (0.35, 0.45, dropped("Sb", 0.2))], "then a reclosing on to a fault (Sb at 20%)"),
        ([(0.2, 0.4, dropped("Dab", 0.2))], "Sag on phase a (Sa) to 60% that became Dab and fell to 20%"),
    ],
)
def test_the_verdict_gives_the_depth_of_the_fault_itself_and_then_what_followed(later, words):
    assert words in classify(synthesize(SAG, *later)).verdict


def test_a_verdict_that_is_not_sure_ends_on_its_main_doubt():
    verdict = classify(synthesize((0.2, 0.3, dropped("Sa", 0.7, -25)))).verdict
    assert verdict.endswith(", but the sector rule gives Dab.")


@pytest.mark.parametrize(
    ("first", "opening"),
    [
        (dropped("Sb", 0.5), "2 sags; the first is a sag on phase b"),
        (dropped("Sb", 1.3), "1 swell and 1 sag; the first is a swell on phase b"),
        (dropped("T", 0), "1 interruption and 1 sag; the first is an interruption on all three phases"),
        (UNBALANCED, "1 unbalance event and 1 sag; the first is an unbalance on phases b and c"),
    ],
)
def test_several_events_are_counted_and_the_first_is_told(first, opening):
    assert classify(synthesize((0.1, 0.2, first), (0.4, 0.5, dropped("Sa", 0.6)))).verdict.startswith(opening)


def test_a_sag_that_begins_with_the_breaker_open_is_an_outage():
    steps = (0.1, 0.3, dropped("T", 0)), (0.3, 0.4, dropped("Sb", 0.2)), (0.7, 0.8, dropped("Sa", 0.6))
    assert classify(synthesize(*steps, seconds=1)).verdict.startswith("2 sags; the first is an outage on all three")


def test_with_no_event_the_verdict_gives_the_closest_call():
    rows = np.column_stack([HEALTHY, dropped("Sa", 0.94)])
    assert classify(PhasorTable(rows, unit="pu")).verdict == (
        "No event: the lowest shape index is 0.9600 in row 2, which would cross the threshold of 0.933 in under 0.1% "
        "of noisy repeats."
    )
