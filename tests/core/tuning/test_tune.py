import json
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.tuning.advice import recommend


def codes(tuning):
    return [warning.code for warning in tuning.warnings]


def test_many_files_tune_as_their_whole_does(supply, tmp_path):
    whole = supply(120)
    for number, part in enumerate(np.split(whole.samples, 4, axis=1)):
        (tmp_path / f"{number}.csv").write_bytes(sv.to_csv(sv.Recording(part, whole.fs)))
    together, apart = sv.tune(whole, per_day=100), sv.tune([tmp_path, tmp_path / "0.csv"], per_day=100)
    assert (len(apart.recordings), apart.observed_s) == (4, pytest.approx(120 - 4 * 0.03, abs=0.01))
    assert apart.threshold == pytest.approx(together.threshold, abs=5e-5)
    assert codes(apart) == codes(together) == ["too_short_to_vouch", "other_hours_unseen"]
    assert json.loads(json.dumps(apart.to_dict(), allow_nan=False))["shallowest_sag"].keys() == {
        "one_phase",
        "two_phase",
        "three_phase",
    }


def test_wiring_and_gaps_change_nothing_but_the_time_observed(supply):
    recording = supply()
    usual, gappy = sv.tune(recording, per_day=10), recording.samples.copy()
    gappy[:, 8000:12_000] = np.nan
    lines = replace(recording, samples=recording.samples - recording.samples[[1, 2, 0]], connection="line")
    for other, seconds in (
        (lines, 60),
        (sv.Recording(recording.samples[[0, 2, 1]], 800), 60),
        (sv.Recording(gappy, 800), 55),
    ):
        tuning = sv.tune(other, per_day=10)
        assert (tuning.threshold, tuning.observed_s) == (
            pytest.approx(usual.threshold, abs=2e-4),
            pytest.approx(seconds, abs=0.1),
        )


@pytest.mark.parametrize(
    ("other", "cause"),
    [({"fs": 1600}, "different sample rates"), ({"f": 60}, "different sites"), ({"volts": 6350}, "different sites")],
)
def test_recordings_that_cannot_belong_together_are_refused(supply, other, cause):
    with pytest.raises(sv.AnalysisError, match=rf"{cause}.*“a”.*“b”.*tune on each"):
        sv.tune([supply(5, name="a"), supply(5, name="b", **other)], per_day=1)


@pytest.mark.parametrize(
    ("other", "code", "key", "value"),
    [
        ({"standing": -0.006}, "recordings_differ_in_unbalance", "difference", 0.01),
        ({"noise": 0.01}, "recordings_differ_in_noise", "ratio", 10),
    ],
)
def test_recordings_that_may_not_belong_together_are_pointed_out(supply, other, code, key, value):
    warning = sv.tune([supply(20, name="a"), supply(20, name="b", seed=1, **other)], per_day=1).warnings[0]
    assert (warning.code, warning.values[key]) == (code, pytest.approx(value, rel=0.1))


def test_what_the_recordings_are_too_short_to_show_is_pointed_out(supply):
    assert codes(sv.tune(supply(8), per_day=1, sliding=5, probability=0.9999)) == [
        "too_short_to_vouch",
        "other_hours_unseen",
        "too_short_for_sliding_reference",
        "detection_probability_too_high",
    ]
    assert codes(sv.tune(supply(120), per_day=5000, sliding=5)) == ["other_hours_unseen"]


def test_a_recording_s_warning_keeps_its_code_and_is_given_once(supply):
    common = sv.Notice("A gap.", "gap", {"rows": 3})
    recordings = [
        replace(supply(5, name=name), warnings=(common, sv.Notice(f"Only {name}.", name))) for name in "abcdef"
    ]
    assert sv.tune(recordings[0], per_day=1).warnings[0].values == {"rows": 3}
    tuning = sv.tune(recordings, per_day=1)
    assert codes(tuning)[:6] == ["gap", "a", "b", "c", "d", "recording_warnings_left_off"]
    assert tuning.warnings[0].values == {"rows": 3, "recordings": list("abcdef")}
    assert tuning.warnings[1].values == {"recordings": ["a"]}
    assert tuning.warnings[5].values == {"count": 2}


def test_plain_sentences_among_the_warnings_become_notices(supply):
    tuning = sv.tune(replace(supply(5), warnings=("The user's own.",)), per_day=1)
    assert codes(tuning) == ["text", "too_short_to_vouch", "other_hours_unseen"]
    assert [each["code"] for each in tuning.to_dict()["notices"]["warnings"]] == codes(tuning)
    assert codes(replace(tuning, warnings=("Later.",))) == ["text"]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, sv.ParameterError, "either a budget"),
        ({"per_day": 1, "threshold": 0.9}, sv.ParameterError, "either a budget"),
        ({"per_day": float("nan")}, sv.ParameterError, "finite"),
        ({"threshold": 1.2}, sv.ParameterError, "between 0 and 1"),
        ({"per_day": 1, "confirm": 0}, sv.ParameterError, "confirm"),
        ({"per_day": 1, "sliding": 0.01}, sv.ParameterError, "time constant"),
        ({"per_day": 0}, sv.InfeasibleError, "allow some"),
        ({"per_day": 1e6}, sv.InfeasibleError, "limits nothing"),
        ({"per_day": 1e-300}, sv.InfeasibleError, "allow more, or record longer"),
    ],
)
def test_a_bad_question_gets_its_cause(supply, options, error, words):
    with pytest.raises(error, match=words):
        sv.tune(supply(3), **options)


def test_what_cannot_be_tuned_on_gets_its_cause(supply, tmp_path):
    for given, words in [
        (supply(0.8), "only 0.77 s of healthy supply, and tuning needs at least a second"),
        (sv.example("earth-fault"), "once 1 event"),
        ([], "only 0 s"),
        (sv.PhasorTable(np.ones((3, 2))), "no time axis"),
        (np.zeros((3, 4000)), "give its sample rate"),
        (tmp_path / "missing.csv", "missing.csv: There is no such file"),
    ]:
        with pytest.raises(sv.SpacevecError, match=words):
            sv.tune(given, per_day=1)


def test_the_sliding_reference_is_recommended_until_a_day_shows_that_it_is_not_needed(supply):
    balanced, unbalanced = (sv.tune(supply(standing=standing), per_day=10) for standing in (0, 0.01))
    assert balanced.recommended == unbalanced.recommended == "sliding"
    assert balanced.recommendation.code == "sliding_reference_is_safer"
    for tuning, expected in (
        (balanced, ("plain", "plain_threshold_will_do")),
        (unbalanced, ("sliding", "sliding_reference_catches_more")),
    ):
        name, reason = recommend(tuning.alternatives, 86_400)
        assert (name, reason.code) == expected
