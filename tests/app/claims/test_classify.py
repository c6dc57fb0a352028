"""The tour of the Classify page describes the cycle at the cursor, wherever that is dragged."""

import pytest

from tests.app.claims.checking import explanation


@pytest.mark.parametrize(
    ("step", "moved", "words"),
    [
        (1, {}, "An upright ellipse"),
        (1, {"at": "0.05"}, "A circle"),
        (2, {}, "No: the sector rule says"),
        (2, {"at": "0.03"}, "nearly a circle"),
        (3, {}, "A small circle"),
        (3, {"at": "0.16"}, "it is an ellipse"),
        (3, {"at": "0.45"}, "A full circle"),
        (4, {}, "noise of 2.4% of the voltage. A shape index"),
        (4, {"noise": "68"}, "noise of 0.5% of the voltage. Raise the noise"),
    ],
)
def test_a_step_follows_its_control(step, moved, words, user, pages):
    settings = pages["classify"].content.tour[step - 1].settings(step, True)
    assert words in explanation(user.ask("classify", settings | moved))
