import random
import re

import pytest

from spacevec_app import text
from spacevec_app.kit import Choice, Impedance, Number
from spacevec_app.kit.controls import BadValueError, Ranged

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


ANY_LENGTH = Number("length", "Length", 1, -1e12, 1e12, unit="km")


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,5", 0.5),
        ("0,933", 0.933),
        ("12,25", 12.25),
        ("1,2345", 1.2345),
        ("1e-1", 0.1),
        ("1,000", 1000),
        ("20 000", 20_000),
        ("−1,234,567.5", -1_234_567.5),
        ("4.66 km", 4.66),
    ],
)
def test_numbers_are_read_as_people_write_them(typed, value):
    assert ANY_LENGTH.parse(typed) == value


@pytest.mark.parametrize("typed", ["1,00,000", "1.000,5", "1,2,3", "4.66 m", "2 5"])
def test_a_number_in_no_known_form_is_refused(typed):
    with pytest.raises(BadValueError):
        ANY_LENGTH.parse(typed)


def test_a_printed_limit_is_on_its_safe_side_and_can_be_typed_back():
    rng = random.Random(0)
    for value in [0.3, 4.66, 1e-5, 1e7, 999.9, *(rng.choice((1, -1)) * 10 ** rng.uniform(-9, 9) for _ in range(500))]:
        below, above = (ANY_LENGTH.parse(text.number(to(value))) for to in (text.rounded_down, text.rounded_up))
        assert below <= value <= above
        assert above - below <= 0.01 * abs(value)
    assert text.rounded_down(4.66) == text.rounded_up(4.66) == 4.66


def test_both_ends_of_the_range_in_a_message_are_accepted(pages):
    for page in pages.values():
        for control in (control for control in page.controls if isinstance(control, Ranged)):
            ends = re.search(r"from (\S+) to (\S+)$", page.state({control.key: "?"}).expected[control.key]).groups()
            assert [text.parse_number(end) for end in ends] == pytest.approx([control.low, control.high], rel=1e-12)
            assert not any(page.state({control.key: end}).errors for end in ends), (page.name, control.key)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1.5+18j", 1.5 + 18j),
        ("1,5 + j18 Ω", 1.5 + 18j),
        ("1.5+18i", 1.5 + 18j),
        ("9,477+29,104j", 9.477 + 29.104j),
        ("1,230.5 + j18,300.0 Ω", 1230.5 + 18_300j),
        (text.impedance(1230 + 18_300j), 1230 + 18_300j),
        ("5∠53.130102°", 3 + 4j),
        ("5 Ω < 53,130102", 3 + 4j),
        ("2 @ -30 deg", 3**0.5 - 1j),
    ],
)
def test_impedances_are_read_as_engineers_write_them(typed, value):
    assert Impedance("z", "Z", "0").parse(typed) == pytest.approx(value, abs=1e-7)
