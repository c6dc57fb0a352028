import math

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.events.rating.profile import lengthened, profile_of, share_below
from spacevec_core.site_study.curve_files import read_curve
from spacevec_core.site_study.tolerance import steps_text

OWN = ((0.2, 0.5), (2.0, 0.8), (math.inf, 0.9))


@pytest.mark.parametrize(
    ("name", "withstood"),
    [
        ("iec-class-2", [(0.02, 0), (0.5, 70)]),
        ("IEC 61000-4-11 class 3", [(0.02, 0), (0.2, 40), (0.5, 70), (5, 80)]),
        ("IEEE 1668", [(0.2, 50), (0.5, 70), (2, 80)]),
        ("ieee-1668-iii", [(0.05, 50), (0.1, 70), (2, 80)]),
    ],
)
def test_each_test_point_is_withstood_and_no_more(study_of, name, withstood):
    deeper = [(seconds, percent - 1) for seconds, percent in withstood if percent]
    longer = [(seconds + 0.001, percent) for seconds, percent in withstood]
    rows = [(1000 * n, *each) for n, each in enumerate([*withstood, *deeper, *longer])]
    study = study_of({"curve": sv.tolerance_curve(name)}, bus=rows)
    assert [each.tolerance for each in study.events] == ["within"] * len(withstood) + ["beyond"] * len(deeper + longer)


def test_a_profile_gives_the_verdict_of_the_rms_values_themselves():
    random, verdicts = np.random.default_rng(1), []
    for _ in range(300):
        rms = np.round(
            random.uniform(random.uniform(0.2, 0.85), random.uniform(0.9, 1.4), (3, 20)), random.choice([1, 2, 9])
        )
        rms[0, 0] = 0.85
        seconds = 10 ** random.uniform(-2, 1.2)
        for curve in sv.CURVES.values():
            verdicts.append(curve.rate(rms, seconds))
            assert curve.rate_profile(profile_of(rms), seconds) == verdicts[-1]
    assert set(verdicts) == {True, False, None}


def test_a_brief_deep_start_stays_brief_when_a_long_event_is_put_back_to_its_length():
    profile = lengthened(profile_of(np.array([[0.3] + [0.85] * 99])), kept_s=10, whole_s=1000)
    assert [1000 * share_below(profile, level) for level in (0.5, 0.9)] == pytest.approx([0.1, 1000])


def test_steps_can_be_typed_back():
    assert sv.tolerance_curve("80 % for 2s; 50% for 200 ms").lower == OWN
    for curve in sv.CURVES.values():
        assert sv.tolerance_curve(steps_text(curve.lower)).lower == curve.lower


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cbema", "no curve called"),
        ("50% for a while", "not a step"),
        ("95% for 1 s", "between 0 and 90%"),
        ("70% for 0.1 s, 50% for 1 s", "must rise"),
        ("50% for 1 s, 70% for 1 s", "duration of its own"),
        ("50% for 0 s", "above zero"),
    ],
)
def test_wrong_steps_are_refused(text, cause):
    with pytest.raises(sv.ParameterError, match=cause):
        sv.tolerance_curve(text)


@pytest.mark.parametrize(
    "text",
    [
        "# Our drives\n50% for 0.2 s\n80% for 2 s\n",
        "0.2,0.5\n2,0.8\n",
        "\ufeffduration_s,voltage_pct\r\n0.2,50\r\n2,80\r\n",
        "Voltage (pu);Duration (ms)\n0,5;200\n0,8;2000\n",
        "0.2 50%\n2 80%",
        '{"lower": [[0.2, 0.5], [2, 0.8], [null, 0.9]]}',
        '[{"residual_pu": 0.5, "duration_s": 0.2}, {"duration_s": 2, "residual_pu": 0.8}]',
    ],
)
def test_a_curve_is_read_from_a_file(tmp_path, text):
    (tmp_path / "drives.txt").write_bytes(text.encode())
    assert read_curve(tmp_path / "drives.txt") == sv.ToleranceCurve("drives", OWN)


@pytest.mark.parametrize(
    "text",
    ["", "{", "[]", "1,2,3", "cycles,%\n10,50", "50%,0.2", "0.2,low", "\0" * 200_000],
    ids=lambda text: repr(text[:12]),
)
def test_a_file_with_no_curve_is_refused(tmp_path, text):
    (tmp_path / "curve").write_text(text)
    with pytest.raises(sv.ReadError, match="not a tolerance curve"):
        read_curve(tmp_path / "curve")
