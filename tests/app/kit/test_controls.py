import pytest

from spacevec_app.kit import Choice, Impedance
from spacevec_app.kit.controls import Ranged

NAMES = ["home", "ellipse", "detection", "harmonics", "faults", "unbalance", "classify"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("junk", ["nan", "-inf", "1e999", "<b>", "9" * 5000, None, [], {"a": 1}])
def test_junk_gets_a_message_at_each_control(user, pages, name, junk):
    checked = [control.key for control in pages[name].controls if isinstance(control, Ranged | Choice | Impedance)]
    reply = user.ask(name, dict.fromkeys(checked, junk))
    assert sorted(reply["errors"]) == sorted(checked)
    assert reply["panels"]


def test_control_keys_are_unique_on_each_page(pages):
    for page in pages.values():
        assert len({control.key for control in page.controls}) == len(page.controls)


@pytest.mark.parametrize(("text", "value"), [("0,5", 0.5), ("0,933", 0.933), (" 1e-1 ", 0.1), ("1,000", None)])
def test_a_decimal_comma_is_read_but_never_guessed(pages, text, value):
    state = pages["ellipse"].state({"snr": text})
    assert (
        ("snr" in state.errors)
        if value is None
        else pages["ellipse"].open({"snr": text}).ellipse.snr_2020 == pytest.approx(value)
    )


@pytest.mark.parametrize("text", ["1.5+18j", "1,5 + j18 Ω", "1.5+18i"])
def test_impedances_are_read_as_engineers_write_them(text):
    assert Impedance("z", "Z", "0").parse(text) == 1.5 + 18j
